// SPDX-License-Identifier: GPL-2.0-only
/* What only some firmware does, or only at some rates. */
#include "harness/classic.h"
#include "harness/controls.h"

TEST(long_serial, GNETPLUS)
{
	struct reader *r = reader_start("--set desfire=off --set long-serial=on");
	struct rfid_tag tag = place_new(r, "card", "classic-1k", UID7);

	CHECK_HEX(tag.uid, tag.uid_len, UID7);
	poke_value(r, "card", 5, 100);
	CHECK_OK(value_op(r, RFID_VALUE_SUB, 5, 30, NULL));
	CHECK_EQ(peek_value(r, "card", 5), 70);
}

TEST(inexact_rates, ACG)
{
	struct reader *r = reader_start("");

	reader_quiet(r);
	CHECK_UNSENT(r, control_store(r, "baud", 230400), -ERANGE);
	CHECK_UNSENT(r, control_store(r, "baud", 460800), -ERANGE);
}
