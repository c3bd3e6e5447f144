// SPDX-License-Identifier: GPL-2.0-only
/*
 * ACG Dual: the reader's own functions. Most settings exist twice: in the EEPROM,
 * which counts from the next reset, and in RAM, which can be set but not read.
 */
#include <linux/bitfield.h>
#include <linux/bitops.h>

#include "dialect/acg/acg.h"
#include "dialect/control.h"
#include "dialect/list.h"
#include "dialect/parse.h"

#define ACG_EEPROM_PCON		0x0b
#define ACG_EEPROM_BAUD		0x0c
#define ACG_EEPROM_OPMODE	0x0e
#define ACG_EEPROM_PCON3	0x1b

#define ACG_PCON_BINARY		0x02

#define ACG_FLAG_LED		0x02
#define ACG_FLAG_SINGLE_SHOT	0x03
#define ACG_FLAG_PAGE_READ	0x0d

#define ACG_PORT_FRAME		0x80
#define ACG_RECOVERY_MS		37
#define ACG_NAME_MAX		4

#define ACG_DES_BLOCK		8
#define ACG_DES_BY_NUMBER	0x01
#define ACG_DES_TRIPLE		0x02
#define ACG_DES_OPTIONS		0x07

/* A setting's &rfid_control_def.arg: its bits in the EEPROM, and its number in RAM */
#define ACG_ARG_NUMBER		GENMASK(7, 0)
#define ACG_ARG_MASK		GENMASK(15, 8)
#define ACG_ARG_ADDRESS		GENMASK(23, 16)
#define ACG_ARG(address, mask, number)	((address) << 16 | (mask) << 8 | (number))

static int acg_get_stored(struct rfid_reader *reader, u32 arg, bool stored)
{
	u8 mask = FIELD_GET(ACG_ARG_MASK, arg), byte;

	return acg_read_eeprom(reader, FIELD_GET(ACG_ARG_ADDRESS, arg), &byte, 1) ?:
	       (byte & mask) >> __ffs(mask);
}

static int acg_store(struct rfid_reader *reader, u32 arg, u32 value)
{
	u8 address = FIELD_GET(ACG_ARG_ADDRESS, arg), mask = FIELD_GET(ACG_ARG_MASK, arg);
	u8 byte = 0, again = 0;
	int err = 0;

	/* A misread digit would go back into the EEPROM, and might change the protocol. */
	if (mask != U8_MAX)
		err = acg_read_eeprom(reader, address, &byte, 1) ?:
		      acg_read_eeprom(reader, address, &again, 1) ?: byte == again ? 0 : -EBADMSG;
	return err ?: acg_set_byte(reader, "wp", address, (byte & ~mask) | value << __ffs(mask));
}

static int acg_set_setting(struct rfid_reader *reader, u32 arg, u32 value, bool store)
{
	u8 address = FIELD_GET(ACG_ARG_ADDRESS, arg), mask = FIELD_GET(ACG_ARG_MASK, arg);
	struct acg *acg = reader->priv;

	/* Stations exist only in binary. */
	if (address == ACG_EEPROM_PCON && mask == ACG_PCON_BINARY && !value && reader->address)
		return -EBUSY;
	if (address == ACG_EEPROM_RESET_OFF || address == ACG_EEPROM_RECOVERY ||
	    (address == ACG_EEPROM_PCON2 && mask == ACG_PCON2_MULTIPLIER))
		acg->slow_field = true;

	if (store)
		return acg_store(reader, arg, value);
	return acg_set_byte(reader, mask == U8_MAX ? "og" : "of", FIELD_GET(ACG_ARG_NUMBER, arg),
			    value);
}

/* The reader answers with its version, or with nothing; then it may stream. */
static int acg_reset(struct rfid_reader *reader, u32 arg, u32 value, bool store)
{
	const struct acg_request req = { "x" };
	struct acg *acg = reader->priv;

	acg->led = 0;
	return acg_send(reader, &req) ?: rfid_pause(reader, rfid_wire_ms(reader, 8));
}

static int acg_set_baud(struct rfid_reader *reader, u32 arg, u32 baud, bool store)
{
	const u32 *rates = rfid_acg_dialect.rates;
	unsigned int code;

	for (code = 0; rates[code]; code++)
		if (rates[code] == baud)
			return acg_set_byte(reader, "wp", ACG_EEPROM_BAUD, code) ?:
			       acg_reset(reader, arg, 1, store);
	return -ERANGE;
}

static int acg_set_station(struct rfid_reader *reader, u32 arg, u32 station, bool store)
{
	return acg_store(reader, arg, station) ?: acg_reset(reader, arg, 1, store);
}

/* Bit 0 is type A, bit 1 type B, and bit 2 the ST tags, as in the OPMODE register. */
static int acg_set_tag_types(struct rfid_reader *reader, u32 arg, u32 types, bool store)
{
	static const char *const only[] = { "oa", "ob", "os" };
	static const char *const also[] = { "o+a", "o+b", "o+s" };
	const char *const *names = only;
	struct acg *acg = reader->priv;
	unsigned int i;
	int err;

	if (store)
		return acg_store(reader, arg, types);

	for (i = 0; i < ARRAY_SIZE(only); i++) {
		if (!(types & BIT(i)))
			continue;
		err = acg_command(reader, names[i], NULL, 0);
		if (err)
			return err;
		if (acg->frame.len < 2 || acg->frame.data[0] != 'O')
			return acg_failure(reader);
		names = also;
	}
	return 0;
}

/* Only one LED is lit at a time, and the reader must first let go of them. */
static int acg_set_led(struct rfid_reader *reader, u32 colour, u32 on, bool store)
{
	struct acg *acg = reader->priv;
	const char letter = on ? colour : 'n';
	const char name[] = { 'd', letter, 0 }, answer[] = { 'D', toupper(letter), 0 };
	int err;

	if (!on && acg->led && acg->led != colour)
		return 0;

	err = acg_set_byte(reader, "of", ACG_FLAG_LED, 1) ?:
	      acg_order(reader, name, NULL, 0, answer);
	acg->led = err ? 0 : letter;
	return err;
}

/* The port answers with one byte, or fails with 'C' or 'F', which version 1 makes bytes. */
static int acg_port(struct rfid_reader *reader, const char *name, const u8 *state)
{
	u8 byte;
	int err;

	err = acg_query(reader, name, state, !!state, &byte, 1);
	if (!err && byte > 1 && !(state && *state & ACG_PORT_FRAME))
		err = -EIO;
	return err ?: byte;
}

static int acg_get_input(struct rfid_reader *reader, u32 pin, bool stored)
{
	return acg_port(reader, "pr", NULL);
}

static int acg_set_output(struct rfid_reader *reader, u32 pin, u32 high, bool store)
{
	const u8 state = high;

	return min(acg_port(reader, "pw", &state), 0);
}

/* In: seven bits to send as a serial frame. Out: those that came back. */
static int acg_port_frame(struct rfid_reader *reader, u32 arg, const struct rfid_bytes *bytes)
{
	const u8 state = bytes->in[0] | ACG_PORT_FRAME;
	int ret = bytes->in[0] & ACG_PORT_FRAME ? -ERANGE : acg_port(reader, "pw", &state);

	bytes->out[0] = ret;
	return ret < 0 ? ret : 1;
}

static int acg_set_field(struct rfid_reader *reader, u32 arg, u32 on, bool store)
{
	return acg_order(reader, on ? "pon" : "poff", NULL, 0, "P");
}

static int acg_reset_field(struct rfid_reader *reader, u32 arg, u32 ms, bool store)
{
	const u8 data[] = { ms, ACG_RECOVERY_MS };

	return acg_order(reader, "y", data, sizeof(data), "Y");
}

static int acg_get_air_speed(struct rfid_reader *reader, u32 arg, bool stored)
{
	struct acg *acg = reader->priv;

	return RFID_AIR_BASE_KBPS * (acg->air_speed ?: 1);
}

static int acg_set_air_speed(struct rfid_reader *reader, u32 arg, u32 kbps, bool store)
{
	int step = rfid_air_speed_step(kbps);
	struct acg *acg = reader->priv;

	if (step >= 0)
		acg->air_speed = step ? BIT(step) : 0;
	return min(step, 0);
}

/* In binary, a continuous read looks only once. */
static int acg_set_push(struct rfid_reader *reader, u32 arg, u32 on, bool store)
{
	struct acg *acg = reader->priv;

	return on && acg->protocol != ACG_ASCII ? -EOPNOTSUPP : 0;
}

static int acg_halt(struct rfid_reader *reader, u32 arg, const struct rfid_bytes *bytes)
{
	return acg_order(reader, "q", NULL, 0, "Q");
}

/* In: the option byte, a key or its number, and a block. Out: the block. */
static int acg_des(struct rfid_reader *reader, u32 arg, const struct rfid_bytes *bytes)
{
	u8 options = bytes->in[0];
	size_t key = options & ACG_DES_BY_NUMBER ? 1 :
		     options & ACG_DES_TRIPLE ? 2 * ACG_DES_BLOCK : ACG_DES_BLOCK;

	if (options & ~ACG_DES_OPTIONS || bytes->in_len != 1 + key + ACG_DES_BLOCK)
		return -EINVAL;
	return acg_query(reader, "ds", bytes->in, bytes->in_len, bytes->out, ACG_DES_BLOCK) ?:
	       ACG_DES_BLOCK;
}

/*
 * In: the command as it is typed in ASCII, with its letters in lower case and its
 * bytes in upper-case hex. Out: the first frame of the reply, as in binary.
 */
static int acg_raw(struct rfid_reader *reader, u32 arg, const struct rfid_bytes *bytes)
{
	struct acg_request req = { .cr = bytes->in[bytes->in_len - 1] == '\r' };
	size_t len = bytes->in_len - req.cr, letters = 0;
	struct acg *acg = reader->priv;
	char name[ACG_NAME_MAX + 1] = {};
	int ret;

	while (letters < min_t(size_t, len, ACG_NAME_MAX) && rfid_is_text(bytes->in[letters]) &&
	       !rfid_is_hex(bytes->in + letters, 1))
		letters++;
	memcpy(name, bytes->in, letters);

	ret = rfid_unhex(bytes->out, ACG_REQUEST_MAX - letters - req.cr, bytes->in + letters,
			 len - letters);
	if (ret < 0 || !letters)
		return -EINVAL;

	req.name = name;
	req.data = bytes->out;
	req.len = ret;
	ret = acg_send_search(reader, &req) ?: acg_recv(reader);
	if (ret)
		return ret;
	memcpy(bytes->out, acg->frame.data, acg->frame.len);
	return acg->frame.len;
}

#define ACG_ROW(name_, flags_, max_, address, mask, number)			\
	{ name_, flags_, RFID_EFFECT_DESELECTS, .max = max_,			\
	  .arg = ACG_ARG(address, mask, number), .get = acg_get_stored, .set = acg_set_setting }
#define ACG_FLAG(name, address, bit, number)	ACG_ROW(name, SET | STORED, 1, address, bit, number)
#define ACG_REGISTER(name, address, number) \
	ACG_ROW(name, SET | STORED, 255, address, 0xff, number)

/* Those that have no copy in RAM, or whose copy the driver sets for itself */
#define ACG_STORED_FLAG(name, address, bit)	ACG_ROW(name, STORED, 1, address, bit, 0)

static const struct rfid_control_def acg_controls[] = {
	RFID_ROW_SWITCH("led-green", acg_set_led, 'g'),
	RFID_ROW_SWITCH("led-red", acg_set_led, 'r'),
	RFID_ROW_INPUT(0, acg_get_input),
	RFID_ROW_OUTPUT(0, acg_set_output),
	RFID_ROW_FIELD(acg_set_field),
	RFID_ROW_FIELD_RESET(acg_reset_field, 255),
	RFID_ROW_RESET(acg_reset),
	RFID_ROW_PUSH(acg_set_push),
	/* The reader's two higher rates are 4.84% fast, and might cut it off for good. */
	{ "baud", GET | RFID_CONTROL_SET_STORED, RFID_EFFECT_BAUD | RFID_EFFECT_RESTARTS,
	  .min = 9600, .max = 115200, .set = acg_set_baud },
	{ "address", STORED, RFID_EFFECT_ADDRESS | RFID_EFFECT_RESTARTS, .min = 1, .max = 254,
	  .arg = ACG_ARG(ACG_EEPROM_STATION, 0xff, 0),
	  .get = acg_get_stored, .set = acg_set_station },
	{ "air-speed", GET | SET, RFID_EFFECT_DESELECTS, .min = 106, .max = 848,
	  .get = acg_get_air_speed, .set = acg_set_air_speed },
	{ "tag-types", SET | STORED, RFID_EFFECT_DESELECTS, .min = 1, .max = 7,
	  .arg = ACG_ARG(ACG_EEPROM_OPMODE, 0x07, 0),
	  .get = acg_get_stored, .set = acg_set_tag_types },

	ACG_STORED_FLAG("auto-start", ACG_EEPROM_PCON, 0x01),
	ACG_STORED_FLAG("binary", ACG_EEPROM_PCON, ACG_PCON_BINARY),
	ACG_FLAG("multitag", ACG_EEPROM_PCON, 0x04, 0x00),
	ACG_STORED_FLAG("new-serial", ACG_EEPROM_PCON, 0x08),
	ACG_FLAG("manual-led", ACG_EEPROM_PCON, 0x10, ACG_FLAG_LED),
	ACG_FLAG("single-shot", ACG_EEPROM_PCON, 0x20, ACG_FLAG_SINGLE_SHOT),
	ACG_FLAG("extended-protocol", ACG_EEPROM_PCON, 0x40, 0x04),
	ACG_STORED_FLAG("extended-id", ACG_EEPROM_PCON, 0x80),
	ACG_STORED_FLAG("no-multitag-reset", ACG_EEPROM_PCON2, 0x01),
	ACG_STORED_FLAG("no-startup-message", ACG_EEPROM_PCON2, 0x02),
	ACG_STORED_FLAG("frame-v2", ACG_EEPROM_PCON2, 0x04),
	ACG_FLAG("noisy-environment", ACG_EEPROM_PCON2, 0x08, 0x07),
	ACG_ROW("recovery-multiplier", SET | STORED, 3, ACG_EEPROM_PCON2,
		ACG_PCON2_MULTIPLIER, 0x08),
	ACG_FLAG("type-b-anticollision", ACG_EEPROM_PCON2, 0x40, 0x09),
	ACG_FLAG("no-iso-dep-recovery", ACG_EEPROM_PCON2, 0x80, 0x0a),
	ACG_FLAG("no-iso-dep-timeouts", ACG_EEPROM_PCON3, 0x01, 0x0b),
	ACG_FLAG("page-read", ACG_EEPROM_PCON3, 0x04, ACG_FLAG_PAGE_READ),
	ACG_STORED_FLAG("reqa-id", ACG_EEPROM_PCON3, 0x40),

	ACG_REGISTER("guard-time", 0x0d, 0x0e),
	ACG_REGISTER("single-shot-timeout", 0x0f, 0x00),
	ACG_REGISTER("reset-off-time", ACG_EEPROM_RESET_OFF, 0x03),
	ACG_REGISTER("reset-recovery-time", ACG_EEPROM_RECOVERY, 0x04),
	ACG_REGISTER("afi", 0x16, 0x08),
	ACG_REGISTER("type-a-timeout", 0x17, 0x05),
	ACG_REGISTER("type-b-timeout", 0x18, 0x06),
	ACG_REGISTER("sr176-timeout", 0x19, 0x07),
	ACG_REGISTER("page-start", 0x1c, 0x0c),
	ACG_REGISTER("page-count", 0x1f, 0x0d),

	RFID_ROW_HALT(acg_halt),
	{ "port-frame", CALL, .min = 1, .max = 1, .call = acg_port_frame },
	{ "des", CALL | ADMIN, .min = 2 + ACG_DES_BLOCK, .max = 1 + 3 * ACG_DES_BLOCK,
	  .call = acg_des },
	RFID_ROW_RAW(acg_raw, 1, 2 * ACG_REQUEST_MAX),
	{ }
};

/* The reader answers with the key. */
static int acg_store_key(struct rfid_reader *reader, unsigned int slot, const struct rfid_key *key)
{
	u8 data[1 + 2 * ACG_DES_BLOCK] = { slot }, echo[2 * ACG_DES_BLOCK];
	int err;

	memcpy(data + 1, key->data, key->len);
	err = acg_query(reader, key->type == RFID_KEY_DES ? "wf" : "wm", data, 1 + key->len, echo,
			key->len);
	if (!err && memcmp(echo, key->data, key->len))
		err = -EBADMSG;

	memzero_explicit(data, sizeof(data));
	memzero_explicit(echo, sizeof(echo));
	return err;
}

static int acg_read_user(struct rfid_reader *reader, unsigned int offset, u8 *data,
			 unsigned int len)
{
	return acg_read_eeprom(reader, ACG_EEPROM_USER + offset, data, len);
}

static int acg_write_user(struct rfid_reader *reader, unsigned int offset, const u8 *data,
			  unsigned int len, u32 *done)
{
	unsigned int i;
	int err = 0;

	for (i = 0; i < len && !err; i++) {
		err = acg_set_byte(reader, "wp", ACG_EEPROM_USER + offset + i, data[i]);
		*done += !err;
	}
	return err;
}

/* A page read would stay silent for a card that it cannot read. */
static int acg_listen(struct rfid_reader *reader)
{
	const struct acg_request req = { "c" };
	struct acg *acg = reader->priv;
	int err;

	if (acg->protocol != ACG_ASCII)
		return -EOPNOTSUPP;

	err = acg_set_byte(reader, "of", ACG_FLAG_PAGE_READ, 0);
	if (err && err != -ERANGE)
		return err;
	return acg_set_byte(reader, "of", ACG_FLAG_SINGLE_SHOT, 0) ?: acg_send(reader, &req);
}

/* A reader that has been reset streams too, but without the ATQA. */
static int acg_hear(struct rfid_reader *reader, struct rfid_tag *tag)
{
	struct acg *acg = reader->priv;
	int err;

	err = acg_recv(reader) ?: acg_decode_tag(&acg->frame, tag);
	if (err || !(tag->flags & RFID_TAG_F_HAS_ATQA))
		return err ?: -EBADMSG;

	for (err = acg_command(reader, ".", NULL, 0); !err; err = acg_recv(reader))
		if (acg_letter(&acg->frame) == 'S')
			return 1;
	return err;
}

const struct rfid_admin_ops acg_admin_ops = {
	.controls = acg_controls,
	.store_key = acg_store_key,
	.read_eeprom = acg_read_user,
	.write_eeprom = acg_write_user,
	.listen = acg_listen,
	.hear = acg_hear,
};
