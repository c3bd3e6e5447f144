// SPDX-License-Identifier: GPL-2.0-only
/*
 * GIGA-TMS GNetPlus: commands, and making contact.
 */
#include <linux/bitops.h>
#include <linux/sizes.h>

#include "compat.h"
#include "dialect/gnetplus/gnetplus.h"
#include "dialect/list.h"
#include "dialect/parse.h"

#define GNETPLUS_ADDRESS_MAX	255
#define GNETPLUS_BOOT_MS	1000

/* How long a scan of the line waits at each address */
#define GNETPLUS_SCAN_MS	25

/* NAK codes that mean more than "the operation failed" */
static const struct {
	u8 code;
	int err;
} gnetplus_errors[] = {
	{ 0x04, -EKEYREJECTED },	/* authentication failed */
	{ 0x09, -EKEYREJECTED },	/* key error */
	{ 0x18, -ENOTUNIQ },		/* collision */
	{ 0x1b, -ENOMEDIUM },		/* card timeout */
	{ 0x1c, -ENOMEDIUM },		/* the same, by another list */
	{ 0x1f, -ENOMEDIUM },		/* no card */
	{ 0xe4, -EOPNOTSUPP },		/* illegal command */
	{ 0xe6, -EBADMSG },		/* overrun */
	{ 0xe7, -EBADMSG },		/* the frame's CRC */
	{ 0xec, -EOPNOTSUPP },		/* unsupported */
};

struct gnetplus_frame *gnetplus_begin(struct rfid_reader *reader, u8 function)
{
	struct gnetplus *gnetplus = reader->priv;

	gnetplus->frame = (struct gnetplus_frame){
		.address = reader->address,
		.function = function,
	};
	return &gnetplus->frame;
}

/* Send the frame that was begun, and erase it. */
int gnetplus_submit(struct rfid_reader *reader)
{
	struct gnetplus *gnetplus = reader->priv;
	struct gnetplus_frame *frame = &gnetplus->frame;
	size_t len = reader->unchecked ? gnetplus_build_ascii(reader->tx, frame) :
					 gnetplus_build_binary(reader->tx, frame);

	memzero_explicit(frame->data, frame->len);
	return rfid_send(reader, len, reader->unchecked ? 5 : 3);
}

rfid_parse_fn gnetplus_framer(struct rfid_reader *reader)
{
	return reader->unchecked ? gnetplus_parse_ascii : gnetplus_parse_binary;
}

/* Events, and a neighbour's late replies, can come before this reader's. */
static bool gnetplus_is_ours(struct rfid_reader *reader, const struct gnetplus_frame *frame)
{
	return frame->function != GNETPLUS_EVENT &&
	       (!reader->address || !frame->address || frame->address == reader->address);
}

/* Take the reply into &gnetplus.frame, and return the length of an ACK's data. */
int gnetplus_reply(struct rfid_reader *reader)
{
	struct gnetplus *gnetplus = reader->priv;
	struct gnetplus_frame *frame = &gnetplus->frame;
	unsigned int i;
	int err;

	gnetplus->event = false;
	do {
		err = rfid_recv(reader, gnetplus_framer(reader), frame);
		if (err)
			return err;
		gnetplus->event |= frame->function == GNETPLUS_EVENT;
	} while (!gnetplus_is_ours(reader, frame));

	if (frame->function == GNETPLUS_ACK)
		return frame->len;
	if (!frame->len)
		return -EBADMSG;

	/* A code of two bytes may be a number, MSB first. */
	if (frame->len == 2 && !frame->data[0])
		frame->data[0] = frame->data[1];

	err = -EIO;
	for (i = 0; i < ARRAY_SIZE(gnetplus_errors); i++)
		if (gnetplus_errors[i].code == frame->data[0])
			err = gnetplus_errors[i].err;
	return rfid_fail(reader, err, "%02X", frame->data[0]);
}

int gnetplus_command(struct rfid_reader *reader, u8 function, const void *data, size_t len)
{
	struct gnetplus_frame *frame = gnetplus_begin(reader, function);

	if (len)
		memcpy(gnetplus_put(frame, len), data, len);
	return gnetplus_submit(reader) ?: gnetplus_reply(reader);
}

/* A command whose ACK holds nothing, or a status of a byte or two */
int gnetplus_order(struct rfid_reader *reader, u8 function, const void *data, size_t len)
{
	int ret = gnetplus_command(reader, function, data, len);

	return ret > 2 ? -EBADMSG : min(ret, 0);
}

/* A command whose ACK holds exactly @answer_len bytes */
int gnetplus_query(struct rfid_reader *reader, u8 function, const void *data, size_t len,
		   void *answer, size_t answer_len)
{
	struct gnetplus *gnetplus = reader->priv;
	int ret = gnetplus_command(reader, function, data, len);

	if (ret < 0)
		return ret;
	if (ret == answer_len)
		memcpy(answer, gnetplus->frame.data, answer_len);
	memzero_explicit(gnetplus->frame.data, ret);
	return ret == answer_len ? 0 : -EBADMSG;
}

static int gnetplus_hail(struct rfid_reader *reader)
{
	struct gnetplus_frame *frame = gnetplus_begin(reader, GNETPLUS_GET_VERSION);
	struct gnetplus *gnetplus = reader->priv;
	int err;

	for (err = gnetplus_submit(reader); !err;) {
		err = rfid_recv_sound(reader, gnetplus_framer(reader), frame);
		if (!err && gnetplus_is_ours(reader, frame) && frame->function == GNETPLUS_ACK &&
		    frame->len > 2 && rfid_fence_reached(&gnetplus->fence, frame->data, frame->len))
			return 0;
	}
	rfid_fence_missed(&gnetplus->fence);
	return err;
}

/* The ASCII form has no checksum, so it is only for a reader that knows no other. */
static int gnetplus_sync(struct rfid_reader *reader)
{
	struct gnetplus *gnetplus = reader->priv;
	int err;

	if (gnetplus->fence.known)
		return gnetplus_hail(reader);

	reader->unchecked = false;
	err = gnetplus_hail(reader);
	if (err != -ETIMEDOUT && err != -EBADMSG)
		return err;

	reader->unchecked = true;
	err = gnetplus_hail(reader);
	if (err)
		return err;

	/* The first frame may only have been lost in one that was half received. */
	reader->unchecked = false;
	err = gnetplus_hail(reader);
	if (err != -ETIMEDOUT && err != -EBADMSG)
		return err;
	reader->unchecked = true;
	return 0;
}

/* Forgive a model that lacks a command. */
static int gnetplus_optional(struct rfid_reader *reader, int ret)
{
	struct gnetplus *gnetplus = reader->priv;

	if (ret == -EOPNOTSUPP || ret == -EIO || ret == -ENOMEDIUM)
		return gnetplus->frame.function == GNETPLUS_NAK ? 0 : ret;
	return min(ret, 0);
}

int gnetplus_field_on(struct rfid_reader *reader)
{
	struct gnetplus *gnetplus = reader->priv;
	const u8 on = 1;
	int err;

	err = gnetplus_optional(reader, gnetplus_order(reader, GNETPLUS_FIELD, &on, 1));
	gnetplus->field_unsure = err;
	return err;
}

static int gnetplus_setup(struct rfid_reader *reader)
{
	struct gnetplus *gnetplus = reader->priv;
	const u8 off = 0;

	gnetplus->awake = true;
	gnetplus->iso_dep = true;
	return gnetplus_optional(reader, gnetplus_order(reader, GNETPLUS_AUTO_MODE, &off, 1));
}

static int gnetplus_identify(struct rfid_reader *reader, struct rfid_info *info)
{
	struct gnetplus *gnetplus = reader->priv;
	const u8 *text = gnetplus->frame.data, *space;
	u8 answer[4];
	int ret;

	/* "PGM0487 V1.4R0 (Build:110609)": the program's number, then its version */
	ret = gnetplus_command(reader, GNETPLUS_GET_VERSION, NULL, 0);
	if (ret < 0)
		return ret;
	space = memchr(text, ' ', ret) ?: text + ret;
	rfid_set_text(info->model, text, space - text);
	rfid_set_text(info->firmware, space, text + ret - space);

	memset(info->serial, 0, sizeof(info->serial));
	ret = gnetplus_query(reader, GNETPLUS_GET_SERIAL, NULL, 0, answer, sizeof(u32));
	if (!ret)
		sprintf(info->serial, "%08X", get_unaligned_be32(answer));
	ret = gnetplus_optional(reader, ret);
	if (ret)
		return ret;

	ret = gnetplus_query(reader, GNETPLUS_GET_BUFFER, NULL, 0, answer, sizeof(u16));
	gnetplus->desfire = !ret;
	if (gnetplus->desfire)
		gnetplus->buffer = get_unaligned_be16(answer);

	info->abilities = RFID_CAN_CLASSIC | RFID_CAN_VALUE_TRANSFER | RFID_CAN_PAGES |
			  RFID_CAN_SECTOR_SLOTS;
	info->classic_slots = 16;
	info->auto_modes = 1;
	info->desfire_slots = gnetplus->desfire ? 14 : 0;
	if (gnetplus->desfire)
		info->abilities |= RFID_CAN_DESFIRE | RFID_CAN_DESFIRE_DES |
				   RFID_CAN_DESFIRE_3K3DES | RFID_CAN_DESFIRE_AES |
				   RFID_CAN_DESFIRE_DIRECTORY | RFID_CAN_DESFIRE_TRANSACTIONS |
				   RFID_CAN_DESFIRE_UID | RFID_CAN_DESFIRE_FREE;

	return gnetplus_optional(reader, ret) ?: gnetplus_field_on(reader);
}

/* Ask each address in turn. A reply that is late still says whose it is. */
static int gnetplus_discover(struct rfid_reader *reader, unsigned long *addresses)
{
	struct gnetplus_frame *frame;
	unsigned int address;
	int err;

	/* Everyone answers to address 0, so garbage is a sign of life too. */
	err = gnetplus_hail(reader);
	if (err && err != -EBADMSG)
		return err;
	err = rfid_drain(reader, GNETPLUS_SCAN_MS);

	for (address = 1; !err && address <= GNETPLUS_ADDRESS_MAX; address++) {
		frame = gnetplus_begin(reader, GNETPLUS_GET_VERSION);
		frame->address = address;
		err = gnetplus_submit(reader);
		rfid_allow(reader, GNETPLUS_SCAN_MS + rfid_wire_ms(reader, 8));
		err = err ?: rfid_recv_sound(reader, gnetplus_parse_binary, frame);

		if (!err)
			__set_bit(frame->address ?: address, addresses);
		if (err == -EBADMSG)
			__set_bit(address, addresses);
		if (err == -EBADMSG || err == -ETIMEDOUT)
			err = 0;
	}
	return err;
}

const struct rfid_dialect rfid_gnetplus_dialect = {
	.name = "gnetplus",
	.rates = { 19200, 57600, 9600, 38400, 115200 },
	.factory_rates = 3,
	.boot_ms = GNETPLUS_BOOT_MS,
	.rx_size = SZ_2K,
	.priv_size = sizeof(struct gnetplus),
	.max_address = GNETPLUS_ADDRESS_MAX,
	.max_tags = 1,
	.sync = gnetplus_sync,
	.setup = gnetplus_setup,
	.identify = gnetplus_identify,
	.discover = gnetplus_discover,
	.scan = gnetplus_scan,
	.classic = &gnetplus_classic_ops,
	.pages = &gnetplus_page_ops,
	.desfire = &gnetplus_desfire_ops,
	.admin = &gnetplus_admin_ops,
};
