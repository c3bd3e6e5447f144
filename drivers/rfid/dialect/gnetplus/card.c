// SPDX-License-Identifier: GPL-2.0-only
/*
 * GIGA-TMS GNetPlus: finding the card; MIFARE Classic and Ultralight.
 */
#include "card/classic.h"
#include "compat.h"
#include "dialect/gnetplus/gnetplus.h"
#include "dialect/parse.h"

#define GNETPLUS_SUBTRACT	0xc0
#define GNETPLUS_ADD		0xc1

#define GNETPLUS_SERIAL_SIZE	4
#define GNETPLUS_UID_MAX	10
#define ATQA_UID_SIZE		0x00c0
#define CASCADE_TAG		0x88

/* Take a card out of ISO 14443-4, if one may be in it. */
int gnetplus_deselect(struct rfid_reader *reader)
{
	struct gnetplus *gnetplus = reader->priv;
	int err;

	if (gnetplus->iso_dep && gnetplus->desfire) {
		err = gnetplus_order(reader, GNETPLUS_DESELECT, NULL, 0);
		if (err && (err == -EBADMSG || gnetplus->frame.function != GNETPLUS_NAK))
			return err;
	}
	gnetplus->iso_dep = false;
	return 0;
}

static int gnetplus_request(struct rfid_reader *reader, struct rfid_tag *tag)
{
	struct gnetplus *gnetplus = reader->priv;
	u8 atqa[2];
	int err;

	err = gnetplus->field_unsure ? gnetplus_field_on(reader) : 0;
	err = err ?: gnetplus_deselect(reader);
	if (err)
		return err;

	err = gnetplus_query(reader, GNETPLUS_REQUEST_ALL, NULL, 0, atqa, sizeof(atqa));
	if (err == -ENOMEDIUM && gnetplus->awake)
		err = gnetplus_query(reader, GNETPLUS_REQUEST_ALL, NULL, 0, atqa, sizeof(atqa));
	gnetplus->awake = err != -ENOMEDIUM;
	if (!err)
		rfid_take_atqa(tag, get_unaligned_le16(atqa));
	return err;
}

/* Gives the whole UID, but no SAK. The request before it has left the card awake. */
int gnetplus_activate(struct rfid_reader *reader, struct rfid_tag *tag)
{
	struct gnetplus *gnetplus = reader->priv;
	int ret;

	ret = gnetplus_command(reader, GNETPLUS_ACTIVATE, NULL, 0);
	if (ret == -ENOMEDIUM)
		ret = gnetplus_command(reader, GNETPLUS_ACTIVATE, NULL, 0);
	return ret < 0 ? ret : rfid_take_uid(tag, gnetplus->frame.data, ret);
}

static int gnetplus_select(struct rfid_reader *reader, struct rfid_tag *tag)
{
	u8 serial[GNETPLUS_SERIAL_SIZE], uid[GNETPLUS_UID_MAX], sak;
	struct gnetplus *gnetplus = reader->priv;
	int err, len, i;

	/* Some firmware gives a long UID whole, and selects by the last four bytes of that. */
	len = gnetplus_command(reader, GNETPLUS_ANTICOLLISION, NULL, 0);
	if (len < GNETPLUS_SERIAL_SIZE || len > GNETPLUS_UID_MAX)
		return len < 0 ? len : -EBADMSG;
	for (i = 0; i < len; i++)
		uid[i] = gnetplus->frame.data[len - 1 - i];
	gnetplus_reverse_serial(serial, uid);

	err = gnetplus_query(reader, GNETPLUS_SELECT, serial, sizeof(serial), &sak, 1);
	if (err || len > GNETPLUS_SERIAL_SIZE)
		return err ?: rfid_take_uid(tag, uid, len);

	if (!(tag->atqa & ATQA_UID_SIZE)) {
		rfid_take_sak(tag, sak);
		return rfid_take_uid(tag, uid, sizeof(serial));
	}

	/* That was the first cascade level, whose SAK says nothing of the card. */
	err = gnetplus_query(reader, GNETPLUS_SECOND_SERIAL, NULL, 0, serial, sizeof(serial));
	if (err || uid[0] != CASCADE_TAG)
		return err ?: -EIO;
	gnetplus_reverse_serial(uid + sizeof(serial), serial);
	return rfid_take_uid(tag, uid + 1, 2 * sizeof(serial) - 1);
}

int gnetplus_scan(struct rfid_reader *reader, struct rfid_tag *tag)
{
	struct gnetplus *gnetplus = reader->priv;
	int err;

	err = gnetplus_request(reader, tag);
	if (!err)
		err = tag->atqa & ATQA_UID_SIZE && gnetplus->desfire ?
		      gnetplus_activate(reader, tag) : gnetplus_select(reader, tag);
	return err == -ENOMEDIUM ? 0 : err ?: 1;
}

/* Commands number a block within the sector that is authenticated. */
static u8 gnetplus_block(u8 block)
{
	return block - classic_first_block(classic_sector(block));
}

static int gnetplus_auth(struct rfid_reader *reader, const struct rfid_key *key, u8 block)
{
	u8 data[2 + CLASSIC_KEY_SIZE] = { gnetplus_key_type(key), classic_sector(block) };
	int err;

	if (key->source != RFID_KEY_SRC_INLINE)
		return gnetplus_order(reader, GNETPLUS_AUTH_STORED, data, 2);

	memcpy(data + 2, key->data, CLASSIC_KEY_SIZE);
	err = gnetplus_order(reader, GNETPLUS_AUTH, data, sizeof(data));
	memzero_explicit(data, sizeof(data));
	return err;
}

static int gnetplus_read_page(struct rfid_reader *reader, u8 page, u8 *data)
{
	return gnetplus_query(reader, GNETPLUS_READ, &page, 1, data, CLASSIC_BLOCK_SIZE) ?:
	       CLASSIC_BLOCK_SIZE;
}

/* An Ultralight takes the 16 bytes of a Classic write, and keeps the first four. */
static int gnetplus_write_page(struct rfid_reader *reader, u8 page, const u8 *bytes,
			       unsigned int size)
{
	u8 data[1 + CLASSIC_BLOCK_SIZE] = { page };
	int err;

	memcpy(data + 1, bytes, size);
	err = gnetplus_order(reader, GNETPLUS_WRITE, data, sizeof(data));
	memzero_explicit(data, sizeof(data));
	return err;
}

static int gnetplus_read(struct rfid_reader *reader, const struct rfid_key *key, u8 block,
			 unsigned int count, u8 *data)
{
	return min(gnetplus_read_page(reader, gnetplus_block(block), data), 1);
}

static int gnetplus_write(struct rfid_reader *reader, const struct rfid_key *key, u8 block,
			  const u8 *data)
{
	return gnetplus_write_page(reader, gnetplus_block(block), data, CLASSIC_BLOCK_SIZE);
}

static int gnetplus_transfer(struct rfid_reader *reader, const struct rfid_key *key,
			     const struct rfid_transfer *transfer)
{
	u8 data[2 + sizeof(u32)] = { gnetplus_block(transfer->block) };
	u8 target = gnetplus_block(transfer->target);

	if (transfer->op == RFID_VALUE_COPY)
		return gnetplus_order(reader, GNETPLUS_RESTORE, data, 1) ?:
		       gnetplus_order(reader, GNETPLUS_TRANSFER, &target, 1);

	data[1] = transfer->op == RFID_VALUE_ADD ? GNETPLUS_ADD : GNETPLUS_SUBTRACT;
	put_unaligned_be32(transfer->amount, data + 2);
	return gnetplus_order(reader, GNETPLUS_VALUE, data, sizeof(data));
}

const struct rfid_classic_ops gnetplus_classic_ops = {
	.auth = gnetplus_auth,
	.read = gnetplus_read,
	.write = gnetplus_write,
	.transfer = gnetplus_transfer,
};

const struct rfid_page_ops gnetplus_page_ops = {
	.read = gnetplus_read_page,
	.write = gnetplus_write_page,
};
