// SPDX-License-Identifier: GPL-2.0-only
/* Taking turns with a reader. */
#include <signal.h>
#include <sys/wait.h>

#include "harness/classic.h"

#define PURSE 5

static int get(struct reader *r)
{
	return value_op(r, RFID_VALUE_GET, PURSE, 0, NULL);
}

static struct reader *reader_with_purse(void)
{
	struct reader *r = reader_with_card("");

	poke_value(r, "card", PURSE, 0);
	return r;
}

TEST(claim, EACH)
{
	struct reader *r = reader_with_purse(), *other = reader_reopen(r, O_RDWR | O_NONBLOCK);

	CHECK_EQ(reader_release(r), -ENOLCK);
	CHECK_EQ(reader_claim(r, RFID_CLAIM_MAX_MS + 1), -EINVAL);
	CHECK_OK(reader_claim(r, RFID_CLAIM_MAX_MS));
	CHECK_EQ(reader_claim(r, 0), -EALREADY);
	CHECK_OK(get(r));

	sim_do(r->sim, "stats clear");
	CHECK_EQ(get(other), -EAGAIN);
	CHECK_EQ(reader_claim(other, 0), -EAGAIN);
	CHECK_EQ(reader_release(other), -ENOLCK);
	CHECK_EQ(reader_tags(other, 0, NULL), 1);
	expect_no_event(r, 10);
	CHECK_EQ(sim_stat(r->sim, "bytes"), 0);
	CHECK_OK(get(r));
	CHECK_EQ(sim_stat(r->sim, "auth"), 0);

	/* Polling goes on afterwards, and finds what happened meanwhile. */
	sim_do(r->sim, "remove card");
	CHECK_OK(reader_release(r));
	expect_event(r, RFID_EVENT_TAG_REMOVED);
	CHECK_EQ(get(other), -ENOMEDIUM);
}

TEST(claim_ends, ONCE)
{
	struct reader *r = reader_with_purse(), *other = reader_reopen(r, O_RDWR);
	struct reader *closing = reader_reopen(r, O_RDWR);
	int64_t start = now_ms();

	CHECK_OK(reader_claim(r, 0));
	CHECK_OK(get(other));
	CHECK_RANGE(now_ms() - start, RFID_CLAIM_DEFAULT_MS, PATIENCE_MS);

	/* The balance that it read may be out of date. */
	CHECK_EQ(value_op(r, RFID_VALUE_SUB, PURSE, 1, NULL), -ETIME);
	CHECK_EQ(get(r), -ETIME);
	CHECK_EQ(peek_value(r, "card", PURSE), 0);
	CHECK_OK(reader_release(r));
	CHECK_OK(get(r));

	CHECK_OK(reader_claim(closing, RFID_CLAIM_MAX_MS));
	reader_close(closing);
	CHECK_OK(get(reader_reopen(r, O_RDWR | O_NONBLOCK)));
}

/* Start a process that waits for the reader, and then appends a digit to the purse. */
static pid_t queue_up(struct reader *r, int digit)
{
	struct reader *own = reader_reopen(r, O_RDWR);
	pid_t pid = child();
	int32_t value;

	if (pid) {
		reader_close(own);
		wait_asleep(pid);
		return pid;
	}
	CHECK_OK(reader_claim(own, RFID_CLAIM_MAX_MS));
	CHECK_OK(value_op(own, RFID_VALUE_GET, PURSE, 0, &value));
	CHECK_OK(value_op(own, RFID_VALUE_SET, PURSE, 10 * value + digit, NULL));
	CHECK_OK(reader_release(own));
	_exit(0);
}

TEST(waiting_in_turn, ONCE)
{
	struct reader *r = reader_with_purse();
	pid_t pids[4];

	CHECK_OK(reader_claim(r, RFID_CLAIM_MAX_MS));
	for (int i = 0; i < 4; i++)
		pids[i] = queue_up(r, i + 1);
	SYS(kill(pids[1], SIGKILL));
	SYS(waitpid(pids[1], NULL, 0));
	CHECK_OK(reader_release(r));
	join(pids[0]);
	join(pids[2]);
	join(pids[3]);
	CHECK_EQ(peek_value(r, "card", PURSE), 134);
}

TEST(requests_amid_polling, EACH)
{
	enum { PROCESSES = 3, ROUNDS = 6 };
	struct reader *r = reader_with_purse();
	pid_t pids[PROCESSES];

	CHECK_OK(reader_set(r, "poll_interval_ms", "1"));
	for (int i = 0; i < PROCESSES; i++) {
		uint8_t data[2 * BLOCK], back[2 * BLOCK];

		pids[i] = child();
		if (pids[i])
			continue;
		r = reader_reopen(r, O_RDWR);
		for (int round = 0; round < ROUNDS; round++) {
			fill(data, sizeof(data), i * ROUNDS + round);
			CHECK_OK(write_blocks(r, 8 + 4 * i, 2, data));
			CHECK_OK(value_op(r, RFID_VALUE_ADD, PURSE, 1, NULL));
			CHECK_OK(read_blocks(r, 8 + 4 * i, 2, back));
			CHECK_MEM(back, data, sizeof(data));
		}
		_exit(0);
	}
	for (int i = 0; i < PROCESSES; i++)
		join(pids[i]);
	CHECK_EQ(peek_value(r, "card", PURSE), PROCESSES * ROUNDS);
	expect_no_event(r, 0);
}

TEST(failed_claim_keeps_the_guard, ONCE)
{
	struct reader *other = reader_with_card("");
	struct reader *r = reader_reopen(other, O_RDWR | O_NONBLOCK);

	poke_value(r, "card", PURSE, 0);
	CHECK_OK(reader_claim(r, 1));
	CHECK_OK(reader_claim(other, RFID_CLAIM_MAX_MS));
	CHECK_EQ(reader_claim(r, 0), -EAGAIN);
	CHECK_OK(reader_release(other));
	CHECK_EQ(get(r), -ETIME);
}
