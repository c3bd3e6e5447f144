// SPDX-License-Identifier: GPL-2.0-only
/*
 * GIGA-TMS GNetPlus: DESFire. The reader finds each file's mode by itself, and a
 * file's data passes through a buffer among its registers.
 */
#include <linux/minmax.h>
#include <linux/string.h>

#include "card/desfire.h"
#include "compat.h"
#include "dialect/gnetplus/gnetplus.h"

#define GNETPLUS_BUFFER_SIZE	128

/* A frame holds 128 bytes, two of which are the register's address. */
#define GNETPLUS_REGISTER_MAX	126

#define GNETPLUS_KEY_SIZE	16

enum gnetplus_desfire_command {
	GNETPLUS_AUTHENTICATE	= 0x43,
	GNETPLUS_SELECT_APP	= 0x4a,
	GNETPLUS_COMMIT		= 0x5e,
	GNETPLUS_ABORT		= 0x5f,
};

static const u8 gnetplus_manage_commands[] = {
	[RFID_DESFIRE_GET_VERSION]	 = 0x4c,
	[RFID_DESFIRE_GET_UID]		 = 0x62,
	[RFID_DESFIRE_GET_FREE]		 = 0x64,
	[RFID_DESFIRE_FORMAT]		 = 0x4b,
	[RFID_DESFIRE_LIST_APPS]	 = 0x49,
	[RFID_DESFIRE_CREATE_APP]	 = 0x47,
	[RFID_DESFIRE_DELETE_APP]	 = 0x48,
	[RFID_DESFIRE_GET_KEY_SETTINGS]	 = 0x44,
	[RFID_DESFIRE_SET_KEY_SETTINGS]	 = 0x44,
	[RFID_DESFIRE_GET_KEY_VERSION]	 = 0x46,
	[RFID_DESFIRE_CHANGE_KEY]	 = 0x45,
	[RFID_DESFIRE_LIST_FILES]	 = 0x4d,
	[RFID_DESFIRE_CREATE_FILE]	 = 0x4f,	/* plus the file's type */
	[RFID_DESFIRE_DELETE_FILE]	 = 0x54,
	[RFID_DESFIRE_GET_FILE_SETTINGS] = 0x4e,
	[RFID_DESFIRE_SET_FILE_SETTINGS] = 0x4e,
};

static const u8 gnetplus_step_commands[] = {
	[RFID_STEP_READ]		= 0x55,
	[RFID_STEP_WRITE]		= 0x56,
	[RFID_STEP_GET_VALUE]		= 0x57,
	[RFID_STEP_CREDIT]		= 0x58,
	[RFID_STEP_DEBIT]		= 0x59,
	[RFID_STEP_LIMITED_CREDIT]	= 0x5a,
	[RFID_STEP_WRITE_RECORD]	= 0x5b,
	[RFID_STEP_READ_RECORDS]	= 0x5c,
	[RFID_STEP_CLEAR_RECORDS]	= 0x5d,
};

/* Statuses of a card that are also codes of the reader */
static const u8 gnetplus_doubtful[] = { 0x0c, 0x0e, 0x1e, 0xee };

/*
 * Send the frame that was begun, and return the length of the answer. A NAK holds
 * the card's status, but 1Ch is also the reader's word for a card that timed out.
 */
static int gnetplus_card_exchange(struct rfid_reader *reader, unsigned int slow_ms)
{
	struct gnetplus *gnetplus = reader->priv;
	struct gnetplus_frame *frame = &gnetplus->frame;
	int ret;

	ret = gnetplus_submit(reader);
	if (ret)
		return ret;
	if (slow_ms)
		rfid_allow(reader, slow_ms);

	ret = gnetplus_reply(reader);
	if (ret >= 0 || !reader->code[0] || frame->data[0] == DESFIRE_ILLEGAL_COMMAND ||
	    !desfire_is_status(frame->data[0]))
		return ret;
	reader->doubtful = memchr(gnetplus_doubtful, frame->data[0], sizeof(gnetplus_doubtful));
	return desfire_status(reader, frame->data[0]);
}

/* A command whose ACK holds at most a status */
static int gnetplus_card_order(struct rfid_reader *reader, unsigned int slow_ms)
{
	int ret = gnetplus_card_exchange(reader, slow_ms);

	return ret > 2 ? -EBADMSG : min(ret, 0);
}

/* The manual shows no way to change a 3K3DES key, or to a key from a slot. */
static int gnetplus_desfire_check(const struct rfid_desfire *req)
{
	if (req->op == RFID_DESFIRE_CHANGE_KEY &&
	    (req->new_key.len != GNETPLUS_KEY_SIZE || req->old_key.source == RFID_KEY_SRC_SLOT))
		return -EOPNOTSUPP;
	return 0;
}

static int gnetplus_desfire_activate(struct rfid_reader *reader, struct rfid_tag *tag)
{
	struct gnetplus *gnetplus = reader->priv;

	gnetplus->iso_dep = true;
	return min(gnetplus_command(reader, GNETPLUS_RATS, NULL, 0), 0);
}

static int gnetplus_desfire_select(struct rfid_reader *reader, u32 aid)
{
	struct gnetplus_frame *frame = gnetplus_begin(reader, GNETPLUS_SELECT_APP);

	frame->len = desfire_pack_size(frame->data, aid, DESFIRE_WIDE);
	return gnetplus_card_order(reader, 0);
}

static int gnetplus_desfire_auth(struct rfid_reader *reader, const struct rfid_key *key)
{
	struct gnetplus_frame *frame = gnetplus_begin(reader, GNETPLUS_AUTHENTICATE);
	bool stored = key->source == RFID_KEY_SRC_SLOT;

	*gnetplus_put(frame, 1) = stored ? key->slot : key->number;
	*gnetplus_put(frame, 1) = desfire_crypto_bits(key->type);
	if (stored)
		*gnetplus_put(frame, 1) = key->number;
	else
		memcpy(gnetplus_put(frame, key->len), key->data, key->len);
	return gnetplus_card_order(reader, 0);
}

static void gnetplus_put_key_change(struct gnetplus_frame *frame, const struct rfid_desfire *req)
{
	*gnetplus_put(frame, 1) = req->new_key.number;
	if (req->new_key.type >= RFID_KEY_AES)
		*gnetplus_put(frame, 1) = req->value;
	memcpy(gnetplus_put(frame, req->new_key.len), req->new_key.data, req->new_key.len);
	memcpy(gnetplus_put(frame, req->old_key.len), req->old_key.data, req->old_key.len);
}

static int gnetplus_desfire_manage(struct rfid_reader *reader, const struct rfid_app *app,
				   struct rfid_desfire *req, u8 *data)
{
	struct gnetplus_frame *frame = gnetplus_begin(reader, gnetplus_manage_commands[req->op]);
	int ret;

	if (req->op == RFID_DESFIRE_CHANGE_KEY)
		gnetplus_put_key_change(frame, req);
	else
		frame->len = desfire_pack(frame->data, req, DESFIRE_WIDE);
	if (req->op == RFID_DESFIRE_CREATE_FILE)
		frame->function += req->file.type;

	if (desfire_op_changes(req->op))
		return gnetplus_card_order(reader,
					   req->op == RFID_DESFIRE_FORMAT ? DESFIRE_FORMAT_MS : 0);

	ret = gnetplus_card_exchange(reader, 0);
	return ret < 0 ? ret : desfire_unpack(req, data, frame->data, ret, DESFIRE_WIDE);
}

static int gnetplus_fill_buffer(struct rfid_reader *reader, const u8 *data, size_t len)
{
	struct gnetplus *gnetplus = reader->priv;
	struct gnetplus_frame *frame;
	size_t done, part;
	int ret = 0;

	for (done = 0; done < len && !ret; done += part) {
		part = min_t(size_t, len - done, GNETPLUS_REGISTER_MAX);
		frame = gnetplus_begin(reader, GNETPLUS_SET_REGISTER);
		put_unaligned_be16(gnetplus->buffer + done, gnetplus_put(frame, sizeof(u16)));
		memcpy(gnetplus_put(frame, part), data + done, part);
		ret = gnetplus_submit(reader) ?: gnetplus_reply(reader);
		if (ret >= 0)
			ret = ret > 1 ? -EBADMSG : 0;
	}
	return ret;
}

static int gnetplus_send_step(struct rfid_reader *reader, const struct rfid_step *step)
{
	struct gnetplus_frame *frame = gnetplus_begin(reader, gnetplus_step_commands[step->op]);

	frame->len = desfire_pack_step(frame->data, step, DESFIRE_WIDE);
	return gnetplus_card_exchange(reader, 0);
}

/*
 * The length of records whose size is not known. An ACK may give the size of one
 * or of all that were read, so ask for one. Nothing tells how many a file holds.
 */
static int gnetplus_measure_records(struct rfid_reader *reader, const struct rfid_step *step)
{
	struct gnetplus *gnetplus = reader->priv;
	struct rfid_step one = *step;
	u32 size;
	int ret;

	if (!step->count)
		return -EOPNOTSUPP;

	one.count = 1;
	ret = gnetplus_send_step(reader, &one);
	if (ret < 0)
		return ret;
	size = get_unaligned_be32(gnetplus->frame.data);
	if (ret != sizeof(u32) || !size)
		return -EBADMSG;
	return size > step->len / step->count ? -EMSGSIZE : size * step->count;
}

static int gnetplus_read_file(struct rfid_reader *reader, const struct rfid_step *step, u8 *data)
{
	struct gnetplus *gnetplus = reader->priv;
	int ret, len = step->len;
	u8 where[3];

	if (step->op == RFID_STEP_READ_RECORDS && !step->value)
		len = gnetplus_measure_records(reader, step);
	ret = len < 0 ? len : gnetplus_send_step(reader, step);
	if (ret != sizeof(u32))
		return ret < 0 ? ret : -EBADMSG;

	put_unaligned_be16(gnetplus->buffer, where);
	where[2] = len;
	return gnetplus_query(reader, GNETPLUS_GET_REGISTER, where, sizeof(where), data, len) ?:
	       len;
}

static int gnetplus_desfire_step(struct rfid_reader *reader, const struct rfid_app *app,
				 struct rfid_step *step, u8 *data)
{
	struct gnetplus *gnetplus = reader->priv;
	int ret;

	if (desfire_step_reads(step))
		return gnetplus_read_file(reader, step, data);
	if (desfire_step_writes(step)) {
		ret = gnetplus_fill_buffer(reader, data, step->len);
		if (ret)
			return ret;
	}

	ret = gnetplus_send_step(reader, step);
	if (ret < 0)
		return ret;

	/* A change is answered by a status, or by the length or the amount again. */
	if (desfire_step_changes(step) && ret <= sizeof(u32))
		ret = 0;
	return desfire_unpack_step(step, data, gnetplus->frame.data, ret, DESFIRE_WIDE);
}

static int gnetplus_desfire_end(struct rfid_reader *reader, const struct rfid_app *app, bool commit)
{
	gnetplus_begin(reader, commit ? GNETPLUS_COMMIT : GNETPLUS_ABORT);
	return gnetplus_card_order(reader, 0);
}

const struct rfid_desfire_ops gnetplus_desfire_ops = {
	.check = gnetplus_desfire_check,
	.activate = gnetplus_desfire_activate,
	.select = gnetplus_desfire_select,
	.auth = gnetplus_desfire_auth,
	.manage = gnetplus_desfire_manage,
	.step = gnetplus_desfire_step,
	.end = gnetplus_desfire_end,
	.max_read = GNETPLUS_BUFFER_SIZE,
	.max_write = GNETPLUS_BUFFER_SIZE,
};
