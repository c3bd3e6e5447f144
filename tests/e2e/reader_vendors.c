// SPDX-License-Identifier: GPL-2.0-only
/* The controls that only one reader has. */
#include "harness/controls.h"

TEST(signals_and_auto_sleep, UFR)
{
	struct reader *r = reader_with_card("");

	reader_quiet(r);
	CHECK_OK(control_set(r, "light-signal", 3));
	CHECK_SETTING(r, "light", "3");
	CHECK_OK(control_set(r, "sound-signal", 4));
	CHECK_SETTING(r, "beeps", "3");

	CHECK_EQ(control_stored(r, "auto-sleep"), 0);
	CHECK_OK(control_store(r, "auto-sleep", 1));
	CHECK_SETTING(r, "auto-sleep", "1");
	CHECK_EQ(control_stored(r, "auto-sleep"), 1);

	/* A request wakes a reader that has dozed off. */
	WAIT_FOR(!strcmp(sim_do(r->sim, "get asleep"), "on"));
	check_works(r, "card");
	CHECK_OK(control_store(r, "auto-sleep", 0));
	sleep_ms(2000);
	CHECK_SETTING(r, "asleep", "off");
	expect_no_event(r, 0);
}

TEST(locked_keys, UFR)
{
	struct reader *r = reader_start("");

	CHECK_STR(control_answer(r, "raw", "270000 3132333435363738", NULL), "DE270000");
	CHECK_SETTING(r, "keys-locked", "on");
	CHECK(store_key(r, 0, inline_key(RFID_KEY_A, KEY_A)));
	CHECK(r->req.result.reader_code[0]);
	CHECK_SETTING(r, "slot 0", DEFAULT_KEY);
	CHECK_STR(control_answer(r, "raw", "280000 3132333435363738", NULL), "DE280000");
	CHECK_OK(store_key(r, 0, inline_key(RFID_KEY_A, KEY_A)));
}

TEST(direct_commands, METRATEC)
{
	const struct rfid_call keyed = {
		.req.key = inline_key(RFID_KEY_A, DEFAULT_KEY), .block = 5
	};
	struct reader *r = reader_with_card("");
	uint8_t data[BLOCK];

	reader_quiet(r);
	fill(data, sizeof(data), 1);
	sim_poke(r->sim, "card", 5, data, BLOCK);
	CHECK_STR(control_answer(r, "direct-read", "3005", &keyed), hex(data, BLOCK));

	/* It has the rights of its own key, and of no earlier one. */
	CHECK_OK(read_blocks(r, 5, 1, data));
	CHECK(control_call(r, "direct-read", "3005", NULL));

	take_away(r, "card");
	place_new(r, "pages", "ultralight", UID7);
	CHECK_STR(control_answer(r, "direct-write", "A204 01020304", NULL), "");
	CHECK_STR(sim_do(r->sim, "peek pages 4"), "01020304");
	CHECK_STR(control_answer(r, "direct-read", "3004", NULL), text("01020304%024d", 0));
}

TEST(inventory_and_power, METRATEC)
{
	struct reader *r = reader_with_card("");

	reader_quiet(r);
	control_answer(r, "inventory-new", "", NULL);
	CHECK_STR(control_answer(r, "inventory-new", "", NULL), "");
	sim_do(r->sim, "card new classic-1k %s", UID7);
	sim_do(r->sim, "place new");
	CHECK_STR(control_answer(r, "inventory-new", "", NULL), "07" UID7);
	sim_do(r->sim, "remove new");

	/* Verbosity is for raw commands, and does not disturb the driver's own. */
	CHECK_STR(control_answer(r, "raw", hex_of("INV"), NULL), hex_of(UID4 "\nIVF 01\n"));
	CHECK_OK(control_set(r, "verbosity", 0));
	CHECK_EQ(control_get(r, "verbosity"), 0);
	CHECK_STR(control_answer(r, "raw", hex_of("INV"), NULL), hex_of(UID4 "\n"));
	check_works(r, "card");

	CHECK_OK(control_set(r, "low-power", 1));
	check_works(r, "card");
	CHECK_SETTING(r, "reduced-power", "on");
	CHECK_OK(control_set(r, "low-power", 0));
	CHECK_SETTING(r, "reduced-power", "off");
}

TEST(activation, GNETPLUS)
{
	struct reader *r = reader_with_desfire("");

	reader_quiet(r);
	CHECK_OK(DESFIRE(r, GET_KEY_SETTINGS));
	CHECK_STR(control_answer(r, "activate", "", NULL), UID7);
	CHECK_STR(control_answer(r, "rats", "00", NULL), "067577810280");
	sim_do(r->sim, "stats clear");
	CHECK_STR(control_answer(r, "deselect", "", NULL), "");
	CHECK_EQ(received(r, "42"), 1);
	CHECK_OK(DESFIRE(r, GET_KEY_SETTINGS));
	take_away(r, "card");
	CHECK_EQ(control_call(r, "activate", "", NULL), -ENOMEDIUM);
}

/* Firmware without DESFire has no "activate", and gives a long UID in two parts. */
TEST(long_uid_without_activation, GNETPLUS)
{
	struct reader *r = reader_start("--set desfire=off");

	CHECK_HEX(place_new(r, "card", "classic-1k", UID7).uid, 7, UID7);
	CHECK(received(r, "2C"));
	check_works(r, "card");
}

TEST(native_desfire_commands, DUALI)
{
	const struct rfid_call keyless = { .aid = AID };
	struct rfid_call keyed = { .req.key = usual_key(0, 0), .aid = AID };
	struct reader *r = reader_with_files("", RFID_COMM_PLAIN);

	/* The flags, the length of the clear part, and the card's command */
	reader_quiet(r);
	CHECK_STR(control_answer(r, "desfire-native", "0002 6C02", &keyed), "0064000000");
	CHECK_EQ(balance(r), PURSE_VALUE);
	CHECK_STR(control_answer(r, "desfire-native", "0002 6C02", &keyless), "AE");

	/* What a native command leaves open is not committed by the next request. */
	CHECK_STR(control_answer(r, "desfire-native", "0002 DC0201000000", &keyed), "00");
	CHECK_OK(TRANSACT(r, credit(10)));
	CHECK_EQ(peek_purse(r), PURSE_VALUE + 10);

	/* A batch commits by itself, and the reader does not keep the key for the next caller. */
	CHECK_STR(control_answer(r, "desfire-batch", "00 DC021E000000", &keyed), "00");
	CHECK_EQ(peek_purse(r), PURSE_VALUE - 20);
	control_call(r, "raw", "3A04 00 DC021E000000", NULL);
	CHECK_EQ(control_call(r, "desfire-batch", "00 DC021E000000", &keyless), -EINVAL);
	CHECK_EQ(balance(r), PURSE_VALUE - 20);

	keyed.aid++;
	keyed.req.key = seeded_key(RFID_KEY_DES, 0, 0);
	CHECK_OK(create_app(r, keyed.aid, RFID_KEY_DES, OPEN_SETTINGS));
	CHECK_OK(DESFIRE(r, CREATE_FILE, .aid = keyed.aid,
			 .file = file_of(RFID_FILE_VALUE, RFID_COMM_PLAIN)));
	CHECK_STR(control_answer(r, "desfire-batch", "00 6C00", &keyed), "0064000000");
}

/* Where the manual's EEPROM map has each setting */
static const struct acg_setting {
	const char *name;
	uint8_t address, mask;
} acg_settings[] = {
	{ "auto-start", 0x0b, 0x01 },
	{ "binary", 0x0b, 0x02 },
	{ "multitag", 0x0b, 0x04 },
	{ "new-serial", 0x0b, 0x08 },
	{ "manual-led", 0x0b, 0x10 },
	{ "single-shot", 0x0b, 0x20 },
	{ "extended-protocol", 0x0b, 0x40 },
	{ "extended-id", 0x0b, 0x80 },
	{ "guard-time", 0x0d, 0xff },
	{ "single-shot-timeout", 0x0f, 0xff },
	{ "no-multitag-reset", 0x13, 0x01 },
	{ "no-startup-message", 0x13, 0x02 },
	{ "frame-v2", 0x13, 0x04 },
	{ "noisy-environment", 0x13, 0x08 },
	{ "recovery-multiplier", 0x13, 0x30 },
	{ "type-b-anticollision", 0x13, 0x40 },
	{ "no-iso-dep-recovery", 0x13, 0x80 },
	{ "reset-off-time", 0x14, 0xff },
	{ "reset-recovery-time", 0x15, 0xff },
	{ "afi", 0x16, 0xff },
	{ "type-a-timeout", 0x17, 0xff },
	{ "type-b-timeout", 0x18, 0xff },
	{ "sr176-timeout", 0x19, 0xff },
	{ "no-iso-dep-timeouts", 0x1b, 0x01 },
	{ "page-read", 0x1b, 0x04 },
	{ "reqa-id", 0x1b, 0x40 },
	{ "page-start", 0x1c, 0xff },
	{ "page-count", 0x1f, 0xff },
};

#define ACG_REGISTERS 0x20

/* Every bit of every setting is turned over, which makes an odd reader that must still work. */
TEST(stored_settings, ACG)
{
	struct reader *r = reader_with_card("");
	uint8_t image[ACG_REGISTERS];

	reader_quiet(r);
	unhex(image, sizeof(image), sim_do(r->sim, "get eeprom 0 %d", ACG_REGISTERS));
	for (size_t i = 0; i < ARRAY_SIZE(acg_settings); i++) {
		const struct acg_setting *setting = &acg_settings[i];
		unsigned int unit = setting->mask & -setting->mask, value;

		image[setting->address] ^= setting->mask;
		value = (image[setting->address] & setting->mask) / unit;
		CHECK_OK(control_store(r, setting->name, value));
		CHECK_SETTING(r, text("eeprom 0 %d", ACG_REGISTERS), hex(image, sizeof(image)));
		CHECK_EQ(control_stored(r, setting->name), value);
	}
	CHECK_OK(control_set(r, "reset", 1));
	check_works(r, "card");
	expect_no_event(r, 0);
}

TEST(settings_in_ram, ACG)
{
	static const struct {
		const char *control, *setting, *shown;
		unsigned int value;
	} visible[] = {
		{ "multitag", "multitag", "on", 1 },
		{ "manual-led", "manual-led", "on", 1 },
		{ "single-shot", "single-shot", "on", 1 },
		{ "noisy-environment", "noisy", "on", 1 },
		{ "page-read", "page-read", "on", 1 },
		{ "reset-off-time", "reset-off-ms", "77", 77 },
		{ "reset-recovery-time", "reset-recovery-ms", "99", 99 },
	};
	struct reader *r = reader_with_card("");
	struct rfid_control_info info;

	reader_quiet(r);
	for (size_t i = 0; i < ARRAY_SIZE(visible); i++) {
		CHECK_OK(control_set(r, visible[i].control, visible[i].value));
		CHECK_SETTING(r, visible[i].setting, visible[i].shown);
	}

	/* The reader takes the largest value of each, and the driver still finds the card. */
	for (unsigned int i = 0; control_list(r, i, &info); i++)
		if (info.flags & RFID_CONTROL_SET && info.flags & RFID_CONTROL_SET_STORED)
			CHECK_OK(control_set(r, info.name, info.max));
	CHECK_EQ(reader_tags(r, RFID_F_SCAN, NULL), 1);
	check_works(r, "card");
	CHECK_EQ(sim_stat(r->sim, "eeprom-writes"), 0);
	CHECK_EQ(reader_info(r)->timeouts, 0);
}

TEST(tag_types, ACG)
{
	struct reader *r = reader_with_card("");

	reader_quiet(r);
	sim_do(r->sim, "card b iso14443b %s", OTHER_UID);
	sim_do(r->sim, "place b");
	for (unsigned int types = 7; types; types--) {
		CHECK_OK(control_set(r, "tag-types", types));
		CHECK_SETTING(r, "tag-types", text("%u", types));
		CHECK_EQ(reader_tags(r, RFID_F_SCAN, NULL), (types & 1) + (types >> 1 & 1));
	}
	CHECK_EQ(control_stored(r, "tag-types"), 7);
	CHECK_OK(control_store(r, "tag-types", 2));
	CHECK_OK(control_set(r, "reset", 1));
	CHECK_SETTING(r, "tag-types", "2");
}

TEST(des_and_port_frame, ACG)
{
	/* The classic worked example of DES */
	static const char key[] = "133457799BBCDFF1", clear[] = "0123456789ABCDEF";
	static const char secret[] = "85E813540F0AB405";
	struct reader *r = reader_start("");

	reader_quiet(r);
	CHECK_UNSENT(r, control_call(r, "des", text("06%s%s", key, clear), NULL), -EINVAL);
	CHECK_UNSENT(r, control_call(r, "port-frame", "80", NULL), -ERANGE);
	CHECK_STR(control_answer(r, "des", text("04%s%s", key, clear), NULL), secret);
	CHECK_STR(control_answer(r, "des", text("02%s%s%s", key, key, secret), NULL), clear);
	CHECK_OK(store_key(r, 31, inline_key(RFID_KEY_DES, key)));
	CHECK_STR(control_answer(r, "des", text("071F%s", clear), NULL), secret);

	/* Nothing is connected to the simulator's port. */
	CHECK_EQ(control_call(r, "port-frame", "55", NULL), -EIO);
	CHECK_STR(r->req.result.reader_code, "F");
}
