// SPDX-License-Identifier: GPL-2.0-only
#include <ctype.h>
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/util.h"

void complain(const char *format, ...)
{
	char text[MESSAGE_SIZE];
	va_list args;

	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	fprintf(stderr, "%s: %s\n", program_invocation_short_name, defuse_text(text));
}

void append_text(char *text, size_t size, const char *format, ...)
{
	size_t len = strlen(text);
	va_list args;

	va_start(args, format);
	vsnprintf(text + len, size - len, format, args);
	va_end(args);
}

char *defuse_text(char *text)
{
	for (unsigned char *c = (unsigned char *)text; *c; c++) {
		/* The second set of controls, U+0080 to U+009F, as UTF-8 has it */
		if (c[0] == 0xc2 && c[1] >= 0x80 && c[1] <= 0x9f)
			memset(c, '?', 2);
		else if (iscntrl(*c))
			*c = '?';
	}
	return text;
}

static bool has_hex_prefix(const char *text)
{
	return text[0] == '0' && (text[1] == 'x' || text[1] == 'X');
}

bool parse_integer(const char *text, long long min, long long max, long long *number)
{
	const char *digits = text + (*text == '-' || *text == '+');
	char *end;

	if (!isdigit((unsigned char)*digits))
		return false;
	errno = 0;
	*number = strtoll(text, &end, has_hex_prefix(digits) ? 16 : 10);
	return !errno && !*end && *number >= min && *number <= max;
}

int hex_nibble(int c)
{
	if (c >= '0' && c <= '9')
		return c - '0';
	if (c >= 'a' && c <= 'f')
		return c - 'a' + 10;
	if (c >= 'A' && c <= 'F')
		return c - 'A' + 10;
	return -1;
}

int hex_to_bytes(const char *text, uint8_t *bytes, size_t size)
{
	static const char separators[] = " \t\r\n:";
	size_t len = 0;

	for (text += strspn(text, separators); *text; text += strspn(text, separators)) {
		if (has_hex_prefix(text))
			text += 2;
		do {
			int high = hex_nibble(text[0]);
			int low = high < 0 ? -1 : hex_nibble(text[1]);

			if (low < 0)
				return -EINVAL;
			if (len == size)
				return -EMSGSIZE;
			bytes[len++] = high << 4 | low;
			text += 2;
		} while (*text && !strchr(separators, *text));
	}
	return (int)len;
}

char *bytes_to_hex(char *text, const uint8_t *bytes, size_t len)
{
	static const char digits[] = "0123456789ABCDEF";

	for (size_t i = 0; i < len; i++) {
		text[2 * i] = digits[bytes[i] >> 4];
		text[2 * i + 1] = digits[bytes[i] & 0xf];
	}
	text[2 * len] = '\0';
	return text;
}
