/* SPDX-License-Identifier: GPL-2.0-only */
/* Taking a reader away while it is in use. Both need a Classic card on the reader. */
#ifndef E2E_UNPLUG_H
#define E2E_UNPLUG_H

#include "reader.h"

/* A child that is in a request now, and that join() accepts once it has got ENODEV. */
pid_t start_doomed_request(struct reader *r);
/* The file hears of the tag's removal and the reader's, and is then good for nothing. */
void check_gone(struct reader *r);

#endif
