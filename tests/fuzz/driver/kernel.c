// SPDX-License-Identifier: GPL-2.0-only
/* The kernel's library functions that the shim declares. */
#include <stdlib.h>

#include "fuzz.h"

#undef snprintf

#define AS_HEX		"%*phN"
#define AS_HEX_MAX	64
#define TEXT_MAX	1024

/* One conversion, and the text before the next. */
static int convert(char *out, size_t size, const char *piece, va_list *args)
{
	const char *kind = piece + 1 + strspn(piece + 1, "0123456789.");
	const u8 *bytes;
	int len;

	if (*piece != '%')
		return snprintf(out, size, "%s", piece);
	if (*kind == 's')
		return snprintf(out, size, piece, va_arg(*args, const char *));
	if (*kind != '*')
		return snprintf(out, size, piece, va_arg(*args, unsigned int));

	len = va_arg(*args, int);
	bytes = va_arg(*args, const u8 *);
	if (kind[1] == 's')
		return snprintf(out, size, piece, len, bytes);

	REQUIRE(!strncmp(piece, AS_HEX, strlen(AS_HEX)));
	len = min(len, AS_HEX_MAX);
	for (int i = 0; i < len; i++)
		hex_byte_pack_upper(out + 2 * i, bytes[i]);
	return 2 * len + snprintf(out + 2 * len, size - 2 * len, "%s", piece + strlen(AS_HEX));
}

int vscnprintf(char *buf, size_t size, const char *format, va_list args)
{
	char text[TEXT_MAX];
	size_t len = 0;
	va_list rest;

	va_copy(rest, args);
	while (*format) {
		char *piece = strndup(format, 1 + strcspn(format + 1, "%"));

		len += convert(text + len, sizeof(text) - len, piece, &rest);
		format += strlen(piece);
		free(piece);
	}
	va_end(rest);

	len = min(len, size - 1);
	memcpy(buf, text, len);
	buf[len] = '\0';
	return len;
}

int shim_snprintf(char *buf, size_t size, const char *format, ...)
{
	va_list args;
	int len;

	va_start(args, format);
	len = vscnprintf(buf, size, format, args);
	va_end(args);
	return len;
}

int hex2bin(u8 *data, const char *text, size_t len)
{
	for (; len--; text += 2) {
		char pair[3] = { text[0], text[1] }, *end;

		*data++ = strtoul(pair, &end, 16);
		if (end != pair + 2)
			return -EINVAL;
	}
	return 0;
}

char *hex_byte_pack_upper(char *text, u8 byte)
{
	static const char digits[] = "0123456789ABCDEF";

	*text++ = digits[byte >> 4];
	*text++ = digits[byte & 0xf];
	return text;
}

/* Any hash will do. */
u32 jhash(const void *data, u32 len, u32 seed)
{
	for (const u8 *byte = data; len--; byte++)
		seed = seed * 31 + *byte;
	return seed;
}
