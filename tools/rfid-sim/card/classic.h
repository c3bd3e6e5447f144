/* SPDX-License-Identifier: GPL-2.0-only */
/* MIFARE Classic: geometry, access conditions and value blocks. */
#ifndef SIM_CARD_CLASSIC_H
#define SIM_CARD_CLASSIC_H

#include "field.h"

#define CLASSIC_SECTORS_MAX	40
#define TRAILER_ACCESS		6
#define TRAILER_USER_BYTE	9
#define TRAILER_KEY_B		10
#define TRAILER_GROUP		3
#define ACCESS_GROUPS		4
#define CONDITION_MAX		7
#define VALUE_ADDRESS		12

/* Sets of keys. */
enum { NO_KEY, KEY_A, KEY_B, KEY_AB };

/* Which keys may do what. Both tables go by the condition C1 C2 C3, C1 being the high bit. */
struct data_rights {
	uint8_t read, write, increment, decrement;
};

struct trailer_rights {
	uint8_t write_keys, write_access, read_key_b;
};

extern const struct data_rights data_rights[CONDITION_MAX + 1];
extern const struct trailer_rights trailer_rights[CONDITION_MAX + 1];

unsigned int classic_sector(unsigned int block);
unsigned int classic_first_block(unsigned int sector);
unsigned int classic_sector_size(unsigned int sector);
unsigned int classic_trailer(unsigned int sector);
unsigned int classic_group(unsigned int block);
bool classic_is_trailer(unsigned int block);

bool access_decode(const uint8_t *trailer, uint8_t *conditions);
bool trailer_encode(uint8_t *trailer, const uint8_t *key_a, const uint8_t *conditions,
		    uint8_t user_byte, const uint8_t *key_b);
bool value_intact(const uint8_t *block);
bool value_address_intact(const uint8_t *block);
void value_encode(uint8_t *block, int32_t value, uint8_t address);

void classic_format(struct card *card);
enum card_result classic_authenticate(struct card *card, unsigned int block, bool key_b,
				      const uint8_t *key);
enum card_result classic_read(struct card *card, unsigned int block, uint8_t *data);
enum card_result classic_write(struct card *card, unsigned int block, const uint8_t *data);
enum card_result classic_value(struct card *card, enum value_op op, unsigned int block,
			       uint32_t amount);
enum card_result classic_transfer(struct card *card, unsigned int block);

#endif
