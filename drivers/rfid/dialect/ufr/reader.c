// SPDX-License-Identifier: GPL-2.0-only
/*
 * D-Logic uFR: commands, making contact, and finding the card.
 */
#include <linux/kernel.h>
#include <linux/sizes.h>
#include <linux/string.h>

#include "compat.h"
#include "dialect/list.h"
#include "dialect/ufr/ufr.h"

#define UFR_TYPE_CLASSIC	0xd1150021
#define UFR_BOOT_MS		1200
#define UFR_WAKE_MS		10

#define UFR_ERR_EMULATING	0x90

static const struct {
	u8 code;
	int err;
} ufr_errors[] = {
	{ 0x01, -EBADMSG },		/* COMMUNICATION_ERROR */
	{ 0x02, -EBADMSG },		/* CHKSUM_ERROR */
	{ 0x06, -ERANGE },		/* MAX_ADDRESS_EXCEEDED */
	{ 0x07, -ERANGE },		/* MAX_KEY_INDEX_EXCEEDED */
	{ 0x08, -ENOMEDIUM },		/* NO_CARD */
	{ 0x09, -EOPNOTSUPP },		/* COMMAND_NOT_SUPPORTED */
	{ 0x0e, -EKEYREJECTED },	/* AUTH_ERROR */
	{ 0x10, -ERANGE },		/* MAX_SIZE_EXCEEDED */
	{ 0x76, -EACCES },		/* the reader's keys are locked */
	{ UFR_ERR_EMULATING, -ENETDOWN },
};

/* GET_DLOGIC_CARD_TYPE, where it says more than the SAK does */
static const struct {
	u8 code;
	u8 type;
	u8 pages;
} ufr_card_types[] = {
	{ 0x01, RFID_TAG_ULTRALIGHT, 16 },
	{ 0x02, RFID_TAG_ULTRALIGHT, 20 },	/* EV1 */
	{ 0x03, RFID_TAG_ULTRALIGHT, 41 },	/* EV1 */
	{ 0x04, RFID_TAG_ULTRALIGHT, 48 },	/* C */
	{ 0x05, RFID_TAG_NTAG, 42 },		/* 203 */
	{ 0x06, RFID_TAG_NTAG, 20 },		/* 210 */
	{ 0x07, RFID_TAG_NTAG, 41 },		/* 212 */
	{ 0x08, RFID_TAG_NTAG, 45 },		/* 213 */
	{ 0x09, RFID_TAG_NTAG, 135 },		/* 215 */
	{ 0x0a, RFID_TAG_NTAG, 231 },		/* 216 */
	{ 0x27, RFID_TAG_DESFIRE },
	{ 0x28, RFID_TAG_DESFIRE },		/* EV1 2K */
	{ 0x29, RFID_TAG_DESFIRE },		/* EV1 4K */
	{ 0x2a, RFID_TAG_DESFIRE },		/* EV1 8K */
};

static int ufr_error(struct rfid_reader *reader, u8 code)
{
	unsigned int i;
	int err = -EIO;

	for (i = 0; i < ARRAY_SIZE(ufr_errors); i++)
		if (ufr_errors[i].code == code)
			err = ufr_errors[i].err;
	return rfid_fail(reader, err, "%02X", code);
}

/* Is @frame the packet that was due? */
int ufr_judge(struct rfid_reader *reader, enum ufr_kind kind, u8 code,
	      const struct ufr_frame *frame)
{
	if (frame->kind == UFR_ERR)
		return ufr_error(reader, frame->code);
	return frame->kind == kind && frame->code == code ? 0 : -EBADMSG;
}

/* Take the ACK or the RSP to a command. After an ERR, @frame holds that. */
int ufr_await(struct rfid_reader *reader, enum ufr_kind kind, u8 code, struct ufr_frame *frame)
{
	int err;

	do {
		err = rfid_recv(reader, ufr_parse, frame);
		if (err)
			return err;
	} while (frame->kind == UFR_ALIVE);

	return ufr_judge(reader, kind, code, frame);
}

/* Send a command and its extension, and leave the response to the caller. */
int ufr_submit(struct rfid_reader *reader, struct ufr_request *req, struct ufr_frame *frame)
{
	int err;

	*frame = (struct ufr_frame){};
	err = rfid_send(reader, ufr_build_cmd(reader->tx, req->code, req->len, req->par[0],
					      req->par[1]), 2);
	if (!err && req->len)
		err = ufr_await(reader, UFR_ACK, req->code, frame) ?:
		      rfid_send(reader, ufr_build_ext(reader->tx, req->ext, req->len), 0);
	memzero_explicit(req->ext, req->len);

	if (req->slow_ms)
		rfid_allow(reader, req->slow_ms);
	return err;
}

int ufr_exchange(struct rfid_reader *reader, struct ufr_request *req, struct ufr_frame *frame)
{
	return ufr_submit(reader, req, frame) ?: ufr_await(reader, UFR_RSP, req->code, frame);
}

int ufr_short(struct rfid_reader *reader, u8 code, u8 par0, u8 par1, struct ufr_frame *frame)
{
	return rfid_send(reader, ufr_build_cmd(reader->tx, code, 0, par0, par1), 2) ?:
	       ufr_await(reader, UFR_RSP, code, frame);
}

/*
 * A reader that has acknowledged a command takes the next bytes for its
 * extension, and a 7-byte command is a valid one: READER_KEY_WRITE would store
 * it. So zeros go first. They never have a valid checksum, and they wake a
 * reader that sleeps.
 */
static int ufr_sync(struct rfid_reader *reader)
{
	const size_t zeros = UFR_EXT_MAX + 1;
	struct ufr_frame frame;
	int err;

	memset(reader->tx, 0, zeros);
	err = rfid_send(reader, zeros, 1) ?:
	      rfid_drain(reader, rfid_wire_ms(reader, zeros) + UFR_WAKE_MS) ?:
	      rfid_send(reader, ufr_build_cmd(reader->tx, UFR_LEAVE_SLEEP, 0, 0, 0), 2) ?:
	      rfid_recv_sound(reader, ufr_parse, &frame) ?:
	      rfid_send(reader, ufr_build_cmd(reader->tx, UFR_GET_READER_TYPE, 0, 0, 0), 2);

	while (!err) {
		err = rfid_recv_sound(reader, ufr_parse, &frame);
		if (!err && frame.kind == UFR_RSP && frame.code == UFR_GET_READER_TYPE)
			break;
	}
	return err;
}

/* Ask what old firmware may not know: 1 with an answer, 0 without, or an error. */
static int ufr_ask(struct rfid_reader *reader, u8 code, struct ufr_frame *frame)
{
	int err;

	frame->kind = 0;
	err = ufr_short(reader, code, 0, 0, frame);
	if (err && err != -EBADMSG && frame->kind == UFR_ERR)
		return 0;
	return err ?: 1;
}

static int ufr_identify_model(struct rfid_reader *reader, struct rfid_info *info)
{
	struct ufr_frame frame;
	u32 type;
	int ret;

	ret = ufr_short(reader, UFR_GET_READER_TYPE, 0, 0, &frame);
	if (ret || frame.len != sizeof(type))
		return ret ?: -EBADMSG;

	type = get_unaligned_le32(frame.ext);
	if (type == UFR_TYPE_CLASSIC)
		strscpy_pad(info->model, "uFR Classic", sizeof(info->model));
	else
		snprintf(info->model, sizeof(info->model), "uFR %08X", type);
	return 0;
}

static int ufr_identify_firmware(struct rfid_reader *reader, struct rfid_info *info)
{
	struct ufr_frame frame;
	int ret, len;

	memset(info->firmware, 0, sizeof(info->firmware));
	ret = ufr_ask(reader, UFR_GET_FIRMWARE, &frame);
	if (ret <= 0)
		return ret;
	len = sprintf(info->firmware, "%u.%u", frame.val[0], frame.val[1]);

	ret = ufr_ask(reader, UFR_GET_BUILD, &frame);
	if (ret > 0)
		sprintf(info->firmware + len, ".%u", frame.val[0]);
	return min(ret, 0);
}

/* The number on the label, or else that of the RF chip */
static int ufr_identify_serial(struct rfid_reader *reader, struct rfid_info *info)
{
	struct ufr_frame frame;
	int ret;

	memset(info->serial, 0, sizeof(info->serial));
	ret = ufr_ask(reader, UFR_GET_SERIAL_TEXT, &frame);
	if (ret > 0)
		rfid_set_text(info->serial, frame.ext, frame.len);
	if (ret)
		return min(ret, 0);

	ret = ufr_ask(reader, UFR_GET_READER_SERIAL, &frame);
	if (ret > 0 && frame.len == sizeof(u32))
		sprintf(info->serial, "%08X", get_unaligned_le32(frame.ext));
	return min(ret, 0);
}

static int ufr_identify(struct rfid_reader *reader, struct rfid_info *info)
{
	info->abilities = RFID_CAN_CLASSIC | RFID_CAN_DESFIRE | RFID_CAN_DESFIRE_AES |
			  RFID_CAN_DESFIRE_UID | RFID_CAN_DESFIRE_FREE | RFID_CAN_DESFIRE_CONFIGURE;
	info->classic_slots = 32;
	info->desfire_slots = 16;
	info->auto_modes = 2;
	info->eeprom_size = UFR_USER_DATA_SIZE;
	info->ndef_size = UFR_NDEF_MAX;

	return ufr_identify_model(reader, info) ?: ufr_identify_firmware(reader, info) ?:
	       ufr_identify_serial(reader, info);
}

static int ufr_scan(struct rfid_reader *reader, struct rfid_tag *tag)
{
	struct ufr_frame frame;
	int err;

	err = ufr_short(reader, UFR_GET_CARD_ID_EX, 0, 0, &frame);
	if (err == -ENOMEDIUM || err == -ENETDOWN)
		return 0;
	return err ?: ufr_decode_card(&frame, tag) ?: 1;
}

static int ufr_describe(struct rfid_reader *reader, struct rfid_tag *tag)
{
	struct ufr_frame frame;
	unsigned int i;
	int err;

	/* Bit 3 is set in the SAK of every Classic card, which also gives its size. */
	if (tag->sak & BIT(3))
		return 0;

	err = ufr_short(reader, UFR_GET_CARD_TYPE, 0, 0, &frame);
	if (err)
		return err == -EOPNOTSUPP || err == -EIO ? 0 : err;

	for (i = 0; i < ARRAY_SIZE(ufr_card_types); i++) {
		if (ufr_card_types[i].code == frame.val[0]) {
			tag->type = ufr_card_types[i].type;
			tag->block_count = ufr_card_types[i].pages;
		}
	}
	return 0;
}

const struct rfid_dialect rfid_ufr_dialect = {
	.name = "ufr",
	.rates = { 1000000, 250000, 115200, 57600, 38400, 19200, 9600 },
	.factory_rates = 3,
	.boot_ms = UFR_BOOT_MS,
	.rx_size = SZ_2K,
	.max_tags = 1,
	.rts_resets = true,
	.stateless = true,
	.sync = ufr_sync,
	.identify = ufr_identify,
	.scan = ufr_scan,
	.describe = ufr_describe,
	.classic = &ufr_classic_ops,
	.desfire = &ufr_desfire_ops,
	.admin = &ufr_admin_ops,
};
