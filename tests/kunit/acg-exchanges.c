// SPDX-License-Identifier: GPL-2.0-only
/*
 * ACG Dual: the manual's examples, named by its sections. It prints them in ASCII,
 * and they run in both binary versions too.
 */
#include "dialect/acg/acg.h"
#include "script.h"

#define STATION		0x64
#define HEX_DIGITS	"0123456789ABCDEF"
#define ERROR_LETTERS	"?CFINORX"

/* Section 8.2 */
static void binary_frame(struct bytes *bytes, u8 station, const struct bytes *body)
{
	size_t start = bytes->len + 1;

	bytes_byte(bytes, 0x02);
	bytes_byte(bytes, station);
	bytes_byte(bytes, body->len);
	bytes_add(bytes, body->data, body->len);
	bytes_byte(bytes, bytes_xor(bytes, start));
	bytes_byte(bytes, 0x03);
}

/* A command's letters are in lower case, so the first hex digit ends them. */
static void binary_request(struct bytes *bytes, const char *text)
{
	struct bytes *body = bytes_new(bytes->test);
	size_t len = strcspn(text, HEX_DIGITS "\r");

	bytes_add(body, text, len);
	text += len;
	len = strspn(text, HEX_DIGITS);
	for (; len >= 2; len -= 2, text += 2)
		bytes_byte(body, hex_to_bin(text[0]) << 4 | hex_to_bin(text[1]));
	bytes_text(body, text);
	binary_frame(bytes, STATION, body);
}

/* Bars part the lines of a reply. One of odd length begins with a letter. */
static void binary_reply(struct bytes *bytes, const char *text, bool flags)
{
	struct bytes *body = bytes_new(bytes->test);
	size_t len;

	do {
		len = strcspn(text, "|");
		bytes_clear(body);
		if (flags && len == 1)
			bytes_byte(body, strchr(ERROR_LETTERS, *text) ? 0x05 : 0x04);
		else if (flags)
			bytes_byte(body, len % 2 ? 0x02 : 0x00);
		bytes_add(body, text, len % 2);
		text = bytes_hex_run(body, text + len % 2);
		binary_frame(bytes, 0x00, body);
	} while (*text++);
}

static void v1_reply(struct bytes *bytes, const char *text)
{
	binary_reply(bytes, text, false);
}

static void v2_reply(struct bytes *bytes, const char *text)
{
	binary_reply(bytes, text, true);
}

static void ascii_reply(struct bytes *bytes, const char *text)
{
	size_t len;

	do {
		len = strcspn(text, "|");
		bytes_add(bytes, text, len);
		bytes_text(bytes, "\r\n");
		text += len;
	} while (*text++);
}

static void prepare_v1(struct rfid_reader *reader)
{
	struct acg *acg = reader->priv;

	acg->protocol = ACG_BINARY_V1;
	acg->station = STATION;
}

static void prepare_v2(struct rfid_reader *reader)
{
	struct acg *acg = reader->priv;

	acg->protocol = ACG_BINARY_V2;
	acg->station = STATION;
}

#define DUAL_V1		"02 00 08 44 75 61 6C 20 32 2E 32 3A 03"
#define READ_0		"02 64 03 72 62 00 77 03"

/* In hex, since these find the protocol out. The dot stops a continuous read. */
static const struct example contact_examples[] = {
	{ "streaming", play_sync,
	  { "2E 76", "33 34 30 33 30 46 30 37 0D 0A 53 0D 0A 44 75 61 6C 20 32 2E 32 0D 0A" } },
	{ "binary", play_sync, { "2E 76", "", "02 FF 01 76 88 03", DUAL_V1 } },
	{ "version 1", play_sync, { "02 64 01 76 13 03", DUAL_V1 }, .address = STATION },
	{ "read in version 1", play_read, { READ_0, "02 00 10 00*16 10 03" },
	  .follows = true, .address = STATION, .ret = 1, .answer = ZEROS_16 },
	{ "version 2", play_sync,
	  { "02 64 01 76 13 03", "02 00 09 04 44 75 61 6C 20 32 2E 32 3F 03" },
	  .address = STATION },
	{ "read in version 2", play_read, { READ_0, "02 00 11 00 00*16 11 03" },
	  .follows = true, .address = STATION, .ret = 1, .answer = ZEROS_16 },
	{ "the misprinted version", play_sync,
	  { "02 64 01 76 13 03", "02 00 08 44 75 61 6C 20 32 2E 32 32 03" },
	  .address = STATION, .ret = -EBADMSG },
};

KUNIT_ARRAY_PARAM_DESC(contact_examples, contact_examples, name);

#define SR_UID		"D002081122334455"

static const struct example classic_examples[] = {
	/* The driver turns "new serial mode" on, which puts the M before each number. */
	{ "8.4.3.6 list", play_scan, { "m\r", "M04E9E700000000|M34030F07|02" },
	  .ret = 2, .answer = "04E9E700000000|34030F07" },
	{ "8.4.3.6 no tag", play_scan, { "m\r", "N" } },
	{ "a lost number", play_scan, { "m\r", "M34030F07|02" }, .ret = -EBADMSG },
	{ "8.4.3.6 select", play_select, { "m04E9E700000000\r", "04E9E700000000" },
	  .data = "04E9E700000000", .answer = "04E9E700000000" },
	{ "select with the extended ID", play_select, { "m34030F07\r", "M040034030F07" },
	  .data = "34030F07", .answer = "34030F07 atqa=0004" },
	{ "8.4.3.15", play_read, { "rb05", COUNT_16 }, .block = 5, .ret = 1, .answer = COUNT_16 },
	{ "8.4.3.15.1", play_read, { "rb83", "F" }, .block = 131, .ret = -EIO, .answer = "F" },
	{ "8.4.3.21", play_write, { "wb05" COUNT_16, COUNT_16 }, .block = 5, .data = COUNT_16 },
	{ "another block read back", play_write, { "wb05" COUNT_16, ZEROS_16 },
	  .block = 5, .data = COUNT_16, .ret = -EIO },
	{ "5.3 Ultralight", play_write_page,
	  { "rb04", COUNT_16, "wb04A1A2A3A4445566778899AABBCCDDEEFF",
	    "A1A2A3A4445566778899AABBCCDDEEFF" },
	  .block = 4, .data = "A1A2A3A4" },
	{ "select an SRIX4K", play_select, { "m" SR_UID "\r", "S" SR_UID },
	  .data = SR_UID, .type = RFID_TAG_SRIX4K, .answer = SR_UID " srix4k" },
	{ "8.4.3.21 of 4 bytes", play_write_page, { "wb0511223344", "11223344" }, .follows = true,
	  .block = 5, .data = "11223344" },
	{ "8.4.3.15 of 4 bytes", play_read_page, { "rb05", "11223344" }, .follows = true,
	  .block = 5, .ret = 4, .answer = "11223344" },
	{ "8.4.4.1 add 1", play_transfer, { "+0400000001", "00000002" },
	  .transfer = { RFID_VALUE_ADD, 4, 4, 1 } },
	{ "8.4.4.1 add 256", play_transfer, { "+0500000100", "00000101" },
	  .transfer = { RFID_VALUE_ADD, 5, 5, 256 } },
	{ "8.4.4.2 subtract 1", play_transfer, { "-0400000001", "FFFFFFFF" },
	  .transfer = { RFID_VALUE_SUB, 4, 4, 1 } },
	{ "8.4.4.2.1", play_transfer, { "-0500000100", "I" },
	  .transfer = { RFID_VALUE_SUB, 5, 5, 256 }, .ret = -EIO, .answer = "I" },
	{ "a debit is not sent again", play_transfer, { "-0400000001", "" },
	  .transfer = { RFID_VALUE_SUB, 4, 4, 1 }, .ret = -ETIMEDOUT },
	{ "8.4.4.3", play_transfer, { "=0405", "00000002" },
	  .transfer = { RFID_VALUE_COPY, 4, 5 } },
	/*
	 * The manual prints the letter as I, and garbles the key type in the first of
	 * these. The driver has no use for the forms that end in CR.
	 */
	{ "8.4.4.4 key A", play_auth, { "l0FAAFFFFFFFFFFFF", "L" },
	  .key = KEY(A, 0, FACTORY_KEY), .block = 60 },
	{ "8.4.4.4 key B", play_auth, { "l0ABBFF12FFFFFF35", "L" },
	  .key = KEY(B, 0, "FF12FFFFFF35"), .block = 43 },
	{ "8.4.4.4 A in slot 4", play_auth, { "l0E14", "L" }, .key = SLOT(A, 0, 4), .block = 56 },
	{ "8.4.4.4 B in slot 0", play_auth, { "l0530", "L" }, .key = SLOT(B, 0, 0), .block = 20 },
	{ "8.4.4.4 B in slot 2", play_auth, { "l0732", "L" }, .key = SLOT(B, 0, 2), .block = 28 },
	{ "8.4.4.4 wrong key", play_auth, { "l0110", "X" }, .key = SLOT(A, 0, 0), .block = 4,
	  .ret = -EKEYREJECTED, .answer = "X" },
	{ "5.4 sector 1Fh", play_auth, { "l1F10", "L" }, .key = SLOT(A, 0, 0), .block = 0x7f },
	{ "5.4 sector 20h", play_auth, { "l2010", "L" }, .key = SLOT(A, 0, 0), .block = 0x8f },
	{ "5.4 sector 21h", play_auth, { "l2410", "L" }, .key = SLOT(A, 0, 0), .block = 0x90 },
	{ "5.4 sector 27h", play_auth, { "l3C10", "L" }, .key = SLOT(A, 0, 0), .block = 0xff },
	{ "8.4.5.1", play_lock_page, { "k05", "K05" }, .block = 5 },
	{ "8.4.5.1 already locked", play_lock_page, { "k05", "X" }, .block = 5 },
};

KUNIT_ARRAY_PARAM_DESC(classic_examples, classic_examples, name);

/* The manual's "000010" goes to the card as it stands, and the card reads it LSB first. */
#define AID		0x100000

#define CARD_VERSION	"040101000218050401010004180504453101366E108E26515D502003"
#define FILE_0		"f020D00", "00"
#define VALUE_FILE	"f020D05", "02"
#define RECORD_FILE	"f020D02", "03"

static const struct example desfire_examples[] = {
	{ "8.4.6.1 slot", play_auth_app, { "f03000000", "L" }, .key = SLOT(DES, 0, 0) },
	/* This is printed without its command byte, though the length counts it. */
	{ "8.4.6.1 key", play_auth_app, { "f120002" COUNT_16, "L" }, .key = KEY(DES, 2, COUNT_16) },
	{ "8.4.6.1 wrong key", play_auth_app, { "f0300011F", "X" }, .key = SLOT(DES, 1, 31),
	  .ret = -EKEYREJECTED, .answer = "X" },
	/* In version 1, this status looks like a character. */
	{ "8.4.6.1 no such key", play_auth_app, { "f03000D00", "40" }, .key = SLOT(DES, 13, 0),
	  .ret = -ENOENT, .answer = "/40" },
	{ "8.4.6.2", play_manage, { "f0201FF", "00" },
	  .req = { .op = RFID_DESFIRE_SET_KEY_SETTINGS, .keys.settings = 0xff } },
	{ "8.4.6.3", play_manage, { "f0102", "000F01" },
	  .req.op = RFID_DESFIRE_GET_KEY_SETTINGS, .answer = "0F 1 des" },
	/* The old key is printed a byte short. */
	{ "8.4.6.4", play_manage, { "f220300" COUNT_16 ZEROS_16, "00" },
	  .req.op = RFID_DESFIRE_CHANGE_KEY,
	  .key = KEY(DES, 0, ZEROS_16), .new_key = KEY(DES, 0, COUNT_16) },
	{ "8.4.6.5", play_manage, { "f020400", "0000" },
	  .req.op = RFID_DESFIRE_GET_KEY_VERSION, .answer = "0" },
	{ "8.4.6.6", play_manage, { "f06050000100F01", "00" },
	  .req = { .op = RFID_DESFIRE_CREATE_APP, .target = AID,
		   .keys = { 0x0f, 1, RFID_KEY_DES } } },
	{ "8.4.6.7", play_manage, { "f0406000010", "00" },
	  .req = { .op = RFID_DESFIRE_DELETE_APP, .target = AID } },
	{ "8.4.6.8", play_manage, { "f0107", "00000010" },
	  .req.op = RFID_DESFIRE_LIST_APPS, .ret = 4, .answer = "100000" },
	{ "8.4.6.9", play_select_app, { "f0408000010", "00" }, .aid = AID },
	/* These two were seen on a real reader. */
	{ "no such application", play_select_app, { "f0408000001", "A0" },
	  .aid = 0x010000, .ret = -ENOENT, .answer = "/A0" },
	{ "no such file", play_step, { "f020D02", "F" },
	  .step = { .op = RFID_STEP_GET_VALUE, .file = 2 }, .ret = -EIO, .answer = "F" },
	{ "8.4.6.10", play_manage, { "f0109", "00" }, .req.op = RFID_DESFIRE_FORMAT },
	{ "8.4.6.11", play_manage, { "f010A", CARD_VERSION },
	  .req.op = RFID_DESFIRE_GET_VERSION, .ret = 28, .answer = CARD_VERSION },
	{ "8.4.6.12", play_manage, { "f010B", "000005" },
	  .req.op = RFID_DESFIRE_LIST_FILES, .ret = 2, .answer = "0005" },
	/* The prose reads the size MSB first; the sections on records do not. */
	{ "8.4.6.13", play_manage, { "f020C00", "000000EEEE100000" },
	  .req.op = RFID_DESFIRE_GET_FILE_SETTINGS, .answer = "standard plain EEEE 16 bytes" },
	{ "8.4.6.15", play_manage, { FILE_0, "f040E010000", "00" },
	  .req = { .op = RFID_DESFIRE_SET_FILE_SETTINGS, .file.comm = RFID_COMM_MAC } },
	{ "8.4.6.16", play_manage, { "f080F0000EEEE100000", "00" },
	  .req = { .op = RFID_DESFIRE_CREATE_FILE,
		   .file = { .comm = RFID_COMM_PLAIN, RIGHTS(14, 14, 14, 14), .size = 16 } } },
	{ "8.4.6.17", play_manage, { "f081001000000100000", "00" },
	  .req = { .op = RFID_DESFIRE_CREATE_FILE, .target = 1,
		   .file = { RFID_FILE_BACKUP, RFID_COMM_PLAIN, .size = 16 } } },
	{ "8.4.6.18", play_manage, { "f12110503000000000000666666663333333300", "00" },
	  .req = { .op = RFID_DESFIRE_CREATE_FILE, .target = 5,
		   .file = { RFID_FILE_VALUE, RFID_COMM_FULL, .upper = 0x66666666,
			     .value = 0x33333333 } } },
	{ "8.4.6.19", play_manage, { "f0B1202010000010000100000", "00" },
	  .req = { .op = RFID_DESFIRE_CREATE_FILE, .target = 2,
		   .file = { RFID_FILE_LINEAR, RFID_COMM_MAC, .size = 1, .max_records = 16 } } },
	/* The prose says that its records have one byte. */
	{ "8.4.6.20", play_manage, { "f0B1303010000020000100000", "00" },
	  .req = { .op = RFID_DESFIRE_CREATE_FILE, .target = 3,
		   .file = { RFID_FILE_CYCLIC, RFID_COMM_MAC, .size = 2, .max_records = 16 } } },
	{ "8.4.6.21", play_manage, { "f021403", "00" },
	  .req = { .op = RFID_DESFIRE_DELETE_FILE, .target = 3 } },
	{ "8.4.6.22 records", play_step, { RECORD_FILE, "f051500000000", "0011112222" },
	  .step = { .op = RFID_STEP_READ_RECORDS, .file = 2, .len = 232 },
	  .ret = 4, .answer = "11112222" },
	{ "8.4.6.22 data", play_step, { FILE_0, "f051500000005", "000011223344" },
	  .step = { .op = RFID_STEP_READ, .len = 5 }, .ret = 5, .answer = "0011223344" },
	{ "8.4.6.25", play_step, { "f09160100001122334455", "00" }, .follows = true,
	  .step = { .op = RFID_STEP_WRITE, .offset = 1 }, .data = "1122334455", .ret = 5 },
	{ "another application", play_select_app, { "f0408000010", "00" }, .follows = true,
	  .aid = AID },
	{ "has its own file 0", play_step, { "f020D00", "F0" }, .follows = true,
	  .step = { .op = RFID_STEP_READ, .len = 5 }, .ret = -ENOENT, .answer = "/F0" },
	{ "8.4.6.25 record", play_step, { RECORD_FILE, "f09160100001122334455", "00" },
	  .step = { .op = RFID_STEP_WRITE_RECORD, .file = 2, .offset = 1 }, .data = "1122334455",
	  .ret = 5 },
	{ "8.4.6.26", play_step, { VALUE_FILE, "f0117", "0022222222" },
	  .step = { .op = RFID_STEP_GET_VALUE, .file = 5 }, .answer = "572662306" },
	{ "8.4.6.27", play_step, { "f051878563412", "00" }, .follows = true,
	  .step = { .op = RFID_STEP_CREDIT, .file = 5, .value = 0x12345678 } },
	{ "8.4.6.28", play_step, { "f051944332211", "00" }, .follows = true,
	  .step = { .op = RFID_STEP_DEBIT, .file = 5, .value = 0x11223344 } },
	/* This is printed with a digit too many. */
	{ "8.4.6.29", play_step, { "f051A11111111", "00" }, .follows = true,
	  .step = { .op = RFID_STEP_LIMITED_CREDIT, .file = 5, .value = 0x11111111 } },
	{ "8.4.6.30", play_step, { RECORD_FILE, "f011B", "00" }, .follows = true,
	  .step = { .op = RFID_STEP_CLEAR_RECORDS, .file = 2 } },
	{ "8.4.6.31", play_commit, { "f011C", "00" } },
	{ "8.4.6.31 no tag", play_commit, { "f011C", "N" }, .ret = -ENOMEDIUM, .answer = "N" },
	{ "a commit is not sent again", play_commit, { "f011C", "" }, .ret = -ETIMEDOUT },
	{ "8.4.6.32", play_abort, { "f011D", "00" } },
};

KUNIT_ARRAY_PARAM_DESC(desfire_examples, desfire_examples, name);

static const struct example admin_examples[] = {
	{ "8.4.3.10", play_set, { "of0701", "01" }, .control = "noisy-environment", .value = 1 },
	{ "8.4.3.11", play_set, { "og0450", "50" },
	  .control = "reset-recovery-time", .value = 0x50 },
	{ "8.4.3.12", play_set, { "poff", "P" }, .control = "field" },
	{ "8.4.3.13", play_set, { "pw01", "01" }, .control = "output0", .value = 1 },
	{ "8.4.3.14", play_call, { "q", "Q" }, .control = "halt" },
	{ "8.4.3.16", play_get, { "rp0B", "41" }, .control = "extended-protocol", .stored = true,
	  .ret = 1 },
	{ "8.4.3.19", play_store_key, { "wf00" COUNT_16, COUNT_16 }, .key = KEY(DES, 0, COUNT_16) },
	{ "8.4.3.20", play_store_key, { "wm02A0A1A2A3A4A5", "A0A1A2A3A4A5" },
	  .key = KEY(A, 0, "A0A1A2A3A4A5"), .block = 2 },
	{ "8.4.3.22", play_set, { "wp0A01", "01", "x", "" },
	  .control = "address", .value = 1, .stored = true },
};

KUNIT_ARRAY_PARAM_DESC(admin_examples, admin_examples, name);

#define STORE_46H	.control = "afi", .value = 0x46, .stored = true

/* Version 1 does not tell the letter F from the byte 46h. */
static const struct example admin_v1_examples[] = {
	{ "46h is written", play_set, { "wp1646", "46", "rp16", "46" }, STORE_46H },
	{ "46h is not written", play_set, { "wp1646", "F", "rp16", "00" }, STORE_46H,
	  .ret = -EIO, .answer = "F" },
};

KUNIT_ARRAY_PARAM_DESC(admin_v1_examples, admin_v1_examples, name);

SCRIPT_CASE(contact, &rfid_acg_dialect, bytes_hex, bytes_hex)
SCRIPT_CASE(classic_ascii, &rfid_acg_dialect, bytes_text, ascii_reply)
SCRIPT_CASE(desfire_ascii, &rfid_acg_dialect, bytes_text, ascii_reply)
SCRIPT_CASE(classic_v1, &rfid_acg_dialect, binary_request, v1_reply, prepare_v1)
SCRIPT_CASE(desfire_v1, &rfid_acg_dialect, binary_request, v1_reply, prepare_v1)
SCRIPT_CASE(classic_v2, &rfid_acg_dialect, binary_request, v2_reply, prepare_v2)
SCRIPT_CASE(desfire_v2, &rfid_acg_dialect, binary_request, v2_reply, prepare_v2)
SCRIPT_CASE(admin, &rfid_acg_dialect, bytes_text, ascii_reply)
SCRIPT_CASE(admin_v1, &rfid_acg_dialect, binary_request, v1_reply, prepare_v1)

static struct kunit_case cases[] = {
	KUNIT_CASE_PARAM(contact, contact_examples_gen_params),
	KUNIT_CASE_PARAM(classic_ascii, classic_examples_gen_params),
	KUNIT_CASE_PARAM(desfire_ascii, desfire_examples_gen_params),
	KUNIT_CASE_PARAM(classic_v1, classic_examples_gen_params),
	KUNIT_CASE_PARAM(desfire_v1, desfire_examples_gen_params),
	KUNIT_CASE_PARAM(classic_v2, classic_examples_gen_params),
	KUNIT_CASE_PARAM(desfire_v2, desfire_examples_gen_params),
	KUNIT_CASE_PARAM(admin, admin_examples_gen_params),
	KUNIT_CASE_PARAM(admin_v1, admin_v1_examples_gen_params),
	{}
};

static struct kunit_suite suite = { .name = "rfid-acg-exchanges", .test_cases = cases };

kunit_test_suite(suite);
