// SPDX-License-Identifier: GPL-2.0-only
/* What a reader with an empty field costs, and what receiving allocates. */
#include "kernel.h"
#include "line.h"

#define WINDOWS		5
#define WINDOW		(2 * SEC)
/* Long enough to show something that happens once a minute */
#define QUIET_WINDOW	(150 * SEC)

#define WORK_EVENT	"workqueue/workqueue_execute_start"
#define WORK_KEY	"function.sym"
#define IN_MODULE	"\\[rfid\\]"
#define RECEIVING	"rfid_(ldisc_receive|port_receive|recv|next_frame)"

/* The CPU time of each poll, over a window in which the driver or @loop polls. */
static int64_t cpu_per_poll(struct sim *sim, long commands, const struct script *loop,
			    int64_t period)
{
	int64_t spent, start;

	sim_do(sim, "stats clear");
	spent = cpu_spent(&sim, 1);
	start = now_ns();
	for (int64_t next = start; loop && next < start + WINDOW; next += period) {
		sleep_until(next);
		replay(loop);
	}
	sleep_until(start + WINDOW);
	spent = cpu_spent(&sim, 1) - spent;
	return spent * commands / sim_stat(sim, "commands");
}

MEASURE(idle_cpu, EACH)
{
	struct samples driver = {}, plain = {};
	struct sim *sim = paced_sim();
	struct reader *r = attach_at(sim, sim->line);
	long commands = one_poll(r).commands;
	int64_t period = poll_period(r);
	struct script *loop;

	for (int i = 0; i < WINDOWS; i++)
		sample(&driver, cpu_per_poll(sim, commands, NULL, period));
	set_polling(r, 0);
	reader_close(r);

	r = recorder_start(sim);
	one_poll(r);
	recorder_take();
	reader_tags(r, RFID_F_SCAN, NULL);
	loop = recorder_take();
	recorder_stop(r);
	plain_open(sim);
	for (int i = 0; i < WINDOWS; i++)
		sample(&plain, cpu_per_poll(sim, commands, loop, period));

	row("CPU time of an idle poll (us)", "polls a second|driver|spread|userspace loop|spread",
	    "%.1f|%.1f|%.0f%%|%.1f|%.0f%%", (double)SEC / (double)period,
	    (double)median(&driver) / USEC, spread(&driver),
	    (double)median(&plain) / USEC, spread(&plain));
}

/* How often the module's work runs; it has no other timers, and no threads. */
static long wake_ups(int64_t window)
{
	long count;

	sleep_ns(SEC);
	histogram_start(WORK_EVENT, WORK_KEY);
	sleep_ns(window);
	count = histogram_hits(WORK_EVENT, IN_MODULE);
	histogram_stop(WORK_EVENT, WORK_KEY);
	return count;
}

MEASURE(wake_ups, EACH)
{
	const char *pushed = "-", *only_pushed = "-";
	struct sim *sim = paced_sim();
	struct reader *r = attach_at(sim, sim->line);
	long unpolled;

	/* The count does see polls. */
	CHECK(wake_ups(SEC));
	set_polling(r, 0);
	unpolled = wake_ups(QUIET_WINDOW);
	if (start_push(r)) {
		only_pushed = text("%ld", wake_ups(QUIET_WINDOW));
		set_polling(r, POLL_MS);
		pushed = text("%ld", wake_ups(QUIET_WINDOW));
	}
	row("Wake-ups in 150 s", "polling off|push, polling off|push", "%ld|%s|%s", unpolled,
	    only_pushed, pushed);
}

MEASURE(allocations, EACH)
{
	static const char *const events[] = {
		"kmem/kmalloc", "kmem/kmem_cache_alloc", "kmem/mm_page_alloc",
	};
	struct sim *sim = paced_sim();
	struct reader *r = attach_at(sim, sim->line);
	long in_module = 0, receiving = 0;
	uint8_t data[64 * BLOCK];

	place_new(r, "card", "classic-1k", UID4);
	sim_do(sim, "stats clear");
	for (size_t i = 0; i < ARRAY_SIZE(events); i++)
		histogram_start(events[i], "stacktrace");
	CHECK_OK(read_blocks(r, 0, 64, data));
	sleep_ns(SEC);
	set_polling(r, 0);
	for (size_t i = 0; i < ARRAY_SIZE(events); i++) {
		in_module += histogram_hits(events[i], IN_MODULE);
		receiving += histogram_hits(events[i], RECEIVING);
		histogram_stop(events[i], "stacktrace");
	}

	/* The request's own buffer shows that the count works. */
	CHECK(in_module);
	row("Allocations in a 1K read and a second of polling", "commands|in all|while receiving",
	    "%ld|%ld|%ld", sim_stat(sim, "commands"), in_module, receiving);
}
