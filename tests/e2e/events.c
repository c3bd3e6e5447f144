// SPDX-License-Identifier: GPL-2.0-only
/* Polling, and events through read() and poll(). */
#include <poll.h>

#include "harness/classic.h"

#define QUEUE_LENGTH 63

TEST(tap, EACH)
{
	struct reader *r = reader_start(""), *second = reader_reopen(r, O_RDONLY | O_NONBLOCK);
	struct rfid_event arrived, removed, copies[3];
	struct rfid_tags list = {};
	int64_t placed;

	CHECK_EQ(status_of(read(second->fd, copies, sizeof(copies))), -EAGAIN);
	sim_do(r->sim, "card card classic-1k " UID4);
	placed = now_ms();
	sim_do(r->sim, "place card");
	CHECK_EQ(SYS(read(r->fd, &arrived, sizeof(arrived))), sizeof(arrived));
	CHECK_EQ(arrived.type, RFID_EVENT_TAG_ARRIVED);
	CHECK_HEX(arrived.tag.uid, arrived.tag.uid_len, UID4);
	CHECK_RANGE(arrived.time_ns / 1000000, placed, now_ms());
	CHECK_OK(call(r->fd, RFID_IOC_GET_TAGS, &list));
	CHECK(list.count == 1 && list.seq >= arrived.seq);

	/* A file hears only of what happens after it was opened. */
	expect_no_event(reader_reopen(r, O_RDONLY), 6);
	sim_do(r->sim, "remove card");
	removed = expect_event(r, RFID_EVENT_TAG_REMOVED);
	CHECK(removed.seq > list.seq && removed.time_ns > arrived.time_ns);
	CHECK_MEM(&removed.tag, &arrived.tag, sizeof(removed.tag));

	CHECK_EQ(status_of(read(second->fd, copies, sizeof(*copies) - 1)), -EINVAL);
	CHECK_EQ(SYS(read(second->fd, copies, sizeof(copies))), 2 * sizeof(*copies));
	CHECK_MEM(&copies[0], &arrived, sizeof(arrived));
	CHECK_MEM(&copies[1], &removed, sizeof(removed));

	/* A swap between two polls is a removal, and then an arrival. */
	put_on(r, "card");
	sim_do(r->sim, "card other classic-1k " OTHER_UID);
	sim_do(r->sim, "swap card other");
	expect_event(r, RFID_EVENT_TAG_REMOVED);
	arrived = expect_event(r, RFID_EVENT_TAG_ARRIVED);
	CHECK_HEX(arrived.tag.uid, arrived.tag.uid_len, OTHER_UID);
	CHECK_EQ(sim_stat(r->sim, "eeprom-writes"), 0);
}

/* Let the driver poll once. */
static void poll_once(struct reader *r)
{
	sim_do(r->sim, "stats clear");
	CHECK_OK(reader_set(r, "poll_interval_ms", "2000"));
	WAIT_FOR(sim_stat(r->sim, "commands"));
	CHECK_OK(reader_set(r, "poll_interval_ms", "0"));
}

TEST(removal_takes_misses, EACH)
{
	struct reader *r = reader_with_card("");

	CHECK_STR(reader_get(r, "removal_misses"), "3");
	reader_quiet(r);
	/* Misses count only in a row. */
	for (int round = 0; round < 2; round++) {
		sim_do(r->sim, "place card");
		poll_once(r);
		sim_do(r->sim, "remove card");
		poll_once(r);
		poll_once(r);
		expect_no_event(r, 0);
	}
	poll_once(r);
	expect_event(r, RFID_EVENT_TAG_REMOVED);

	CHECK(reader_set(r, "removal_misses", "0") < 0);
	CHECK_OK(reader_set(r, "removal_misses", "1"));
	put_on(r, "card");
	sim_do(r->sim, "remove card");
	poll_once(r);
	expect_event(r, RFID_EVENT_TAG_REMOVED);
}

TEST(garbled_reply_is_no_miss, EACH)
{
	struct reader *r = reader_with_card(dialect_is(ACG) ? "--set protocol=binary2" : "");

	CHECK_OK(reader_set(r, "removal_misses", "1"));
	for (int round = 1; round <= 3; round++) {
		long commands;

		sim_do(r->sim, "fault corrupt");
		WAIT_FOR(sim_stat(r->sim, "faults") == round);
		commands = sim_stat(r->sim, "commands");
		WAIT_FOR(sim_stat(r->sim, "commands") > commands + 12);
	}
	expect_no_event(r, 0);
	CHECK(reader_info(r)->bad_frames + r->info.timeouts > 0);
}

TEST(poll_interval, ONCE)
{
	static const char *const bad[] = { "60001", "-1", "fast", "4294967346", "\n" };
	struct reader *r = reader_start("");
	int64_t start;

	for (size_t i = 0; i < ARRAY_SIZE(bad); i++)
		CHECK(reader_set(r, "poll_interval_ms", bad[i]) < 0);
	CHECK_STR(reader_get(r, "poll_interval_ms"), "50");

	reader_quiet(r);
	sim_do(r->sim, "card card classic-1k " UID4);
	sim_do(r->sim, "place card");
	expect_no_event(r, 20);
	CHECK_EQ(sim_stat(r->sim, "bytes"), 0);

	/* A shorter period takes effect at once, not when the long one is over. */
	CHECK_OK(reader_set(r, "poll_interval_ms", "60000"));
	CHECK_OK(reader_set(r, "poll_interval_ms", "200\n"));
	expect_event(r, RFID_EVENT_TAG_ARRIVED);
	take_away(r, "card");

	start = now_ms();
	sim_do(r->sim, "stats clear");
	WAIT_FOR(sim_stat(r->sim, "search") > 5);
	CHECK_RANGE(now_ms() - start, 4 * 200, PATIENCE_MS);
}

TEST(queue_overflow, ONCE)
{
	struct reader *r = reader_start(""), *slow = reader_reopen(r, O_RDONLY);
	struct rfid_tag tags[RFID_TAGS_MAX], last;

	CHECK_OK(reader_set(r, "removal_misses", "1"));
	reader_quiet(r);
	last = place_new(r, "card", "classic-1k", UID4);
	for (int i = 0; i < QUEUE_LENGTH / 2 + 2; i++) {
		take_away(r, "card");
		last = put_on(r, "card");
	}

	for (int i = 0; i < QUEUE_LENGTH; i++)
		expect_event(slow, i % 2 ? RFID_EVENT_TAG_REMOVED : RFID_EVENT_TAG_ARRIVED);
	expect_event(slow, RFID_EVENT_OVERFLOW);
	expect_no_event(slow, 0);
	CHECK_EQ(reader_tags(slow, 0, tags), 1);
	CHECK_EQ(tags[0].id, last.id);
	take_away(r, "card");
	CHECK_EQ(expect_event(slow, RFID_EVENT_TAG_REMOVED).tag.id, last.id);
}

TEST(offline_and_back, EACH)
{
	struct reader *r = reader_with_card("");
	uint8_t data[BLOCK];

	sim_do(r->sim, "set mute on");
	CHECK_EQ(read_blocks(r, 4, 1, data), -ETIMEDOUT);
	CHECK_EQ(expect_event(r, RFID_EVENT_READER_OFFLINE).tag.id, 0);
	expect_event(r, RFID_EVENT_TAG_REMOVED);
	CHECK(!(reader_info(r)->state & RFID_STATE_ONLINE) && r->info.timeouts);
	CHECK_STR(reader_get(r, "online"), "0");
	CHECK_EQ(read_blocks(r, 4, 1, data), -ETIMEDOUT);

	/* It was off, so it has forgotten its modes. */
	sim_do(r->sim, "reset");
	sim_do(r->sim, "set mute off");
	expect_event(r, RFID_EVENT_READER_ONLINE);
	expect_event(r, RFID_EVENT_TAG_ARRIVED);
	check_works(r, "card");
}
