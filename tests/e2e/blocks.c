// SPDX-License-Identifier: GPL-2.0-only
/* Reading and writing the blocks of MIFARE Classic. */
#include "harness/classic.h"

#define KEY_SIZE 6

/* Every byte that any dialect uses for framing is among these. */
TEST(all_byte_values, EACH)
{
	uint8_t data[16 * BLOCK], back[15 * BLOCK];
	struct reader *r = reader_start("");

	for (size_t i = 0; i < sizeof(data); i++)
		data[i] = i;
	place_new(r, "card", "classic-4k", UID4);

	CHECK_OK(write_blocks(r, 240, 15, data));
	CHECK_OK(write_blocks(r, 1, 1, data + sizeof(back)));
	sim_peek(r->sim, "card", 240, 15, back, sizeof(back));
	CHECK_MEM(back, data, sizeof(back));
	CHECK_STR(sim_do(r->sim, "peek card 1"), hex(data + sizeof(back), BLOCK));
	CHECK_EQ(sim_stat(r->sim, "card-writes"), 16);

	memset(back, 0, sizeof(back));
	CHECK_OK(read_blocks(r, 240, 15, back));
	CHECK_MEM(back, data, sizeof(back));
	CHECK_OK(read_blocks(r, 1, 1, back));
	CHECK_MEM(back, data + sizeof(back), BLOCK);
}

static void check_whole_card(struct reader *r, const char *type, const char *uid,
			     unsigned int count)
{
	static uint8_t want[256][BLOCK], got[256][BLOCK];
	struct rfid_tag tag;

	sim_do(r->sim, "card card %s %s", type, uid);
	sim_peek(r->sim, "card", 0, count, want, count * BLOCK);
	for (unsigned int block = 1; block < count; block++)
		if (!is_trailer(block))
			fill(want[block], BLOCK, count + block);
	sim_poke(r->sim, "card", 0, want, count * BLOCK);
	/* A card never shows key A. */
	for (unsigned int block = 1; block < count; block++)
		if (is_trailer(block))
			memset(want[block], 0, KEY_SIZE);

	tag = put_on(r, "card");
	CHECK_OK(read_blocks(r, 0, count, got));
	CHECK_MEM(got, want, count * BLOCK);
	CHECK_OK(read_blocks(r, count - 7, 6, got));
	CHECK_MEM(got, want[count - 7], 6 * BLOCK);
	if (tag.block_count < 256) {
		CHECK_EQ(read_blocks(r, tag.block_count, 1, got), -ERANGE);
		CHECK_EQ(write_blocks(r, tag.block_count, 1, got), -ERANGE);
	}
	CHECK_EQ(read_blocks(r, tag.block_count - 1, 2, got), -ERANGE);
	take_away(r, "card");
}

TEST(whole_cards, EACH)
{
	struct reader *r = reader_start("");

	check_whole_card(r, "classic-mini", UID4, 20);
	check_whole_card(r, "classic-1k", UID7, 64);
	check_whole_card(r, "classic-4k", UID4, 256);
}

TEST(across_sectors, EACH)
{
	/* From small sectors into a large one. */
	static const unsigned int blocks[] = { 122, 124, 125, 126, 128, 129, 130, 131 };
	uint8_t data[ARRAY_SIZE(blocks)][BLOCK], back[ARRAY_SIZE(blocks)][BLOCK];
	struct reader *r = reader_start("");

	place_new(r, "card", "classic-4k", UID4);
	fill(data, sizeof(data), 2);
	r->req.flags = RFID_F_SKIP_TRAILERS;
	CHECK_OK(write_blocks(r, blocks[0], ARRAY_SIZE(blocks), data));
	for (size_t i = 0; i < ARRAY_SIZE(blocks); i++)
		CHECK_STR(sim_do(r->sim, "peek card %u", blocks[i]), hex(data[i], BLOCK));
	CHECK_OK(read_blocks(r, blocks[0], ARRAY_SIZE(blocks), back));
	CHECK_MEM(back, data, sizeof(data));

	CHECK_EQ(write_blocks(r, 0, 2, data), -EPERM);
	CHECK_EQ(write_blocks(r, 254, 2, data), -ERANGE);
	CHECK_EQ(sim_stat(r->sim, "card-writes"), ARRAY_SIZE(blocks));
}

/* Each large sector has a key of its own here, so a wrong login sector shows. */
TEST(large_sectors, EACH)
{
	struct reader *r = reader_start("");
	uint8_t data[BLOCK];

	place_new(r, "card", "classic-4k", UID7);
	for (unsigned int sector = 31; sector < 40; sector++) {
		const char *key = text("C0C1C2C3C4%02X", sector);
		unsigned int block = sector == 32 ? 131 : trailer_of(sector) - 1;

		sim_do(r->sim, "poke card %u %sFF078069" KEY_B, trailer_of(sector), key);
		r->req.key = inline_key(RFID_KEY_A, key);
		fill(data, BLOCK, sector);
		CHECK_OK(write_blocks(r, block, 1, data));
		CHECK_STR(sim_do(r->sim, "peek card %u", block), hex(data, BLOCK));
	}
}

TEST(wrong_key, EACH)
{
	struct reader *r = reader_start("");
	struct rfid_tag tag = place_new(r, "card", "classic-1k", UID4);
	uint8_t data[BLOCK] = { 1 };

	poke_trailer(r, "card", 1, "0003");
	r->req.key = inline_key(RFID_KEY_A, WRONG_KEY);
	CHECK_EQ(read_blocks(r, 4, 1, data), -EKEYREJECTED);
	CHECK(r->req.result.reader_code[0]);
	CHECK_EQ(r->req.result.tag, tag.id);
	CHECK_EQ(write_blocks(r, 4, 1, data), -EKEYREJECTED);
	CHECK_EQ(r->req.result.outcome, RFID_OUTCOME_NOT_APPLIED);
	CHECK_EQ(sim_stat(r->sim, "card-writes"), 0);

	r->req.key = inline_key(RFID_KEY_A, KEY_A);
	check_works(r, "card");
	r->req.key = inline_key(RFID_KEY_B, KEY_A);
	CHECK_EQ(read_blocks(r, 4, 1, data), -EKEYREJECTED);
	/* The card is halted now, and polling must not take it for gone. */
	expect_no_event(r, 6);
	r->req.key = inline_key(RFID_KEY_B, KEY_B);
	check_works(r, "card");
	CHECK_EQ(r->req.result.tag, tag.id);
	expect_no_event(r, 0);
}

TEST(authentication_is_not_shared, EACH)
{
	struct reader *owner = reader_with_card(""), *other = reader_reopen(owner, O_RDWR);
	uint8_t data[BLOCK];

	poke_trailer(owner, "card", 1, "0003");
	poke_trailer(owner, "card", 2, "0003");
	owner->req.key = inline_key(RFID_KEY_A, KEY_A);
	reader_quiet(owner);

	/* What is in place is not done again, where the reader keeps any state. */
	CHECK_OK(read_blocks(owner, 4, 1, data));
	sim_do(owner->sim, "stats clear");
	CHECK_OK(read_blocks(owner, 5, 1, data));
	if (!dialect_is(UFR))
		CHECK_EQ(sim_stat(owner->sim, "commands"), 1);

	other->req.key = inline_key(RFID_KEY_A, "A0A1A2A3A4A4");
	CHECK_EQ(read_blocks(other, 4, 1, data), -EKEYREJECTED);
	CHECK_OK(read_blocks(owner, 4, 1, data));
	other->req.key = inline_key(RFID_KEY_B, KEY_A);
	CHECK_EQ(read_blocks(other, 4, 1, data), -EKEYREJECTED);
	CHECK_OK(read_blocks(owner, 4, 1, data));
	other->req.key = (struct rfid_key){};
	CHECK_EQ(read_blocks(other, 4, 1, data), -EINVAL);

	/* Nor does it carry over to another sector. */
	CHECK_OK(read_blocks(owner, 8, 1, data));
	CHECK_EQ(read_blocks(owner, 12, 1, data), -EKEYREJECTED);
}

TEST(guarded_blocks, EACH)
{
	static const unsigned int guarded[][2] = {
		{ 0, 1 }, { 0, 3 }, { 3, 1 }, { 4, 4 }, { 6, 3 }, { 127, 1 }, { 143, 1 },
		{ 128, 16 }, { 255, 1 },
	};
	static const uint8_t zeros[16 * BLOCK];
	struct reader *r = reader_start("");

	r->req.tag = place_new(r, "card", "classic-4k", UID4).id;
	reader_quiet(r);
	for (size_t i = 0; i < 2 * ARRAY_SIZE(guarded); i++) {
		const unsigned int *range = guarded[i / 2];

		r->req.flags = i % 2 ? RFID_F_IRREVERSIBLE : 0;
		CHECK_UNSENT(r, write_blocks(r, range[0], range[1], zeros), -EPERM);
		CHECK_EQ(r->req.result.outcome, RFID_OUTCOME_NOT_APPLIED);
		CHECK_EQ(r->req.result.done, 0);
	}
}

TEST(stopping_half_way, EACH)
{
	struct reader *r = reader_with_card("");
	uint8_t data[3 * BLOCK], back[8 * BLOCK];

	fill(data, sizeof(data), 1);
	sim_poke(r->sim, "card", 4, data, sizeof(data));
	poke_trailer(r, "card", 2, "0021");
	CHECK_EQ(read_blocks(r, 4, 8, back), -EKEYREJECTED);
	CHECK_EQ(r->req.result.done, 4);
	CHECK_MEM(back, data, sizeof(data));

	/* Block 10 is read-only. */
	r->req.key = inline_key(RFID_KEY_A, KEY_A);
	CHECK_EQ(write_blocks(r, 8, 3, data), -EACCES);
	CHECK_EQ(r->req.result.done, 2);
	CHECK_EQ(r->req.result.outcome, RFID_OUTCOME_NOT_APPLIED);
	memset(data + 2 * BLOCK, 0, BLOCK);
	sim_peek(r->sim, "card", 8, 3, back, sizeof(data));
	CHECK_MEM(back, data, sizeof(data));
}

/* NXP's table for data blocks: the keys that may read, write, increment and decrement. */
static const char *const rights[8][4] = {
	{ "AB", "AB", "AB", "AB" }, { "AB", "", "", "AB" }, { "AB", "", "", "" },
	{ "B", "B", "", "" }, { "AB", "B", "", "" }, { "B", "", "", "" },
	{ "AB", "B", "B", "AB" }, { "", "", "", "" },
};

static void check_rights(struct reader *r, unsigned int condition, char key)
{
	unsigned int block = 4 * (condition + 1);
	uint8_t data[BLOCK];
	int want[4];

	for (int i = 0; i < 4; i++)
		want[i] = strchr(rights[condition][i], key) ? 0 : -EACCES;
	r->req.key = key == 'A' ? inline_key(RFID_KEY_A, KEY_A) : inline_key(RFID_KEY_B, KEY_B);
	note("condition %u, key %c", condition, key);
	poke_value(r, "card", block, 100);

	CHECK_EQ(read_blocks(r, block, 1, data), want[0]);
	CHECK_EQ(value_op(r, RFID_VALUE_SET, block, 200, NULL), want[1]);
	CHECK(!want[1] || r->req.result.outcome == RFID_OUTCOME_NOT_APPLIED);
	CHECK_EQ(value_op(r, RFID_VALUE_ADD, block, 20, NULL), want[2]);
	CHECK(!want[2] || r->req.result.outcome == RFID_OUTCOME_NOT_APPLIED);
	CHECK_EQ(value_op(r, RFID_VALUE_SUB, block, 3, NULL), want[3]);
	CHECK(!want[3] || r->req.result.outcome == RFID_OUTCOME_NOT_APPLIED);
	CHECK_EQ(peek_value(r, "card", block),
		 (want[1] ? 100 : 200) + 20 * !want[2] - 3 * !want[3]);
}

TEST(access_conditions, EACH)
{
	struct reader *r = reader_with_card("");

	for (unsigned int condition = 0; condition < 8; condition++) {
		poke_trailer(r, "card", condition + 1, text("%u003", condition));
		check_rights(r, condition, 'A');
		check_rights(r, condition, 'B');
	}
	expect_no_event(r, 0);
}

TEST(one_card_through_all, ONCE)
{
	uint8_t data[DIALECTS][BLOCK], back[BLOCK];
	struct sim *sim = sim_start("");
	int32_t balance = 0x01020304, value;

	fill(data, sizeof(data), 5);
	sim_do(sim, "card short classic-1k " UID4);
	sim_do(sim, "card card classic-4k " UID7);

	/* Twice round, so that each reads what each has written. */
	for (unsigned int turn = 0; turn < 2 * DIALECTS; turn++) {
		struct rfid_tag tag;
		struct reader *r;

		dialect = &dialects[turn % DIALECTS];
		sim_do(sim, "reader %s", dialect->name);
		r = reader_attach(sim, NULL);
		tag = put_on(r, "short");
		CHECK_HEX(tag.uid, tag.uid_len, UID4);
		take_away(r, "short");
		tag = put_on(r, "card");
		CHECK_HEX(tag.uid, tag.uid_len, UID7);

		if (!turn)
			CHECK_OK(value_op(r, RFID_VALUE_SET, 200, balance, NULL));
		CHECK_OK(value_op(r, RFID_VALUE_SUB, 200, 0x1234, &value));
		balance -= 0x1234;
		CHECK_EQ(value, balance);
		if (turn < DIALECTS)
			CHECK_OK(write_blocks(r, 144 + turn, 1, data[turn]));
		for (unsigned int i = 0; i <= turn && i < DIALECTS; i++) {
			CHECK_OK(read_blocks(r, 144 + i, 1, back));
			CHECK_MEM(back, data[i], BLOCK);
		}
		reader_close(r);
	}
}
