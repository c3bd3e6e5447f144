/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The rules of MIFARE Classic, as pure functions.
 */
#ifndef RFID_CARD_CLASSIC_H
#define RFID_CARD_CLASSIC_H

#include <linux/rfid.h>

#define CLASSIC_BLOCK_SIZE	16
#define CLASSIC_KEY_SIZE	6
#define CLASSIC_BLOCKS_MAX	256
#define CLASSIC_SECTORS_MAX	40

/* Index of the trailer's own condition in &rfid_access.conditions */
#define CLASSIC_TRAILER_GROUP	3

struct classic_trailer {
	u8 key_a[CLASSIC_KEY_SIZE];
	u8 bits[3];
	u8 user;
	u8 key_b[CLASSIC_KEY_SIZE];
};

enum classic_right {
	/* of a data block */
	CLASSIC_READ,
	CLASSIC_WRITE,
	CLASSIC_INCREMENT,
	CLASSIC_DECREMENT,	/* also restore and transfer */
	/* of the trailer */
	CLASSIC_WRITE_KEYS,
	CLASSIC_WRITE_BITS,
	CLASSIC_READ_KEY_B,
};

unsigned int classic_sector(unsigned int block);
unsigned int classic_first_block(unsigned int sector);
unsigned int classic_trailer_of(unsigned int block);
unsigned int classic_group(unsigned int block);
unsigned int classic_linear_index(unsigned int block);
unsigned int classic_linear_block(unsigned int index);

static inline bool classic_is_trailer(unsigned int block)
{
	return block == classic_trailer_of(block);
}

/* Neither the manufacturer's block nor a trailer */
static inline bool classic_is_data(unsigned int block)
{
	return block && !classic_is_trailer(block);
}

int classic_access_encode(struct rfid_access *access);
int classic_access_decode(struct rfid_access *access);
bool classic_allows(const struct rfid_access *access, unsigned int block,
		    enum classic_right right, enum rfid_key_type key);
bool classic_shows_key_b(const struct rfid_access *access);
bool classic_is_frozen(const struct rfid_access *access);

void classic_value_encode(u8 *data, s32 value, u8 address);
int classic_value_decode(const u8 *data, s32 *value);

#endif
