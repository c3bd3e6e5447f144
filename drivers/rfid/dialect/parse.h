/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Small things that several framers need.
 */
#ifndef RFID_DIALECT_PARSE_H
#define RFID_DIALECT_PARSE_H

#include <linux/ctype.h>
#include <linux/errno.h>
#include <linux/kernel.h>
#include <linux/rfid.h>
#include <linux/string.h>

static inline enum rfid_parse rfid_verdict(size_t *used, size_t len, enum rfid_parse verdict)
{
	*used = len;
	return verdict;
}

/* Text that need only be got out of the way, from the byte @first to the byte @last */
static inline enum rfid_parse rfid_parse_span(const u8 *buf, size_t len, size_t *used, u8 first,
					      u8 last)
{
	const u8 *end = memchr(buf, last, len);

	if (buf[0] != first)
		return rfid_verdict(used, 1, RFID_PARSE_GARBLED);
	return end ? rfid_verdict(used, end + 1 - buf, RFID_PARSE_FRAME) : RFID_PARSE_MORE;
}

static inline u8 rfid_xor(const u8 *buf, size_t len)
{
	u8 sum = 0;

	while (len--)
		sum ^= *buf++;
	return sum;
}

static inline bool rfid_is_text(u8 c)
{
	return isascii(c) && isprint(c);
}

/* Readers print upper case, so a lower-case digit is a flipped bit. */
static inline bool rfid_is_hex(const u8 *text, size_t len)
{
	while (len--)
		if (!isdigit(text[len]) && (text[len] < 'A' || text[len] > 'F'))
			return false;
	return true;
}

/* The number of bytes that @text spells, or -EBADMSG. */
static inline int rfid_unhex(u8 *data, size_t size, const u8 *text, size_t len)
{
	if (len % 2 || len / 2 > size || !rfid_is_hex(text, len) ||
	    hex2bin(data, (const char *)text, len / 2))
		return -EBADMSG;
	return len / 2;
}

/* Spell bytes in upper-case hex, and return the end. */
static inline u8 *rfid_hex(u8 *text, const u8 *data, size_t len)
{
	while (len--)
		text = (u8 *)hex_byte_pack_upper((char *)text, *data++);
	return text;
}

/* Take an ISO 14443 type A UID: single, double or triple size. */
static inline int rfid_take_uid(struct rfid_tag *tag, const u8 *uid, size_t len)
{
	if (len != 4 && len != 7 && len != 10)
		return -EBADMSG;

	memset(tag->uid, 0, sizeof(tag->uid));
	memcpy(tag->uid, uid, len);
	tag->uid_len = len;
	return 0;
}

static inline void rfid_take_atqa(struct rfid_tag *tag, u16 atqa)
{
	tag->atqa = atqa;
	tag->flags |= RFID_TAG_F_HAS_ATQA;
}

static inline void rfid_take_sak(struct rfid_tag *tag, u8 sak)
{
	tag->sak = sak;
	tag->flags |= RFID_TAG_F_HAS_SAK;
}

#endif
