// SPDX-License-Identifier: GPL-2.0-only
#include <stdlib.h>

#include "random.h"

static unsigned short state[3];
static bool seeded;

uint32_t setting(const char *name, uint32_t fallback)
{
	const char *value = getenv(name);

	return value ? strtoul(value, NULL, 10) : fallback;
}

void random_series(uint32_t series)
{
	uint64_t mixed = ((uint64_t)setting("E2E_SEED", 1) << 32 | series) * 0x9e3779b97f4a7c15;

	for (size_t i = 0; i < ARRAY_SIZE(state); i++)
		state[i] = mixed >> 16 * (i + 1);
	seeded = true;
}

uint32_t random_word(void)
{
	if (!seeded)
		random_series(0);
	return jrand48(state);
}

uint32_t random_below(uint32_t limit)
{
	return (uint64_t)random_word() * limit >> 32;
}

void random_bytes(void *data, size_t len)
{
	for (uint8_t *byte = data; len--; byte++)
		*byte = random_below(256);
}
