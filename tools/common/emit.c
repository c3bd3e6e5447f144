// SPDX-License-Identifier: GPL-2.0-only
#include <assert.h>
#include <stdio.h>

#include "common/emit.h"

#define DEPTH_MAX	8

static char closers[DEPTH_MAX];
static unsigned int depth;
static bool need_comma;

/* Return the length of the well-formed UTF-8 sequence at @c (RFC 3629), or 0. */
static int decode_utf8(const unsigned char *c, unsigned int *code)
{
	static const unsigned int least[] = { 0, 0, 0x80, 0x800, 0x10000 };
	int len = 0;

	while (*c & (0x80 >> len))
		len++;
	if (!len) {
		*code = *c;
		return 1;
	}
	if (len == 1 || len > 4)
		return 0;
	*code = *c & (0x7f >> len);
	for (int i = 1; i < len; i++) {
		if ((c[i] & 0xc0) != 0x80)
			return 0;
		*code = *code << 6 | (c[i] & 0x3f);
	}
	if (*code < least[len] || *code > 0x10ffff || (*code >= 0xd800 && *code <= 0xdfff))
		return 0;
	return len;
}

static void put_string(const char *text)
{
	const unsigned char *c = (const unsigned char *)text;

	putchar('"');
	while (*c) {
		unsigned int code;
		int len = decode_utf8(c, &code);

		if (!len)
			fputs("\\ufffd", stdout);
		else if (code == '"' || code == '\\')
			printf("\\%c", code);
		else if (code < ' ' || (code >= 0x7f && code <= 0x9f))
			printf("\\u%04x", code);
		else
			fwrite(c, 1, len, stdout);
		c += len ? len : 1;
	}
	putchar('"');
}

static bool start_member(const char *name)
{
	if (!depth)
		return false;
	if (need_comma)
		putchar(',');
	need_comma = true;
	if (name) {
		put_string(name);
		putchar(':');
	}
	return true;
}

static void descend(char opener, char closer)
{
	assert(depth < DEPTH_MAX);
	putchar(opener);
	closers[depth++] = closer;
	need_comma = false;
}

void emit_begin(void)
{
	descend('{', '}');
}

void emit_end(void)
{
	if (!depth)
		return;
	while (depth)
		emit_close();
	putchar('\n');
}

bool emitting(void)
{
	return depth;
}

void emit_object(const char *name)
{
	if (start_member(name))
		descend('{', '}');
}

void emit_array(const char *name)
{
	if (start_member(name))
		descend('[', ']');
}

void emit_close(void)
{
	if (depth)
		putchar(closers[--depth]);
	need_comma = true;
}

void emit_unwind(void)
{
	while (depth > 1)
		emit_close();
}

void emit_text(const char *name, const char *text)
{
	if (start_member(name))
		put_string(text);
}

void emit_hex(const char *name, const uint8_t *bytes, size_t len)
{
	if (!start_member(name))
		return;
	putchar('"');
	for (size_t i = 0; i < len; i++)
		printf("%02X", bytes[i]);
	putchar('"');
}

void emit_number(const char *name, long long number)
{
	if (start_member(name))
		printf("%lld", number);
}

void emit_bool(const char *name, bool value)
{
	if (start_member(name))
		fputs(value ? "true" : "false", stdout);
}

void emit_null(const char *name)
{
	if (start_member(name))
		fputs("null", stdout);
}
