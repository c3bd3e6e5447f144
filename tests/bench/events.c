// SPDX-License-Identifier: GPL-2.0-only
/*
 * From a card's move to rfid-mon's line, and what a request waits for a poll.
 * The moves are spread evenly over the poll period, which a few random ones are not.
 */
#include "client.h"
#include "monitor.h"

#define TAPS		41
/* Time for the driver to settle after an event */
#define REST		(200 * MSEC)

/* What the reader takes to find a card with its shortest search, bytes included. */
static int64_t search_time(void)
{
	struct sim *sim = paced_sim();
	struct reader *r = attach_at(sim, sim->line);

	set_polling(r, 0);
	reader_close(r);
	sim_do(sim, "card card classic-1k " UID4);
	sim_do(sim, "place card");
	sim_do(sim, "stats clear");
	plain_open(sim);
	client()->search();
	plain_close();
	return work_done(sim).limit;
}

static int64_t phase(int64_t period, int tap)
{
	return period * (2 * tap + 1) / (2LL * TAPS);
}

static int64_t time_move(struct reader *r, const char *move, const char *event, int64_t pause)
{
	int64_t start;

	sleep_ns(REST + pause);
	start = now_ns();
	sim_do(r->sim, "%s card", move);
	monitor_expect(event);
	return now_ns() - start;
}

static void measure_taps(const char *title, bool push)
{
	struct samples arrivals = {}, removals = {};
	int64_t search = search_time(), empty_period, full_period;
	struct sim *sim = paced_sim();
	struct reader *r = attach_at(sim, sim->line);

	place_new(r, "card", "classic-1k", UID4);
	full_period = poll_period(r);
	take_away(r, "card");
	empty_period = poll_period(r);
	if (push)
		CHECK(start_push(r));

	monitor_start(1);
	for (int tap = 0; tap < TAPS; tap++) {
		sample(&arrivals, time_move(r, "place", "arrived", phase(empty_period, tap)));
		sample(&removals, time_move(r, "remove", "removed", phase(full_period, tap)));
	}

	row(title, "search|arrival|range|above search|removal|range",
	    "%.1f|%.1f|%.1f-%.1f|%.1f|%.0f|%.0f-%.0f", in_ms(search), in_ms(median(&arrivals)),
	    in_ms(lowest(&arrivals)), in_ms(highest(&arrivals)), in_ms(median(&arrivals) - search),
	    in_ms(median(&removals)), in_ms(lowest(&removals)), in_ms(highest(&removals)));
}

MEASURE(tap_polled, EACH)
{
	measure_taps("Taps with polling (ms)", false);
}

MEASURE(tap_pushed, EACH & ~DUALI)
{
	measure_taps("Taps with push (ms)", true);
}

static int64_t time_request(struct reader *r)
{
	uint8_t data[BLOCK];
	struct rfid_blocks blocks = {
		.req = r->req, .data = (uintptr_t)data, .count = 1, .len = sizeof(data)
	};
	int64_t start = now_ns();

	CHECK_OK(call(r->fd, RFID_IOC_READ_BLOCKS, &blocks));
	return now_ns() - start;
}

MEASURE(wait_for_poll, EACH)
{
	struct sim *sim = paced_sim();
	struct reader *r = attach_at(sim, sim->line);
	int64_t alone, period, empty = one_poll(r).limit, full;
	struct samples waits = {};

	r->req.tag = place_new(r, "card", "classic-1k", UID4).id;
	full = one_poll(r).limit;
	alone = time_request(r);
	period = poll_period(r);
	for (int tap = 0; tap < TAPS; tap++) {
		int64_t took;

		sleep_ns(REST + phase(period, tap));
		took = time_request(r);
		sample(&waits, took > alone ? took - alone : 0);
	}
	row("Polls (ms)", "empty field|with a card|period|median wait|longest wait",
	    "%.1f|%.1f|%.1f|%.1f|%.1f", in_ms(empty), in_ms(full), in_ms(period),
	    in_ms(median(&waits)), in_ms(highest(&waits)));
}
