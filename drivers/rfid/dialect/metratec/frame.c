// SPDX-License-Identifier: GPL-2.0-only
/*
 * metraTec: lines of text that end in CR. In CRC mode, each has a space and four
 * hex digits before that; in end-of-frame mode, an LF follows the last of a reply.
 */
#include "compat.h"
#include "dialect/metratec/frame.h"
#include "dialect/parse.h"

#define METRATEC_NAME_MIN	15
#define METRATEC_VERSION_DIGITS	4

/* Finish the command in @buf, which has room for it, and return the new length. */
size_t metratec_seal(u8 *buf, size_t len)
{
	u8 crc[2];

	buf[len++] = ' ';
	put_unaligned_be16(rfid_crc_mcrf4xx(buf, len), crc);
	*rfid_hex(buf + len, crc, sizeof(crc)) = '\r';
	return len + 2 * sizeof(crc) + 1;
}

static bool metratec_has_crc(const u8 *text, size_t len)
{
	u8 crc[2];

	if (len < METRATEC_CRC_SIZE || text[len - METRATEC_CRC_SIZE] != ' ')
		return false;
	len -= 2 * sizeof(crc);
	return rfid_unhex(crc, sizeof(crc), text + len, 2 * sizeof(crc)) > 0 &&
	       get_unaligned_be16(crc) == rfid_crc_mcrf4xx(text, len);
}

/*
 * An rfid_parse_fn for a struct metratec_line. A line without a valid CRC is
 * passed up too: the reader sends those until it has been set up.
 */
enum rfid_parse metratec_parse(const u8 *buf, size_t len, size_t *used, void *out)
{
	struct metratec_line *line = out;
	const u8 *cr;

	if (buf[0] == '\n') {
		*line = (struct metratec_line){ .text = buf, .end = true };
		return rfid_verdict(used, 1, RFID_PARSE_FRAME);
	}
	if (!rfid_is_text(buf[0]))
		return rfid_verdict(used, 1, RFID_PARSE_NOISE);

	cr = memchr(buf, '\r', min_t(size_t, len, METRATEC_LINE_MAX));
	if (!cr)
		return len < METRATEC_LINE_MAX ? RFID_PARSE_MORE :
		       rfid_verdict(used, METRATEC_LINE_MAX, RFID_PARSE_GARBLED);

	*line = (struct metratec_line){ .text = buf, .len = cr - buf };
	*used = line->len + 1;
	line->checked = metratec_has_crc(buf, line->len);
	if (line->checked)
		line->len -= METRATEC_CRC_SIZE;
	return RFID_PARSE_FRAME;
}

bool metratec_is(const struct metratec_line *line, const char *word)
{
	return line->len == strlen(word) && !memcmp(line->text, word, line->len);
}

int metratec_decode_uid(const struct metratec_line *line, struct rfid_tag *tag)
{
	u8 uid[10];
	int len = rfid_unhex(uid, sizeof(uid), line->text, line->len);

	return len < 0 ? len : rfid_take_uid(tag, uid, len);
}

static bool metratec_digits(const u8 *text, size_t len)
{
	while (len--)
		if (!isdigit(text[len]))
			return false;
	return true;
}

/* "IVF 02", which ends an inventory */
int metratec_decode_count(const struct metratec_line *line)
{
	if (line->len != 6 || memcmp(line->text, "IVF ", 4) || !metratec_digits(line->text + 4, 2))
		return -EBADMSG;
	return (line->text[4] - '0') * 10 + line->text[5] - '0';
}

/* A byte for each cascade level; the last is the card's own. */
int metratec_decode_sak(const struct metratec_line *line, struct rfid_tag *tag)
{
	u8 saks[3];
	int len = rfid_unhex(saks, sizeof(saks), line->text, line->len);

	if (len <= 0)
		return -EBADMSG;
	rfid_take_sak(tag, saks[len - 1]);
	return 0;
}

/* A padded name, the hardware's four digits if the firmware is old, and the firmware's. */
int metratec_decode_revision(const struct metratec_line *line, struct metratec_revision *rev)
{
	size_t len = line->len;

	if (len < METRATEC_NAME_MIN + METRATEC_VERSION_DIGITS || rfid_is_hex(line->text, len))
		return -EBADMSG;

	len -= METRATEC_VERSION_DIGITS;
	rev->firmware = line->text + len;
	if (!metratec_digits(rev->firmware, METRATEC_VERSION_DIGITS))
		return -EBADMSG;

	if (len >= METRATEC_NAME_MIN + METRATEC_VERSION_DIGITS &&
	    metratec_digits(rev->firmware - METRATEC_VERSION_DIGITS, METRATEC_VERSION_DIGITS))
		len -= METRATEC_VERSION_DIGITS;
	rev->name_len = len;
	return 0;
}
