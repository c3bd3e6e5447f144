// SPDX-License-Identifier: GPL-2.0-only
#include "desfire.h"

/* So far the card only shows its UID. */
struct desfire *desfire_new(bool aes)
{
	return NULL;
}

void desfire_free(struct desfire *picc)
{
}

void desfire_end_session(struct desfire *picc)
{
}

void desfire_digest(const struct desfire *picc, uint64_t *digest)
{
}

const char *desfire_peek(struct card *card, uint32_t aid, unsigned int number, struct buf *out)
{
	return "DESFire files are not simulated yet";
}
