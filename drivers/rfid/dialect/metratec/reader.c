// SPDX-License-Identifier: GPL-2.0-only
/*
 * metraTec: commands, making contact, and finding and selecting tags.
 */
#include <linux/sizes.h>

#include "dialect/list.h"
#include "dialect/metratec/metratec.h"
#include "dialect/parse.h"

#define METRATEC_WORD		3
#define METRATEC_RESET_MS	200

/* Error codes that mean more than "the operation failed" */
static const struct {
	char word[METRATEC_WORD + 1];
	int err;
} metratec_errors[] = {
	{ "TNR", -ENOMEDIUM },		/* tag not responding */
	{ "NTI", -ENOMEDIUM },		/* no tag inventoried */
	{ "ATE", -EKEYREJECTED },	/* authentication error */
	{ "KNS", -ENOKEY },		/* key not set */
	{ "NKS", -ENOKEY },		/* no key selected */
	{ "NOR", -ERANGE },		/* number out of range */
	{ "BIH", -ERANGE },		/* block is too high */
	{ "NOS", -EOPNOTSUPP },		/* not supported */
	{ "UCO", -EOPNOTSUPP },		/* unknown command */
	{ "CCE", -EBADMSG },		/* the command's CRC */
	{ "CRT", -EBADMSG },		/* receive timeout */
	{ "URE", -EBADMSG },		/* UART receive error */
	{ "BOF", -EBADMSG },		/* buffer overflow */
	{ "TMD", -EBADMSG },		/* too much data */
	{ "SRT", -EBADMSG },		/* it has reset itself */
	{ "BOD", -EBADMSG },		/* brown-out */
};

/* Three-letter lines that are answers, not errors */
static const char *const metratec_answers[] = { "OK!", "HI!", "LOW", "GN8", "GMO", "DNS", NULL };

static bool metratec_is_any(const struct metratec_line *line, const char *const *words)
{
	for (; *words; words++)
		if (metratec_is(line, *words))
			return true;
	return false;
}

/* The command is sent in upper case, which spares "%phN" a second pass. */
int metratec_send(struct rfid_reader *reader, const char *fmt, ...)
{
	va_list args;
	size_t len, i;

	va_start(args, fmt);
	len = vscnprintf((char *)reader->tx, RFID_TX_SIZE - METRATEC_CRC_SIZE - 1, fmt, args);
	va_end(args);

	for (i = 0; i < len; i++)
		reader->tx[i] = toupper(reader->tx[i]);
	return rfid_send(reader, metratec_seal(reader->tx, len), METRATEC_WORD);
}

/* The next line with a sound CRC, or the end of the reply */
int metratec_next(struct rfid_reader *reader, struct metratec_line *line)
{
	bool beat = false, after_beat;
	int err;

	/* A heartbeat is a message of its own, and may have its own end. */
	do {
		err = rfid_recv(reader, metratec_parse, line);
		if (err)
			return err;
		after_beat = beat;
		beat = metratec_is(line, "HBT");
	} while (beat || (after_beat && line->end));

	return line->end || line->checked ? 0 : -EBADMSG;
}

int metratec_end(struct rfid_reader *reader)
{
	struct metratec_line line;

	return metratec_next(reader, &line) ?: line.end ? 0 : -EBADMSG;
}

/* The next line, which must come. An error code ends the reply. */
int metratec_line(struct rfid_reader *reader, struct metratec_line *line)
{
	unsigned int i;
	int err;

	err = metratec_next(reader, line);
	if (err || line->end)
		return err ?: -EBADMSG;
	if (line->len != METRATEC_WORD || metratec_is_any(line, metratec_answers))
		return 0;

	err = -EIO;
	for (i = 0; i < ARRAY_SIZE(metratec_errors); i++)
		if (metratec_is(line, metratec_errors[i].word))
			err = metratec_errors[i].err;
	rfid_fail(reader, err, "%.3s", (const char *)line->text);
	return err == -EBADMSG ? err : metratec_end(reader) ?: err;
}

/* A reply that is this one word */
int metratec_expect(struct rfid_reader *reader, const char *word)
{
	struct metratec_line line;

	return metratec_line(reader, &line) ?:
	       metratec_is(&line, word) ? metratec_end(reader) : -EBADMSG;
}

/* The next line as up to @size bytes; returns how many. */
int metratec_data(struct rfid_reader *reader, u8 *data, size_t size)
{
	struct metratec_line line;

	return metratec_line(reader, &line) ?: rfid_unhex(data, size, line.text, line.len);
}

/* Send @text as it is, and skip all lines up to one of @words. */
static int metratec_knock(struct rfid_reader *reader, const char *text, const char *const *words,
			  struct metratec_line *line)
{
	size_t len = strlen(text);
	int err;

	memcpy(reader->tx, text, len);
	err = rfid_send(reader, len, METRATEC_WORD);
	while (!err) {
		err = rfid_recv_sound(reader, metratec_parse, line);
		if (!err && metratec_is_any(line, words))
			break;
	}
	return err;
}

/* Stop a continuous inventory, whether or not the reader wants CRCs. */
static int metratec_break(struct rfid_reader *reader)
{
	static const char *const replies[] = { "CCE", "BRA", "BKA", "NCM", NULL };
	struct metratec_line line;
	int err;

	/* The dot spoils a command that is half received; a bare CR would run it. */
	err = metratec_knock(reader, ".\rBRK\r", replies, &line);
	if (!err && metratec_is(&line, replies[0]))
		err = metratec_knock(reader, "BRK 9977\r", replies + 1, &line);
	return err;
}

static int metratec_sync(struct rfid_reader *reader)
{
	static const char *const awake[] = { "GMO", "DNS", NULL };
	static const char *const ok[] = { "OK!", NULL };
	struct metratec_revision rev;
	struct metratec_line line;
	int err;

	/* In standby, the reader hears nothing but WAK. */
	err = metratec_break(reader);
	if (err == -ETIMEDOUT || err == -EBADMSG)
		err = metratec_knock(reader, "WAK\rWAK 5E70\r", awake, &line) ?:
		      metratec_break(reader);

	err = err ?: metratec_knock(reader, "CON 819E\r", ok, &line) ?:
	      metratec_knock(reader, "EOF 04C4\r", ok, &line) ?: metratec_send(reader, "REV");
	while (!err) {
		err = rfid_recv_sound(reader, metratec_parse, &line);
		if (!err && line.checked && !metratec_decode_revision(&line, &rev))
			return metratec_end(reader);
	}
	return err;
}

static int metratec_setup(struct rfid_reader *reader)
{
	struct metratec *metratec = reader->priv;

	metratec->slot = 0;
	return metratec_order(reader, "VBL 1");
}

static int metratec_identify(struct rfid_reader *reader, struct rfid_info *info)
{
	struct metratec_revision rev;
	struct metratec_line line;
	int err;

	info->abilities = RFID_CAN_CLASSIC | RFID_CAN_VALUE_TRANSFER | RFID_CAN_PAGES;
	info->classic_slots = 24;

	err = metratec_send(reader, "REV") ?: metratec_line(reader, &line) ?:
	      metratec_decode_revision(&line, &rev);
	if (err)
		return err;
	rfid_set_text(info->model, line.text, rev.name_len);
	sprintf(info->firmware, "%.2s.%.2s", (const char *)rev.firmware,
		(const char *)rev.firmware + 2);

	memset(info->serial, 0, sizeof(info->serial));
	err = metratec_end(reader) ?: metratec_send(reader, "RSN") ?: metratec_line(reader, &line);
	if (err)
		return err == -EOPNOTSUPP ? 0 : err;
	rfid_set_text(info->serial, line.text, line.len);
	return metratec_end(reader);
}

static int metratec_scan(struct rfid_reader *reader, struct rfid_tag *tags)
{
	struct metratec_line line;
	struct rfid_tag surplus;
	int err, count = 0;
	char in_hex[16];

	for (err = metratec_send(reader, "INV"); !err; count++) {
		err = metratec_line(reader, &line);
		if (err)
			break;
		snprintf(in_hex, sizeof(in_hex), "IVF %02X", count);
		if (metratec_decode_count(&line) == count || metratec_is(&line, in_hex))
			return metratec_end(reader) ?: min(count, RFID_TAGS_MAX);
		err = metratec_decode_uid(&line, count < RFID_TAGS_MAX ? &tags[count] : &surplus);
	}
	return err;
}

static int metratec_select(struct rfid_reader *reader, struct rfid_tag *tag)
{
	struct metratec_line line;

	return metratec_send(reader, "SEL MTS %*phN", tag->uid_len, tag->uid) ?:
	       metratec_line(reader, &line) ?: metratec_decode_sak(&line, tag) ?:
	       metratec_end(reader);
}

const struct rfid_dialect rfid_metratec_dialect = {
	.name = "metratec",
	.rates = { 115200 },
	.factory_rates = 1,
	.boot_ms = METRATEC_RESET_MS,
	.rx_size = SZ_2K,
	.priv_size = sizeof(struct metratec),
	.max_tags = RFID_TAGS_MAX,
	.sync = metratec_sync,
	.setup = metratec_setup,
	.identify = metratec_identify,
	.scan = metratec_scan,
	.select = metratec_select,
	.classic = &metratec_classic_ops,
	.pages = &metratec_page_ops,
	.admin = &metratec_admin_ops,
};
