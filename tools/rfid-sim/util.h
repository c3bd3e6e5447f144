/* SPDX-License-Identifier: GPL-2.0-only */
/* Byte buffers, numbers, hex, time and seeded randomness. */
#ifndef SIM_UTIL_H
#define SIM_UTIL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define ARRAY_SIZE(a)	(sizeof(a) / sizeof((a)[0]))
#define BIT(n)		(1U << (n))
#define __printf(a, b)	__attribute__((__format__(printf, a, b)))
#define __noreturn	__attribute__((__noreturn__))
#define __cleanup(f)	__attribute__((__cleanup__(f)))

/* Times are nanoseconds on the monotonic clock. */
#define USEC	1000ULL
#define MSEC	(1000 * USEC)
#define SEC	(1000 * MSEC)
#define NEVER	UINT64_MAX

struct buf {
	uint8_t *data;
	size_t len;
	size_t size;
};

/* An empty buffer that is freed when it goes out of scope. */
#define DEFINE_BUF(name) struct buf name __cleanup(buf_free) = {}

void buf_free(struct buf *buf);
void buf_add(struct buf *buf, const void *data, size_t len);
void buf_byte(struct buf *buf, uint8_t byte);
void buf_fill(struct buf *buf, uint8_t byte, size_t len);
void buf_le(struct buf *buf, uint32_t value, size_t len);
void buf_be(struct buf *buf, uint32_t value, size_t len);
void buf_hex(struct buf *buf, const void *data, size_t len);
__printf(2, 3) void buf_printf(struct buf *buf, const char *format, ...);
void buf_drop(struct buf *buf, size_t len);

uint32_t get_le(const uint8_t *bytes, size_t len);
uint32_t get_be(const uint8_t *bytes, size_t len);
void put_le(uint8_t *bytes, uint32_t value, size_t len);
uint8_t xor_bytes(const uint8_t *bytes, size_t len);
uint16_t crc16_reflected(uint16_t polynomial, uint16_t start, const void *data, size_t len);

int hex_digit(int c);
bool parse_hex_digits(const char *text, size_t digits, struct buf *out);
bool parse_hex(const char *text, struct buf *out);
bool parse_number(const char *text, unsigned int max, unsigned int *value);

static inline uint64_t least(uint64_t a, uint64_t b)
{
	return a < b ? a : b;
}

static inline uint64_t most(uint64_t a, uint64_t b)
{
	return a > b ? a : b;
}

uint64_t now(void);
void random_seed(uint64_t seed);
uint32_t random_below(uint32_t limit);

#define DIGEST_START 0xCBF29CE484222325ULL
void digest_add(uint64_t *digest, const void *data, size_t len);

void *zalloc(size_t size);
__noreturn __printf(1, 2) void die(const char *format, ...);
__printf(1, 2) const char *failure(const char *format, ...);

#endif
