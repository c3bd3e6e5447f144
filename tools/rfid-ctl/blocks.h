/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef RFID_CTL_BLOCKS_H
#define RFID_CTL_BLOCKS_H

#include "ctl.h"

/*
 * Read or write blocks of the command's tag, changing keys where a sector needs
 * another. @result counts the blocks of all requests. Return 0 or an errno.
 */
int blocks_transfer(unsigned long code, unsigned int first, unsigned int count, uint8_t *data,
		    struct rfid_result *result);

/* The command's tag, which has to be a Classic card */
const struct rfid_tag *classic_tag(void);

/* Print the conditions of a sector, a line for each group, after @indent. */
void print_conditions(unsigned int sector, const uint8_t *conditions, const char *indent);

#endif
