// SPDX-License-Identifier: GPL-2.0-only
/*
 * metraTec: the reader's own functions.
 */
#include "dialect/control.h"
#include "dialect/metratec/metratec.h"
#include "dialect/parse.h"

#define METRATEC_DIRECT_MAX	48
#define METRATEC_RAW_MAX	120

static int metratec_get_input(struct rfid_reader *reader, u32 pin, bool stored)
{
	struct metratec_line line;
	bool high;
	int err;

	err = metratec_send(reader, "RIP %02X", pin) ?: metratec_line(reader, &line);
	if (err)
		return err;

	high = metratec_is(&line, "HI!");
	if (!high && !metratec_is(&line, "LOW"))
		return -EBADMSG;
	return metratec_end(reader) ?: high;
}

static int metratec_set_output(struct rfid_reader *reader, u32 pin, u32 high, bool store)
{
	return metratec_order(reader, "WOP %02X %s", pin, high ? "HI" : "LOW");
}

static int metratec_set_field(struct rfid_reader *reader, u32 arg, u32 on, bool store)
{
	return metratec_order(reader, "SRF %s", on ? "ON" : "OFF");
}

static int metratec_reset_field(struct rfid_reader *reader, u32 arg, u32 ms, bool store)
{
	/* The answer may come before the time is over, and no command may. */
	return metratec_order(reader, "SRF TIM %u", ms) ?: rfid_pause(reader, ms);
}

static int metratec_set_low_power(struct rfid_reader *reader, u32 arg, u32 low, bool store)
{
	return metratec_order(reader, "SRF %s", low ? "ROP" : "FOP");
}

static int metratec_sleep(struct rfid_reader *reader, u32 arg, u32 value, bool store)
{
	return metratec_send(reader, "STB") ?: metratec_expect(reader, "GN8");
}

/* An "OK!" that may come without its CRC, and without the end of frame */
static int metratec_bare_order(struct rfid_reader *reader, const char *command)
{
	struct metratec_line line;

	return metratec_send(reader, "%s", command) ?: rfid_recv(reader, metratec_parse, &line) ?:
	       metratec_is(&line, "OK!") ? 0 : -EBADMSG;
}

static int metratec_reset(struct rfid_reader *reader, u32 arg, u32 value, bool store)
{
	return metratec_bare_order(reader, "RST");
}

static int metratec_get_verbosity(struct rfid_reader *reader, u32 arg, bool stored)
{
	struct metratec *metratec = reader->priv;

	return !metratec->quiet;
}

/* The driver's own commands need the lines that level 0 leaves out. */
static int metratec_set_verbosity(struct rfid_reader *reader, u32 arg, u32 level, bool store)
{
	struct metratec *metratec = reader->priv;

	metratec->quiet = !level;
	return 0;
}

/* Out: each tag that has come since the last inventory, as a length and a UID. */
static int metratec_inventory_new(struct rfid_reader *reader, u32 arg,
				  const struct rfid_bytes *bytes)
{
	struct metratec_line line;
	int err, count, len = 0;
	struct rfid_tag tag;

	err = metratec_send(reader, "INV ONT");
	for (count = 0; !err; count++) {
		err = metratec_line(reader, &line);
		if (!err && metratec_decode_count(&line) == count)
			return metratec_end(reader) ?: len;

		err = err ?: metratec_decode_uid(&line, &tag);
		if (!err && count < RFID_TAGS_MAX) {
			bytes->out[len++] = tag.uid_len;
			memcpy(bytes->out + len, tag.uid, tag.uid_len);
			len += tag.uid_len;
		}
	}
	return err;
}

/* In: the card's command, and the block. */
static int metratec_direct_read(struct rfid_reader *reader, u32 arg, const struct rfid_bytes *bytes)
{
	int ret = metratec_send(reader, "RDT DRT %02X %u", bytes->in[0], bytes->in[1]) ?:
		  metratec_data(reader, bytes->out, RFID_CALL_MAX);

	return ret < 0 ? ret : metratec_end(reader) ?: ret;
}

/* In: the card's command, the block, and the data. */
static int metratec_direct_write(struct rfid_reader *reader, u32 arg,
				 const struct rfid_bytes *bytes)
{
	return metratec_order(reader, "WDT DRT %02X %*phN %u", bytes->in[0], (int)bytes->in_len - 2,
			      bytes->in + 2, bytes->in[1]);
}

/* In: a command line. Out: the reply's lines, each ending in LF. Neither has CRCs. */
static int metratec_raw(struct rfid_reader *reader, u32 arg, const struct rfid_bytes *bytes)
{
	struct metratec *metratec = reader->priv;
	struct metratec_line line;
	size_t len;
	int err;

	for (len = 0; len < bytes->in_len; len++)
		if (!rfid_is_text(bytes->in[len]))
			return -EINVAL;

	err = metratec->quiet ? metratec_order(reader, "VBL 0") : 0;
	err = err ?: metratec_send(reader, "%.*s", (int)len, (const char *)bytes->in);
	for (len = 0; !err; bytes->out[len++] = '\n') {
		err = metratec_next(reader, &line);
		if (err || line.end)
			break;
		if (line.len >= RFID_CALL_MAX - len)
			return -EBADMSG;
		memcpy(bytes->out + len, line.text, line.len);
		len += line.len;
	}
	return err ?: len;
}

static const struct rfid_control_def metratec_controls[] = {
	RFID_ROW_INPUT(0, metratec_get_input),
	RFID_ROW_INPUT(1, metratec_get_input),
	RFID_ROW_OUTPUT(0, metratec_set_output),
	RFID_ROW_OUTPUT(1, metratec_set_output),
	RFID_ROW_OUTPUT(2, metratec_set_output),
	RFID_ROW_OUTPUT(3, metratec_set_output),
	RFID_ROW_FIELD(metratec_set_field),
	RFID_ROW_FIELD_RESET(metratec_reset_field, 200),
	RFID_ROW_SWITCH("low-power", metratec_set_low_power, 0),
	RFID_ROW_SLEEP(metratec_sleep),
	RFID_ROW_RESET(metratec_reset),
	RFID_ROW_PUSH(NULL),
	{ "verbosity", GET | SET, .max = 1,
	  .get = metratec_get_verbosity, .set = metratec_set_verbosity },
	{ "inventory-new", CALL, RFID_EFFECT_DESELECTS, .call = metratec_inventory_new },
	{ "direct-read", CALL_TAG | ADMIN, RFID_EFFECT_DESELECTS, .min = 2, .max = 2,
	  .call = metratec_direct_read },
	{ "direct-write", CALL_TAG | ADMIN, RFID_EFFECT_DESELECTS, .min = 3,
	  .max = 2 + METRATEC_DIRECT_MAX, .call = metratec_direct_write },
	RFID_ROW_RAW(metratec_raw, 1, METRATEC_RAW_MAX),
	{ }
};

static int metratec_store_key(struct rfid_reader *reader, unsigned int slot,
			      const struct rfid_key *key)
{
	struct metratec *metratec = reader->priv;

	metratec->slot = 0;
	return metratec_order(reader, "SSK %u %6phN", slot, key->data);
}

/* Without verbosity and ends of frame, a round that finds nothing says nothing. */
static int metratec_listen(struct rfid_reader *reader)
{
	return metratec_order(reader, "VBL 0") ?: metratec_bare_order(reader, "NEF") ?:
	       metratec_send(reader, "CNR INV BAR");
}

/* The round's UIDs come first, and "BRA" says that it was the last. */
static int metratec_hear(struct rfid_reader *reader, struct rfid_tag *tag)
{
	struct metratec_line line;
	int err;

	err = metratec_next(reader, &line) ?: metratec_decode_uid(&line, tag);
	while (!err && !metratec_is(&line, "BRA"))
		err = metratec_next(reader, &line);
	err = err ?: metratec_bare_order(reader, "VBL 1") ?: metratec_bare_order(reader, "EOF");
	if (err)
		return err;

	/* The manual does not say whether that reply already has an end. */
	rfid_allow(reader, 0);
	err = metratec_end(reader);
	return err && err != -ETIMEDOUT ? err : 1;
}

const struct rfid_admin_ops metratec_admin_ops = {
	.controls = metratec_controls,
	.store_key = metratec_store_key,
	.listen = metratec_listen,
	.hear = metratec_hear,
};
