// SPDX-License-Identifier: GPL-2.0-only
/*
 * DUALI: DESFire. The reader authenticates, and passes the card's own commands
 * through, with flags that say how to protect them.
 */
#include <linux/minmax.h>
#include <linux/string.h>

#include "card/desfire.h"
#include "dialect/duali/duali.h"

#define DUALI_FIND_A		'A'
#define DUALI_TRANSFER_MAX	250

/* A card sends or takes up to this much in one frame. */
#define DESFIRE_FRAME_MAX	59
#define DESFIRE_CMAC_SIZE	8
#define DESFIRE_PADDING_MAX	16

#define DUALI_FLAG_CIPHER	0x01
#define DUALI_FLAG_CRC16	0x02
#define DUALI_FLAG_CRC32	0x04
#define DUALI_FLAG_JOIN		0x08
#define DUALI_FLAG_CMAC		0x10

/* The subcommand, the flags, and the length of the part that stays in the clear */
#define DUALI_TRANSPARENT_HEAD	3

static const u8 duali_manage_commands[] = {
	[RFID_DESFIRE_GET_VERSION]	 = DESFIRE_GET_VERSION,
	[RFID_DESFIRE_GET_UID]		 = DESFIRE_GET_UID,
	[RFID_DESFIRE_GET_FREE]		 = DESFIRE_GET_FREE,
	[RFID_DESFIRE_FORMAT]		 = DESFIRE_FORMAT,
	[RFID_DESFIRE_CONFIGURE]	 = DESFIRE_CONFIGURE,
	[RFID_DESFIRE_LIST_APPS]	 = DESFIRE_LIST_APPS,
	[RFID_DESFIRE_CREATE_APP]	 = DESFIRE_CREATE_APP,
	[RFID_DESFIRE_DELETE_APP]	 = DESFIRE_DELETE_APP,
	[RFID_DESFIRE_GET_KEY_SETTINGS]	 = DESFIRE_GET_KEY_SETTINGS,
	[RFID_DESFIRE_SET_KEY_SETTINGS]	 = DESFIRE_SET_KEY_SETTINGS,
	[RFID_DESFIRE_GET_KEY_VERSION]	 = DESFIRE_GET_KEY_VERSION,
	[RFID_DESFIRE_CHANGE_KEY]	 = DESFIRE_CHANGE_KEY,
	[RFID_DESFIRE_LIST_FILES]	 = DESFIRE_LIST_FILES,
	[RFID_DESFIRE_DELETE_FILE]	 = DESFIRE_DELETE_FILE,
	[RFID_DESFIRE_GET_FILE_SETTINGS] = DESFIRE_GET_FILE_SETTINGS,
	[RFID_DESFIRE_SET_FILE_SETTINGS] = DESFIRE_SET_FILE_SETTINGS,
};

static const u8 duali_create_commands[] = {
	[RFID_FILE_STANDARD]	= DESFIRE_CREATE_STANDARD,
	[RFID_FILE_BACKUP]	= DESFIRE_CREATE_BACKUP,
	[RFID_FILE_VALUE]	= DESFIRE_CREATE_VALUE,
	[RFID_FILE_LINEAR]	= DESFIRE_CREATE_LINEAR,
	[RFID_FILE_CYCLIC]	= DESFIRE_CREATE_CYCLIC,
};

static const u8 duali_step_commands[] = {
	[RFID_STEP_READ]		= DESFIRE_READ_DATA,
	[RFID_STEP_WRITE]		= DESFIRE_WRITE_DATA,
	[RFID_STEP_GET_VALUE]		= DESFIRE_GET_VALUE,
	[RFID_STEP_CREDIT]		= DESFIRE_CREDIT,
	[RFID_STEP_DEBIT]		= DESFIRE_DEBIT,
	[RFID_STEP_LIMITED_CREDIT]	= DESFIRE_LIMITED_CREDIT,
	[RFID_STEP_READ_RECORDS]	= DESFIRE_READ_RECORDS,
	[RFID_STEP_WRITE_RECORD]	= DESFIRE_WRITE_RECORD,
	[RFID_STEP_CLEAR_RECORDS]	= DESFIRE_CLEAR_RECORDS,
};

static u8 duali_flags(const struct rfid_key *key, enum rfid_comm comm)
{
	if (comm != RFID_COMM_FULL)
		return comm == RFID_COMM_MAC ? DUALI_FLAG_CMAC : 0;
	if (key->type == RFID_KEY_AES_EV2)
		return DUALI_FLAG_CIPHER | DUALI_FLAG_CMAC;
	return DUALI_FLAG_CIPHER |
	       (key->type == RFID_KEY_DES ? DUALI_FLAG_CRC16 : DUALI_FLAG_CRC32);
}

/* After EV2's authentication, a command that moves no file's data has at least a MAC. */
static u8 duali_session_flags(const struct rfid_key *key)
{
	return key->type == RFID_KEY_AES_EV2 ? DUALI_FLAG_CMAC : 0;
}

/* Have the reader chain @len bytes that, once protected, may not fit a frame. */
static u8 duali_chain(u8 flags, size_t len)
{
	len += DESFIRE_CMAC_SIZE + (flags & DUALI_FLAG_CIPHER ? DESFIRE_PADDING_MAX : 0);
	return len > DESFIRE_FRAME_MAX ? flags | DUALI_FLAG_JOIN : flags;
}

/* Where the card's command is built: its code, then its parameters */
static u8 *duali_native(struct rfid_reader *reader)
{
	return duali_data(reader) + DUALI_TRANSPARENT_HEAD;
}

static int duali_pass(struct rfid_reader *reader, u8 flags, size_t clear, size_t len,
		      struct duali_frame *frame)
{
	bool slow = duali_native(reader)[0] == DESFIRE_FORMAT;
	u8 *head = duali_data(reader);
	int err;

	head[0] = DUALI_TRANSPARENT;
	head[1] = flags;
	head[2] = clear;
	err = duali_submit(reader, DUALI_DESFIRE, DUALI_TRANSPARENT_HEAD + len);
	if (slow)
		rfid_allow(reader, DESFIRE_FORMAT_MS);
	return err ?: duali_reply(reader, frame) ?: frame->len ? 0 : -EBADMSG;
}

/*
 * Send the @len bytes at duali_native(), and follow the card's frames to the last.
 * Returns the length of the answer, which is left in &duali.answer.
 */
static int duali_transparent(struct rfid_reader *reader, u8 flags, size_t clear, size_t len)
{
	struct duali *duali = reader->priv;
	struct duali_frame frame;
	size_t total = 0;
	int err;

	for (;;) {
		err = duali_pass(reader, flags, clear, len, &frame);
		if (err)
			return err;

		/* Each frame must add to the answer, so a card cannot chain for ever. */
		len = frame.len - 1;
		if (len > sizeof(duali->answer) - total || (frame.data[0] == DESFIRE_MORE && !len))
			return -EBADMSG;
		memcpy(duali->answer + total, frame.data + 1, len);
		total += len;
		if (frame.data[0] != DESFIRE_MORE)
			return desfire_status(reader, frame.data[0]) ?: total;

		duali_native(reader)[0] = DESFIRE_MORE;
		clear = 1;
		len = 1;
	}
}

/*
 * The length of an answer that is too long, without the card's CMAC if the reader
 * may have left one on it. Enciphered data must come exactly: a surplus there may
 * mean that it was not deciphered.
 */
static int duali_trim(const struct rfid_key *key, u8 flags, int len)
{
	if (key->type <= RFID_KEY_DES || len < DESFIRE_CMAC_SIZE ||
	    (flags & DUALI_FLAG_CIPHER && len > DESFIRE_CMAC_SIZE))
		return len;
	return len - DESFIRE_CMAC_SIZE;
}

/* A list of files has no set length, but a CMAC hardly passes for eight of their numbers. */
static bool duali_are_files(const u8 *list, size_t len)
{
	while (len--)
		if (list[len] >= RFID_APP_FILES_MAX)
			return false;
	return true;
}

static int duali_desfire_activate(struct rfid_reader *reader, struct rfid_tag *tag)
{
	return duali_find(reader, DUALI_FIND_A, tag);
}

static int duali_desfire_select(struct rfid_reader *reader, u32 aid)
{
	u8 *native = duali_native(reader);
	size_t len;
	int ret;

	native[0] = DESFIRE_SELECT_APP;
	len = 1 + desfire_pack_size(native + 1, aid, DESFIRE_NATIVE);
	ret = duali_transparent(reader, 0, len, len);
	return ret > 0 ? -EBADMSG : ret;
}

/* The response holds the session key, which the port erases with the rest. */
static int duali_desfire_auth(struct rfid_reader *reader, const struct rfid_key *key)
{
	u8 *data = duali_data(reader);
	struct duali_frame frame;

	data[0] = key->type == RFID_KEY_AES_EV2 ? DUALI_AUTH_EV2 :
		  key->type == RFID_KEY_AES ? DUALI_AUTH_AES : DUALI_AUTH_DES;
	data[1] = key->number;
	memcpy(data + 2, key->data, key->len);
	return duali_exchange(reader, DUALI_DESFIRE, 2 + key->len, &frame) ?:
	       frame.len < 8 ? -EBADMSG : 0;
}

/* The reader builds the cryptogram itself, from both keys in the clear. */
static size_t duali_pack_key_change(u8 *buf, const struct rfid_app *app,
				    const struct rfid_desfire *req)
{
	const struct rfid_key *old = &req->old_key, *new = &req->new_key;

	buf[0] = new->number | (app->aid ? 0 : desfire_crypto_bits(new->type));
	buf[1] = req->value;
	buf[2] = old->len;
	buf[3] = new->len;
	memcpy(buf + 4, old->data, old->len);
	memcpy(buf + 4 + old->len, new->data, new->len);
	return 4 + old->len + new->len;
}

static int duali_desfire_manage(struct rfid_reader *reader, const struct rfid_app *app,
				struct rfid_desfire *req, u8 *data)
{
	u8 *native = duali_native(reader), flags = duali_session_flags(app->key);
	struct duali *duali = reader->priv;
	size_t len, clear;
	int got, ret;

	native[0] = req->op == RFID_DESFIRE_CREATE_FILE ? duali_create_commands[req->file.type] :
							  duali_manage_commands[req->op];
	len = 1 + desfire_pack(native + 1, req, DESFIRE_NATIVE);
	clear = len;

	switch (req->op) {
	case RFID_DESFIRE_GET_VERSION:
	case RFID_DESFIRE_LIST_APPS:
		/* One MAC covers all the frames. */
		if (flags)
			flags |= DUALI_FLAG_JOIN;
		break;
	case RFID_DESFIRE_CHANGE_KEY:
		len += duali_pack_key_change(native + 1, app, req);
		flags = 0;
		clear = 2;
		break;
	case RFID_DESFIRE_GET_UID:
	case RFID_DESFIRE_SET_KEY_SETTINGS:
		flags = duali_flags(app->key, RFID_COMM_FULL);
		clear = 1;
		break;
	case RFID_DESFIRE_SET_FILE_SETTINGS:
		flags = 0;
		if (req->value != RFID_COMM_FULL)
			break;
		fallthrough;
	case RFID_DESFIRE_CONFIGURE:
		flags = duali_flags(app->key, RFID_COMM_FULL);
		clear = 2;
		break;
	}

	got = duali_transparent(reader, flags, clear, len);
	if (got < 0)
		return got;

	ret = desfire_unpack(req, data, duali->answer, got, DESFIRE_NATIVE);
	if (ret == -EBADMSG ||
	    (req->op == RFID_DESFIRE_LIST_FILES && !duali_are_files(duali->answer, got)))
		ret = desfire_unpack(req, data, duali->answer, duali_trim(app->key, flags, got),
				     DESFIRE_NATIVE);
	return ret;
}

static int duali_desfire_step(struct rfid_reader *reader, const struct rfid_app *app,
			      struct rfid_step *step, u8 *data)
{
	u8 *native = duali_native(reader), flags = duali_flags(app->key, step->comm);
	struct duali *duali = reader->priv;
	size_t len, clear;
	int got, ret;

	native[0] = duali_step_commands[step->op];
	len = 1 + desfire_pack_step(native + 1, step, DESFIRE_NATIVE);
	clear = desfire_step_has_amount(step) ? 2 : len;

	if (desfire_step_writes(step)) {
		memcpy(native + len, data, step->len);
		len += step->len;
		flags = duali_chain(flags, len);
	} else if (step->op == RFID_STEP_CLEAR_RECORDS) {
		flags = duali_session_flags(app->key);
	} else if (desfire_step_reads(step)) {
		flags = duali_chain(flags, step->len);
	}

	got = duali_transparent(reader, flags, clear, len);
	ret = got < 0 ? got : desfire_unpack_step(step, data, duali->answer, got, DESFIRE_NATIVE);
	if (got > 0 && ret == -EBADMSG)
		ret = desfire_unpack_step(step, data, duali->answer,
					  duali_trim(app->key, flags, got), DESFIRE_NATIVE);
	memzero_explicit(duali->answer, sizeof(duali->answer));
	return ret;
}

/* A commit has nothing to encipher; these are the flags that the manual gives it. */
static int duali_desfire_end(struct rfid_reader *reader, const struct rfid_app *app, bool commit)
{
	u8 flags = duali_session_flags(app->key);
	int ret;

	if (commit && app->key->type == RFID_KEY_3K3DES)
		flags = DUALI_FLAG_CIPHER | DUALI_FLAG_CRC32;
	if (commit && app->key->type == RFID_KEY_AES)
		flags = DUALI_FLAG_CIPHER;

	*duali_native(reader) = commit ? DESFIRE_COMMIT : DESFIRE_ABORT;
	ret = duali_trim(app->key, flags, duali_transparent(reader, flags, 1, 1));
	return ret > 0 ? -EBADMSG : ret;
}

const struct rfid_desfire_ops duali_desfire_ops = {
	.activate = duali_desfire_activate,
	.select = duali_desfire_select,
	.auth = duali_desfire_auth,
	.manage = duali_desfire_manage,
	.step = duali_desfire_step,
	.end = duali_desfire_end,
	.max_read = DUALI_TRANSFER_MAX,
	.max_write = DUALI_TRANSFER_MAX,
};
