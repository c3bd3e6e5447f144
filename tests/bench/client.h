/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The least that an application needs of each protocol, on the line of line.h,
 * with the reader set up as the driver left it. Any refusal ends the run.
 */
#ifndef BENCH_CLIENT_H
#define BENCH_CLIENT_H

#include "line.h"

#define DATA_FILE	0

struct client {
	/* Learn the UID of a Classic card. */
	void (*search)(void);
	/* After a search, if that does not leave the card selected */
	void (*select)(void);
	/* With KEY_A; NULL if every command carries the key. */
	void (*authenticate)(unsigned int block);
	/* Up to the blocks of one sector with the fewest commands; of the card, on uFR. */
	void (*read)(unsigned int block, unsigned int count, uint8_t *data);
	void (*debit)(unsigned int block, uint32_t amount);

	/* What finds a DESFire card, unless opening the application does. */
	void (*find_desfire)(void);
	/* Application AID with its key 0 of zeros, for work on this file */
	void (*open_app)(unsigned int file);
	void (*read_file)(unsigned int offset, unsigned int len, uint8_t *data);
	/* With the commit */
	void (*debit_purse)(uint32_t amount);
	unsigned int largest_read;
};

/* For the test's dialect */
const struct client *client(void);

#endif
