// SPDX-License-Identifier: GPL-2.0-only
#include <ctype.h>
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "util.h"

static uint64_t random_state;

void buf_free(struct buf *buf)
{
	free(buf->data);
	*buf = (struct buf){};
}

/* A NUL always follows the content, so that a buffer of text is a string. */
static uint8_t *buf_grow(struct buf *buf, size_t len)
{
	if (!buf->data || buf->len + len >= buf->size) {
		size_t size = 2 * (buf->len + len) + 64;
		uint8_t *data = realloc(buf->data, size);

		if (!data)
			die("out of memory");
		buf->data = data;
		buf->size = size;
	}
	buf->len += len;
	buf->data[buf->len] = 0;
	return buf->data + buf->len - len;
}

void buf_add(struct buf *buf, const void *data, size_t len)
{
	uint8_t *end = buf_grow(buf, len);

	if (len)
		memcpy(end, data, len);
}

void buf_byte(struct buf *buf, uint8_t byte)
{
	*buf_grow(buf, 1) = byte;
}

void buf_fill(struct buf *buf, uint8_t byte, size_t len)
{
	memset(buf_grow(buf, len), byte, len);
}

void buf_le(struct buf *buf, uint32_t value, size_t len)
{
	put_le(buf_grow(buf, len), value, len);
}

void buf_be(struct buf *buf, uint32_t value, size_t len)
{
	while (len--)
		buf_byte(buf, value >> (8 * len));
}

void buf_hex(struct buf *buf, const void *data, size_t len)
{
	static const char digits[] = "0123456789ABCDEF";
	const uint8_t *bytes = data;

	for (size_t i = 0; i < len; i++) {
		buf_byte(buf, digits[bytes[i] >> 4]);
		buf_byte(buf, digits[bytes[i] & 0xF]);
	}
}

void buf_printf(struct buf *buf, const char *format, ...)
{
	va_list args;
	char *text;
	int len;

	va_start(args, format);
	len = vasprintf(&text, format, args);
	va_end(args);
	if (len < 0)
		die("out of memory");
	buf_add(buf, text, len);
	free(text);
}

/* Removes the first @len bytes. */
void buf_drop(struct buf *buf, size_t len)
{
	if (!len)
		return;
	buf->len -= len;
	memmove(buf->data, buf->data + len, buf->len + 1);
}

uint32_t get_le(const uint8_t *bytes, size_t len)
{
	uint32_t value = 0;

	while (len--)
		value = value << 8 | bytes[len];
	return value;
}

uint32_t get_be(const uint8_t *bytes, size_t len)
{
	uint32_t value = 0;

	while (len--)
		value = value << 8 | *bytes++;
	return value;
}

void put_le(uint8_t *bytes, uint32_t value, size_t len)
{
	for (size_t i = 0; i < len; i++)
		bytes[i] = value >> (8 * i);
}

uint8_t xor_bytes(const uint8_t *bytes, size_t len)
{
	uint8_t sum = 0;

	while (len--)
		sum ^= *bytes++;
	return sum;
}

uint16_t crc16_reflected(uint16_t polynomial, uint16_t start, const void *data, size_t len)
{
	const uint8_t *bytes = data;
	uint16_t crc = start;

	while (len--) {
		crc ^= *bytes++;
		for (int bit = 0; bit < 8; bit++)
			crc = crc >> 1 ^ (crc & 1 ? polynomial : 0);
	}
	return crc;
}

/* The value of a hex digit, or -1. */
int hex_digit(int c)
{
	if (!isxdigit((unsigned char)c))
		return -1;
	return c <= '9' ? c - '0' : (c | 0x20) - 'a' + 10;
}

/* Hex as the readers take it: pairs of digits and nothing else. */
bool parse_hex_digits(const char *text, size_t digits, struct buf *out)
{
	if (digits % 2)
		return false;
	for (size_t i = 0; i < digits; i += 2) {
		int high = hex_digit(text[i]);
		int low = high < 0 ? -1 : hex_digit(text[i + 1]);

		if (low < 0)
			return false;
		buf_byte(out, high << 4 | low);
	}
	return true;
}

/* Hex as people write it: at least one byte, with any of "0x", spaces and colons. */
bool parse_hex(const char *text, struct buf *out)
{
	size_t before = out->len;

	while (*text) {
		if (*text == ' ' || *text == ':')
			text++;
		else if (!strncasecmp(text, "0x", 2) || parse_hex_digits(text, 2, out))
			text += 2;
		else
			return false;
	}
	return out->len > before;
}

/* Decimal, or hex after "0x". */
bool parse_number(const char *text, unsigned int max, unsigned int *value)
{
	unsigned long long number;
	char *end;

	if (!isdigit((unsigned char)*text))
		return false;
	errno = 0;
	number = strtoull(text, &end, strncasecmp(text, "0x", 2) ? 10 : 16);
	if (errno || *end || number > max)
		return false;
	*value = number;
	return true;
}

uint64_t now(void)
{
	struct timespec time;

	clock_gettime(CLOCK_MONOTONIC, &time);
	return time.tv_sec * SEC + time.tv_nsec;
}

void random_seed(uint64_t seed)
{
	random_state = seed;
}

/* Knuth's MMIX generator: a seed gives the same run with every C library. */
uint32_t random_below(uint32_t limit)
{
	random_state = random_state * 6364136223846793005ULL + 1442695040888963407ULL;
	return (random_state >> 32) * limit >> 32;
}

/* FNV-1a. */
void digest_add(uint64_t *digest, const void *data, size_t len)
{
	const uint8_t *bytes = data;

	while (len--)
		*digest = (*digest ^ *bytes++) * 0x100000001B3ULL;
}

void *zalloc(size_t size)
{
	void *memory = calloc(1, size ?: 1);

	if (!memory)
		die("out of memory");
	return memory;
}

void die(const char *format, ...)
{
	va_list args;

	fputs("rfid-sim: ", stderr);
	va_start(args, format);
	vfprintf(stderr, format, args);
	va_end(args);
	fputc('\n', stderr);
	exit(EXIT_FAILURE);
}

/* Formats the text of an error. It lasts until the next call. */
const char *failure(const char *format, ...)
{
	static char text[256];
	va_list args;

	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	return text;
}
