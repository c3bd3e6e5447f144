/* SPDX-License-Identifier: GPL-2.0-only */
/* The antenna's field: finding and selecting cards, and memory commands to the selected one. */
#ifndef SIM_CARD_FIELD_H
#define SIM_CARD_FIELD_H

#include "card.h"

#define CASCADE_TAG	0x88
#define CASCADE_SIZE	4
#define SAK_CASCADE	0x04

enum value_op { VALUE_INCREMENT, VALUE_DECREMENT, VALUE_RESTORE };

void field_switch(struct reader *r, bool on);
void field_reset(struct reader *r);
void field_empty(struct reader *r);
struct card *field_next(const struct reader *r, const struct card *after);

/* ISO/IEC 14443-3 type A, a step at a time. */
bool field_request(struct reader *r, bool wake, uint16_t *atqa);
struct card *field_ready(struct reader *r);
bool field_anticollision(struct reader *r, unsigned int level, uint8_t *part);
int field_select_level(struct reader *r, unsigned int level, const uint8_t *part);
void field_select(struct reader *r, struct card *card);
void field_halt(struct reader *r);

/* The same, as a reader's firmware strings the steps together. */
struct card *field_activate(struct reader *r, bool wake);
struct card *field_find(struct reader *r, bool wake, const uint8_t *uid, size_t len);
struct card *field_find_other(struct reader *r, enum card_family family, bool wake,
			      const uint8_t *uid, size_t len);

struct card *field_addressee(struct reader *r, enum card_family family, unsigned int us);
enum card_result field_authenticate(struct reader *r, unsigned int block, bool key_b,
				    const uint8_t *key);
enum card_result field_read(struct reader *r, unsigned int block, uint8_t *data);
enum card_result field_write(struct reader *r, unsigned int block, const uint8_t *data);
enum card_result field_write_page(struct reader *r, unsigned int page, const uint8_t *data);
enum card_result field_value(struct reader *r, enum value_op op, unsigned int block,
			     uint32_t amount);
enum card_result field_transfer(struct reader *r, unsigned int block);
enum card_result field_value_to(struct reader *r, enum value_op op, unsigned int block,
				uint32_t amount, unsigned int target);
enum card_result field_read_value(struct reader *r, unsigned int block, int32_t *value);
enum card_result field_write_value(struct reader *r, unsigned int block, int32_t value,
				   uint8_t address);

#endif
