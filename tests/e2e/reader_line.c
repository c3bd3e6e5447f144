// SPDX-License-Identifier: GPL-2.0-only
/* Controls that change how the driver and the reader talk: push, rate, address, and raw. */
#include "harness/controls.h"

#define PUSHING_READERS (EACH & ~DUALI)

static int set_push(struct reader *r, bool on)
{
	return (dialect_is(UFR) ? control_store : control_set)(r, "push", on);
}

static void check_silent_when_empty(struct reader *r)
{
	expect_no_event(r, 6);
	sim_do(r->sim, "stats clear");
	expect_no_event(r, 40);
	CHECK_EQ(sim_stat(r->sim, "bytes"), 0);
}

/* Without a scan, so that only the reader can tell the driver of the card. */
static struct rfid_tag tap(struct reader *r, const char *name)
{
	int64_t start = now_ms();
	struct rfid_tag tag;

	sim_do(r->sim, "place %s", name);
	tag = expect_event(r, RFID_EVENT_TAG_ARRIVED).tag;
	CHECK_RANGE(now_ms() - start, 0, 1000);
	return tag;
}

static void lift(struct reader *r, const char *name, uint64_t id)
{
	sim_do(r->sim, "remove %s", name);
	CHECK_EQ(expect_event(r, RFID_EVENT_TAG_REMOVED).tag.id, id);
}

TEST(push, PUSHING_READERS)
{
	struct reader *r = reader_start("");
	struct rfid_tag polled, pushed;
	uint8_t data[BLOCK];

	polled = place_new(r, "card", "classic-1k", UID7);
	take_away(r, "card");
	CHECK_EQ(control_get(r, "push"), 0);
	CHECK_OK(set_push(r, true));
	CHECK_EQ(control_get(r, "push"), 1);
	CHECK_EQ(sim_stat(r->sim, "eeprom-writes"), dialect_is(UFR));
	check_silent_when_empty(r);

	pushed = tap(r, "card");
	polled.id = pushed.id;
	CHECK_MEM(&pushed, &polled, sizeof(polled));
	check_works(r, "card");
	expect_no_event(r, 4);
	lift(r, "card", pushed.id);

	/* A request interrupts the listening, which then goes on. */
	check_silent_when_empty(r);
	CHECK_EQ(read_blocks(r, 4, 1, data), -ENOMEDIUM);
	check_silent_when_empty(r);
	lift(r, "card", tap(r, "card").id);
	CHECK_EQ(reader_info(r)->timeouts + r->info.bad_frames, 0);

	/* A reader that lost power has forgotten to push. */
	expect_no_event(r, 6);
	sim_do(r->sim, "reset");
	sim_do(r->sim, "place card");
	for (int seconds = 0; seconds < 70 && !reader_tags(r, 0, NULL); seconds++)
		sleep_ms(1000);
	lift(r, "card", expect_event(r, RFID_EVENT_TAG_ARRIVED).tag.id);

	CHECK_OK(set_push(r, false));
	sim_do(r->sim, "stats clear");
	expect_no_event(r, 10);
	CHECK_RANGE(sim_stat(r->sim, "search"), 3, 100);
	tap(r, "card");
	if (dialect_is(UFR))
		CHECK_EQ(control_stored(r, "push"), 0);
}

/* The next driver finds a reader that the last one left listening. */
TEST(attach_after_push, PUSHING_READERS)
{
	struct reader *r = reader_start("");

	CHECK_OK(set_push(r, true));
	expect_no_event(r, 6);
	reader_close(r);
	r = reader_attach(r->sim, NULL);
	place_new(r, "card", "classic-1k", UID4);
	check_works(r, "card");
	if (dialect_is(UFR))
		CHECK_EQ(control_stored(r, "push"), 1);
}

static void check_rate(struct reader *r, unsigned int baud)
{
	CHECK_SETTING(r, "baud", text("%u", baud));
	CHECK_EQ(reader_info(r)->baud, baud);
	CHECK_EQ(control_get(r, "baud"), baud);
	CHECK_STR(reader_get(r, "baud"), text("%u", baud));
	check_works(r, "card");
}

TEST(line_speed, UFR | ACG)
{
	struct reader *r = reader_with_card("");

	reader_quiet(r);
	if (dialect_is(ACG))
		CHECK_UNSENT(r, control_store(r, "baud", 14400), -ERANGE);
	CHECK_OK(control_store(r, "baud", 115200));
	check_rate(r, 115200);

	/* The reader does not hear it, so the driver falls back. ACG is told a second time. */
	sim_do(r->sim, "fault deaf");
	if (dialect_is(ACG)) {
		CHECK_OK(control_store(r, "baud", 19200));
		check_rate(r, 19200);
		/* It stores the rate, and misses the reset. */
		sim_do(r->sim, "fault deaf skip 1");
		CHECK_OK(control_store(r, "baud", 115200));
	} else {
		CHECK_EQ(control_store(r, "baud", 57600), -ETIMEDOUT);
		CHECK_EQ(r->req.result.outcome, RFID_OUTCOME_NOT_APPLIED);
	}
	check_rate(r, 115200);

	/* It hears it, and the reply is lost. The rate must still be right after a reset. */
	sim_do(r->sim, "fault lost");
	CHECK_OK(control_store(r, "baud", 38400));
	check_rate(r, 38400);
	CHECK_OK(control_set(r, "reset", 1));
	check_rate(r, 38400);

	if (dialect_is(UFR)) {
		sim_do(r->sim, "set swapped-speed-reply on");
		CHECK_OK(control_store(r, "baud", 250000));
		check_rate(r, 250000);
	}
	expect_no_event(r, 0);
}

TEST(lost_in_a_move, UFR | ACG)
{
	struct reader *r = reader_start("");

	reader_quiet(r);
	sim_do(r->sim, "fault mute skip %d", dialect_is(ACG));
	CHECK_EQ(control_store(r, "baud", 38400), -ETIMEDOUT);
	CHECK_EQ(r->req.result.outcome, RFID_OUTCOME_UNKNOWN);
	sim_do(r->sim, "set mute off");
	CHECK_OK(reader_set(r, "poll_interval_ms", "50"));
	expect_event(r, RFID_EVENT_READER_OFFLINE);
	expect_event(r, RFID_EVENT_READER_ONLINE);
	place_new(r, "card", "classic-1k", UID4);
	check_rate(r, 38400);
}

TEST(rate_changed_by_a_stranger, EACH)
{
	struct reader *r = reader_start("");

	CHECK_OK(shell(text("stty -F %s 1200", r->sim->line)));
	expect_event(r, RFID_EVENT_READER_OFFLINE);
	expect_event(r, RFID_EVENT_READER_ONLINE);
	place_new(r, "card", "classic-1k", UID4);
	check_works(r, "card");
}

/* uFR stores a rate of its own for the UIDs that it sends. */
TEST(push_follows_line_speed, UFR)
{
	struct reader *r = reader_start("");

	CHECK_OK(set_push(r, true));
	CHECK_OK(control_store(r, "baud", 115200));
	check_silent_when_empty(r);
	sim_do(r->sim, "card card classic-1k %s", UID4);
	tap(r, "card");
	CHECK_SETTING(r, "eeprom 0x23 4", "00C20100");
}

TEST(change_of_address, GNETPLUS | ACG)
{
	struct sim *sim = sim_start("--address 1 --address 2");
	struct rfid_attach attach = attach_named();
	struct reader *r, *neighbour;

	attach.count = 2;
	attach.addresses[0] = 1;
	attach.addresses[1] = 2;
	CHECK_OK(call(line_open(sim->line), RFID_IOC_ATTACH, &attach));
	r = reader_open(sim, attach.readers[0], O_RDWR);
	neighbour = reader_open(sim_connect(sim, 2), attach.readers[1], O_RDWR);
	reader_quiet(neighbour);
	reader_quiet(r);

	/* What would cut a reader or its neighbour off */
	CHECK_UNSENT(r, control_store(r, "address", 2), -EEXIST);
	CHECK_UNSENT(r, control_set(r, "push", 1), -EOPNOTSUPP);
	if (dialect_is(ACG)) {
		CHECK_UNSENT(r, control_store(r, "baud", 115200), -EOPNOTSUPP);
		CHECK_UNSENT(r, control_store(r, "binary", 0), -EBUSY);
	}

	CHECK_OK(control_store(r, "address", 200));
	CHECK_SETTING(r, "address", "200");
	CHECK_EQ(reader_info(r)->address, 200);
	CHECK_STR(reader_get(r, "address"), "200");
	CHECK_EQ(control_stored(r, "address"), 200);
	CHECK_EQ(control_stored(neighbour, "address"), 2);

	sim_do(sim, "fault deaf");
	CHECK_EQ(control_store(r, "address", 7), dialect_is(ACG) ? 0 : -ETIMEDOUT);
	CHECK_EQ(reader_info(r)->address, dialect_is(ACG) ? 7 : 200);
	sim_do(sim, "fault lost");
	CHECK_OK(control_store(r, "address", 9));
	CHECK_OK(control_set(r, "reset", 1));
	CHECK_SETTING(r, "address", "9");
	place_new(r, "card", "classic-1k", UID4);
	check_works(r, "card");
	CHECK_EQ(reader_tags(neighbour, RFID_F_SCAN, NULL), 0);
}

TEST(address_of_a_lone_reader, GNETPLUS | ACG)
{
	struct reader *r = reader_with_card(dialect_is(ACG) ? "--set protocol=binary1" : "");

	CHECK_OK(control_store(r, "address", 5));
	CHECK_SETTING(r, "address", "5");
	CHECK_EQ(control_stored(r, "address"), 5);
	check_works(r, "card");
}

/* A raw command in a dialect's own form: bytes in hex, or text. */
static const char *raw(struct reader *r, const char *command)
{
	return control_answer(r, "raw", dialect_is(METRATEC | ACG) ? hex_of(command) : command,
			      NULL);
}

TEST(raw_exchange, EACH)
{
	static const struct {
		const char *query, *answer, *unknown, *refusal;
		/* It leaves the reader in a state in which the driver could not work. */
		const char *upset;
	} forms[DIALECTS] = {
		{ "110000", "DE110000547E1A5D", "310000", "EC090000", "460000" },
		{ "RSN", "323031303033323431323030303030310A", "XYZ", "55434F0A", "VBL 0" },
		{ "1B01FF3A", "0601FF3A", "7F", "15E4", "3E00" },
		{ "40", NULL, "7F", NULL, "11" },
		{ "rp0B", "41", "rpFF", "52", "poff" },
	}, *form;
	struct reader *r = reader_with_card("");
	struct rfid_call cramped = { .name = "raw" };
	uint8_t in[16];

	form = &forms[dialect - dialects];
	reader_quiet(r);
	CHECK_STR(raw(r, form->query), form->answer ?: text("00%s", r->info.serial));
	CHECK_STR(raw(r, form->unknown), form->refusal ?: "17");
	raw(r, form->upset);
	check_works(r, "card");

	/* Nothing is taken for granted afterwards. */
	raw(r, form->query);
	sim_do(r->sim, "stats clear");
	CHECK_OK(read_blocks(r, 6, 1, in));
	CHECK_EQ(sim_stat(r->sim, "auth"), !dialect_is(UFR));

	cramped.in = (uintptr_t)in;
	cramped.in_len = unhex(in, sizeof(in),
			       dialect_is(METRATEC | ACG) ? hex_of(form->query) : form->query);
	CHECK_EQ(call(r->fd, RFID_IOC_CALL, &cramped), -EMSGSIZE);

	/* Text cannot smuggle a second command in. */
	sim_do(r->sim, "stats clear");
	if (dialect_is(METRATEC | ACG))
		CHECK_EQ(control_call(r, "raw", hex_of("RSN\rRST"), NULL), -EINVAL);
	CHECK_EQ(received(r, "RST"), 0);
	expect_no_event(r, 0);
}

/* The driver has its own idea of the wire format, and gets it back. */
TEST(raw_change_of_format, METRATEC)
{
	static const char *const commands[] = { "COF", "NEF", "CNR INV", "STB", "RST" };
	struct reader *r = reader_with_card("");

	reader_quiet(r);
	for (size_t i = 0; i < ARRAY_SIZE(commands); i++) {
		control_call(r, "raw", hex_of(commands[i]), NULL);
		check_works(r, "card");
		CHECK_SETTING(r, "crc", "on");
	}
	CHECK_EQ(received(r, "COF"), 1);
	expect_no_event(r, 0);
}

TEST(stored_wire_format, ACG)
{
	static const struct {
		const char *name;
		unsigned int value;
		const char *protocol;
	} changes[] = {
		{ "new-serial", 1, "ascii" },
		{ "extended-id", 1, "ascii" },
		{ "reqa-id", 1, "ascii" },
		{ "binary", 1, "binary1" },
		{ "frame-v2", 1, "binary2" },
		{ "no-startup-message", 1, "binary2" },
		{ "binary", 0, "ascii" },
	};
	struct reader *r = reader_with_card("");

	/* Each counts from the next reset, be that asked for or a loss of power. */
	reader_quiet(r);
	for (size_t i = 0; i < ARRAY_SIZE(changes); i++) {
		CHECK_OK(control_store(r, changes[i].name, changes[i].value));
		if (i == ARRAY_SIZE(changes) - 1)
			sim_do(r->sim, "reset");
		else
			CHECK_OK(control_set(r, "reset", 1));
		CHECK_SETTING(r, "protocol", changes[i].protocol);
		check_works(r, "card");
		CHECK_EQ(!!(reader_info(r)->state & RFID_STATE_UNCHECKED),
			 !strcmp(changes[i].protocol, "ascii"));
		if (!(r->info.state & RFID_STATE_UNCHECKED))
			CHECK_EQ(control_set(r, "push", 1), -EOPNOTSUPP);
	}
	expect_no_event(r, 0);
}
