// SPDX-License-Identifier: GPL-2.0-only
/* Replies that are well formed and on time, but do not mean what they seem to. */
#include "harness/desfire.h"

/* The reader misses the next command of this class; do @instead on the line for it. */
static pid_t instead_of(struct reader *r, const char *class, const char *instead)
{
	pid_t pid;

	sim_do(r->sim, "stats clear");
	sim_do(r->sim, "fault deaf on %s", class);
	pid = child();
	if (pid)
		return pid;

	WAIT_FOR(sim_stat(r->sim, "faults"));
	sim_do(r->sim, "%s", instead);
	_exit(0);
}

/* In ASCII, nothing tells the reader that a digit has turned into another. */
static pid_t misheard(struct reader *r, const char *command)
{
	return instead_of(r, "write", text("inject %s", hex(command, strlen(command))));
}

TEST(misheard_write, ACG)
{
	struct reader *r = reader_with_card("");
	uint8_t data[BLOCK];
	pid_t pid;

	memset(data, 0x11, sizeof(data));
	reader_quiet(r);
	pid = misheard(r, "wb0413111111111111111111111111111111");
	CHECK_EQ(write_blocks(r, 4, 1, data), -EIO);
	CHECK_EQ(r->req.result.outcome, RFID_UNKNOWN);
	join(pid);
	CHECK_EQ(sim_stat(r->sim, "card-writes"), 1);
}

TEST(misheard_key, ACG)
{
	struct reader *r = reader_with_app("");
	struct rfid_key key = usual_key(0, 1), heard = key;
	pid_t pid;

	heard.data[0] ^= 0x10;
	reader_quiet(r);
	pid = misheard(r, text("f220300%s%s", hex(heard.data, heard.len),
			       hex(r->req.key.data, r->req.key.len)));
	CHECK_EQ(DESFIRE(r, CHANGE_KEY, .aid = AID, .new_key = key), -EIO);
	CHECK_EQ(r->req.result.outcome, RFID_UNKNOWN);
	join(pid);

	r->req.key = heard;
	CHECK_OK(DESFIRE(r, GET_KEY_SETTINGS, .aid = AID));
}

/* 0Ch is a card's "no changes", and this reader's "byte count error". */
TEST(no_changes_is_no_success, GNETPLUS)
{
	static const char *const classes[] = { "value", "commit" };
	struct reader *r = reader_with_files("", RFID_COMM_PLAIN);
	pid_t pid;

	reader_quiet(r);
	for (size_t i = 0; i < ARRAY_SIZE(classes); i++) {
		pid = instead_of(r, classes[i], "emit 010015010C7510");
		CHECK_EQ(TRANSACT(r, debit(30)), -EIO);
		CHECK_EQ(r->req.result.outcome, RFID_NOT_APPLIED);
		join(pid);
		CHECK_EQ(peek_purse(r), PURSE_VALUE);
	}
}
