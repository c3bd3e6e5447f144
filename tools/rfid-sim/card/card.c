// SPDX-License-Identifier: GPL-2.0-only
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "../reader.h"
#include "classic.h"
#include "desfire.h"
#include "pages.h"

#define CARDS_MAX		4096
#define RANDOM_UID_SIZE		4
#define RANDOM_UID_MARK		0x08
#define NXP			0x04
#define ATQA_DOUBLE_UID		0x0040

struct card *cards;

static const struct card_type types[] = {
	{ "classic-mini", FAMILY_CLASSIC, { 4, 7 }, 20, 16, classic_format, 0x0004, 0x09 },
	{ "classic-1k", FAMILY_CLASSIC, { 4, 7 }, 64, 16, classic_format, 0x0004, 0x08 },
	{ "classic-4k", FAMILY_CLASSIC, { 4, 7 }, 256, 16, classic_format, 0x0002, 0x18 },
	{ "ultralight", FAMILY_PAGES, { 7, 7 }, 16, 4, pages_format, 0x0004, 0x00 },
	{ "ntag213", FAMILY_PAGES, { 7, 7 }, 45, 4, pages_format, 0x0004, 0x00 },
	{ "ntag215", FAMILY_PAGES, { 7, 7 }, 135, 4, pages_format, 0x0004, 0x00 },
	{ "ntag216", FAMILY_PAGES, { 7, 7 }, 231, 4, pages_format, 0x0004, 0x00 },
	{ "desfire", FAMILY_DESFIRE, { 7, 7 }, 0, 0, NULL, 0x0304, 0x20 },
	{ "sr176", FAMILY_ST, { 8, 8 }, 16, 2, st_format, 0, 0 },
	{ "srix4k", FAMILY_ST, { 8, 8 }, 128, 4, st_format, 0, 0 },
	{ "iso14443b", FAMILY_ISO14443B, { 4, 4 }, 0, 0, NULL, 0, 0 },
	{ "barcode", FAMILY_BARCODE, { 16, 32 }, 0, 0, NULL, 0, 0 },
};

struct card *card_find(const char *name)
{
	struct card *card = cards;

	while (card && strcmp(card->name, name) != 0)
		card = card->next;
	return card;
}

static const char *parse_serial(const struct card_type *type, const char *text, struct buf *serial)
{
	const uint8_t *sizes = type->uid_sizes;

	if (strcmp(text, "random") != 0) {
		if (parse_hex(text, serial) && (serial->len == sizes[0] || serial->len == sizes[1]))
			return NULL;
		if (sizes[0] == sizes[1])
			return failure("the UID of a %s is %u bytes of hex", type->name, sizes[0]);
		return failure("the UID of a %s is %u or %u bytes of hex", type->name, sizes[0],
			       sizes[1]);
	}
	if (type->family > FAMILY_ISO14443B)
		return failure("a %s cannot have a random UID", type->name);
	buf_byte(serial, NXP);
	while (serial->len < sizes[1])
		buf_byte(serial, random_below(256));
	return NULL;
}

const char *card_create(const char *name, const char *type_name, const char *uid, bool aes)
{
	const struct card_type *type = types;
	struct card **link = &cards, *card;
	unsigned int count = 0;
	DEFINE_BUF(serial);
	const char *error;

	if (strlen(name) > CARD_NAME_MAX)
		return failure("a card's name has at most %d characters", CARD_NAME_MAX);
	while (strcmp(type->name, type_name) != 0)
		if (++type == types + ARRAY_SIZE(types))
			return failure("no card type '%s'; see rfid-sim(1)", type_name);
	if (aes && type->family != FAMILY_DESFIRE)
		return "only a desfire card takes 'aes'";
	error = parse_serial(type, uid, &serial);
	if (error)
		return error;
	for (; *link && strcmp((*link)->name, name) != 0; link = &(*link)->next)
		if (++count == CARDS_MAX)
			return failure("there are %d cards already; reuse a name", CARDS_MAX);

	card = zalloc(sizeof(*card));
	if (*link) {
		card->next = (*link)->next;
		card_move(*link, NULL);
		desfire_free((*link)->desfire);
		free((*link)->memory);
		free(*link);
	}
	*link = card;
	snprintf(card->name, sizeof(card->name), "%s", name);
	card->type = type;
	card->random_uid = !strcmp(uid, "random");
	card->serial_len = serial.len;
	memcpy(card->serial, serial.data, serial.len);
	card->memory = zalloc((size_t)type->blocks * type->block_size);
	if (type->format)
		type->format(card);
	if (type->family == FAMILY_DESFIRE)
		card->desfire = desfire_new(aes);
	return NULL;
}

void cards_digest(uint64_t *digest)
{
	for (const struct card *card = cards; card; card = card->next) {
		digest_add(digest, card->serial, card->serial_len);
		digest_add(digest, &card->random_uid, sizeof(card->random_uid));
		digest_add(digest, card->memory,
			   (size_t)card->type->blocks * card->type->block_size);
		if (card->desfire)
			desfire_digest(card->desfire, digest);
	}
}

/* Any change of state ends the card's session. */
void card_enter(struct card *card, enum card_state state)
{
	card->state = state;
	card->cascade = 0;
	card->auth_sector = -1;
	card->password_given = false;
	card->transfer_loaded = false;
	if (state == CARD_HALTED)
		card->was_halted = true;
	if (card_is(card, FAMILY_ST))
		st_load_locks(card);
	if (card->desfire)
		desfire_end_session(card->desfire);
}

void card_power(struct card *card, bool on)
{
	card->was_halted = false;
	card_enter(card, on ? CARD_IDLE : CARD_UNPOWERED);
	if (!on)
		return;
	card->uid_len = card->serial_len;
	memcpy(card->uid, card->serial, card->serial_len);
	if (card->random_uid) {
		card->uid_len = RANDOM_UID_SIZE;
		put_le(card->uid, random_below(1 << 24) << 8 | RANDOM_UID_MARK, RANDOM_UID_SIZE);
	}
}

/* Puts the card into the field of @r, or with NULL takes it away. */
void card_move(struct card *card, struct reader *r)
{
	struct reader *old = card->reader;
	static uint64_t arrivals;

	if (old == r)
		return;
	if (old) {
		if (old->card == card)
			old->card = NULL;
		card->reader = NULL;
		card_power(card, false);
		if (old->dialect->card_moved)
			old->dialect->card_moved(old, card, false);
	}
	if (r) {
		card->reader = r;
		card->arrival = ++arrivals;
		card_power(card, r->field);
		if (r->dialect->card_moved)
			r->dialect->card_moved(r, card, true);
	}
}

/* After an error a card returns to the state that it was woken from. */
enum card_result card_drop(struct card *card, enum card_result result)
{
	card_enter(card, card->was_halted ? CARD_HALTED : CARD_IDLE);
	return result;
}

/* The card has programmed its memory; returns what the reader hears of that. */
enum card_result card_changed(struct card *card)
{
	card->reader->exchange.stats[STAT_CARD_WRITES]++;
	return exchange_pulls_card(card->reader) ? CARD_SILENT : CARD_OK;
}

uint16_t card_atqa(const struct card *card)
{
	return card->type->atqa | (card->uid_len == 7 ? ATQA_DOUBLE_UID : 0);
}

/* What follows the PUPI in every type B card's ATQB: application data and protocol info. */
void card_add_atqb_info(struct buf *out)
{
	static const uint8_t info[] = { 0x00, 0x00, 0x00, 0x00, 0x77, 0x51, 0x81 };

	buf_add(out, info, sizeof(info));
}
