/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * MIFARE DESFire. The readers do the cryptography, so the card compares keys and
 * checks that a command is protected in the way that its file demands.
 */
#ifndef SIM_CARD_DESFIRE_H
#define SIM_CARD_DESFIRE_H

#include "card.h"

#define DESFIRE_AID_MAX		0xFFFFFF

struct desfire *desfire_new(bool aes);
void desfire_free(struct desfire *picc);
void desfire_end_session(struct desfire *picc);
void desfire_digest(const struct desfire *picc, uint64_t *digest);
const char *desfire_peek(struct card *card, uint32_t aid, unsigned int number, struct buf *out);

#endif
