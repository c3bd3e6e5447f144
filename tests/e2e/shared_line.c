// SPDX-License-Identifier: GPL-2.0-only
/* Several readers on one RS-485 line. */
#include "harness/classic.h"

#define ADDRESSED	(GNETPLUS | ACG)
#define READERS		3

/* The first two are also the bytes that start a frame. */
static const uint8_t addresses[READERS] = { 1, 2, 200 };

static struct sim *start_line(void)
{
	return sim_start(text("--address 1 --address 2 --address 200 %s",
			      dialect_is(ACG) ? "--set protocol=binary1" : ""));
}

static struct rfid_attach attach_addresses(void)
{
	struct rfid_attach attach = attach_named();

	attach.count = READERS;
	memcpy(attach.addresses, addresses, READERS);
	return attach;
}

static void attach_line(struct sim *sim, struct rfid_attach attach, unsigned int online,
			struct reader **readers)
{
	CHECK_OK(call(line_open(sim->line), RFID_IOC_ATTACH, &attach));
	CHECK_STR(attach.dialect, dialect->name);
	CHECK_EQ(attach.count, READERS);
	CHECK_EQ(attach.online, online);
	CHECK_MEM(attach.addresses, addresses, READERS);
	for (int i = 0; i < READERS; i++) {
		readers[i] = reader_open(sim_connect(sim, addresses[i]), attach.readers[i], O_RDWR);
		CHECK_EQ(readers[i]->info.address, addresses[i]);
		CHECK_STR(reader_get(readers[i], "address"), text("%u", addresses[i]));
	}
}

/* Polling finds the card on this reader. Returns the card's name. */
static const char *tap(struct reader *r)
{
	const char *uid = text("112233%02X", r->info.address);
	struct rfid_tag tag;

	sim_do(r->sim, "card %s classic-1k %s", uid, uid);
	sim_do(r->sim, "place %s", uid);
	tag = expect_event(r, RFID_EVENT_TAG_ARRIVED).tag;
	CHECK_HEX(tag.uid, tag.uid_len, uid);
	return uid;
}

TEST(shared_line, ADDRESSED)
{
	struct reader *readers[READERS];
	const char *cards[READERS];
	pid_t pids[READERS];

	attach_line(start_line(), attach_addresses(), 0x7, readers);
	for (int i = 0; i < READERS; i++)
		cards[i] = tap(readers[i]);

	/* A claim is on one reader, not on the line. */
	CHECK_OK(reader_claim(readers[0], RFID_CLAIM_MAX_MS));
	for (int i = 0; i < READERS; i++) {
		pids[i] = child();
		if (pids[i])
			continue;
		for (int round = 0; round < 5; round++)
			check_works(readers[i], cards[i]);
		_exit(0);
	}
	for (int i = 0; i < READERS; i++)
		join(pids[i]);
	CHECK_OK(reader_release(readers[0]));

	sim_do(readers[1]->sim, "remove %s", cards[1]);
	expect_event(readers[1], RFID_EVENT_TAG_REMOVED);
	for (int i = 0; i < READERS; i++) {
		expect_no_event(readers[i], 2);
		CHECK_EQ(sim_stat(readers[i]->sim, "card-writes"), 5);
		CHECK_EQ(sim_stat(readers[i]->sim, "eeprom-writes"), 0);
	}
}

TEST(scan_for_addresses, ADDRESSED, .seconds = 600)
{
	struct sim *sim = start_line();
	struct reader *readers[READERS];
	const char *digest = sim_do(sim, "digest");

	attach_line(sim, (struct rfid_attach){ .flags = RFID_F_SCAN }, 0x7, readers);
	CHECK_STR(sim_do(sim, "digest"), digest);
	check_works(readers[2], tap(readers[2]));
}

TEST(dead_neighbour, ADDRESSED)
{
	enum { WINDOW_MS = 2000 };
	struct sim *sim = start_line();
	struct reader *readers[READERS];
	long healthy;

	sim_do(sim, "@1 set mute on");
	attach_line(sim, attach_addresses(), 0x6, readers);
	check_works(readers[1], tap(readers[1]));
	sim_do(readers[0]->sim, "set mute off");
	expect_event(readers[0], RFID_EVENT_READER_ONLINE);

	sim_do(sim, "stats clear");
	sleep_ms(WINDOW_MS);
	healthy = sim_stat(readers[2]->sim, "search");
	sim_do(readers[0]->sim, "set mute on");
	expect_event(readers[0], RFID_EVENT_READER_OFFLINE);

	/* The others keep a good part of their polls, and lose no tag. */
	sim_do(sim, "stats clear");
	sleep_ms(WINDOW_MS);
	CHECK_RANGE(sim_stat(readers[2]->sim, "search"), healthy / 4, INT32_MAX);
	check_works(readers[2], tap(readers[2]));
	expect_no_event(readers[1], 0);
}
