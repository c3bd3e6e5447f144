// SPDX-License-Identifier: GPL-2.0-only
/* The controls that several readers share, and the rules that hold for every control. */
#include <linux/capability.h>

#include "harness/controls.h"

#define SETTABLE (RFID_CONTROL_SET | RFID_CONTROL_SET_STORED)

static int call_with_len(struct reader *r, const char *name, uint32_t len)
{
	return control_call(r, name, text("%.*d", (int)(2 * len), 0), NULL);
}

/* Every use that the list does not offer. */
static void misuse(struct reader *r, const struct rfid_control_info *info)
{
	const char *name = info->name;
	uint32_t flags = info->flags;

	CHECK(info->min <= info->max);
	if (!(flags & RFID_CONTROL_GET))
		CHECK_EQ(control_get(r, name), -EOPNOTSUPP);
	if (!(flags & RFID_CONTROL_GET_STORED))
		CHECK_EQ(control_stored(r, name), -EOPNOTSUPP);
	if (!(flags & RFID_CONTROL_SET))
		CHECK_EQ(control_set(r, name, info->min), flags & SETTABLE ? -EPERM : -EOPNOTSUPP);
	if (!(flags & RFID_CONTROL_SET_STORED))
		CHECK_EQ(control_store(r, name, info->min), -EOPNOTSUPP);

	if (flags & SETTABLE) {
		int (*set)(struct reader *r, const char *name, uint32_t value) =
			flags & RFID_CONTROL_SET ? control_set : control_store;

		CHECK_EQ(set(r, name, info->max + 1), -ERANGE);
		CHECK_EQ(set(r, name, info->min - 1), -ERANGE);
	}
	if (flags & RFID_CONTROL_CALL) {
		CHECK_EQ(call_with_len(r, name, info->max + 1), -ERANGE);
		if (info->min)
			CHECK_EQ(call_with_len(r, name, info->min - 1), -ERANGE);
	}
}

/* What an ordinary user may not do, whatever else they may. */
static void trespass(struct reader *r, const struct rfid_control_info *info)
{
	if (info->flags & RFID_CONTROL_SET_STORED)
		CHECK_EQ(control_store(r, info->name, info->min), -EPERM);
	if (!strcmp(info->name, "raw"))
		CHECK(info->flags & RFID_CONTROL_ADMIN);
	if (info->flags & RFID_CONTROL_ADMIN)
		CHECK_EQ(call_with_len(r, info->name, info->min), -EPERM);
}

TEST(control_refusals, EACH)
{
	struct reader *r = reader_start(""), *read_only = reader_reopen(r, O_RDONLY);
	struct rfid_control_info info;
	struct rfid_control endless = {};
	unsigned int count;

	reader_quiet(r);
	for (count = 0; control_list(r, count, &info); count++)
		misuse(r, &info);
	CHECK(!control_list(r, UINT32_MAX, &info));
	CHECK_EQ(control_get(r, ""), -EOPNOTSUPP);
	CHECK_EQ(control_set(r, "rese", 1), -EOPNOTSUPP);
	CHECK_EQ(control_call(r, "reset", "01", NULL), -EOPNOTSUPP);
	memset(endless.name, 'x', sizeof(endless.name));
	CHECK_EQ(call(r->fd, RFID_IOC_SET_CONTROL, &endless), -EINVAL);
	CHECK_EQ(control_set(read_only, "reset", 1), -EBADF);
	CHECK_EQ(control_call(read_only, "raw", "101010", NULL), -EBADF);

	become_user(1ULL << CAP_NET_ADMIN);
	while (count--) {
		CHECK(control_list(r, count, &info));
		trespass(r, &info);
	}
	CHECK_UNSENT(r, store_key(r, 0, inline_key(RFID_KEY_A, KEY_A)), -EPERM);
	CHECK_OK(control_set(r, "reset", 1));
}

/* Exactly these @readers list the control. Is this one of them? */
static bool offered(struct reader *r, const char *name, unsigned int readers)
{
	CHECK_EQ(control_exists(r, name), dialect_is(readers));
	return dialect_is(readers);
}

static void check_led(struct reader *r, const char *name, const char *setting)
{
	CHECK_OK(control_set(r, name, 1));
	CHECK_SETTING(r, setting, "on");
	CHECK_OK(control_set(r, name, 0));
	CHECK_SETTING(r, setting, "off");
}

static void check_pins(struct reader *r)
{
	static const unsigned int inputs[] = { METRATEC | GNETPLUS | ACG, METRATEC | GNETPLUS, 0 };
	static const unsigned int outputs[] = {
		METRATEC | GNETPLUS | ACG, METRATEC | GNETPLUS, METRATEC, METRATEC, 0
	};

	for (unsigned int pin = 0; offered(r, text("input%u", pin), inputs[pin]); pin++) {
		sim_do(r->sim, "set inputs %u", 1 << pin);
		CHECK_EQ(control_get(r, text("input%u", pin)), 1);
		sim_do(r->sim, "set inputs %u", 2 >> pin);
		CHECK_EQ(control_get(r, text("input%u", pin)), 0);
	}
	for (unsigned int pin = 0; offered(r, text("output%u", pin), outputs[pin]); pin++) {
		CHECK_OK(control_set(r, text("output%u", pin), 1));
		CHECK_SETTING(r, "outputs", text("%u", 1 << pin));
		CHECK_OK(control_set(r, text("output%u", pin), 0));
		CHECK_SETTING(r, "outputs", "0");
	}
}

TEST(signals_and_pins, EACH)
{
	struct reader *r = reader_start("");

	reader_quiet(r);
	if (offered(r, "led-red", UFR | GNETPLUS | ACG))
		check_led(r, "led-red", "red-led");
	if (offered(r, "led-green", GNETPLUS | ACG)) {
		check_led(r, "led-green", "green-led");
		CHECK_OK(control_set(r, "led-green", 1));
		CHECK_OK(control_set(r, "led-red", 0));
		CHECK_SETTING(r, "green-led", "on");
	}
	check_pins(r);

	for (unsigned int n = 1; n <= 3 && offered(r, "beep", UFR | GNETPLUS | DUALI); n++) {
		sim_do(r->sim, "set beeps 0");
		CHECK_OK(control_set(r, "beep", n));
		CHECK_SETTING(r, "beeps", text("%u", n));
	}
	CHECK_EQ(sim_stat(r->sim, "eeprom-writes"), 0);
	if (!dialect_is(UFR | GNETPLUS | DUALI))
		return;

	/* A beep whose reply is lost is not repeated, and does not go on for ever. */
	sim_do(r->sim, "set beeps 0");
	sim_do(r->sim, "fault lost");
	CHECK_EQ(control_set(r, "beep", 1), -ETIMEDOUT);
	CHECK_EQ(r->req.result.outcome, RFID_OUTCOME_UNKNOWN);
	CHECK_SETTING(r, "beeps", "1");
	if (dialect_is(DUALI))
		WAIT_FOR(!strcmp(sim_do(r->sim, "get buzzer"), "off"));
}

/* With @name at @idle there is no field: the card leaves, and the reader is left in peace. */
static void check_idle(struct reader *r, const char *name, int idle)
{
	uint8_t data[BLOCK];

	CHECK_EQ(control_get(r, name), !idle);
	CHECK_OK(control_set(r, name, idle));
	expect_event(r, RFID_EVENT_TAG_REMOVED);
	sim_do(r->sim, "stats clear");
	expect_no_event(r, 10);
	CHECK_EQ(control_get(r, name), idle);
	CHECK_UNSENT(r, read_blocks(r, 4, 1, data), -ENETDOWN);
	CHECK_SETTING(r, "field", "off");

	/* Other controls either work without bringing the field back, or say why not. */
	if (dialect_is(METRATEC))
		CHECK_EQ(control_get(r, "input0"), idle ? -ENETDOWN : 0);
	CHECK_SETTING(r, "field", "off");

	CHECK_OK(control_set(r, name, !idle));
	expect_event(r, RFID_EVENT_TAG_ARRIVED);
	CHECK_SETTING(r, "asleep", "off");
	check_works(r, "card");
}

TEST(field_and_sleep, EACH)
{
	struct reader *r = reader_with_card("");

	if (offered(r, "field", EACH & ~UFR))
		check_idle(r, "field", 0);
	if (offered(r, "sleep", UFR | METRATEC)) {
		check_idle(r, "sleep", 1);
		CHECK_OK(control_set(r, "sleep", 1));
		CHECK_SETTING(r, "asleep", "on");
		CHECK_OK(control_set(r, "sleep", 1));
	} else {
		CHECK_OK(control_set(r, "field", 0));
	}
	expect_event(r, RFID_EVENT_TAG_REMOVED);
	CHECK_OK(control_set(r, "reset", 1));
	expect_event(r, RFID_EVENT_TAG_ARRIVED);
	CHECK_EQ(sim_stat(r->sim, "eeprom-writes"), 0);
}

/* The card has lost its state, but it is the same tag, and the next request succeeds at once. */
static void check_starts_afresh(struct reader *r)
{
	uint8_t data[BLOCK];

	sim_do(r->sim, "stats clear");
	CHECK_OK(read_blocks(r, 4, 1, data));
	CHECK_EQ(sim_stat(r->sim, "read"), 1);
	CHECK_EQ(sim_stat(r->sim, "auth"), !dialect_is(UFR));
}

TEST(resets_and_halt, EACH)
{
	static const char *const resets[DIALECTS] = { "30", "RST", "1E", "12", "x" };
	static const char *const halts[DIALECTS] = { NULL, NULL, "2A", "26", "q" };
	struct reader *r = reader_start("");
	int64_t start;

	r->req.tag = place_new(r, "card", "classic-1k", UID4).id;
	reader_quiet(r);
	check_starts_afresh(r);
	CHECK_OK(control_set(r, "reset", 1));
	CHECK_EQ(received(r, resets[dialect - dialects]), 1);
	check_starts_afresh(r);
	if (dialect_is(METRATEC))
		CHECK_SETTING(r, "crc", "on");

	if (offered(r, "field-reset", EACH & ~UFR)) {
		start = now_ms();
		CHECK_OK(control_set(r, "field-reset", 200));
		CHECK_RANGE(now_ms() - start, 200, 1000);
		CHECK_SETTING(r, "field", "on");
		check_starts_afresh(r);
	}
	if (offered(r, "halt", GNETPLUS | DUALI | ACG)) {
		CHECK_STR(control_answer(r, "halt", "", NULL), "");
		CHECK_EQ(r->req.result.tag, r->req.tag);
		CHECK_RANGE(received(r, halts[dialect - dialects]), 1, 2);
		check_starts_afresh(r);
	}
	CHECK_OK(reader_set(r, "poll_interval_ms", "50"));
	expect_no_event(r, 6);
	CHECK_EQ(reader_info(r)->timeouts + r->info.bad_frames, 0);
}

TEST(air_speed, UFR | DUALI | ACG)
{
	int (*set)(struct reader *r, const char *name, uint32_t value) =
		dialect_is(UFR) ? control_store : control_set;
	struct reader *r = reader_with_desfire("");

	reader_quiet(r);
	CHECK_UNSENT(r, set(r, "air-speed", 300), -ERANGE);
	CHECK_OK(set(r, "air-speed", 424));
	CHECK_EQ((dialect_is(UFR) ? control_stored : control_get)(r, "air-speed"), 424);
	CHECK_OK(DESFIRE(r, GET_KEY_SETTINGS));
	if (dialect_is(UFR)) {
		CHECK_SETTING(r, "tx-speed", "2");
		CHECK_SETTING(r, "rx-speed", "2");
	} else if (dialect_is(ACG)) {
		CHECK_SETTING(r, "air-speed", "4");
	} else {
		CHECK_SETTING(r, "air-speed", "2");
	}

	take_away(r, "card");
	place_new(r, "classic", "classic-1k", UID4);
	r->req.key = inline_key(RFID_KEY_A, DEFAULT_KEY);
	check_works(r, "classic");
}
