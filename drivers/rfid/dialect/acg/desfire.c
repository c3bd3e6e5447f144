// SPDX-License-Identifier: GPL-2.0-only
/*
 * ACG Dual: DESFire with DES keys. Parameters are laid out as on the card, but a
 * file is selected first, and the reader then finds its mode by itself.
 */
#include <linux/minmax.h>
#include <linux/string.h>

#include "card/desfire.h"
#include "dialect/acg/acg.h"

#define ACG_TRANSFER_MAX	232
#define ACG_DES_SIZE		16

/* In the option of "h": apply the speed to the next "m" */
#define ACG_PREPARE_SELECT	0x10

enum acg_desfire_command {
	ACG_AUTHENTICATE	= 0x00,
	ACG_SELECT_APP		= 0x08,
	ACG_FORMAT		= 0x09,
	ACG_GET_VERSION		= 0x0a,
	ACG_SELECT_FILE		= 0x0d,
	ACG_COMMIT		= 0x1c,
	ACG_ABORT		= 0x1d,
};

static const u8 acg_manage_commands[] = {
	[RFID_DESFIRE_GET_VERSION]	 = ACG_GET_VERSION,
	[RFID_DESFIRE_FORMAT]		 = ACG_FORMAT,
	[RFID_DESFIRE_LIST_APPS]	 = 0x07,
	[RFID_DESFIRE_CREATE_APP]	 = 0x05,
	[RFID_DESFIRE_DELETE_APP]	 = 0x06,
	[RFID_DESFIRE_GET_KEY_SETTINGS]	 = 0x02,
	[RFID_DESFIRE_SET_KEY_SETTINGS]	 = 0x01,
	[RFID_DESFIRE_GET_KEY_VERSION]	 = 0x04,
	[RFID_DESFIRE_CHANGE_KEY]	 = 0x03,
	[RFID_DESFIRE_LIST_FILES]	 = 0x0b,
	[RFID_DESFIRE_CREATE_FILE]	 = 0x0f,	/* plus the file's type */
	[RFID_DESFIRE_DELETE_FILE]	 = 0x14,
	[RFID_DESFIRE_GET_FILE_SETTINGS] = 0x0c,
	[RFID_DESFIRE_SET_FILE_SETTINGS] = 0x0e,
};

static const u8 acg_step_commands[] = {
	[RFID_STEP_READ]		= 0x15,
	[RFID_STEP_WRITE]		= 0x16,
	[RFID_STEP_GET_VALUE]		= 0x17,
	[RFID_STEP_CREDIT]		= 0x18,
	[RFID_STEP_DEBIT]		= 0x19,
	[RFID_STEP_LIMITED_CREDIT]	= 0x1a,
	[RFID_STEP_READ_RECORDS]	= 0x15,
	[RFID_STEP_WRITE_RECORD]	= 0x16,
	[RFID_STEP_CLEAR_RECORDS]	= 0x1b,
};

/* What follows the "f": a length, a command and its parameters */
struct acg_desfire_request {
	u8 len;
	u8 command;
	u8 params[3 + ACG_TRANSFER_MAX];
};

/* Send @len bytes of parameters. The reply is in &acg.frame, and is no letter. */
static int acg_desfire_send(struct rfid_reader *reader, struct acg_desfire_request *f, size_t len)
{
	const struct acg_request req = { "f", (const u8 *)f, 2 + len };
	struct acg *acg = reader->priv;
	struct acg_frame *frame = &acg->frame;
	bool slow = f->command == ACG_FORMAT;
	int err;

	f->len = 1 + len;
	err = acg_send(reader, &req);
	memzero_explicit(f, req.len);
	if (slow)
		rfid_allow(reader, DESFIRE_FORMAT_MS);
	err = err ?: acg_recv(reader);
	if (err)
		return err;

	/* No status of the card has the code of one of the reader's letters. */
	if (frame->content == ACG_MARKED || frame->content == ACG_TEXT ||
	    (acg_letter(frame) && !desfire_is_status(frame->data[0])))
		return acg_failure(reader);
	return 0;
}

/* The same, for a reply of a status and then an answer, whose length is returned. */
static int acg_desfire_exchange(struct rfid_reader *reader, struct acg_desfire_request *f,
				size_t len)
{
	struct acg *acg = reader->priv;
	struct acg_frame *frame = &acg->frame;
	int err = acg_desfire_send(reader, f, len);

	if (!err && frame->len > 1 && frame->data[0] != DESFIRE_OK)
		return -EBADMSG;
	return err ?: desfire_status(reader, frame->data[0]) ?: frame->len - 1;
}

static int acg_desfire_order(struct rfid_reader *reader, struct acg_desfire_request *f, size_t len)
{
	int ret = acg_desfire_exchange(reader, f, len);

	return ret > 0 ? -EBADMSG : ret;
}

static int acg_desfire_check(const struct rfid_desfire *req)
{
	if (req->op == RFID_DESFIRE_CHANGE_KEY &&
	    (req->new_key.source == RFID_KEY_SRC_SLOT || req->old_key.source == RFID_KEY_SRC_SLOT))
		return -EOPNOTSUPP;
	return 0;
}

/* The first "f" enters ISO 14443-4 by itself; only a higher speed needs a command. */
static int acg_desfire_activate(struct rfid_reader *reader, struct rfid_tag *tag)
{
	struct acg_request req = { "m", tag->uid, tag->uid_len, true };
	struct acg *acg = reader->priv;
	u8 option = ACG_PREPARE_SELECT | acg->air_speed;
	int err;

	/* Without a name, it could be another card that is selected. */
	if (!acg->air_speed || tag->flags & RFID_TAG_F_RANDOM_UID)
		return 0;

	err = acg_query(reader, "h", &option, 1, &option, 1) ?: acg_send_search(reader, &req) ?:
	      acg_recv(reader);
	return err ?: acg->frame.len > tag->uid_len ? 0 : acg_failure(reader);
}

static int acg_desfire_select(struct rfid_reader *reader, u32 aid)
{
	struct acg_desfire_request f = { .command = ACG_SELECT_APP };
	struct acg *acg = reader->priv;

	acg->file = 0;
	return acg_desfire_order(reader, &f, desfire_pack_size(f.params, aid, DESFIRE_NATIVE));
}

static int acg_desfire_auth(struct rfid_reader *reader, const struct rfid_key *key)
{
	struct acg_desfire_request f = { .command = ACG_AUTHENTICATE, { key->number, key->slot } };
	struct acg *acg = reader->priv;
	int err;

	memcpy(f.params + 1, key->data, key->len);
	err = acg_desfire_send(reader, &f, 1 + (key->len ?: 1));
	if (acg_letter(&acg->frame) == 'L')
		return 0;
	if (err || acg->frame.len != 1)
		return err ?: -EBADMSG;
	return desfire_status(reader, acg->frame.data[0]) ?: -EBADMSG;
}

/* The answer is the file's type, or a status. */
static int acg_select_file(struct rfid_reader *reader, u8 file)
{
	struct acg_desfire_request f = { .command = ACG_SELECT_FILE, { file } };
	struct acg *acg = reader->priv;
	int err;

	if (acg->file == file + 1)
		return 0;

	acg->file = 0;
	err = acg_desfire_send(reader, &f, 1);
	if (err || acg->frame.len != 1)
		return err ?: -EBADMSG;
	if (acg->frame.data[0] > RFID_FILE_CYCLIC)
		return desfire_status(reader, acg->frame.data[0]) ?: -EBADMSG;

	acg->file = file + 1;
	acg->file_type = acg->frame.data[0];
	return 0;
}

static int acg_desfire_manage(struct rfid_reader *reader, const struct rfid_app *app,
			      struct rfid_desfire *req, u8 *data)
{
	struct acg_desfire_request f = { .command = acg_manage_commands[req->op] };
	size_t len = desfire_pack(f.params, req, DESFIRE_NATIVE);
	const struct rfid_key *old = req->old_key.source ? &req->old_key : app->key;
	struct acg *acg = reader->priv;
	int ret;

	switch (req->op) {
	case RFID_DESFIRE_GET_VERSION:
		/* This answer alone comes without a status. */
		ret = acg_desfire_send(reader, &f, 0);
		if (!ret && acg->frame.len == 1)
			ret = desfire_status(reader, acg->frame.data[0]);
		return ret ?: desfire_unpack(req, data, acg->frame.data, acg->frame.len,
					     DESFIRE_NATIVE);
	case RFID_DESFIRE_CHANGE_KEY:
		f.params[0] = req->new_key.number;
		memcpy(f.params + 1, req->new_key.data, ACG_DES_SIZE);
		memcpy(f.params + 1 + ACG_DES_SIZE, old->data, ACG_DES_SIZE);
		len = 1 + 2 * ACG_DES_SIZE;
		break;
	case RFID_DESFIRE_CREATE_FILE:
		f.command += req->file.type;
		break;
	case RFID_DESFIRE_SET_FILE_SETTINGS:
		ret = acg_select_file(reader, req->target);
		if (ret)
			return ret;
		memmove(f.params, f.params + 1, --len);
		break;
	}

	ret = acg_desfire_exchange(reader, &f, len);
	return ret < 0 ? ret : desfire_unpack(req, data, acg->frame.data + 1, ret, DESFIRE_NATIVE);
}

static int acg_desfire_step(struct rfid_reader *reader, const struct rfid_app *app,
			    struct rfid_step *step, u8 *data)
{
	struct acg_desfire_request f = { .command = acg_step_commands[step->op] };
	struct acg *acg = reader->priv;
	size_t len;
	int ret;

	ret = acg_select_file(reader, step->file);
	if (ret)
		return ret;
	/* The same two commands serve data and records, and do what the file's type says. */
	if (!desfire_step_fits(step, acg->file_type))
		return -EINVAL;

	/* No file number; a length has one byte, and a write has none. */
	len = desfire_pack_step(f.params, step, DESFIRE_NATIVE) - 1;
	memmove(f.params, f.params + 1, len);
	if (desfire_step_reads(step))
		len = 4;
	if (desfire_step_writes(step)) {
		memcpy(f.params + 3, data, step->len);
		len = 3 + step->len;
	}

	ret = acg_desfire_exchange(reader, &f, len);
	return ret < 0 ? ret :
	       desfire_unpack_step(step, data, acg->frame.data + 1, ret, DESFIRE_NATIVE);
}

static int acg_desfire_end(struct rfid_reader *reader, const struct rfid_app *app, bool commit)
{
	struct acg_desfire_request f = { .command = commit ? ACG_COMMIT : ACG_ABORT };

	return acg_desfire_order(reader, &f, 0);
}

const struct rfid_desfire_ops acg_desfire_ops = {
	.check = acg_desfire_check,
	.activate = acg_desfire_activate,
	.select = acg_desfire_select,
	.auth = acg_desfire_auth,
	.manage = acg_desfire_manage,
	.step = acg_desfire_step,
	.end = acg_desfire_end,
	.max_read = ACG_TRANSFER_MAX,
	.max_write = ACG_TRANSFER_MAX,
};
