// SPDX-License-Identifier: GPL-2.0-only
/* Classic keys from a text list, a binary table, or a dump's trailers. */
#include <stdlib.h>
#include <string.h>

#include "format.h"

/* Bytes in a DES, a two-key or AES, and a three-key DESFire key */
#define DESFIRE_KEY_STEP	8
#define DESFIRE_KEY_MAX		24

/* Return false if there is no room for the key. */
static bool add_key(struct card_keys *keys, const uint8_t *key, uint64_t sectors_a,
		    uint64_t sectors_b)
{
	size_t i = 0;

	if (!keys->at)
		keys->at = calloc(CARD_KEYS_MAX, sizeof(*keys->at));
	if (!keys->at)
		return false;
	while (i < keys->count && memcmp(keys->at[i].key, key, MFC_KEY_SIZE) != 0)
		i++;
	if (i == CARD_KEYS_MAX)
		return false;
	if (i == keys->count)
		memcpy(keys->at[keys->count++].key, key, MFC_KEY_SIZE);
	keys->at[i].sectors_a |= sectors_a;
	keys->at[i].sectors_b |= sectors_b;
	return true;
}

static bool no_room(const struct source *source, const struct card_keys *keys)
{
	if (!keys->at)
		return source_fail(source, "out of memory");
	return source_fail(source, "more than %d keys; split the list", CARD_KEYS_MAX);
}

/* Add the keys that the trailers show. Return false if memory runs out. */
bool card_keys_of(const struct card_image *image, struct card_keys *keys)
{
	unsigned int sectors = mfc_sector_of(card_unpadded_blocks(image));

	for (unsigned int sector = 0; sector < sectors; sector++) {
		unsigned int block = mfc_trailer_of(sector);

		if (card_knows(image, block, MFC_KEY_A, MFC_KEY_SIZE) &&
		    !add_key(keys, image->data[block] + MFC_KEY_A, BIT_ULL(sector), 0))
			return false;
		if (card_knows(image, block, MFC_KEY_B, MFC_KEY_SIZE) &&
		    !add_key(keys, image->data[block] + MFC_KEY_B, 0, BIT_ULL(sector)))
			return false;
	}
	return true;
}

static bool read_dump(struct source *source, struct card_keys *keys)
{
	struct card_image image = { };
	bool ok = read_image(source, &image) &&
		  (card_keys_of(&image, keys) || no_room(source, keys));

	card_release(&image);
	return ok;
}

/*
 * Proxmark's table holds each sector's key A and then each one's key B; other
 * files are a plain run of keys. Since the place of a key only decides when it
 * is tried, a run that has a table's size comes to no harm.
 */
static bool read_binary(struct source *source, struct card_keys *keys)
{
	size_t count = source->len / MFC_KEY_SIZE, sectors = count / 2;
	bool table = !(count % 2) && sectors <= MFC_SECTORS_MAX &&
		     mfc_size_name(mfc_first_block(sectors));

	if (source->len % MFC_KEY_SIZE)
		return source_fail(source,
				   "not text, and %zu bytes long: neither a raw dump nor keys of 6 bytes",
				   source->len);
	if (count > CARD_KEYS_MAX)
		return source_fail(source, "more than %d keys; split the list", CARD_KEYS_MAX);
	for (size_t i = 0; i < count; i++) {
		uint64_t sector = table ? BIT_ULL(i % sectors) : 0;

		if (!add_key(keys, source->bytes + i * MFC_KEY_SIZE, i < sectors ? sector : 0,
			     i < sectors ? 0 : sector))
			return no_room(source, keys);
	}
	return true;
}

static bool read_list(struct source *source, struct card_keys *keys)
{
	uint8_t key[DESFIRE_KEY_MAX];
	unsigned int lines = 0;
	const char *line;
	bool ok = true;

	while (ok && (line = source_line(source))) {
		int len = hex_to_bytes(line, key, sizeof(key)), digits = count_digits(line);

		if (len == MFC_KEY_SIZE)
			ok = (++lines <= CARD_KEYS_MAX && add_key(keys, key, 0, 0)) ||
			     no_room(source, keys);
		else if (len > 0 && !(len % DESFIRE_KEY_STEP))
			keys->skipped++;
		else if (digits >= 0 && !strpbrk(line, "-?/") && digits != 2 * MFC_KEY_SIZE)
			ok = source_fail(source, "%d hex digits; a line holds one key of %d",
					 digits, 2 * MFC_KEY_SIZE);
		else
			ok = source_fail(source, "not a key in hex; a comment starts with #");
	}
	explicit_bzero(key, sizeof(key));
	return ok;
}

/* An AES key looks like a block, so only a text with nothing but such lines is a dump. */
static bool is_dump(const struct source *source)
{
	switch (format_by_content(source)) {
	case CARD_RAW:
		return has_raw_size(source);
	case CARD_EML:
		break;
	default:
		return true;
	}

	for (const char *line = source->text; *line; line += strspn(line, "\n")) {
		if (count_digits(line) == 2 * MFC_KEY_SIZE)
			return false;
		line = strchrnul(line, '\n');
	}
	return count_digits(source->text + strspn(source->text, BLANKS)) == 2 * MFC_BLOCK_SIZE;
}

static bool read_keys(struct source *source, struct card_keys *keys)
{
	bool ok;

	if (is_dump(source))
		ok = read_dump(source, keys);
	else
		ok = source->text ? read_list(source, keys) : read_binary(source, keys);
	if (!ok || keys->count)
		return ok;
	source->line = 0;
	return source_fail(source, "holds no Classic keys, which have %d hex digits",
			   2 * MFC_KEY_SIZE);
}

bool card_keys_parse(const char *name, const uint8_t *bytes, size_t len, struct card_keys *keys,
		     struct card_error *error)
{
	struct source source = { .name = name, .error = error, .bytes = bytes, .len = len };
	bool ok;

	*keys = (struct card_keys){ };
	ok = source_open(&source) && read_keys(&source, keys);
	source_close(&source);
	return ok;
}

bool card_keys_load(const char *path, struct card_keys *keys, struct card_error *error)
{
	uint8_t *bytes;
	size_t len;
	bool ok;

	*keys = (struct card_keys){ };
	ok = source_read(path, &bytes, &len, error) &&
	     card_keys_parse(path, bytes, len, keys, error);
	source_discard(bytes, len);
	return ok;
}

void card_keys_release(struct card_keys *keys)
{
	source_discard(keys->at, keys->count * sizeof(*keys->at));
	*keys = (struct card_keys){ };
}
