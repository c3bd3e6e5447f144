/* SPDX-License-Identifier: GPL-2.0-only */
/* The UARTs of tests/vm/lines and the FTDI adapter, for tests that are .wired. */
#ifndef E2E_WIRES_H
#define E2E_WIRES_H

#include "reader.h"

/* A simulator at the far end of @line, such as "ftdi"; its .line is the near end. */
struct sim *sim_on_wire(const char *line, const char *options);

void serdev_bind(const char *line);
void serdev_unbind(const char *line);
/* Open the reader with this address (or 0) on a line that is bound. It may be offline. */
struct reader *serdev_open(struct sim *sim, const char *line, unsigned int address);
/* Wait until it is online, and drop the event that says so. */
void await_online(struct reader *r);

#endif
