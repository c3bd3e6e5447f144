/* SPDX-License-Identifier: GPL-2.0-only */
/* Running rfid-mon, and waiting for its lines. */
#ifndef BENCH_MONITOR_H
#define BENCH_MONITOR_H

#include "measure.h"

/* This returns once it has listed so many readers, whose fields must be empty. */
void monitor_start(unsigned int readers);
/* The next line must be of this event. Returns the N of its rfidN. */
unsigned int monitor_expect(const char *event);

#endif
