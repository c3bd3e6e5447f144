/* SPDX-License-Identifier: GPL-2.0-only */
/* Running rfid-sim, and talking to its control socket. */
#ifndef E2E_SIM_H
#define E2E_SIM_H

#include <stdio.h>

#include "test.h"

struct sim {
	pid_t pid;
	const char *line;
	const char *control;
	const char *aim;	/* "@ADDRESS " or "" */
	FILE *socket;
};

/* A reader of the test's dialect, on a pty unless @options (split at spaces) has --tty. */
struct sim *sim_start(const char *options);
/* Another connection: for a child process, or for the reader with this @address (or 0). */
struct sim *sim_connect(const struct sim *sim, unsigned int address);
/* Run a command that must succeed, and return its data lines, joined by spaces. */
PRINTF(2, 3) char *sim_do(struct sim *sim, const char *format, ...);

/* One of the counters of "stats". */
long sim_stat(struct sim *sim, const char *name);
void sim_peek(struct sim *sim, const char *card, unsigned int block, unsigned int count, void *out,
	      size_t len);
void sim_poke(struct sim *sim, const char *card, unsigned int block, const void *data, size_t len);

#endif
