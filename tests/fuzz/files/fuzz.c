// SPDX-License-Identifier: GPL-2.0-only
/*
 * Feed the parsers of card files and key lists. Whatever they accept must come
 * back unchanged through each format that can hold it.
 */
#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "common/cardfile.h"

#define NAME	"input"

static void check_round_trip(const struct card_image *image, enum card_format format)
{
	static struct card_image again;
	struct card_error error;
	char *text = NULL;
	size_t len = 0;
	FILE *out = open_memstream(&text, &len);
	bool written, parsed;

	assert(out);
	written = card_write(NAME, out, image, format, &error);
	fclose(out);
	assert(written == card_fits(NAME, image, format, &error));

	/* A raw file has no mark of its own, so one full of text is rightly taken for text. */
	if (written && format != CARD_RAW) {
		parsed = card_parse(NAME, (uint8_t *)text, len, &again, &error);
		assert(parsed && again.format == format && again.blocks == image->blocks);
		assert(!memcmp(again.data, image->data, sizeof(again.data)));
		assert(!memcmp(again.known, image->known, sizeof(again.known)));
		card_release(&again);
	}
	free(text);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t len)
{
	static struct card_image image;
	struct card_error error = { };
	struct card_keys keys;

	if (card_parse(NAME, bytes, len, &image, &error)) {
		assert(image.desfire ? !image.blocks : !!mfc_size_name(image.blocks));
		for (enum card_format format = 0; format < CARD_FORMATS; format++)
			check_round_trip(&image, format);
	} else {
		assert(!strncmp(error.text, NAME ":", strlen(NAME ":")));
	}
	card_release(&image);

	if (card_keys_parse(NAME, bytes, len, &keys, &error))
		assert(keys.count && keys.count <= CARD_KEYS_MAX);
	card_keys_release(&keys);
	return 0;
}
