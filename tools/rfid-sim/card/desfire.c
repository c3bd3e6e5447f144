// SPDX-License-Identifier: GPL-2.0-only
/* DESFire: sessions, keys, applications and the card itself. */
#include <stdlib.h>
#include <string.h>

#include "../reader.h"
#include "desfire-model.h"
#include "frames.h"

#define MEMORY_SIZE		7936	/* what a new EV1 8K reports as free */
#define FACTORY_SETTINGS	0x0F
#define KEY_COUNT_MASK		0x0F
#define CHANGE_BY_ITSELF	0xE
#define CHANGE_NEVER		0xF
#define CONFIG_NO_FORMAT	BIT(0)
#define CONFIG_RANDOM_UID	BIT(1)

struct desfire *desfire_new(bool aes)
{
	struct desfire *picc = zalloc(sizeof(*picc));

	picc->master.settings = FACTORY_SETTINGS;
	picc->master.key_count = 1;
	picc->master.key_type = aes ? KEY_AES : KEY_DES;
	picc->selected = &picc->master;
	picc->key = NOT_AUTHENTICATED;
	return picc;
}

static void remove_application(struct desfire *picc, unsigned int index)
{
	for (unsigned int i = 0; i < FILES_MAX; i++)
		file_free(picc->application[index]->file[i]);
	free(picc->application[index]);
	for (picc->application_count--; index < picc->application_count; index++)
		picc->application[index] = picc->application[index + 1];
}

static void remove_applications(struct desfire *picc)
{
	while (picc->application_count)
		remove_application(picc, picc->application_count - 1);
	picc->used = 0;
}

void desfire_free(struct desfire *picc)
{
	if (!picc)
		return;
	remove_applications(picc);
	buf_free(&picc->chain);
	free(picc);
}

void desfire_end_session(struct desfire *picc)
{
	files_abort(picc->selected);
	picc->selected = &picc->master;
	picc->key = NOT_AUTHENTICATED;
	picc->chained = 0;
}

/* The structures start zeroed, so their padding is the same in every run. */
static void digest_application(const struct application *app, uint64_t *digest)
{
	digest_add(digest, app, offsetof(struct application, file));
	for (unsigned int i = 0; i < FILES_MAX; i++) {
		const struct file *file = app->file[i];

		if (!file)
			continue;
		digest_add(digest, &i, sizeof(i));
		digest_add(digest, file, offsetof(struct file, data));
		digest_add(digest, file->data.data, file->data.len);
	}
}

void desfire_digest(const struct desfire *picc, uint64_t *digest)
{
	digest_add(digest, &picc->used, sizeof(picc->used));
	digest_add(digest, &picc->format_disabled, sizeof(picc->format_disabled));
	digest_application(&picc->master, digest);
	for (unsigned int i = 0; i < picc->application_count; i++)
		digest_application(picc->application[i], digest);
}

/* Its index, or -1. */
static int find_application(const struct desfire *picc, uint32_t aid)
{
	for (unsigned int i = 0; i < picc->application_count; i++)
		if (picc->application[i]->aid == aid)
			return (int)i;
	return -1;
}

const char *desfire_peek(struct card *card, uint32_t aid, unsigned int number, struct buf *out)
{
	int index = card->desfire ? find_application(card->desfire, aid) : -1;
	const struct file *file;

	if (index < 0)
		return failure("%s has no application %06X", card->name, aid);
	file = number < FILES_MAX ? card->desfire->application[index]->file[number] : NULL;
	if (!file)
		return failure("application %06X has no file %u", aid, number);
	if (file->type == FILE_VALUE)
		buf_printf(out, "%d\n", file->value);
	for (size_t at = 0; at < file->data.len; at += file->size) {
		buf_hex(out, file->data.data + at, file->size);
		buf_byte(out, '\n');
	}
	return NULL;
}

/* Needs the selected application's master key, unless a key setting waives that. */
enum desfire_status need_master_key(const struct request *q, unsigned int unless_setting)
{
	return !q->picc->key || q->app->settings & unless_setting ? DF_OK : DF_AUTHENTICATION_ERROR;
}

static enum desfire_status need_card_level(const struct request *q, unsigned int unless_setting)
{
	return q->app->aid ? DF_PERMISSION_DENIED : need_master_key(q, unless_setting);
}

static enum desfire_status need_encipherment(const struct request *q)
{
	return q->comm & COMM_FULL ? DF_OK : DF_LENGTH_ERROR;
}

/* Only formatting gives memory back. */
enum desfire_status allocate(struct desfire *picc, uint64_t bytes)
{
	bytes = (bytes + ALLOCATION_UNIT - 1) / ALLOCATION_UNIT * ALLOCATION_UNIT;
	if (bytes > MEMORY_SIZE - picc->used)
		return DF_OUT_OF_EEPROM;
	picc->used += bytes;
	return DF_OK;
}

/* The end of every command that has changed the card for good. */
enum desfire_status programmed(const struct request *q)
{
	exchange_spend(q->card->reader, TIME_WRITE);
	return card_changed(q->card) ? DF_SILENT : DF_OK;
}

static enum desfire_status select_application(const struct request *q)
{
	uint32_t aid = get_le(q->args, 3);
	int index = find_application(q->picc, aid);

	desfire_end_session(q->picc);
	if (index >= 0)
		q->picc->selected = q->picc->application[index];
	return aid && index < 0 ? DF_APPLICATION_NOT_FOUND : DF_OK;
}

enum desfire_status add_application(struct desfire *picc, const struct application *model)
{
	enum desfire_key_type type = model->key_type;
	struct application *app;

	if (!model->aid || model->key_count > KEYS_MAX ||
	    (type != KEY_DES && type != KEY_3K3DES && type != KEY_AES))
		return DF_PARAMETER_ERROR;
	if (find_application(picc, model->aid) >= 0)
		return DF_DUPLICATE_ERROR;
	if (picc->application_count == APPLICATIONS_MAX)
		return DF_COUNT_ERROR;
	if (allocate(picc, ALLOCATION_UNIT + model->key_count * desfire_key_size(type)))
		return DF_OUT_OF_EEPROM;
	app = zalloc(sizeof(*app));
	app->aid = model->aid;
	app->settings = model->settings;
	app->key_count = model->key_count;
	app->key_type = type;
	picc->application[picc->application_count++] = app;
	return DF_OK;
}

static enum desfire_status create_application(const struct request *q)
{
	const struct application model = {
		.aid = get_le(q->args, 3),
		.settings = q->args[3],
		.key_count = q->args[4] & KEY_COUNT_MASK,
		.key_type = q->args[4] & ~KEY_COUNT_MASK,
	};

	return need_card_level(q, FREE_CREATION) ?: add_application(q->picc, &model) ?:
	       programmed(q);
}

static enum desfire_status delete_application(const struct request *q)
{
	uint32_t aid = get_le(q->args, 3);
	int index = find_application(q->picc, aid);

	if (need_master_key(q, 0))
		return DF_AUTHENTICATION_ERROR;
	if (index < 0)
		return aid ? DF_APPLICATION_NOT_FOUND : DF_PARAMETER_ERROR;
	if (q->app->aid) {
		if (q->app->aid != aid || !(q->picc->master.settings & FREE_CREATION))
			return DF_AUTHENTICATION_ERROR;
		desfire_end_session(q->picc);
	}
	remove_application(q->picc, index);
	return programmed(q);
}

static enum desfire_status list_applications(const struct request *q)
{
	enum desfire_status status = need_card_level(q, FREE_LISTING);

	for (unsigned int i = 0; i < q->picc->application_count && !status; i++)
		buf_le(q->out, q->picc->application[i]->aid, 3);
	return status;
}

static enum desfire_status format(const struct request *q)
{
	enum desfire_status status = need_card_level(q, 0);

	if (status || q->picc->format_disabled)
		return status ?: DF_PERMISSION_DENIED;
	remove_applications(q->picc);
	return programmed(q);
}

/* Neither option can be taken back. */
static enum desfire_status set_configuration(const struct request *q)
{
	enum desfire_status status = need_card_level(q, 0) ?: need_encipherment(q);

	if (status)
		return status;
	if (q->args[0] || q->args[1] & ~(CONFIG_NO_FORMAT | CONFIG_RANDOM_UID))
		return DF_PARAMETER_ERROR;
	if (q->args[1] & CONFIG_NO_FORMAT)
		q->picc->format_disabled = true;
	if (q->args[1] & CONFIG_RANDOM_UID)
		q->card->random_uid = true;
	return programmed(q);
}

static enum desfire_status get_version(const struct request *q)
{
	static const uint8_t parts[] = { 4, 1, 1, 1, 0, 0x1A, 5, 4, 1, 1, 1, 4, 0x1A, 5 };
	static const uint8_t production[] = { 0xBA, 0x34, 0x56, 0x78, 0x90, 0x20, 0x11 };

	buf_add(q->out, parts, sizeof(parts));
	if (q->card->random_uid)
		buf_fill(q->out, 0, q->card->serial_len);
	else
		buf_add(q->out, q->card->serial, q->card->serial_len);
	buf_add(q->out, production, sizeof(production));
	return DF_OK;
}

static enum desfire_status get_card_uid(const struct request *q)
{
	if (q->picc->key == NOT_AUTHENTICATED)
		return DF_AUTHENTICATION_ERROR;
	if (need_encipherment(q))
		return DF_INTEGRITY_ERROR;
	buf_add(q->out, q->card->serial, q->card->serial_len);
	return DF_OK;
}

static enum desfire_status free_memory(const struct request *q)
{
	buf_le(q->out, MEMORY_SIZE - q->picc->used, 3);
	return DF_OK;
}

static enum desfire_status get_key_settings(const struct request *q)
{
	if (need_master_key(q, FREE_LISTING))
		return DF_AUTHENTICATION_ERROR;
	buf_byte(q->out, q->app->settings);
	buf_byte(q->out, q->app->key_count | q->app->key_type);
	return DF_OK;
}

static enum desfire_status change_key_settings(const struct request *q)
{
	enum desfire_status status = need_master_key(q, 0) ?: need_encipherment(q);

	if (status || !(q->app->settings & SETTINGS_CHANGEABLE))
		return status ?: DF_PERMISSION_DENIED;
	q->app->settings = q->args[0];
	return programmed(q);
}

static enum desfire_status get_key_version(const struct request *q)
{
	if (q->args[0] >= q->app->key_count)
		return DF_NO_SUCH_KEY;
	buf_byte(q->out, q->app->key_version[q->args[0]]);
	return DF_OK;
}

static const struct command {
	uint8_t code;
	uint8_t len;		/* of the arguments; a write's data comes on top */
	uint8_t header;		/* how many of them stay in the clear */
	enum stat_id class;
	enum desfire_status (*run)(const struct request *q);
} commands[] = {
	{ DF_SELECT_APPLICATION, 3, 3, CLASS_SELECT, select_application },
	{ DF_CREATE_APPLICATION, 5, 5, CLASS_WRITE, create_application },
	{ DF_DELETE_APPLICATION, 3, 3, CLASS_WRITE, delete_application },
	{ DF_GET_APPLICATION_IDS, 0, 0, CLASS_READ, list_applications },
	{ DF_FORMAT, 0, 0, CLASS_WRITE, format },
	{ DF_SET_CONFIGURATION, 2, 1, CLASS_WRITE, set_configuration },
	{ DF_GET_VERSION, 0, 0, CLASS_READ, get_version },
	{ DF_GET_CARD_UID, 0, 0, CLASS_READ, get_card_uid },
	{ DF_FREE_MEMORY, 0, 0, CLASS_READ, free_memory },
	{ DF_GET_KEY_SETTINGS, 0, 0, CLASS_READ, get_key_settings },
	{ DF_CHANGE_KEY_SETTINGS, 1, 0, CLASS_WRITE, change_key_settings },
	{ DF_GET_KEY_VERSION, 1, 1, CLASS_READ, get_key_version },
	{ DF_GET_FILE_IDS, 0, 0, CLASS_READ, file_list },
	{ DF_CREATE_STANDARD_FILE, 7, 7, CLASS_WRITE, file_create },
	{ DF_CREATE_BACKUP_FILE, 7, 7, CLASS_WRITE, file_create },
	{ DF_CREATE_VALUE_FILE, 17, 17, CLASS_WRITE, file_create },
	{ DF_CREATE_LINEAR_FILE, 10, 10, CLASS_WRITE, file_create },
	{ DF_CREATE_CYCLIC_FILE, 10, 10, CLASS_WRITE, file_create },
	{ DF_DELETE_FILE, 1, 1, CLASS_WRITE, file_delete },
	{ DF_GET_FILE_SETTINGS, 1, 1, CLASS_OTHER, file_get_settings },
	{ DF_CHANGE_FILE_SETTINGS, 4, 1, CLASS_WRITE, file_change_settings },
	{ DF_READ_DATA, 7, 7, CLASS_READ, file_read },
	{ DF_WRITE_DATA, 7, 7, CLASS_WRITE, file_write },
	{ DF_GET_VALUE, 1, 1, CLASS_READ, file_get_value },
	{ DF_CREDIT, 5, 1, CLASS_VALUE, file_change_value },
	{ DF_DEBIT, 5, 1, CLASS_VALUE, file_change_value },
	{ DF_LIMITED_CREDIT, 5, 1, CLASS_VALUE, file_change_value },
	{ DF_READ_RECORDS, 7, 7, CLASS_READ, file_read_records },
	{ DF_WRITE_RECORD, 7, 7, CLASS_WRITE, file_write_record },
	{ DF_CLEAR_RECORDS, 1, 1, CLASS_WRITE, file_clear_records },
	{ DF_COMMIT, 0, 0, CLASS_COMMIT, files_end_transaction },
	{ DF_ABORT, 0, 0, CLASS_OTHER, files_end_transaction },
};

static const struct command *find_command(uint8_t code)
{
	for (size_t i = 0; i < ARRAY_SIZE(commands); i++)
		if (commands[i].code == code)
			return &commands[i];
	return NULL;
}

enum stat_id desfire_class(uint8_t code)
{
	const struct command *command = find_command(code);

	if (command)
		return command->class;
	return code == DF_CHANGE_KEY ? CLASS_WRITE : CLASS_OTHER;
}

/* The bytes of a command, with its code, that are never enciphered. */
size_t desfire_header_size(uint8_t code)
{
	const struct command *command = find_command(code);

	return 1 + (command ? command->header : 0);
}

/* A file's communication setting as COMM_*, or 0 if it is not valid. */
unsigned int desfire_comm(uint8_t setting)
{
	static const unsigned int modes[] = { COMM_PLAIN, COMM_MAC, COMM_PLAIN, COMM_FULL };

	return setting < ARRAY_SIZE(modes) ? modes[setting] : 0;
}

bool desfire_at_card_level(struct reader *r)
{
	const struct card *card = field_iso_dep(r);

	return card && !card->desfire->selected->aid;
}

bool desfire_authenticated(struct reader *r)
{
	const struct card *card = field_iso_dep(r);

	return card && card->desfire->key != NOT_AUTHENTICATED;
}

/* Of a file that has just been read. */
size_t desfire_record_size(struct reader *r, unsigned int file)
{
	const struct card *card = field_iso_dep(r);

	return card ? card->desfire->selected->file[file]->size : 0;
}

static enum desfire_status begin(struct reader *r, struct request *q)
{
	q->card = field_iso_dep(r);
	if (!q->card) {
		if (r->card && r->card->state == CARD_ACTIVE)
			card_drop(r->card, CARD_SILENT);
		exchange_spend(r, TIME_NO_ANSWER);
		return DF_SILENT;
	}
	q->picc = q->card->desfire;
	q->app = q->picc->selected;
	if (!q->picc->chained)
		return DF_OK;
	q->picc->chained = 0;
	return DF_COMMAND_ABORTED;
}

/* Every error ends the authentication. */
static enum desfire_status end(const struct request *q, enum desfire_status status)
{
	if (q->picc && status != DF_OK && status != DF_NO_CHANGES)
		q->picc->key = NOT_AUTHENTICATED;
	return status;
}

/* A whole command and its whole answer, as a reader that joins the frames sees them. */
enum desfire_status desfire_run(struct reader *r, unsigned int comm, uint8_t code,
				const uint8_t *args, size_t len, struct buf *out)
{
	const struct command *command = find_command(code);
	bool writes = code == DF_WRITE_DATA || code == DF_WRITE_RECORD;
	DEFINE_BUF(answer);
	struct request q = { .code = code, .comm = comm, .args = args, .len = len, .out = &answer };
	enum desfire_status status = begin(r, &q);

	if (status || !command)
		return end(&q, status ?: DF_ILLEGAL_COMMAND);
	if (len < command->len || len != command->len + (writes ? get_le(args + 4, 3) : 0))
		return end(&q, DF_LENGTH_ERROR);
	status = command->run(&q);
	exchange_spend(r, TIME_READ * (1 + (len + answer.len) / ALLOCATION_UNIT));
	if (out)
		buf_add(out, answer.data, answer.len);
	return end(&q, status);
}

/* DES ignores each byte's lowest bit, where the card keeps the key's version. */
static bool key_matches(const struct application *app, unsigned int number, const uint8_t *key)
{
	uint8_t mask = app->key_type == KEY_AES ? 0xFF : 0xFE;

	for (size_t i = 0; i < desfire_key_size(app->key_type); i++)
		if ((app->key[number][i] ^ key[i]) & mask)
			return false;
	return true;
}

enum desfire_status desfire_authenticate(struct reader *r, unsigned int number,
					 enum desfire_key_type type, const uint8_t *key)
{
	struct request q = {};
	enum desfire_status status = begin(r, &q);

	if (status)
		return end(&q, status);
	exchange_spend(r, TIME_AUTH);
	files_abort(q.app);
	if (number >= q.app->key_count)
		return end(&q, DF_NO_SUCH_KEY);
	if (type != q.app->key_type || !key_matches(q.app, number, key))
		return end(&q, DF_AUTHENTICATION_ERROR);
	q.picc->key = (int)number;
	return DF_OK;
}

static enum desfire_status may_change_key(const struct request *q, unsigned int number)
{
	unsigned int changer = q->app->settings >> 4;

	if (q->picc->key == NOT_AUTHENTICATED)
		return DF_AUTHENTICATION_ERROR;
	if (number >= q->app->key_count)
		return DF_NO_SUCH_KEY;
	if (number ? changer == CHANGE_NEVER : !(q->app->settings & MASTER_KEY_CHANGEABLE))
		return DF_PERMISSION_DENIED;
	if (!number || number == changer)
		changer = 0;
	else if (changer == CHANGE_BY_ITSELF)
		changer = number;
	return q->picc->key == (int)changer ? DF_OK : DF_AUTHENTICATION_ERROR;
}

static uint8_t key_version(const struct key_change *change)
{
	uint8_t version = 0;

	if (change->type == KEY_AES)
		return change->version;
	for (int i = 0; i < 8; i++)
		version = version << 1 | (change->key[i] & 1);
	return version;
}

enum desfire_status desfire_change_key(struct reader *r, const struct key_change *change)
{
	unsigned int number = change->number;
	enum desfire_status status;
	struct request q = {};
	bool own;

	status = begin(r, &q) ?: may_change_key(&q, number);
	if (status)
		return end(&q, status);
	/* Only the card's master key can change its type. */
	if (q.app->aid && change->type != q.app->key_type)
		return end(&q, DF_LENGTH_ERROR);
	own = q.picc->key == (int)number;
	if (own ? change->old_key && !change->old_key_if_needed :
		  !change->old_key || !key_matches(q.app, number, change->old_key))
		return end(&q, DF_INTEGRITY_ERROR);

	q.app->key_type = change->type;
	memset(q.app->key[number], 0, DESFIRE_KEY_MAX);
	memcpy(q.app->key[number], change->key, desfire_key_size(change->type));
	q.app->key_version[number] = key_version(change);
	if (own)
		q.picc->key = NOT_AUTHENTICATED;
	return programmed(&q);
}
