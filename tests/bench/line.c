// SPDX-License-Identifier: GPL-2.0-only
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <termios.h>

#include "line.h"

#define TIMEOUT_TENTHS	50
#define BUFFER_SIZE	4096

static int line;
static uint8_t input[BUFFER_SIZE];
static size_t input_at, input_len;

static struct script *notes;
static pid_t recorder;

void plain_open(const struct sim *sim)
{
	struct termios mode;

	line = tty_open(sim->line);
	SYS(fcntl(line, F_SETFL, 0));
	SYS(tcgetattr(line, &mode));
	mode.c_cc[VMIN] = 0;
	mode.c_cc[VTIME] = TIMEOUT_TENTHS;
	SYS(tcsetattr(line, TCSAFLUSH, &mode));
}

void plain_close(void)
{
	CHECK_EQ(input_len - input_at, 0);
	SYS(close(line));
}

void plain_send(const void *data, size_t len)
{
	CHECK_EQ(write(line, data, len), len);
}

/* Take up to @len bytes, and at least one. */
static size_t take(const uint8_t **data, size_t len)
{
	if (input_at == input_len) {
		input_at = 0;
		input_len = SYS(read(line, input, sizeof(input)));
		if (!input_len)
			FAIL("the reader does not answer");
	}
	if (len > input_len - input_at)
		len = input_len - input_at;
	*data = input + input_at;
	input_at += len;
	return len;
}

void plain_receive(void *data, size_t len)
{
	const uint8_t *bytes;

	for (size_t done = 0, part; done < len; done += part) {
		part = take(&bytes, len - done);
		memcpy((uint8_t *)data + done, bytes, part);
	}
}

void plain_receive_until(char *data, size_t size, char last)
{
	const uint8_t *byte;
	size_t len = 0;

	do {
		CHECK(len + 1 < size);
		take(&byte, 1);
		data[len] = (char)*byte;
	} while (data[len++] != last);
	data[len] = '\0';
}

void replay(const struct script *script)
{
	const uint8_t *ignored;

	for (const struct turn *turn = script->turn; turn < script->turn + script->count; turn++) {
		CHECK(turn->len <= sizeof(turn->bytes));
		plain_send(turn->bytes, turn->len);
		for (size_t left = turn->reply_len; left;)
			left -= take(&ignored, left);
	}
}

static void note_request(const uint8_t *data, size_t len)
{
	struct turn *turn;

	if (!notes->count || notes->turn[notes->count - 1].reply_len) {
		CHECK(notes->count < TURNS_MAX);
		notes->turn[notes->count++] = (struct turn){};
	}
	turn = &notes->turn[notes->count - 1];
	if (turn->len + len <= sizeof(turn->bytes))
		memcpy(turn->bytes + turn->len, data, len);
	turn->len += len;
}

static NORETURN void relay(int host, int reader)
{
	struct pollfd ends[] = { { host, POLLIN, 0 }, { reader, POLLIN, 0 } };
	uint8_t data[BUFFER_SIZE];
	ssize_t len;

	for (;;) {
		SYS(poll(ends, ARRAY_SIZE(ends), -1));
		len = SYS(read(ends[0].revents ? host : reader, data, sizeof(data)));
		if (ends[0].revents)
			note_request(data, len);
		else if (notes->count)
			notes->turn[notes->count - 1].reply_len += len;
		CHECK_EQ(write(ends[0].revents ? reader : host, data, len), len);
	}
}

struct reader *recorder_start(struct sim *sim)
{
	int master = SYS(posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC));
	struct reader *r;

	notes = mmap(NULL, sizeof(*notes), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS,
		     -1, 0);
	CHECK(notes != MAP_FAILED);
	SYS(unlockpt(master));
	/* This stays open, so that the relay never sees a hang-up. */
	tty_open(ptsname(master));
	recorder = child();
	if (!recorder)
		relay(master, tty_open(sim->line));

	r = attach_at(sim, ptsname(master));
	set_polling(r, 0);
	return r;
}

struct script *recorder_take(void)
{
	struct script *script = keep(notes, sizeof(*notes));

	notes->count = 0;
	return script;
}

void recorder_stop(struct reader *r)
{
	reader_close(r);
	SYS(kill(recorder, SIGKILL));
	SYS(waitpid(recorder, NULL, 0));
}
