// SPDX-License-Identifier: GPL-2.0-only
/*
 * ACG Dual: commands, and making contact in whichever protocol the reader is in.
 */
#include <linux/bitops.h>
#include <linux/sizes.h>

#include "dialect/acg/acg.h"
#include "dialect/list.h"
#include "dialect/parse.h"

#define ACG_STATION_MAX		0xfe
#define ACG_BOOT_MS		150

/* Each station answers "g" in a time slot of this many bytes. */
#define ACG_SLOT_BYTES		6
#define ACG_SLOT_SLACK_MS	300

static const struct {
	char letter;
	int err;
} acg_errors[] = {
	{ '?', -EBADMSG },	/* unknown command: the driver sends none, so it was garbled */
	{ 'C', -EIO },		/* collision, CRC or MAC */
	{ 'F', -EIO },		/* general failure */
	{ 'I', -EIO },		/* not a value block */
	{ 'N', -ENOMEDIUM },	/* no tag */
	{ 'O', -EIO },		/* wrong kind of tag, or no file selected */
	{ 'R', -ERANGE },	/* out of range */
	{ 'X', -EKEYREJECTED },	/* authentication failed */
};

static const rfid_parse_fn acg_framers[] = {
	[ACG_ASCII]	= acg_parse_ascii,
	[ACG_BINARY_V1]	= acg_parse_v1,
	[ACG_BINARY_V2]	= acg_parse_v2,
};

int acg_send(struct rfid_reader *reader, const struct acg_request *req)
{
	struct acg *acg = reader->priv;
	size_t letters = strlen(req->name);

	memzero_explicit(acg->frame.data, acg->frame.len);
	acg->frame.len = 0;
	if (acg->protocol == ACG_ASCII)
		return rfid_send(reader, acg_build_ascii(reader->tx, req), letters);
	return rfid_send(reader, acg_build_binary(reader->tx, acg->station, req), 3 + letters);
}

int acg_recv(struct rfid_reader *reader)
{
	struct acg *acg = reader->priv;

	return rfid_recv(reader, acg_framers[acg->protocol], &acg->frame);
}

/* The error that a reply stands for, given that it is not the expected one. */
int acg_failure(struct rfid_reader *reader)
{
	struct acg *acg = reader->priv;
	char letter = acg_letter(&acg->frame);
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(acg_errors); i++)
		if (acg_errors[i].letter == letter)
			return rfid_fail(reader, acg_errors[i].err, "%c", letter);
	return -EBADMSG;
}

/* Leaves the reply, whatever it says, in &acg.frame. */
int acg_command(struct rfid_reader *reader, const char *name, const u8 *data, size_t len)
{
	const struct acg_request req = { name, data, len };

	return acg_send(reader, &req) ?: acg_recv(reader);
}

/* A command that answers with these characters */
int acg_order(struct rfid_reader *reader, const char *name, const u8 *data, size_t len,
	      const char *answer)
{
	struct acg *acg = reader->priv;
	struct acg_frame *frame = &acg->frame;
	int err = acg_command(reader, name, data, len);

	if (err)
		return err;
	if (frame->content != ACG_BYTES && frame->len == strlen(answer) &&
	    !memcmp(frame->data, answer, frame->len))
		return 0;
	return acg_failure(reader);
}

/* A command that answers with this many bytes */
int acg_query(struct rfid_reader *reader, const char *name, const u8 *data, size_t len,
	      u8 *answer, size_t answer_len)
{
	struct acg *acg = reader->priv;
	struct acg_frame *frame = &acg->frame;
	int err = acg_command(reader, name, data, len);

	if (err)
		return err;
	if (frame->len != answer_len || frame->content == ACG_MARKED || frame->content == ACG_TEXT)
		return acg_failure(reader);

	memcpy(answer, frame->data, answer_len);
	memzero_explicit(frame->data, answer_len);
	return 0;
}

/* In version 1, 'R' would pass for a value; @address is in range, so none comes. */
int acg_read_eeprom(struct rfid_reader *reader, u8 address, u8 *data, size_t len)
{
	int err = 0;

	for (; len && !err; len--, address++)
		err = acg_query(reader, "rp", &address, 1, data++, 1);
	return err;
}

static int acg_confirm_eeprom(struct rfid_reader *reader, u8 address, u8 value)
{
	u8 stored;

	return acg_read_eeprom(reader, address, &stored, 1) ?:
	       stored == value ? 0 : rfid_fail(reader, -EIO, "F");
}

/* "of", "og" and "wp" answer with the value that they were given. */
int acg_set_byte(struct rfid_reader *reader, const char *name, u8 which, u8 value)
{
	const u8 data[] = { which, value };
	struct acg *acg = reader->priv;
	int err;

	err = acg_command(reader, name, data, sizeof(data));
	if (err)
		return err;
	if (acg->frame.len != 1 || acg->frame.data[0] != value ||
	    (acg->frame.content != ACG_BYTES && acg->frame.content != ACG_UNSAID))
		return acg_failure(reader);

	/* In version 1, the 'F' of a failed write looks like this value. */
	if (acg->protocol == ACG_BINARY_V1 && value == 'F' && !strcmp(name, "wp"))
		return acg_confirm_eeprom(reader, which, value);
	return 0;
}

/*
 * The dot stops a continuous read, also in a noisy environment, and spoils a
 * command that is half received. The version's first byte shows whether a
 * binary reader puts flags before it.
 */
static int acg_hail(struct rfid_reader *reader, bool binary)
{
	const struct acg_request req = { binary ? "v" : ".v" };
	struct acg *acg = reader->priv;
	struct acg_frame *frame = &acg->frame;
	bool flags;
	int err;

	acg->protocol = binary ? ACG_BINARY_V1 : ACG_ASCII;
	acg->station = reader->address ?: ACG_BROADCAST;

	for (err = acg_send(reader, &req); !err;) {
		err = rfid_recv_sound(reader, acg_framers[acg->protocol], frame);
		if (err)
			break;

		flags = binary && frame->len > 1 && frame->data[0] == ACG_TEXT << 1;
		if (flags) {
			frame->content = ACG_TEXT;
			memmove(frame->data, frame->data + 1, --frame->len);
		}
		if (acg_decode_version(frame) >= 0) {
			acg->protocol += flags;
			reader->unchecked = !binary;
			break;
		}
	}
	return err;
}

static int acg_sync(struct rfid_reader *reader)
{
	struct acg *acg = reader->priv;
	bool binary = reader->address || acg->protocol != ACG_ASCII;
	int err;

	err = acg_hail(reader, binary);
	if (reader->address || (err != -ETIMEDOUT && err != -EBADMSG))
		return err;

	err = acg_hail(reader, !binary);
	if (err)
		acg->protocol = binary ? ACG_BINARY_V1 : ACG_ASCII;
	return err;
}

/* None of these flags is stored, so a reset brings the user's own back. */
static int acg_setup(struct rfid_reader *reader)
{
	struct acg *acg = reader->priv;
	int ret;

	/* Stop broadcasting, in case the reader is not alone after all. */
	if (acg->protocol != ACG_ASCII && !reader->address) {
		ret = acg_read_eeprom(reader, ACG_EEPROM_STATION, &acg->station, 1);
		if (ret)
			return ret;
	}

	ret = acg_set_byte(reader, "of", ACG_FLAG_NEW_SERIAL, 1) ?:
	      acg_set_byte(reader, "of", ACG_FLAG_NO_MULTI_RESET, 0) ?:
	      acg_set_byte(reader, "of", ACG_FLAG_EXTENDED_ID, 1) ?:
	      acg_set_byte(reader, "of", ACG_FLAG_REQA_ID, 1);

	/* The last flag is new in 2.2. Without it, type A cards are of unknown type. */
	return ret == -ERANGE ? 0 : ret;
}

static int acg_identify(struct rfid_reader *reader, struct rfid_info *info)
{
	struct acg *acg = reader->priv;
	struct acg_frame *frame = &acg->frame;
	u8 id[ACG_EEPROM_ID_SIZE], timing[ACG_EEPROM_RECOVERY + 1 - ACG_EEPROM_PCON2];
	int ret;

	info->abilities = RFID_CAN_CLASSIC | RFID_CAN_VALUE_TRANSFER | RFID_CAN_PAGES |
			  RFID_CAN_SR | RFID_CAN_TYPE_B | RFID_CAN_DESFIRE | RFID_CAN_DESFIRE_DES |
			  RFID_CAN_DESFIRE_DIRECTORY | RFID_CAN_DESFIRE_TRANSACTIONS;
	info->classic_slots = 32;
	info->desfire_slots = 32;
	info->eeprom_size = ACG_EEPROM_USER_SIZE;

	ret = acg_command(reader, "v", NULL, 0) ?: acg_decode_version(frame);
	if (ret < 0)
		return ret;
	rfid_set_text(info->model, frame->data, ret);
	rfid_set_text(info->firmware, frame->data + ret, frame->len - ret);

	ret = acg_read_eeprom(reader, ACG_EEPROM_ID, id, sizeof(id)) ?:
	      acg_read_eeprom(reader, ACG_EEPROM_PCON2, timing, sizeof(timing));
	if (ret)
		return ret;
	acg->slow_field |= timing[0] & ACG_PCON2_MULTIPLIER || timing[1] + timing[2] > U8_MAX;

	memset(info->serial, 0, sizeof(info->serial));
	rfid_hex((u8 *)info->serial, id, sizeof(id));
	return 0;
}

/* Every station answers a broadcast "g" with its ID, in a version 1 frame. */
static int acg_discover(struct rfid_reader *reader, unsigned long *addresses)
{
	const struct acg_request req = { "g" };
	struct acg *acg = reader->priv;
	int err;

	acg->protocol = ACG_BINARY_V1;
	acg->station = ACG_BROADCAST;
	err = acg_send(reader, &req);
	rfid_allow(reader, rfid_wire_ms(reader, ACG_SLOT_BYTES * (ACG_STATION_MAX + 2)) +
			   ACG_SLOT_SLACK_MS);

	while (!err) {
		err = rfid_recv_sound(reader, acg_parse_v1, &acg->frame);
		if (!err && acg->frame.len == 1)
			__set_bit(acg->frame.data[0], addresses);
	}
	return err;
}

const struct rfid_dialect rfid_acg_dialect = {
	.name = "acg",
	.rates = { 9600, 19200, 38400, 57600, 115200, 230400, 460800 },
	.factory_rates = 1,
	.boot_ms = ACG_BOOT_MS,
	.rx_size = SZ_2K,
	.priv_size = sizeof(struct acg),
	.max_address = ACG_STATION_MAX,
	.max_tags = 30,
	.anonymous = true,
	.resets_field = true,
	.sync = acg_sync,
	.setup = acg_setup,
	.identify = acg_identify,
	.discover = acg_discover,
	.scan = acg_scan,
	.select = acg_select,
	.classic = &acg_classic_ops,
	.pages = &acg_page_ops,
	.desfire = &acg_desfire_ops,
	.admin = &acg_admin_ops,
};
