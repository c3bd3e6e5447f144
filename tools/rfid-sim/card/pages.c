// SPDX-License-Identifier: GPL-2.0-only
#include <string.h>

#include "field.h"
#include "pages.h"

#define ULTRALIGHT_PAGES	16
#define NTAG213_PAGES		45
#define NTAG215_PAGES		135
#define LOCK_PAGE		2
#define OTP_PAGE		3

/* An NTAG's last pages, counted from its end. */
enum { NTAG_PACK = 1, NTAG_PASSWORD, NTAG_ACCESS, NTAG_CONFIG, NTAG_DYNAMIC_LOCK };
#define CONFIG_AUTH0		3
#define ACCESS_PROTECT_READS	BIT(7)

#define SR176_LOCK_BLOCK	15
#define SR176_SERIAL_LOCKS	0x03
#define SRIX_FIRST_COUNTER	5
#define SRIX_FIRST_USER_BLOCK	7
#define SRIX_SYSTEM_BLOCK	0xFF

bool pages_is_ntag(const struct card *card)
{
	return card->type->blocks > ULTRALIGHT_PAGES;
}

static uint8_t *from_end(const struct card *card, unsigned int page)
{
	return card_block(card, card->type->blocks - page);
}

unsigned int pages_user_end(const struct card *card)
{
	return card->type->blocks - (pages_is_ntag(card) ? NTAG_DYNAMIC_LOCK : 0);
}

static uint8_t by_size(const struct card *card, uint8_t ntag213, uint8_t ntag215, uint8_t ntag216)
{
	if (card->type->blocks == NTAG213_PAGES)
		return ntag213;
	return card->type->blocks == NTAG215_PAGES ? ntag215 : ntag216;
}

void pages_format(struct card *card)
{
	const uint8_t capabilities[] = { 0xE1, 0x10, by_size(card, 0x12, 0x3E, 0x6D), 0x00 };
	uint8_t *memory = card->memory;

	memcpy(memory, card->serial, 3);
	memory[3] = CASCADE_TAG ^ xor_bytes(card->serial, 3);
	memcpy(memory + 4, card->serial + 3, 4);
	memory[8] = xor_bytes(card->serial + 3, 4);
	memory[9] = 0x48;
	if (!pages_is_ntag(card))
		return;
	memcpy(card_block(card, OTP_PAGE), capabilities, PAGE_SIZE);
	from_end(card, NTAG_DYNAMIC_LOCK)[3] = 0xBD;
	from_end(card, NTAG_CONFIG)[0] = 0x04;
	from_end(card, NTAG_CONFIG)[CONFIG_AUTH0] = 0xFF;
	memset(from_end(card, NTAG_PASSWORD), 0xFF, PAGE_SIZE);
}

/* The first page out of reach: the card's end, or where the password is needed. */
static unsigned int reach(const struct card *card, bool writing)
{
	if (!pages_is_ntag(card) || card->password_given ||
	    (!writing && !(*from_end(card, NTAG_ACCESS) & ACCESS_PROTECT_READS)))
		return card->type->blocks;
	return least(card->type->blocks, from_end(card, NTAG_CONFIG)[CONFIG_AUTH0]);
}

static void copy_page(const struct card *card, unsigned int page, uint8_t *data)
{
	if (pages_is_ntag(card) && page >= card->type->blocks - NTAG_PASSWORD)
		memset(data, 0, PAGE_SIZE);
	else
		memcpy(data, card_block(card, page), PAGE_SIZE);
}

/* Four pages, rolling over to page 0. */
enum card_result pages_read(struct card *card, unsigned int page, uint8_t *data)
{
	unsigned int end = reach(card, false);

	if (page >= end)
		return card_drop(card, CARD_REFUSED);
	for (size_t i = 0; i < BLOCK_SIZE / PAGE_SIZE; i++)
		copy_page(card, (page + i) % end, data + i * PAGE_SIZE);
	return CARD_OK;
}

static bool locked(const struct card *card, unsigned int page)
{
	if (page < ULTRALIGHT_PAGES)
		return page >= OTP_PAGE && get_le(card_block(card, LOCK_PAGE) + 2, 2) & BIT(page);
	return page < pages_user_end(card) &&
	       get_le(from_end(card, NTAG_DYNAMIC_LOCK), 2) &
	       BIT((page - ULTRALIGHT_PAGES) / by_size(card, 2, 16, 16));
}

/* The three lowest lock bits each freeze a group of the others. */
static void set_static_locks(uint8_t *locks, uint32_t wanted)
{
	static const uint16_t groups[] = { 0x0008, 0x03F0, 0xFC00 };
	uint32_t bits = get_le(locks, 2);

	for (size_t i = 0; i < ARRAY_SIZE(groups); i++)
		if (bits & BIT(i))
			wanted &= ~groups[i];
	put_le(locks, bits | wanted, 2);
}

enum card_result pages_write(struct card *card, unsigned int page, const uint8_t *data)
{
	uint8_t *cells;

	if (page < LOCK_PAGE || page >= reach(card, true) || locked(card, page))
		return card_drop(card, CARD_REFUSED);
	cells = card_block(card, page);
	if (page == LOCK_PAGE)
		set_static_locks(cells + 2, get_le(data + 2, 2));
	else if (page == OTP_PAGE)
		put_le(cells, get_le(cells, 4) | get_le(data, 4), 4);
	else if (page == pages_user_end(card))
		put_le(cells, get_le(cells, 3) | get_le(data, 3), 3);
	else
		memcpy(cells, data, PAGE_SIZE);
	return card_changed(card);
}

enum card_result ntag_version(struct card *card, struct buf *out)
{
	const uint8_t version[] = { 0, 4, 4, 2, 1, 0, by_size(card, 0x0F, 0x11, 0x13), 3 };

	buf_add(out, version, sizeof(version));
	return CARD_OK;
}

enum card_result ntag_fast_read(struct card *card, unsigned int first, unsigned int last,
				struct buf *out)
{
	uint8_t data[PAGE_SIZE];

	if (first > last || last >= reach(card, false))
		return card_drop(card, CARD_REFUSED);
	for (; first <= last; first++) {
		copy_page(card, first, data);
		buf_add(out, data, sizeof(data));
	}
	return CARD_OK;
}

enum card_result ntag_password(struct card *card, const uint8_t *password, struct buf *out)
{
	if (memcmp(password, from_end(card, NTAG_PASSWORD), PAGE_SIZE) != 0)
		return card_drop(card, CARD_REFUSED);
	card->password_given = true;
	buf_add(out, from_end(card, NTAG_PACK), 2);
	return CARD_OK;
}

static bool is_sr176(const struct card *card)
{
	return card->type->block_size == SR176_BLOCK_SIZE;
}

static uint8_t *sr176_locks(const struct card *card)
{
	return card_block(card, SR176_LOCK_BLOCK) + 1;
}

void st_format(struct card *card)
{
	memset(card->memory, 0xFF, (size_t)card->type->blocks * card->type->block_size);
	if (!is_sr176(card))
		return;
	memcpy(card->memory, card->serial, card->serial_len);
	put_le(card_block(card, SR176_LOCK_BLOCK), SR176_SERIAL_LOCKS << 8, SR176_BLOCK_SIZE);
}

/* A lock takes effect at the next selection. */
void st_load_locks(struct card *card)
{
	card->locks_in_force = is_sr176(card) ? *sr176_locks(card) : 0;
}

enum card_result st_read(struct card *card, unsigned int block, uint8_t *data)
{
	if (block < card->type->blocks)
		memcpy(data, card_block(card, block), card->type->block_size);
	else if (block == SRIX_SYSTEM_BLOCK && !is_sr176(card))
		memset(data, 0xFF, card->type->block_size);
	else
		return CARD_REFUSED;
	return CARD_OK;
}

/* These cards never acknowledge a write: only reading back shows that one was ignored. */
enum card_result st_write(struct card *card, unsigned int block, const uint8_t *data)
{
	unsigned int size = card->type->block_size;
	uint32_t old, new = get_le(data, size);

	if (block >= card->type->blocks)
		return CARD_REFUSED;
	old = get_le(card_block(card, block), size);
	if (is_sr176(card)) {
		if (card->locks_in_force & BIT(block / 2))
			return CARD_OK;
		if (block == SR176_LOCK_BLOCK)
			new = old | (new & 0xFF00);
	} else if (block < SRIX_FIRST_COUNTER) {
		new &= old;
	} else if (block < SRIX_FIRST_USER_BLOCK && new >= old) {
		return CARD_OK;
	}
	put_le(card_block(card, block), new, size);
	return card_changed(card);
}

bool sr176_locked(const struct card *card, unsigned int block)
{
	return *sr176_locks(card) & BIT(block / 2);
}

enum card_result sr176_lock(struct card *card, unsigned int block)
{
	const uint8_t data[SR176_BLOCK_SIZE] = { 0, BIT(block / 2) };

	return st_write(card, SR176_LOCK_BLOCK, data);
}
