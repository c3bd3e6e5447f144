// SPDX-License-Identifier: GPL-2.0-only
/*
 * The checksums here are the tests' own, so that a fault in the driver's cannot
 * cancel out.
 */
#include <linux/ctype.h>
#include <linux/kernel.h>

#include "bytes.h"

void *must_alloc(struct kunit *test, size_t size)
{
	void *memory = kunit_kzalloc(test, size, GFP_KERNEL);

	KUNIT_ASSERT_NOT_NULL(test, memory);
	return memory;
}

struct bytes *bytes_new(struct kunit *test)
{
	struct bytes *bytes = must_alloc(test, sizeof(*bytes));

	bytes->test = test;
	return bytes;
}

struct bytes *bytes_from(struct kunit *test, notation_fn notation, const char *text)
{
	struct bytes *bytes = bytes_new(test);

	notation(bytes, text);
	return bytes;
}

void bytes_clear(struct bytes *bytes)
{
	bytes->len = 0;
	bytes->data[0] = 0;
}

void bytes_add(struct bytes *bytes, const void *data, size_t len)
{
	if (len > BYTES_MAX - bytes->len) {
		KUNIT_FAIL(bytes->test, "more than %d bytes", BYTES_MAX);
		return;
	}
	memcpy(bytes->data + bytes->len, data, len);
	bytes->len += len;
	bytes->data[bytes->len] = 0;
}

void bytes_byte(struct bytes *bytes, u8 byte)
{
	bytes_add(bytes, &byte, 1);
}

void bytes_text(struct bytes *bytes, const char *text)
{
	bytes_add(bytes, text, strlen(text));
}

/* Take pairs of digits and spaces, and return the rest. "00*16" is 16 zeros. */
const char *bytes_hex_run(struct bytes *bytes, const char *text)
{
	unsigned int count;
	u8 byte;

	for (text = skip_spaces(text); !hex2bin(&byte, text, 1); text = skip_spaces(text)) {
		text += 2;
		count = *text != '*';
		if (!count)
			for (text++; isdigit(*text); text++)
				count = 10 * count + *text - '0';
		while (count--)
			bytes_byte(bytes, byte);
	}
	return text;
}

void bytes_hex(struct bytes *bytes, const char *text)
{
	if (*bytes_hex_run(bytes, text))
		KUNIT_FAIL(bytes->test, "not hex: %s", text);
}

void bytes_printf(struct bytes *bytes, const char *fmt, ...)
{
	char text[160];
	va_list args;

	va_start(args, fmt);
	vsnprintf(text, sizeof(text), fmt, args);
	va_end(args);
	bytes_text(bytes, text);
}

void bytes_spell(struct bytes *bytes, const u8 *data, size_t len)
{
	char digits[2];

	/* A broken framer may claim any length. */
	if (len > (BYTES_MAX - bytes->len) / sizeof(digits)) {
		KUNIT_FAIL(bytes->test, "no room to spell %zu bytes", len);
		return;
	}
	while (len--) {
		hex_byte_pack_upper(digits, *data++);
		bytes_add(bytes, digits, sizeof(digits));
	}
}

/* The UID, and then only what the reader has revealed */
void bytes_spell_tag(struct bytes *bytes, const struct rfid_tag *tag)
{
	static const char *const types[] = {
		[RFID_TAG_ULTRALIGHT]	= "ultralight",
		[RFID_TAG_NTAG]		= "ntag",
		[RFID_TAG_DESFIRE]	= "desfire",
		[RFID_TAG_ISO14443A]	= "type-a",
		[RFID_TAG_ISO14443B]	= "type-b",
		[RFID_TAG_SR176]	= "sr176",
		[RFID_TAG_SRIX4K]	= "srix4k",
		[RFID_TAG_BARCODE]	= "barcode",
	};

	bytes_spell(bytes, tag->uid, tag->uid_len);
	if (tag->flags & RFID_TAG_F_HAS_ATQA)
		bytes_printf(bytes, " atqa=%04X", tag->atqa);
	if (tag->flags & RFID_TAG_F_HAS_SAK)
		bytes_printf(bytes, " sak=%02X", tag->sak);
	if (tag->type)
		bytes_printf(bytes, " %s", types[tag->type] ?: "classic");
	if (tag->block_count)
		bytes_printf(bytes, " blocks=%u", tag->block_count);
}

u8 bytes_xor(const struct bytes *bytes, size_t from)
{
	u8 sum = 0;

	for (; from < bytes->len; from++)
		sum ^= bytes->data[from];
	return sum;
}

/* Reflected, from FFFFh, without a final XOR */
u16 bytes_crc(const struct bytes *bytes, size_t from, u16 polynomial)
{
	u16 crc = 0xffff;
	size_t bit;

	for (bit = 8 * from; bit < 8 * bytes->len; bit++) {
		bool feedback = (crc ^ bytes->data[bit / 8] >> bit % 8) & 1;

		crc = feedback ? crc >> 1 ^ polynomial : crc >> 1;
	}
	return crc;
}

bool bytes_expect(const struct bytes *want, const u8 *data, size_t len)
{
	size_t same = 0;

	while (same < min(len, want->len) && data[same] == want->data[same])
		same++;
	if (same == len && same == want->len)
		return true;

	KUNIT_FAIL(want->test, "%zu bytes for %zu; they differ from %zu on:\ngot  %*ph\nwant %*ph",
		   len, want->len, same, (int)(len - same), data + same,
		   (int)(want->len - same), want->data + same);
	return false;
}

void bytes_expect_text(const struct bytes *got, const char *want)
{
	KUNIT_EXPECT_STREQ(got->test, (const char *)got->data, want);
}
