// SPDX-License-Identifier: GPL-2.0-only
/* Value blocks of MIFARE Classic. */
#include "harness/classic.h"

static void check_op(struct reader *r, enum rfid_value_op op, unsigned int block, int32_t operand,
		     int32_t want)
{
	int32_t value;

	CHECK_OK(value_op(r, op, block, operand, &value));
	CHECK_EQ(value, want);
	CHECK_EQ(peek_value(r, "card", op == RFID_VALUE_COPY ? operand : (int)block), want);
}

TEST(values, EACH)
{
	/* These tell decimal from hex, and one byte order from the other. */
	static const int32_t amounts[] = { 0, 1, 10, 16, 250, 0x01020304 };
	static const int32_t edges[] = { -1, 0, INT32_MIN, INT32_MAX };
	struct reader *r = reader_start("");

	place_new(r, "card", "classic-4k", UID4);
	check_op(r, RFID_VALUE_SET, 5, 1000, 1000);
	CHECK_STR(sim_do(r->sim, "peek card 5"), "E803000017FCFFFFE803000005FA05FA");
	for (size_t i = 0; i < ARRAY_SIZE(amounts); i++) {
		check_op(r, RFID_VALUE_ADD, 5, amounts[i], 1000 + amounts[i]);
		check_op(r, RFID_VALUE_SUB, 5, amounts[i], 1000);
	}
	check_op(r, RFID_VALUE_SUB, 5, 1001, -1);
	check_op(r, RFID_VALUE_ADD, 5, INT32_MAX, INT32_MAX - 1);
	for (size_t i = 0; i < ARRAY_SIZE(edges); i++) {
		check_op(r, RFID_VALUE_SET, 254, edges[i], edges[i]);
		check_op(r, RFID_VALUE_GET, 254, 0, edges[i]);
	}
	check_op(r, RFID_VALUE_SUB, 254, 7, INT32_MAX - 7);
	check_op(r, RFID_VALUE_COPY, 254, 240, INT32_MAX - 7);
	check_op(r, RFID_VALUE_COPY, 5, 6, INT32_MAX - 1);
	check_op(r, RFID_VALUE_SUB, 6, 1, INT32_MAX - 2);
	check_op(r, RFID_VALUE_GET, 5, 0, INT32_MAX - 1);
}

TEST(values_refused, EACH)
{
	struct reader *r = reader_start("");

	r->req.tag = place_new(r, "card", "classic-1k", UID4).id;
	poke_value(r, "card", 4, INT32_MAX);
	poke_value(r, "card", 5, INT32_MIN);
	/* The third copy of the value differs. */
	sim_do(r->sim, "poke card 6 01000000FEFFFFFF0200000006F906F9");
	reader_quiet(r);

	for (int op = RFID_VALUE_SET; op <= RFID_VALUE_SUB; op++) {
		CHECK_UNSENT(r, value_op(r, op, 0, 1, NULL), -EPERM);
		CHECK_UNSENT(r, value_op(r, op, 7, 1, NULL), -EPERM);
	}
	CHECK_UNSENT(r, value_op(r, RFID_VALUE_COPY, 4, 7, NULL), -EPERM);
	CHECK_UNSENT(r, value_op(r, RFID_VALUE_COPY, 1, 0, NULL), -EPERM);
	CHECK_UNSENT(r, value_op(r, RFID_VALUE_COPY, 4, 8, NULL), -EINVAL);
	CHECK_UNSENT(r, value_op(r, RFID_VALUE_ADD, 4, -1, NULL), -EINVAL);
	CHECK_UNSENT(r, value_op(r, RFID_VALUE_SUB, 4, INT32_MIN, NULL), -EINVAL);
	CHECK_UNSENT(r, value_op(r, RFID_VALUE_GET, 64, 0, NULL), -ERANGE);

	CHECK_EQ(value_op(r, RFID_VALUE_ADD, 4, 1, NULL), -EOVERFLOW);
	CHECK_EQ(value_op(r, RFID_VALUE_SUB, 5, 1, NULL), -EOVERFLOW);
	CHECK_EQ(value_op(r, RFID_VALUE_GET, 6, 0, NULL), -EILSEQ);
	CHECK_EQ(value_op(r, RFID_VALUE_SUB, 6, 1, NULL), -EILSEQ);
	CHECK_EQ(value_op(r, RFID_VALUE_COPY, 6, 4, NULL), -EILSEQ);
	CHECK_EQ(value_op(r, RFID_VALUE_ADD, 8, 1, NULL), -EILSEQ);
	CHECK_EQ(r->req.result.outcome, RFID_OUTCOME_NOT_APPLIED);
	CHECK_EQ(sim_stat(r->sim, "card-writes"), 0);
}

/* A purse and its backup, which key A may debit but not write. */
TEST(value_copy_rights, EACH)
{
	struct reader *r = reader_with_card("");

	poke_trailer(r, "card", 1, "6603");
	poke_value(r, "card", 4, 500);
	poke_value(r, "card", 5, 0);
	r->req.key = inline_key(RFID_KEY_A, KEY_A);
	if (!(r->info.abilities & RFID_CAN_VALUE_TRANSFER)) {
		CHECK_EQ(value_op(r, RFID_VALUE_COPY, 4, 5, NULL), -EOPNOTSUPP);
		CHECK_EQ(peek_value(r, "card", 5), 0);
		r->req.key = inline_key(RFID_KEY_B, KEY_B);
	}
	check_op(r, RFID_VALUE_COPY, 4, 5, 500);
}
