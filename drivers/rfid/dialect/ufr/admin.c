// SPDX-License-Identifier: GPL-2.0-only
/*
 * D-Logic uFR: the reader's own functions.
 */
#include <linux/string.h>

#include "compat.h"
#include "dialect/control.h"
#include "dialect/parse.h"
#include "dialect/ufr/ufr.h"

enum ufr_admin_command {
	UFR_KEY_WRITE		= 0x12,
	UFR_USER_DATA_READ	= 0x1b,
	UFR_USER_DATA_WRITE	= 0x1c,
	UFR_SIGNAL		= 0x26,
	UFR_SELF_RESET		= 0x30,
	UFR_SET_SEND_CONF	= 0x3d,
	UFR_GET_SEND_CONF	= 0x3e,
	UFR_ENTER_SLEEP		= 0x46,
	UFR_EMULATION_START	= 0x48,
	UFR_EMULATION_STOP	= 0x49,
	UFR_WRITE_NDEF		= 0x4a,
	UFR_SET_AIR_SPEED	= 0x4b,
	UFR_GET_AIR_SPEED	= 0x4c,
	UFR_SET_AUTO_SLEEP	= 0x4d,
	UFR_GET_AUTO_SLEEP	= 0x4e,
	UFR_RED_LIGHT		= 0x71,
	UFR_AES_KEY_WRITE	= 0x8e,
};

#define UFR_SEND_ENABLE		0x01
#define UFR_SEND_PREFIX		0x02

/* Around a UID that is sent unasked; neither begins a packet. */
#define UFR_PUSH_PREFIX		0xcc
#define UFR_PUSH_SUFFIX		0xee

/* Not every USB adapter can say when its last byte has left. */
#define UFR_DEPART_MS		20

#define UFR_AUTO_SLEEP_OFF	0xff
#define UFR_RAW_HEAD		3
#define UFR_RAW_MS		15000

#define NDEF_TLV		0x03
#define NDEF_TERMINATOR		0xfe

/* A short command with the value as its first parameter */
static int ufr_set_first(struct rfid_reader *reader, u32 code, u32 value, bool store)
{
	struct ufr_frame frame;

	return ufr_short(reader, code, value, 0, &frame);
}

/* A short command that the value only triggers */
static int ufr_trigger(struct rfid_reader *reader, u32 code, u32 value, bool store)
{
	return ufr_set_first(reader, code, 0, store);
}

static int ufr_sleep(struct rfid_reader *reader, u32 arg, u32 value, bool store)
{
	return ufr_trigger(reader, UFR_ENTER_SLEEP, value, store);
}

static int ufr_reset(struct rfid_reader *reader, u32 arg, u32 value, bool store)
{
	return ufr_trigger(reader, UFR_SELF_RESET, value, store);
}

static int ufr_emulate(struct rfid_reader *reader, u32 arg, u32 value, bool store)
{
	return ufr_trigger(reader, value ? UFR_EMULATION_START : UFR_EMULATION_STOP, 0, store);
}

static int ufr_sound(struct rfid_reader *reader, u32 arg, u32 value, bool store)
{
	struct ufr_frame frame;

	return ufr_short(reader, UFR_SIGNAL, 0, value, &frame);
}

/* The sounds are: short, long, double, triple, melody. */
static int ufr_beep(struct rfid_reader *reader, u32 arg, u32 count, bool store)
{
	return ufr_sound(reader, arg, count == 1 ? 1 : count + 1, store);
}

static int ufr_get_auto_sleep(struct rfid_reader *reader, u32 arg, bool stored)
{
	struct ufr_frame frame;

	return ufr_short(reader, UFR_GET_AUTO_SLEEP, 0, 0, &frame) ?:
	       frame.val[0] == UFR_AUTO_SLEEP_OFF ? 0 : frame.val[0];
}

static int ufr_get_air_speed(struct rfid_reader *reader, u32 arg, bool stored)
{
	struct ufr_frame frame;

	return ufr_short(reader, UFR_GET_AIR_SPEED, 0, 0, &frame) ?:
	       frame.val[0] > 3 ? -EBADMSG : RFID_AIR_BASE_KBPS << frame.val[0];
}

static int ufr_set_air_speed(struct rfid_reader *reader, u32 arg, u32 kbps, bool store)
{
	int step = rfid_air_speed_step(kbps);
	struct ufr_frame frame;

	return step < 0 ? step : ufr_short(reader, UFR_SET_AIR_SPEED, step, step, &frame);
}

/* The response comes at the new rate. */
static int ufr_set_baud(struct rfid_reader *reader, u32 arg, u32 baud, bool store)
{
	struct ufr_request req = { .code = UFR_SET_UART_SPEED };
	u32 old = rfid_get_baud(reader);
	struct ufr_frame frame;
	int err;

	put_unaligned_le32(baud, ufr_put(&req, sizeof(baud)));
	err = ufr_submit(reader, &req, &frame) ?:
	      rfid_pause(reader, UFR_DEPART_MS + rfid_wire_ms(reader, req.len + 1)) ?:
	      rfid_set_baud(reader, baud) ?: ufr_await(reader, UFR_RSP, req.code, &frame);
	if (err)
		rfid_set_baud(reader, old);
	return err;
}

static int ufr_get_push(struct rfid_reader *reader, u32 arg, bool stored)
{
	struct ufr_frame frame;

	return ufr_short(reader, UFR_GET_SEND_CONF, 0, 0, &frame) ?:
	       frame.len ? frame.ext[0] & UFR_SEND_ENABLE : -EBADMSG;
}

static int ufr_set_push(struct rfid_reader *reader, u32 arg, u32 on, bool store)
{
	struct ufr_request req = { .code = UFR_SET_SEND_CONF };
	struct ufr_frame frame;
	u8 check;

	if (on) {
		req.par[0] = UFR_SEND_ENABLE | UFR_SEND_PREFIX;
		*ufr_put(&req, 1) = UFR_PUSH_PREFIX;
		*ufr_put(&req, 1) = UFR_PUSH_SUFFIX;
		put_unaligned_le32(rfid_get_baud(reader), ufr_put(&req, sizeof(u32)));
		/* The stored settings have a checksum of their own. */
		check = (req.par[0] ^ rfid_xor(req.ext, req.len)) + UFR_CHECKSUM_BIAS;
		*ufr_put(&req, 1) = check;
	}
	return ufr_exchange(reader, &req, &frame);
}

/* Once that is stored, the reader needs no telling. */
static int ufr_listen(struct rfid_reader *reader)
{
	return 0;
}

static enum rfid_parse ufr_parse_push(const u8 *buf, size_t len, size_t *used, void *frame)
{
	return rfid_parse_span(buf, len, used, UFR_PUSH_PREFIX, UFR_PUSH_SUFFIX);
}

/* The UID comes without the SAK, so a scan has to follow. */
static int ufr_hear(struct rfid_reader *reader, struct rfid_tag *tag)
{
	return rfid_recv(reader, ufr_parse_push, NULL);
}

/* In: the command, its two parameters, its extension. Out: likewise, after the header. */
static int ufr_raw(struct rfid_reader *reader, u32 arg, const struct rfid_bytes *bytes)
{
	struct ufr_request req = {
		.code = bytes->in[0],
		.par = { bytes->in[1], bytes->in[2] },
		.len = bytes->in_len - UFR_RAW_HEAD,
		.slow_ms = UFR_RAW_MS,
	};
	struct ufr_frame frame;
	int err;

	memcpy(req.ext, bytes->in + UFR_RAW_HEAD, req.len);
	err = ufr_exchange(reader, &req, &frame);
	if (err && !reader->code[0])
		return err;

	bytes->out[0] = frame.kind;
	bytes->out[1] = frame.code;
	memcpy(bytes->out + 2, frame.val, sizeof(frame.val));
	memcpy(bytes->out + 1 + UFR_RAW_HEAD, frame.ext, frame.len);
	return 1 + UFR_RAW_HEAD + frame.len;
}

static const struct rfid_control_def ufr_controls[] = {
	RFID_ROW_SWITCH("led-red", ufr_set_first, UFR_RED_LIGHT),
	RFID_ROW_BEEP(ufr_beep),
	{ "light-signal", SET, .min = 1, .max = 4, .arg = UFR_SIGNAL, .set = ufr_set_first },
	{ "sound-signal", SET, .min = 1, .max = 5, .set = ufr_sound },
	RFID_ROW_SLEEP(ufr_sleep),
	{ "auto-sleep", STORED, .max = 254, .arg = UFR_SET_AUTO_SLEEP,
	  .get = ufr_get_auto_sleep, .set = ufr_set_first },
	RFID_ROW_RESET(ufr_reset),
	{ "baud", GET | RFID_CONTROL_SET_STORED, RFID_EFFECT_BAUD, .min = 1200, .max = 1000000,
	  .set = ufr_set_baud },
	{ "air-speed", STORED, .min = 106, .max = 424,
	  .get = ufr_get_air_speed, .set = ufr_set_air_speed },
	{ "push", GET | STORED, RFID_EFFECT_PUSH, .max = 1,
	  .get = ufr_get_push, .set = ufr_set_push },
	{ "emulation", RFID_CONTROL_SET_STORED, .max = 1, .set = ufr_emulate },
	RFID_ROW_RAW(ufr_raw, UFR_RAW_HEAD, UFR_RAW_HEAD + UFR_EXT_MAX),
	{ }
};

static int ufr_store_key(struct rfid_reader *reader, unsigned int slot, const struct rfid_key *key)
{
	struct ufr_request req = { .code = UFR_KEY_WRITE };
	struct ufr_frame frame;
	int err;

	if (key->type == RFID_KEY_AES) {
		req.code = UFR_AES_KEY_WRITE;
		*ufr_put(&req, 1) = slot;
	} else {
		req.par[0] = slot;
	}
	memcpy(ufr_put(&req, key->len), key->data, key->len);

	/* Newer firmware adds a zero and an error code. */
	err = ufr_exchange(reader, &req, &frame);
	if (!err && frame.len == 2 && frame.ext[1])
		return rfid_fail(reader, -EIO, "%02X", frame.ext[1]);
	return err;
}

static int ufr_read_eeprom(struct rfid_reader *reader, unsigned int offset, u8 *data,
			   unsigned int len)
{
	struct ufr_frame frame;
	int err;

	err = ufr_short(reader, UFR_USER_DATA_READ, 0, 0, &frame);
	if (err || frame.len != UFR_USER_DATA_SIZE)
		return err ?: -EBADMSG;
	memcpy(data, frame.ext + offset, len);
	return 0;
}

static int ufr_write_eeprom(struct rfid_reader *reader, unsigned int offset, const u8 *data,
			    unsigned int len, u32 *done)
{
	struct ufr_request req = { .code = UFR_USER_DATA_WRITE, .len = UFR_USER_DATA_SIZE };
	struct ufr_frame frame;
	int err;

	err = len < req.len ? ufr_read_eeprom(reader, 0, req.ext, req.len) : 0;
	memcpy(req.ext + offset, data, len);
	err = err ?: ufr_exchange(reader, &req, &frame);
	if (!err)
		*done += len;
	return err;
}

/* The reader takes the message as it stands in a tag: inside a TLV. */
static int ufr_write_ndef(struct rfid_reader *reader, const u8 *data, unsigned int len)
{
	struct ufr_request req = { .code = UFR_WRITE_NDEF };
	struct ufr_frame frame;

	put_unaligned_le16(len + 3, ufr_put(&req, sizeof(u16)));
	*ufr_put(&req, 1) = NDEF_TLV;
	*ufr_put(&req, 1) = len;
	memcpy(ufr_put(&req, len), data, len);
	*ufr_put(&req, 1) = NDEF_TERMINATOR;
	return ufr_exchange(reader, &req, &frame);
}

const struct rfid_admin_ops ufr_admin_ops = {
	.controls = ufr_controls,
	.store_key = ufr_store_key,
	.read_eeprom = ufr_read_eeprom,
	.write_eeprom = ufr_write_eeprom,
	.write_ndef = ufr_write_ndef,
	.listen = ufr_listen,
	.hear = ufr_hear,
};
