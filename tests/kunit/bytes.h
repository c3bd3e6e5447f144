/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Bytes written as the manuals print them, and results put into words.
 */
#ifndef RFID_KUNIT_BYTES_H
#define RFID_KUNIT_BYTES_H

#include <kunit/test.h>
#include <linux/rfid.h>

#define BYTES_MAX	1536

#define ZEROS_8		"0000000000000000"
#define ZEROS_16	"00000000000000000000000000000000"
#define ZEROS_24	"000000000000000000000000000000000000000000000000"
#define COUNT_16	"00112233445566778899AABBCCDDEEFF"
#define FACTORY_KEY	"FFFFFFFFFFFF"

/**
 * struct bytes - a buffer that grows, and fails its test if it cannot
 * @test: which frees it
 * @len: of @data
 * @data: followed by a NUL
 */
struct bytes {
	struct kunit *test;
	size_t len;
	u8 data[BYTES_MAX + 1];
};

/* Append the bytes that @text stands for. */
typedef void (*notation_fn)(struct bytes *bytes, const char *text);

void *must_alloc(struct kunit *test, size_t size);

struct bytes *bytes_new(struct kunit *test);
struct bytes *bytes_from(struct kunit *test, notation_fn notation, const char *text);
void bytes_clear(struct bytes *bytes);
void bytes_byte(struct bytes *bytes, u8 byte);
void bytes_add(struct bytes *bytes, const void *data, size_t len);
void bytes_text(struct bytes *bytes, const char *text);
void bytes_hex(struct bytes *bytes, const char *text);
const char *bytes_hex_run(struct bytes *bytes, const char *text);

__printf(2, 3) void bytes_printf(struct bytes *bytes, const char *fmt, ...);
void bytes_spell(struct bytes *bytes, const u8 *data, size_t len);
void bytes_spell_tag(struct bytes *bytes, const struct rfid_tag *tag);

u8 bytes_xor(const struct bytes *bytes, size_t from);
u16 bytes_crc(const struct bytes *bytes, size_t from, u16 polynomial);

bool bytes_expect(const struct bytes *want, const u8 *data, size_t len);
void bytes_expect_text(const struct bytes *got, const char *want);

#endif
