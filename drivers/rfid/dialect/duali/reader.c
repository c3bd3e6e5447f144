// SPDX-License-Identifier: GPL-2.0-only
/*
 * DUALI: commands, and making contact.
 */
#include <linux/sizes.h>

#include "card/desfire.h"
#include "dialect/duali/duali.h"
#include "dialect/list.h"
#include "dialect/parse.h"

/* Response codes that mean more than "the operation failed" */
static const struct {
	u8 code;
	int err;
} duali_errors[] = {
	{ 0x02, -ENOMEDIUM },		/* no response from the card */
	{ 0x05, -EKEYREJECTED },	/* authentication error */
	{ 0x09, -ENOKEY },		/* the slot is empty */
	{ DUALI_UNKNOWN_COMMAND, -EOPNOTSUPP },
	{ 0x18, -ENOTUNIQ },		/* collision */
	{ 0x38, -EBADMSG },		/* the command's LRC */
	{ 0x39, -EBADMSG },		/* its framing */
	{ 0x64, -EOPNOTSUPP },		/* not implemented */
};

/* Send the @len bytes at duali_data(). */
int duali_submit(struct rfid_reader *reader, u8 command, size_t len)
{
	return rfid_send(reader, duali_seal(reader->tx, command, len), DUALI_HEAD);
}

int duali_reply(struct rfid_reader *reader, struct duali_frame *frame)
{
	unsigned int i;
	int err;

	err = rfid_recv(reader, duali_parse, frame);
	if (err || !frame->code)
		return err;

	err = -EIO;
	for (i = 0; i < ARRAY_SIZE(duali_errors); i++)
		if (duali_errors[i].code == frame->code)
			err = duali_errors[i].err;
	return rfid_fail(reader, err, "%02X", frame->code);
}

int duali_exchange(struct rfid_reader *reader, u8 command, size_t len, struct duali_frame *frame)
{
	return duali_submit(reader, command, len) ?: duali_reply(reader, frame);
}

/* A command whose response has no data */
int duali_order(struct rfid_reader *reader, u8 command, size_t len)
{
	struct duali_frame frame;

	return duali_exchange(reader, command, len, &frame) ?: frame.len ? -EBADMSG : 0;
}

static int duali_sync(struct rfid_reader *reader)
{
	struct duali *duali = reader->priv;
	struct duali_frame frame;
	int err;

	for (err = duali_submit(reader, DUALI_GET_FIRMWARE, 0); !err;) {
		err = rfid_recv_sound(reader, duali_parse, &frame);
		if (!err && (frame.code ? frame.code == DUALI_UNKNOWN_COMMAND : frame.len) &&
		    rfid_fence_reached(&duali->fence, frame.data, frame.len))
			return 0;
	}
	rfid_fence_missed(&duali->fence);
	return err;
}

static int duali_setup(struct rfid_reader *reader)
{
	struct duali *duali = reader->priv;

	duali->found = true;
	return duali_silence(reader);
}

/* 1 if the firmware knows the command, whatever came of it; 0; or an error. */
static int duali_knows(struct rfid_reader *reader, u8 command, size_t len,
		       struct duali_frame *frame)
{
	int err;

	*frame = (struct duali_frame){};
	err = duali_exchange(reader, command, len, frame);
	if (err && (!frame->code || err == -EBADMSG))
		return err;
	return err != -EOPNOTSUPP;
}

static int duali_identify(struct rfid_reader *reader, struct rfid_info *info)
{
	static const u8 get_version[] = { DUALI_TRANSPARENT, 0, 1, DESFIRE_GET_VERSION };
	struct duali *duali = reader->priv;
	struct duali_frame frame;
	int ret;

	/* The format of this answer is not known: it is shown as text if it is that. */
	ret = duali_knows(reader, DUALI_GET_FIRMWARE, 0, &frame);
	if (ret < 0)
		return ret;
	rfid_set_text(info->firmware, frame.data, frame.len);
	if (frame.len && !rfid_is_text(frame.data[0]))
		snprintf(info->firmware, sizeof(info->firmware), "%*phN",
			 min_t(int, frame.len, 16), frame.data);

	ret = duali_knows(reader, DUALI_GET_CHIP_SERIAL, 0, &frame);
	if (ret < 0)
		return ret;
	memset(info->serial, 0, sizeof(info->serial));
	rfid_hex((u8 *)info->serial, frame.data, min_t(size_t, frame.len, 16));

	ret = duali_knows(reader, DUALI_FIELD_ON, 0, &frame);
	if (ret < 0)
		return ret;

	/* No card is selected, so this reads nothing. */
	*duali_data(reader) = 0;
	ret = duali_knows(reader, DUALI_READ, 1, &frame);
	if (ret < 0)
		return ret;
	duali->basic = ret;

	info->abilities = RFID_CAN_TYPE_B | RFID_CAN_BARCODE;
	if (duali->basic)
		info->abilities |= RFID_CAN_CLASSIC | RFID_CAN_VALUE_TRANSFER | RFID_CAN_PAGES;
	info->classic_slots = duali->basic ? 16 : 0;

	/* The DESFire commands are optional firmware. Try one that only reads. */
	memcpy(duali_data(reader), get_version, sizeof(get_version));
	ret = duali_knows(reader, DUALI_DESFIRE, sizeof(get_version), &frame);
	if (ret > 0)
		info->abilities |= RFID_CAN_DESFIRE | RFID_CAN_DESFIRE_DES |
				   RFID_CAN_DESFIRE_3K3DES | RFID_CAN_DESFIRE_AES |
				   RFID_CAN_DESFIRE_EV2 | RFID_CAN_DESFIRE_DIRECTORY |
				   RFID_CAN_DESFIRE_TRANSACTIONS | RFID_CAN_DESFIRE_UID |
				   RFID_CAN_DESFIRE_FREE | RFID_CAN_DESFIRE_CONFIGURE;
	return min(ret, 0);
}

const struct rfid_dialect rfid_duali_dialect = {
	.name = "duali",
	.rates = { 115200, 57600, 9600 },
	.factory_rates = 3,
	.rx_size = SZ_2K,
	.priv_size = sizeof(struct duali),
	.max_tags = 1,
	.resets_field = true,
	.sync = duali_sync,
	.setup = duali_setup,
	.identify = duali_identify,
	.scan = duali_scan,
	.classic = &duali_classic_ops,
	.pages = &duali_page_ops,
	.desfire = &duali_desfire_ops,
	.admin = &duali_admin_ops,
};
