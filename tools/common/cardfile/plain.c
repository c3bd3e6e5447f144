// SPDX-License-Identifier: GPL-2.0-only
/* The formats that hold nothing but the blocks in order: raw, and .eml */
#include "format.h"

bool raw_read(struct source *source, struct card_image *image)
{
	size_t blocks = source->len / MFC_BLOCK_SIZE;

	if (!has_raw_size(source))
		return source_fail(source,
				   "not text, and %zu bytes long; a raw dump has 320, 1024, 2048 or 4096%s",
				   source->len, source->len % MFC_KEY_SIZE ? "" :
				   ", and a table of keys goes with --keys");
	image->blocks = blocks;
	for (size_t block = 0; block < blocks; block++)
		card_set(image, block, 0, source->bytes + block * MFC_BLOCK_SIZE, MFC_BLOCK_SIZE);
	return true;
}

bool raw_write(FILE *out, const struct card_image *image)
{
	return fwrite(image->data, MFC_BLOCK_SIZE, image->blocks, out) == image->blocks;
}

bool eml_read(struct source *source, struct card_image *image)
{
	unsigned int last_line = 0;
	const char *line;

	while ((line = source_line(source))) {
		if (!image->blocks && count_digits(line) < 0)
			return source_fail(source,
					   "not a dump: expected hex, '+Sector:', 'Filetype:' or JSON");
		if (!image->blocks && count_digits(line) == 2 * MFC_KEY_SIZE)
			return source_fail(source, "a key, not a block; this goes with --keys");
		if (image->blocks == MFC_BLOCKS_MAX)
			return source_fail(source, "more than the %d blocks of a 4K card",
					   MFC_BLOCKS_MAX);
		if (!parse_block(source, line, image, image->blocks++))
			return false;
		last_line = source->line;
	}
	source->line = last_line;
	return mfc_size_name(image->blocks) ||
	       source_fail(source, "the dump ends after %u blocks; a card has 20, 64, 128 or 256",
			   image->blocks);
}

bool eml_write(FILE *out, const struct card_image *image)
{
	char hex[HEX_SIZE(MFC_BLOCK_SIZE)];

	for (unsigned int block = 0; block < image->blocks; block++)
		fprintf(out, "%s\n", card_block_hex(hex, image, block, '-'));
	return true;
}
