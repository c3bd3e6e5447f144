/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The baselines' serial line, on termios alone, and the first baseline: it sends
 * the very bytes that the driver sent. It neither builds nor parses a frame, so
 * no application that sends those commands can do less.
 */
#ifndef BENCH_LINE_H
#define BENCH_LINE_H

#include "measure.h"

#define TURNS_MAX	1024
#define TURN_BYTES	64

/* One line is open at a time. */
void plain_open(const struct sim *sim);
void plain_close(void);
void plain_send(const void *data, size_t len);
void plain_receive(void *data, size_t len);
/* Up to and with the byte @last, as a string. */
void plain_receive_until(char *data, size_t size, char last);

struct script {
	unsigned int count;
	struct turn {
		size_t len, reply_len;
		uint8_t bytes[TURN_BYTES];
	} turn[TURNS_MAX];
};

/* A reader, with polling off, whose line passes through a process that takes notes. */
struct reader *recorder_start(struct sim *sim);
/* What was sent since the last call. */
struct script *recorder_take(void);
void recorder_stop(struct reader *r);
void replay(const struct script *script);

#endif
