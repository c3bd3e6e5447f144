/* SPDX-License-Identifier: GPL-2.0-only */
/* Cards with small pages: Ultralight, NTAG, SR176 and SRIX4K. */
#ifndef SIM_CARD_PAGES_H
#define SIM_CARD_PAGES_H

#include "card.h"

#define FIRST_USER_PAGE		4
#define SR176_BLOCK_SIZE	2

void pages_format(struct card *card);
bool pages_is_ntag(const struct card *card);
unsigned int pages_user_end(const struct card *card);
enum card_result pages_read(struct card *card, unsigned int page, uint8_t *data);
enum card_result pages_write(struct card *card, unsigned int page, const uint8_t *data);
enum card_result ntag_version(struct card *card, struct buf *out);
enum card_result ntag_fast_read(struct card *card, unsigned int first, unsigned int last,
				struct buf *out);
enum card_result ntag_password(struct card *card, const uint8_t *password, struct buf *out);

void st_format(struct card *card);
void st_load_locks(struct card *card);
enum card_result st_read(struct card *card, unsigned int block, uint8_t *data);
enum card_result st_write(struct card *card, unsigned int block, const uint8_t *data);
bool sr176_locked(const struct card *card, unsigned int block);
enum card_result sr176_lock(struct card *card, unsigned int block);

#endif
