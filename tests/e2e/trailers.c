// SPDX-License-Identifier: GPL-2.0-only
/* Access conditions, and the guarded writing of sector trailers. */
#include "harness/classic.h"

#define NEW_A		"010203040506"
#define NEW_B		"F1F2F3F4F5F6"
#define USER_BYTE	0x42

/* @access is four conditions, or with RFID_F_RAW_BITS three bytes of hex. */
static int set_trailer(struct reader *r, unsigned int sector, const char *access)
{
	struct rfid_trailer trailer = {
		.key_a = inline_key(RFID_KEY_A, NEW_A),
		.key_b = inline_key(RFID_KEY_B, NEW_B),
		.access.user = USER_BYTE,
		.sector = sector,
	};

	note("sector %u gets %s", sector, access);
	if (r->req.flags & RFID_F_RAW_BITS)
		unhex(trailer.access.bits, sizeof(trailer.access.bits), access);
	else
		for (int i = 0; i < 4; i++)
			trailer.access.conditions[i] = access[i] - '0';
	return reader_request(r, RFID_IOC_SET_TRAILER, &trailer);
}

static void check_written(struct reader *r, unsigned int sector, const char *bits)
{
	CHECK_EQ(r->req.result.outcome, RFID_OUTCOME_APPLIED);
	CHECK_STR(sim_do(r->sim, "peek card %u", trailer_of(sector)),
		  text(NEW_A "%s%02X" NEW_B, bits, USER_BYTE));
}

static void check_access(struct reader *r, unsigned int sector, const char *conditions,
			 unsigned int user)
{
	struct rfid_trailer trailer = { .sector = sector };
	static const struct rfid_key none;

	CHECK_OK(reader_request(r, RFID_IOC_GET_ACCESS, &trailer));
	for (int i = 0; i < 4; i++)
		CHECK_EQ(trailer.access.conditions[i], conditions[i] - '0');
	CHECK_HEX(trailer.access.bits, 3, access_bits(conditions));
	CHECK_EQ(trailer.access.user, user);
	CHECK_MEM(&trailer.key_a, &none, sizeof(none));
	CHECK_MEM(&trailer.key_b, &none, sizeof(none));
}

TEST(trailers, EACH)
{
	struct reader *r = reader_start("");
	uint8_t data[BLOCK];

	place_new(r, "card", "classic-4k", UID4);
	CHECK_STR(access_bits("0001"), "FF0780");
	check_access(r, 0, "0001", 0x69);

	CHECK_OK(set_trailer(r, 1, "4443"));
	check_written(r, 1, "787788");
	CHECK_EQ(read_blocks(r, 4, 1, data), -EKEYREJECTED);
	CHECK_OK(set_trailer(r, 39, "1263"));
	check_written(r, 39, access_bits("1263"));
	r->req.flags = RFID_F_RAW_BITS;
	CHECK_OK(set_trailer(r, 0, "08778F"));
	check_written(r, 0, "08778F");

	r->req.flags = 0;
	r->req.key = inline_key(RFID_KEY_A, NEW_A);
	check_access(r, 39, "1263", USER_BYTE);
	check_access(r, 0, "6663", USER_BYTE);
	CHECK_EQ(set_trailer(r, 1, "0001"), -EACCES);
	r->req.key = inline_key(RFID_KEY_B, NEW_B);
	check_works(r, "card");
	CHECK_OK(set_trailer(r, 1, "0001"));
	check_written(r, 1, "FF0780");
	expect_no_event(r, 0);
}

TEST(trailers_guarded, EACH)
{
	struct reader *r = reader_start("");

	r->req.tag = place_new(r, "card", "classic-1k", UID4).id;
	reader_quiet(r);

	/* Under the other trailer conditions, nobody can write the access bits. */
	for (const char *last = "02467"; *last; last++)
		CHECK_UNSENT(r, set_trailer(r, 1, text("000%c", *last)), -EPERM);
	CHECK_UNSENT(r, set_trailer(r, 1, "8001"), -EINVAL);
	CHECK_UNSENT(r, set_trailer(r, 16, "0001"), -ERANGE);
	r->req.flags = RFID_F_RAW_BITS;
	CHECK_UNSENT(r, set_trailer(r, 1, access_bits("0007")), -EPERM);
	r->req.flags = RFID_F_RAW_BITS | RFID_F_IRREVERSIBLE;
	CHECK_UNSENT(r, set_trailer(r, 1, "000000"), -EINVAL);
	for (int bit = 0; bit < 24; bit++)
		CHECK_UNSENT(r, set_trailer(r, 1, text("%06X", 0xff0780 ^ 1 << bit)), -EINVAL);

	/* Key B may write the access bits of this one, but not the keys. */
	poke_trailer(r, "card", 2, "0005");
	r->req.flags = 0;
	r->req.key = inline_key(RFID_KEY_B, KEY_B);
	CHECK_EQ(set_trailer(r, 2, "0003"), -EACCES);
	CHECK_EQ(sim_stat(r->sim, "write"), 0);

	r->req.flags = RFID_F_IRREVERSIBLE;
	r->req.key = inline_key(RFID_KEY_A, DEFAULT_KEY);
	CHECK_OK(set_trailer(r, 1, "2227"));
	check_written(r, 1, access_bits("2227"));
}

/* Only key A changes, so nothing but trying it shows the change. */
TEST(trailer_in_a_weak_field, EACH & ~UFR)
{
	struct reader *r = reader_with_card("");

	reader_quiet(r);
	r->req.key = inline_key(RFID_KEY_B, NEW_B);
	for (unsigned int skip = 0; skip < 4; skip++) {
		sim_do(r->sim, "poke card 7 " KEY_A "787788%02X" NEW_B, USER_BYTE);
		reader_tags(r, RFID_F_SCAN, NULL);
		sim_do(r->sim, "fault fade-before on auth skip %u", skip);
		if (!set_trailer(r, 1, "4443") || r->req.result.outcome != RFID_OUTCOME_NOT_APPLIED)
			check_written(r, 1, "787788");
		else
			CHECK(strstr(sim_do(r->sim, "peek card 7"), KEY_A));
		sim_do(r->sim, "fault clear");
	}
}
