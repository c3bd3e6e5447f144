// SPDX-License-Identifier: GPL-2.0-only
/* DESFire: files, their access rights, and transactions. */
#include <stdlib.h>
#include <string.h>

#include "../reader.h"
#include "desfire-model.h"

/* The nibbles of the access rights, from the lowest. */
#define RIGHT_CHANGE		BIT(0)
#define RIGHT_READ_WRITE	BIT(1)
#define RIGHT_WRITE		BIT(2)
#define RIGHT_READ		BIT(3)
#define RIGHT_NIBBLES		4
#define ACCESS_FREE		0xE
#define ACCESS_NEVER		0xF

#define LIMITED_CREDIT		BIT(0)
#define FREE_GET_VALUE		BIT(1)

#define DATA_FILES		(BIT(FILE_STANDARD) | BIT(FILE_BACKUP))
#define RECORD_FILES		(BIT(FILE_LINEAR) | BIT(FILE_CYCLIC))
#define ALL_FILES		(DATA_FILES | BIT(FILE_VALUE) | RECORD_FILES)
#define TRANSFER_HEADER		7	/* file, offset, length */

static void drop_shadow(struct file *file)
{
	buf_free(&file->shadow.data);
	memset(&file->shadow, 0, sizeof(file->shadow));
}

void file_free(struct file *file)
{
	if (!file)
		return;
	drop_shadow(file);
	buf_free(&file->data);
	free(file);
}

void files_abort(struct application *app)
{
	for (unsigned int i = 0; i < FILES_MAX; i++)
		if (app->file[i])
			drop_shadow(app->file[i]);
}

static enum desfire_status need_application(const struct request *q, unsigned int unless_setting)
{
	return q->app->aid ? need_master_key(q, unless_setting) : DF_PERMISSION_DENIED;
}

/* The file that the first argument names, which must be of one of @types. */
static enum desfire_status find_file(const struct request *q, unsigned int types,
				     struct file **file)
{
	if (!q->app->aid)
		return DF_PERMISSION_DENIED;
	if (q->args[0] >= FILES_MAX)
		return DF_PARAMETER_ERROR;
	*file = q->app->file[q->args[0]];
	if (!*file)
		return DF_FILE_NOT_FOUND;
	return types & BIT((*file)->type) ? DF_OK : DF_PERMISSION_DENIED;
}

/* Any one of @rights will do. By key the command must be in mode @comm; when free, plain. */
static enum desfire_status check_access(const struct request *q, const struct file *file,
					unsigned int rights, unsigned int comm)
{
	bool by_key = false, for_all = false, by_other_key = false;

	for (unsigned int i = 0; i < RIGHT_NIBBLES; i++) {
		int key = file->rights >> (4 * i) & 0xF;

		if (!(rights & BIT(i)))
			continue;
		by_key |= key == q->picc->key;
		for_all |= key == ACCESS_FREE;
		by_other_key |= key != ACCESS_NEVER;
	}
	if (!by_key && !for_all)
		return by_other_key ? DF_AUTHENTICATION_ERROR : DF_PERMISSION_DENIED;
	return q->comm & (by_key ? comm : COMM_PLAIN) ? DF_OK : DF_INTEGRITY_ERROR;
}

static enum desfire_status open_file(const struct request *q, unsigned int types,
				     unsigned int rights, struct file **file)
{
	enum desfire_status status = find_file(q, types, file);

	if (status)
		return status;
	return check_access(q, *file, rights | RIGHT_READ_WRITE, desfire_comm((*file)->comm));
}

/* The end of every command that has changed only a shadow copy. */
static enum desfire_status staged(const struct request *q, struct file *file)
{
	file->shadow.open = true;
	exchange_spend(q->card->reader, TIME_WRITE);
	if (!(q->comm & COMM_COMMIT_FOLLOWS) && exchange_pulls_card(q->card->reader))
		return DF_SILENT;
	return DF_OK;
}

enum desfire_status file_list(const struct request *q)
{
	enum desfire_status status = need_application(q, FREE_LISTING);

	for (unsigned int i = 0; i < FILES_MAX && !status; i++)
		if (q->app->file[i])
			buf_byte(q->out, i);
	return status;
}

/* Takes the communication setting and the rights, which may name only keys that exist. */
static bool take_settings(const struct request *q, struct file *file)
{
	uint32_t rights = get_le(q->args + 2, 2);

	for (unsigned int i = 0; i < RIGHT_NIBBLES; i++) {
		unsigned int key = rights >> (4 * i) & 0xF;

		if (key >= q->app->key_count && key < ACCESS_FREE)
			return false;
	}
	if (!desfire_comm(q->args[1]))
		return false;
	file->comm = q->args[1];
	file->rights = rights;
	return true;
}

/* The memory that a file needs, or 0 if its parameters are wrong. */
uint64_t file_memory(const struct file *file)
{
	uint64_t size = file->size;

	switch (file->type) {
	case FILE_STANDARD:
		return size;
	case FILE_BACKUP:
		return 2 * ((size + ALLOCATION_UNIT - 1) / ALLOCATION_UNIT * ALLOCATION_UNIT);
	case FILE_VALUE:
		if (file->value < file->lower || file->value > file->upper ||
		    file->value_options & ~(LIMITED_CREDIT | FREE_GET_VALUE))
			return 0;
		return ALLOCATION_UNIT;
	default:
		if (file->type == FILE_CYCLIC && file->max_records < 2)
			return 0;
		return size * file->max_records;
	}
}

static void take_shape(const struct request *q, struct file *file)
{
	const uint8_t *shape = q->args + 4;

	if (q->code == DF_CREATE_VALUE_FILE) {
		file->type = FILE_VALUE;
		file->lower = (int32_t)get_le(shape, 4);
		file->upper = (int32_t)get_le(shape + 4, 4);
		file->value = (int32_t)get_le(shape + 8, 4);
		file->value_options = shape[12];
		return;
	}
	file->size = get_le(shape, 3);
	if (q->code == DF_CREATE_BACKUP_FILE) {
		file->type = FILE_BACKUP;
	} else if (q->code != DF_CREATE_STANDARD_FILE) {
		file->type = q->code == DF_CREATE_LINEAR_FILE ? FILE_LINEAR : FILE_CYCLIC;
		file->max_records = get_le(shape + 3, 3);
	}
}

enum desfire_status file_create(const struct request *q)
{
	enum desfire_status status = need_application(q, FREE_CREATION);
	unsigned int number = q->args[0];
	struct file *file;
	uint64_t memory;

	if (status)
		return status;
	file = zalloc(sizeof(*file));
	take_shape(q, file);
	memory = file_memory(file);
	if (number >= FILES_MAX || !memory || !take_settings(q, file))
		status = DF_PARAMETER_ERROR;
	else if (q->app->file[number])
		status = DF_DUPLICATE_ERROR;
	else
		status = allocate(q->picc, memory);
	if (status) {
		free(file);
		return status;
	}
	if (DATA_FILES & BIT(file->type))
		buf_fill(&file->data, 0, file->size);
	q->app->file[number] = file;
	return programmed(q);
}

enum desfire_status file_delete(const struct request *q)
{
	enum desfire_status status = need_application(q, FREE_CREATION);
	struct file *file;

	if (!status)
		status = find_file(q, ALL_FILES, &file);
	if (status)
		return status;
	file_free(file);
	q->app->file[q->args[0]] = NULL;
	return programmed(q);
}

static uint32_t record_count(const struct file *file)
{
	return file->data.len / file->size;
}

enum desfire_status file_get_settings(const struct request *q)
{
	enum desfire_status status = need_application(q, FREE_LISTING);
	struct file *file;

	if (!status)
		status = find_file(q, ALL_FILES, &file);
	if (status)
		return status;
	buf_byte(q->out, file->type);
	buf_byte(q->out, file->comm);
	buf_le(q->out, file->rights, 2);
	if (file->type == FILE_VALUE) {
		buf_le(q->out, file->lower, 4);
		buf_le(q->out, file->upper, 4);
		buf_le(q->out, file->credit_limit, 4);
		buf_byte(q->out, file->value_options);
		return DF_OK;
	}
	buf_le(q->out, file->size, 3);
	if (RECORD_FILES & BIT(file->type)) {
		buf_le(q->out, file->max_records, 3);
		buf_le(q->out, record_count(file), 3);
	}
	return DF_OK;
}

enum desfire_status file_change_settings(const struct request *q)
{
	struct file *file;
	enum desfire_status status = find_file(q, ALL_FILES, &file);

	if (!status)
		status = check_access(q, file, RIGHT_CHANGE, COMM_FULL);
	if (status)
		return status;
	return take_settings(q, file) ? programmed(q) : DF_PARAMETER_ERROR;
}

/* The offset and length arguments, within @size. A length of 0 takes all that is left. */
static bool take_range(const struct request *q, size_t size, size_t *offset, size_t *len)
{
	*offset = get_le(q->args + 1, 3);
	*len = get_le(q->args + 4, 3) ?: size - *offset;
	return *offset < size && *len <= size - *offset;
}

enum desfire_status file_read(const struct request *q)
{
	struct file *file;
	enum desfire_status status = open_file(q, DATA_FILES, RIGHT_READ, &file);
	size_t offset, len;

	if (status)
		return status;
	if (!take_range(q, file->size, &offset, &len))
		return DF_BOUNDARY_ERROR;
	buf_add(q->out, file->data.data + offset, len);
	return DF_OK;
}

static enum desfire_status open_for_writing(const struct request *q, unsigned int types,
					    struct file **file, size_t *offset, size_t *len)
{
	enum desfire_status status = open_file(q, types, RIGHT_WRITE, file);

	if (status)
		return status;
	if (q->len == TRANSFER_HEADER)
		return DF_PARAMETER_ERROR;
	if (!take_range(q, (*file)->size, offset, len))
		return DF_BOUNDARY_ERROR;
	/* The first unit's time comes with the end of the command. */
	exchange_spend(q->card->reader, TIME_WRITE * ((*len - 1) / ALLOCATION_UNIT));
	return DF_OK;
}

enum desfire_status file_write(const struct request *q)
{
	enum desfire_status status;
	size_t offset, len;
	struct file *file;

	status = open_for_writing(q, DATA_FILES, &file, &offset, &len);
	if (status)
		return status;
	if (file->type == FILE_STANDARD) {
		memcpy(file->data.data + offset, q->args + TRANSFER_HEADER, len);
		return programmed(q);
	}
	if (!file->shadow.open)
		buf_add(&file->shadow.data, file->data.data, file->size);
	memcpy(file->shadow.data.data + offset, q->args + TRANSFER_HEADER, len);
	return staged(q, file);
}

enum desfire_status file_get_value(const struct request *q)
{
	struct file *file = NULL;
	enum desfire_status status = open_file(q, BIT(FILE_VALUE), RIGHT_READ | RIGHT_WRITE, &file);

	if (status == DF_AUTHENTICATION_ERROR && file->value_options & FREE_GET_VALUE)
		status = q->comm & COMM_PLAIN ? DF_OK : DF_INTEGRITY_ERROR;
	if (!status)
		buf_le(q->out, file->value, 4);
	return status;
}

enum desfire_status file_change_value(const struct request *q)
{
	bool debit = q->code == DF_DEBIT, limited = q->code == DF_LIMITED_CREDIT;
	unsigned int rights = debit ? RIGHT_READ | RIGHT_WRITE : limited ? RIGHT_WRITE : 0;
	int64_t amount = (int32_t)get_le(q->args + 1, 4), change;
	enum desfire_status status;
	struct file *file;

	status = open_file(q, BIT(FILE_VALUE), rights, &file);
	if (status)
		return status;
	if (amount < 0)
		return DF_PARAMETER_ERROR;
	if (limited && (!(file->value_options & LIMITED_CREDIT) || file->shadow.limited_credit))
		return DF_PERMISSION_DENIED;
	change = file->shadow.change + (debit ? -amount : amount);
	if (file->value + change < file->lower || file->value + change > file->upper ||
	    (limited && amount > file->credit_limit))
		return DF_BOUNDARY_ERROR;
	file->shadow.change = change;
	file->shadow.limited_credit |= limited;
	if (debit)
		file->shadow.debits += amount;
	return staged(q, file);
}

/* The offset counts back from the newest record; the oldest is sent first. */
enum desfire_status file_read_records(const struct request *q)
{
	struct file *file;
	enum desfire_status status = open_file(q, RECORD_FILES, RIGHT_READ, &file);
	size_t offset, count;

	if (status)
		return status;
	if (!take_range(q, record_count(file), &offset, &count))
		return DF_BOUNDARY_ERROR;
	buf_add(q->out, file->data.data + (record_count(file) - offset - count) * file->size,
		count * file->size);
	return DF_OK;
}

/* All writes of one transaction go to the same new record. */
enum desfire_status file_write_record(const struct request *q)
{
	enum desfire_status status;
	size_t offset, len;
	struct file *file;

	status = open_for_writing(q, RECORD_FILES, &file, &offset, &len);
	if (status)
		return status;
	if (file->shadow.cleared)
		return DF_PERMISSION_DENIED;
	if (record_count(file) == file->max_records)
		return DF_BOUNDARY_ERROR;
	if (!file->shadow.open)
		buf_fill(&file->shadow.data, 0, file->size);
	memcpy(file->shadow.data.data + offset, q->args + TRANSFER_HEADER, len);
	return staged(q, file);
}

enum desfire_status file_clear_records(const struct request *q)
{
	struct file *file;
	enum desfire_status status = find_file(q, RECORD_FILES, &file);

	if (!status)
		status = check_access(q, file, RIGHT_READ_WRITE, COMM_ANY);
	if (status)
		return status;
	file->shadow.cleared = true;
	return staged(q, file);
}

static void commit(struct file *file)
{
	if (file->type == FILE_VALUE) {
		file->value = (int32_t)(file->value + file->shadow.change);
		if (file->value_options & LIMITED_CREDIT &&
		    (file->shadow.debits || file->shadow.limited_credit))
			file->credit_limit = (int32_t)least(file->shadow.debits, INT32_MAX);
		return;
	}
	if (file->type == FILE_BACKUP || file->shadow.cleared)
		file->data.len = 0;
	if (!file->shadow.cleared)
		buf_add(&file->data, file->shadow.data.data, file->size);
	/* One record of a cyclic file is the shadow. */
	if (file->type == FILE_CYCLIC && record_count(file) == file->max_records)
		buf_drop(&file->data, file->size);
}

enum desfire_status files_end_transaction(const struct request *q)
{
	bool changes = false;

	if (!q->app->aid)
		return DF_PERMISSION_DENIED;
	for (unsigned int i = 0; i < FILES_MAX; i++) {
		struct file *file = q->app->file[i];

		if (!file || !file->shadow.open)
			continue;
		changes = true;
		if (q->code == DF_COMMIT)
			commit(file);
		drop_shadow(file);
	}
	if (!changes)
		return DF_NO_CHANGES;
	return q->code == DF_COMMIT ? programmed(q) : DF_OK;
}
