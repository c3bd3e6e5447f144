/* SPDX-License-Identifier: GPL-2.0-only */
/* Random numbers that are the same in every run, unless $E2E_SEED chooses others. */
#ifndef E2E_RANDOM_H
#define E2E_RANDOM_H

#include "test.h"

/* A number from the environment, or @fallback. */
uint32_t setting(const char *name, uint32_t fallback);

/* Start the series with this number. Until then, it is series 0. */
void random_series(uint32_t series);
uint32_t random_word(void);
uint32_t random_below(uint32_t limit);
void random_bytes(void *data, size_t len);

#define ONE_IN(n)	(!random_below(n))
#define ONE_OF(...)	((__VA_ARGS__)[random_below(ARRAY_SIZE(__VA_ARGS__))])

#endif
