// SPDX-License-Identifier: GPL-2.0-only
/*
 * MIFARE DESFire: status codes, access rights, and the layout of parameters.
 */
#include <linux/errno.h>
#include <linux/kernel.h>
#include <linux/string.h>

#include "card/desfire.h"
#include "compat.h"

#define DESFIRE_CRYPTO_3K3DES	0x40
#define DESFIRE_CRYPTO_AES	0x80
#define DESFIRE_KEY_COUNT	0x0f

#define DESFIRE_COMM_MAC	0x01
#define DESFIRE_COMM_FULL	0x03

static const struct {
	u8 status;
	int err;
} desfire_errors[] = {
	{ DESFIRE_NO_CHANGES, -EIO },
	{ 0x0e, -ENOSPC },	/* out of EEPROM */
	{ DESFIRE_ILLEGAL_COMMAND, -EMEDIUMTYPE },
	{ 0x1e, -EPROTO },	/* integrity: CRC, MAC or padding */
	{ 0x40, -ENOENT },	/* no such key */
	{ 0x7e, -EINVAL },	/* length */
	{ 0x9d, -EACCES },	/* permission denied */
	{ 0x9e, -EINVAL },	/* parameter */
	{ 0xa0, -ENOENT },	/* application not found */
	{ 0xa1, -EIO },		/* application integrity */
	{ DESFIRE_AUTH_ERROR, -EACCES },
	{ 0xbe, -ERANGE },	/* boundary */
	{ 0xc1, -EIO },		/* card integrity */
	{ 0xca, -EIO },		/* command aborted */
	{ 0xcd, -EIO },		/* card disabled */
	{ 0xce, -ENOSPC },	/* too many applications */
	{ 0xde, -EEXIST },	/* duplicate */
	{ 0xee, -EIO },		/* EEPROM: power was lost */
	{ 0xf0, -ENOENT },	/* file not found */
	{ 0xf1, -EIO },		/* file integrity */
};

static int desfire_lookup(u8 status)
{
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(desfire_errors); i++)
		if (desfire_errors[i].status == status)
			return desfire_errors[i].err;
	return -EBADMSG;
}

bool desfire_is_status(u8 status)
{
	return desfire_lookup(status) != -EBADMSG;
}

/* Record the card's status, and return its errno; -EBADMSG if no card says that. */
int desfire_status(struct rfid_reader *reader, u8 status)
{
	int err = status == DESFIRE_OK ? 0 : desfire_lookup(status);

	reader->card_code = err == -EBADMSG ? 0 : status;
	return err;
}

u8 desfire_comm_byte(enum rfid_comm comm)
{
	if (comm == RFID_COMM_FULL)
		return DESFIRE_COMM_FULL;
	return comm == RFID_COMM_MAC ? DESFIRE_COMM_MAC : 0;
}

/* What stands beside a key's number, or a count of keys, to give their type */
u8 desfire_crypto_bits(enum rfid_key_type type)
{
	if (type == RFID_KEY_DES)
		return 0;
	return type == RFID_KEY_3K3DES ? DESFIRE_CRYPTO_3K3DES : DESFIRE_CRYPTO_AES;
}

u16 desfire_rights(const struct rfid_desfire_file *file)
{
	return file->read_key << 12 | file->write_key << 8 | file->read_write_key << 4 |
	       file->change_key;
}

/* Do @rights give @op to @holder, which is a key's number or RFID_ACCESS_FREE? */
bool desfire_grants(u16 rights, enum rfid_step_op op, u8 holder)
{
	bool read = rights >> 12 == holder, write = (rights >> 8 & 0xf) == holder;

	if ((rights >> 4 & 0xf) == holder)
		return true;

	switch (op) {
	case RFID_STEP_READ:
	case RFID_STEP_READ_RECORDS:
		return read;
	case RFID_STEP_WRITE:
	case RFID_STEP_WRITE_RECORD:
	case RFID_STEP_LIMITED_CREDIT:
		return write;
	case RFID_STEP_GET_VALUE:
	case RFID_STEP_DEBIT:
		return read || write;
	default:
		return false;
	}
}

static size_t desfire_put(u8 *buf, u32 value, size_t len, enum desfire_order order)
{
	size_t i;

	for (i = 0; i < len; i++)
		buf[order == DESFIRE_NATIVE ? i : len - 1 - i] = value >> (8 * i);
	return len;
}

static u32 desfire_get(const u8 **buf, size_t len, enum desfire_order order)
{
	u32 value = 0;
	size_t i;

	for (i = 0; i < len; i++)
		value |= (u32)(*buf)[order == DESFIRE_NATIVE ? i : len - 1 - i] << (8 * i);
	*buf += len;
	return value;
}

static size_t desfire_size_len(enum desfire_order order)
{
	return order == DESFIRE_NATIVE ? 3 : 4;
}

/* An AID, an offset or a length */
size_t desfire_pack_size(u8 *buf, u32 size, enum desfire_order order)
{
	return desfire_put(buf, size, desfire_size_len(order), order);
}

static size_t desfire_pack_file(u8 *buf, const struct rfid_desfire *req, enum desfire_order order)
{
	const struct rfid_desfire_file *file = &req->file;
	size_t len = 0;

	buf[len++] = req->target;
	buf[len++] = desfire_comm_byte(file->comm);
	len += desfire_put(buf + len, desfire_rights(file), sizeof(u16), order);
	if (req->op == RFID_DESFIRE_SET_FILE_SETTINGS)
		return len;

	if (file->type == RFID_FILE_VALUE) {
		len += desfire_put(buf + len, file->lower, sizeof(s32), order);
		len += desfire_put(buf + len, file->upper, sizeof(s32), order);
		len += desfire_put(buf + len, file->value, sizeof(s32), order);
		buf[len++] = file->flags;
		return len;
	}

	len += desfire_pack_size(buf + len, file->size, order);
	if (file->type >= RFID_FILE_LINEAR)
		len += desfire_pack_size(buf + len, file->max_records, order);
	return len;
}

/* The parameters of any operation but a change of key; returns their length. */
size_t desfire_pack(u8 *buf, const struct rfid_desfire *req, enum desfire_order order)
{
	size_t len;

	switch (req->op) {
	case RFID_DESFIRE_CONFIGURE:
		buf[0] = 0;
		buf[1] = req->value;
		return 2;
	case RFID_DESFIRE_CREATE_APP:
		len = desfire_pack_size(buf, req->target, order);
		buf[len++] = req->keys.settings;
		buf[len++] = req->keys.count | desfire_crypto_bits(req->keys.type);
		return len;
	case RFID_DESFIRE_DELETE_APP:
		return desfire_pack_size(buf, req->target, order);
	case RFID_DESFIRE_SET_KEY_SETTINGS:
		buf[0] = req->keys.settings;
		return 1;
	case RFID_DESFIRE_GET_KEY_VERSION:
	case RFID_DESFIRE_DELETE_FILE:
	case RFID_DESFIRE_GET_FILE_SETTINGS:
		buf[0] = req->target;
		return 1;
	case RFID_DESFIRE_CREATE_FILE:
	case RFID_DESFIRE_SET_FILE_SETTINGS:
		return desfire_pack_file(buf, req, order);
	default:
		return 0;
	}
}

/* Later cards append to these settings, so only too few bytes are an error. */
static int desfire_unpack_file(struct rfid_desfire_file *file, const u8 *answer, size_t len,
			       enum desfire_order order)
{
	size_t size_len = desfire_size_len(order), need;
	u16 rights;

	if (len < 4 || answer[0] > RFID_FILE_CYCLIC)
		return -EBADMSG;

	*file = (struct rfid_desfire_file){ .type = answer[0], .comm = RFID_COMM_PLAIN };
	if (answer[1] & DESFIRE_COMM_MAC)
		file->comm = (answer[1] & DESFIRE_COMM_FULL) == DESFIRE_COMM_FULL ? RFID_COMM_FULL :
										    RFID_COMM_MAC;
	answer += 2;
	rights = desfire_get(&answer, sizeof(u16), order);
	file->read_key = rights >> 12;
	file->write_key = rights >> 8 & 0xf;
	file->read_write_key = rights >> 4 & 0xf;
	file->change_key = rights & 0xf;

	need = file->type == RFID_FILE_VALUE ? 3 * sizeof(s32) + 1 :
	       file->type >= RFID_FILE_LINEAR ? 3 * size_len : size_len;
	if (len - 4 < need)
		return -EBADMSG;

	if (file->type == RFID_FILE_VALUE) {
		file->lower = desfire_get(&answer, sizeof(s32), order);
		file->upper = desfire_get(&answer, sizeof(s32), order);
		file->value = desfire_get(&answer, sizeof(s32), order);
		file->flags = *answer & (RFID_FILE_F_LIMITED_CREDIT | RFID_FILE_F_FREE_VALUE);
		return 0;
	}

	file->size = desfire_get(&answer, size_len, order);
	if (file->type >= RFID_FILE_LINEAR) {
		file->max_records = desfire_get(&answer, size_len, order);
		file->records = desfire_get(&answer, size_len, order);
	}
	return (file->size | file->max_records | file->records) > DESFIRE_SIZE_MAX ? -EBADMSG : 0;
}

static int desfire_unpack_apps(u8 *data, const u8 *answer, size_t len, enum desfire_order order)
{
	size_t size_len = desfire_size_len(order), count = len / size_len, i;

	if (len % size_len || count > RFID_DESFIRE_ANSWER_MAX / sizeof(u32))
		return -EBADMSG;
	for (i = 0; i < count; i++)
		put_unaligned(desfire_get(&answer, size_len, order), (u32 *)data + i);
	return count * sizeof(u32);
}

static int desfire_copy(u8 *data, const u8 *answer, size_t len, size_t min, size_t max)
{
	if (len < min || len > max)
		return -EBADMSG;
	memcpy(data, answer, len);
	return len;
}

/*
 * Take the answer that follows a good status. Returns the number of bytes put in
 * @data, which has room for RFID_DESFIRE_ANSWER_MAX, or -EBADMSG.
 */
int desfire_unpack(struct rfid_desfire *req, u8 *data, const u8 *answer, size_t len,
		   enum desfire_order order)
{
	switch (req->op) {
	case RFID_DESFIRE_GET_VERSION:
		return desfire_copy(data, answer, len, RFID_CARD_VERSION_SIZE,
				    RFID_CARD_VERSION_SIZE);
	case RFID_DESFIRE_GET_UID:
		return desfire_copy(data, answer, len, DESFIRE_UID_SIZE, DESFIRE_UID_SIZE);
	case RFID_DESFIRE_LIST_FILES:
		return desfire_copy(data, answer, len, 0, RFID_APP_FILES_MAX);
	case RFID_DESFIRE_LIST_APPS:
		return desfire_unpack_apps(data, answer, len, order);
	case RFID_DESFIRE_GET_FILE_SETTINGS:
		return desfire_unpack_file(&req->file, answer, len, order);
	case RFID_DESFIRE_GET_FREE:
		if (len != desfire_size_len(order))
			return -EBADMSG;
		req->value = desfire_get(&answer, len, order);
		return 0;
	case RFID_DESFIRE_GET_KEY_VERSION:
		if (len != 1)
			return -EBADMSG;
		req->value = answer[0];
		return 0;
	case RFID_DESFIRE_GET_KEY_SETTINGS:
		if (len != 2)
			return -EBADMSG;
		req->keys = (struct rfid_desfire_keys){
			.settings = answer[0],
			.count = answer[1] & DESFIRE_KEY_COUNT,
			.type = answer[1] & DESFIRE_CRYPTO_AES ? RFID_KEY_AES :
				answer[1] & DESFIRE_CRYPTO_3K3DES ? RFID_KEY_3K3DES : RFID_KEY_DES,
		};
		return 0;
	default:
		return len ? -EBADMSG : 0;
	}
}

/* A step's parameters, without the data of a write; returns their length. */
size_t desfire_pack_step(u8 *buf, const struct rfid_step *step, enum desfire_order order)
{
	size_t len = 0;

	buf[len++] = step->file;
	if (desfire_step_has_amount(step))
		return len + desfire_put(buf + len, step->value, sizeof(s32), order);
	if (!desfire_step_reads(step) && !desfire_step_writes(step))
		return len;

	len += desfire_pack_size(buf + len, step->offset, order);
	return len + desfire_pack_size(buf + len, step->op == RFID_STEP_READ_RECORDS ?
				       step->count : step->len, order);
}

/* Take a step's answer, and return the number of bytes that the step moved. */
int desfire_unpack_step(struct rfid_step *step, u8 *data, const u8 *answer, size_t len,
			enum desfire_order order)
{
	switch (step->op) {
	case RFID_STEP_READ_RECORDS:
		/* Records whose size was not known */
		if (!step->value)
			return len > step->len ? -EMSGSIZE :
			       desfire_copy(data, answer, len, 1, len);
		fallthrough;
	case RFID_STEP_READ:
		return desfire_copy(data, answer, len, step->len, step->len);
	case RFID_STEP_GET_VALUE:
		if (len != sizeof(s32))
			return -EBADMSG;
		step->value = desfire_get(&answer, len, order);
		return 0;
	default:
		return len ? -EBADMSG : desfire_step_writes(step) ? step->len : 0;
	}
}
