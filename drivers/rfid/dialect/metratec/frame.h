/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef RFID_METRATEC_FRAME_H
#define RFID_METRATEC_FRAME_H

#include <linux/rfid.h>

/* A direct read gives 64 bytes, in hex; then a space and the CRC. */
#define METRATEC_LINE_MAX	160
#define METRATEC_CRC_SIZE	5

/**
 * struct metratec_line - a line from the reader, or the end of a reply
 * @text: without the CR, and without the CRC if @checked
 * @len: of @text
 * @checked: it ended in its CRC
 * @end: this is no line, but the LF that follows a reply's last
 */
struct metratec_line {
	const u8 *text;
	size_t len;
	bool checked;
	bool end;
};

/**
 * struct metratec_revision - the answer to REV
 * @name_len: the padded name is the start of the line
 * @firmware: four digits
 */
struct metratec_revision {
	size_t name_len;
	const u8 *firmware;
};

size_t metratec_seal(u8 *buf, size_t len);
enum rfid_parse metratec_parse(const u8 *buf, size_t len, size_t *used, void *line);
bool metratec_is(const struct metratec_line *line, const char *word);
int metratec_decode_uid(const struct metratec_line *line, struct rfid_tag *tag);
int metratec_decode_count(const struct metratec_line *line);
int metratec_decode_sak(const struct metratec_line *line, struct rfid_tag *tag);
int metratec_decode_revision(const struct metratec_line *line, struct metratec_revision *rev);

#endif
