// SPDX-License-Identifier: GPL-2.0-only
/*
 * DUALI: finding the card; MIFARE Classic and Ultralight.
 */
#include <linux/time64.h>

#include "card/classic.h"
#include "compat.h"
#include "dialect/duali/duali.h"
#include "dialect/parse.h"

#define DUALI_FIND_ALL		0x00

/* ISO 14443-3 asks for at least 5.1 ms without a field. */
#define DUALI_FIELD_OFF_MS	6

int duali_reset_field(struct rfid_reader *reader, u16 ms)
{
	struct duali *duali = reader->priv;
	struct duali_frame frame;
	int err;

	put_unaligned_le16(ms, duali_data(reader));
	err = duali_submit(reader, DUALI_FIELD_PAUSE, sizeof(ms));
	rfid_allow(reader, MSEC_PER_SEC + ms);
	err = err ?: duali_reply(reader, &frame) ?: frame.len ? -EBADMSG : 0;
	if (!err) {
		duali->awake = false;
		duali->found = false;
	}
	return err;
}

/* "Find card" takes an ISO 14443-4 card all the way into that protocol. */
int duali_find(struct rfid_reader *reader, u8 filter, struct rfid_tag *tag)
{
	struct duali *duali = reader->priv;
	const u8 data[] = { duali->air_speed, 0 /* CID */, 1 /* NAD */, filter };
	struct duali_frame frame;
	bool again;
	int err;

	if (duali->found) {
		err = duali_reset_field(reader, DUALI_FIELD_OFF_MS);
		if (err && err != -EOPNOTSUPP)
			return err;
	}

	/* A card that is only selected needs no pause: the request that it ignores idles it. */
	do {
		memcpy(duali_data(reader), data, sizeof(data));
		err = duali_exchange(reader, DUALI_FIND_CARD, sizeof(data), &frame);
		again = err == -ENOMEDIUM && duali->awake;
		duali->awake = false;
	} while (again);
	duali->found = err != -ENOMEDIUM;
	return err ?: duali_decode_found(&frame, tag);
}

/* Unlike "find card", this reveals the ATQA and the SAK. */
static int duali_select_a(struct rfid_reader *reader, struct rfid_tag *tag)
{
	struct duali *duali = reader->priv;
	struct duali_frame frame;
	int err;

	if (duali->found) {
		err = duali_reset_field(reader, DUALI_FIELD_OFF_MS);
		if (err)
			return err;
	}

	err = duali_exchange(reader, DUALI_WAKE_UP, 0, &frame);
	if (err == -ENOMEDIUM && duali->awake)
		err = duali_exchange(reader, DUALI_WAKE_UP, 0, &frame);
	duali->awake = err != -ENOMEDIUM;
	if (err || frame.len != sizeof(u16))
		return err ?: -EBADMSG;

	rfid_take_atqa(tag, get_unaligned_le16(frame.data));
	return duali_exchange(reader, DUALI_SELECT, 0, &frame) ?:
	       duali_decode_selected(&frame, tag);
}

int duali_scan(struct rfid_reader *reader, struct rfid_tag *tag)
{
	struct duali *duali = reader->priv;
	int err = duali->basic ? duali_select_a(reader, tag) : -ENOMEDIUM;

	if (err == -ENOMEDIUM) {
		*tag = (struct rfid_tag){};
		err = duali_find(reader, DUALI_FIND_ALL, tag);
		/* A card of type A has come in between the two. */
		if (!err && duali->basic && (!tag->type || tag->type == RFID_TAG_ISO14443A)) {
			tag->type = RFID_TAG_UNKNOWN;
			err = duali_select_a(reader, tag);
		}
	}
	return err == -ENOMEDIUM ? 0 : err ?: 1;
}

static int duali_auth(struct rfid_reader *reader, const struct rfid_key *key, u8 block)
{
	u8 *data = duali_data(reader);

	data[0] = duali_key_mode(key);
	if (key->source != RFID_KEY_SRC_INLINE) {
		data[1] = key->slot;
		data[2] = block;
		return duali_order(reader, DUALI_AUTH_STORED, 3);
	}
	memcpy(data + 1, key->data, CLASSIC_KEY_SIZE);
	data[1 + CLASSIC_KEY_SIZE] = block;
	return duali_order(reader, DUALI_AUTH, 2 + CLASSIC_KEY_SIZE);
}

static int duali_read_page(struct rfid_reader *reader, u8 page, u8 *data)
{
	struct duali_frame frame;
	int err;

	*duali_data(reader) = page;
	err = duali_exchange(reader, DUALI_READ, 1, &frame);
	if (err || frame.len != CLASSIC_BLOCK_SIZE)
		return err ?: -EBADMSG;

	memcpy(data, frame.data, CLASSIC_BLOCK_SIZE);
	return CLASSIC_BLOCK_SIZE;
}

static int duali_write_page(struct rfid_reader *reader, u8 page, const u8 *data, unsigned int size)
{
	*duali_data(reader) = page;
	memcpy(duali_data(reader) + 1, data, size);
	return duali_order(reader, size == CLASSIC_BLOCK_SIZE ? DUALI_WRITE : DUALI_WRITE_PAGE,
			   1 + size);
}

static int duali_read(struct rfid_reader *reader, const struct rfid_key *key, u8 block,
		      unsigned int count, u8 *data)
{
	return min(duali_read_page(reader, block, data), 1);
}

static int duali_write(struct rfid_reader *reader, const struct rfid_key *key, u8 block,
		       const u8 *data)
{
	return duali_write_page(reader, block, data, CLASSIC_BLOCK_SIZE);
}

static int duali_transfer(struct rfid_reader *reader, const struct rfid_key *key,
			  const struct rfid_transfer *transfer)
{
	u8 *data = duali_data(reader);
	int err;

	data[0] = transfer->block;
	if (transfer->op == RFID_VALUE_COPY) {
		err = duali_order(reader, DUALI_RESTORE, 1);
		data[0] = transfer->target;
		return err ?: duali_order(reader, DUALI_TRANSFER, 1);
	}

	put_unaligned_le32(transfer->amount, data + 1);
	data[5] = transfer->target;
	return duali_order(reader,
			   transfer->op == RFID_VALUE_ADD ? DUALI_INCREMENT : DUALI_DECREMENT, 6);
}

const struct rfid_classic_ops duali_classic_ops = {
	.auth = duali_auth,
	.read = duali_read,
	.write = duali_write,
	.transfer = duali_transfer,
};

const struct rfid_page_ops duali_page_ops = {
	.read = duali_read_page,
	.write = duali_write_page,
};
