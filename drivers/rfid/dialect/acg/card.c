// SPDX-License-Identifier: GPL-2.0-only
/*
 * ACG Dual: finding and selecting tags; MIFARE Classic, and cards with pages.
 */
#include <linux/bcd.h>

#include "card/classic.h"
#include "compat.h"
#include "dialect/acg/acg.h"
#include "dialect/list.h"
#include "dialect/parse.h"

#define ACG_KEY_A		0xaa
#define ACG_KEY_B		0xbb
#define ACG_STORED_KEY_A	0x10
#define ACG_STORED_KEY_B	0x30

/* A login names a sector as if all had four blocks. */
#define ACG_LOGIN_BLOCKS	4

/* The most that the next tag of a list may take */
#define ACG_LIST_MS		1000

/* Three field resets at their longest, and the usual time on top */
#define ACG_SLOW_SEARCH_MS	5000

/* Send a command that resets the field. */
int acg_send_search(struct rfid_reader *reader, const struct acg_request *req)
{
	struct acg *acg = reader->priv;
	int err = acg_send(reader, req);

	if (acg->slow_field)
		rfid_allow(reader, ACG_SLOW_SEARCH_MS);
	return err;
}

int acg_scan(struct rfid_reader *reader, struct rfid_tag *tags)
{
	const struct acg_request req = { "m", .cr = true };
	struct acg *acg = reader->priv;
	struct acg_frame *frame = &acg->frame;
	int err, count = 0;

	for (err = acg_send_search(reader, &req); !err; count++) {
		err = acg_recv(reader);
		if (err)
			break;

		if (acg_letter(frame)) {
			err = acg_failure(reader);
			return err == -ENOMEDIUM ? count ? -EBADMSG : 0 : err;
		}
		/* The list ends with its length, in hex; decimal is the other reading. */
		if (frame->len == 1)
			return frame->data[0] == count || frame->data[0] == bin2bcd(count) ?
			       count : -EBADMSG;

		err = count < rfid_acg_dialect.max_tags ? acg_decode_tag(frame, &tags[count]) :
							  -EBADMSG;
		rfid_allow(reader, acg->slow_field ? ACG_SLOW_SEARCH_MS : ACG_LIST_MS);
	}
	return err;
}

/* Selecting resets the field, so a card with a random UID cannot be named. */
int acg_select(struct rfid_reader *reader, struct rfid_tag *tag)
{
	struct acg_request req = { "m", tag->uid, tag->uid_len, true };
	struct acg *acg = reader->priv;
	struct acg_frame *frame = &acg->frame;
	int err;

	if (tag->flags & RFID_TAG_F_RANDOM_UID)
		req = (struct acg_request){ "s" };

	acg->st = tag->type == RFID_TAG_SR176 || tag->type == RFID_TAG_SRIX4K;
	err = acg_send_search(reader, &req) ?: acg_recv(reader);
	if (err)
		return err;
	if (frame->len == 1)
		return acg_failure(reader);

	/* The manual does not say whether this answer has its mark. */
	if (frame->len == tag->uid_len && !memcmp(frame->data, tag->uid, tag->uid_len))
		return 0;
	return acg_decode_tag(frame, tag);
}

static int acg_auth(struct rfid_reader *reader, const struct rfid_key *key, u8 block)
{
	u8 data[2 + CLASSIC_KEY_SIZE] = {
		classic_first_block(classic_sector(block)) / ACG_LOGIN_BLOCKS
	};
	bool a = key->type == RFID_KEY_A;
	int err;

	if (key->source != RFID_KEY_SRC_INLINE) {
		data[1] = (a ? ACG_STORED_KEY_A : ACG_STORED_KEY_B) + key->slot;
		return acg_order(reader, "l", data, 2, "L");
	}

	data[1] = a ? ACG_KEY_A : ACG_KEY_B;
	memcpy(data + 2, key->data, CLASSIC_KEY_SIZE);
	err = acg_order(reader, "l", data, sizeof(data), "L");
	memzero_explicit(data, sizeof(data));
	return err;
}

static int acg_read(struct rfid_reader *reader, const struct rfid_key *key, u8 block,
		    unsigned int count, u8 *data)
{
	return acg_query(reader, "rb", &block, 1, data, CLASSIC_BLOCK_SIZE) ?: 1;
}

/*
 * The reader reads the block back, and answers with that. For a trailer, whose
 * keys read as zeros, it reports a failure; the caller looks for itself.
 */
static int acg_write_block(struct rfid_reader *reader, u8 block, const u8 *bytes, size_t len)
{
	u8 data[1 + CLASSIC_BLOCK_SIZE] = { block }, echo[CLASSIC_BLOCK_SIZE];
	int err;

	memcpy(data + 1, bytes, len);
	err = acg_query(reader, "wb", data, 1 + len, echo, len);
	/* In ASCII, a different echo is a garbled write or a garbled reply. */
	if (!err && !reader->unchecked && memcmp(echo, bytes, len))
		err = -EIO;

	memzero_explicit(data, sizeof(data));
	memzero_explicit(echo, sizeof(echo));
	return err;
}

static int acg_write(struct rfid_reader *reader, const struct rfid_key *key, u8 block,
		     const u8 *data)
{
	return acg_write_block(reader, block, data, CLASSIC_BLOCK_SIZE);
}

static int acg_transfer(struct rfid_reader *reader, const struct rfid_key *key,
			const struct rfid_transfer *transfer)
{
	u8 data[1 + sizeof(u32)] = { transfer->block, transfer->target }, value[sizeof(u32)];

	if (transfer->op == RFID_VALUE_COPY)
		return acg_query(reader, "=", data, 2, value, sizeof(value));

	put_unaligned_be32(transfer->amount, data + 1);
	return acg_query(reader, transfer->op == RFID_VALUE_ADD ? "+" : "-", data, sizeof(data),
			 value, sizeof(value));
}

const struct rfid_classic_ops acg_classic_ops = {
	.auth = acg_auth,
	.read = acg_read,
	.write = acg_write,
	.transfer = acg_transfer,
};

static int acg_read_page(struct rfid_reader *reader, u8 page, u8 *data)
{
	struct acg *acg = reader->priv;
	struct acg_frame *frame = &acg->frame;
	int err;

	err = acg_command(reader, "rb", &page, 1);
	if (err)
		return err;
	if (frame->content == ACG_MARKED || frame->content == ACG_TEXT ||
	    (acg->st ? frame->len != 2 && frame->len != 4 : frame->len != CLASSIC_BLOCK_SIZE))
		return acg_failure(reader);

	memcpy(data, frame->data, frame->len);
	return frame->len;
}

/* For an Ultralight, the reader wants the three pages that follow as they are. */
static int acg_write_page(struct rfid_reader *reader, u8 page, const u8 *bytes, unsigned int size)
{
	struct acg *acg = reader->priv;
	u8 data[CLASSIC_BLOCK_SIZE];
	int ret;

	if (acg->st)
		return acg_write_block(reader, page, bytes, size);

	ret = acg_read_page(reader, page, data);
	if (ret < 0)
		return ret;
	memcpy(data, bytes, size);
	return acg_write_block(reader, page, data, sizeof(data));
}

static int acg_lock(struct rfid_reader *reader, u8 page)
{
	struct acg *acg = reader->priv;
	struct acg_frame *frame = &acg->frame;
	int err;

	err = acg_command(reader, "k", &page, 1);
	if (err)
		return err;

	/* Here, 'X' means that the block was locked before. */
	if (acg_letter(frame) == 'X' ||
	    (frame->len == 2 && frame->data[0] == 'K' && frame->data[1] == page))
		return 0;
	return acg_failure(reader);
}

const struct rfid_page_ops acg_page_ops = {
	.read = acg_read_page,
	.write = acg_write_page,
	.lock = acg_lock,
};
