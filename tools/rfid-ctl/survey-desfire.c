// SPDX-License-Identifier: GPL-2.0-only
/* Read as much of a DESFire card as it and the reader will show. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "backup.h"
#include "desfire.h"

/* The application that --key belongs to */
static uint32_t key_aid;

/* The first failure that is more than something being kept from view */
static int failure;
static struct rfid_result failed;

/* Try with the key, where there is one for the application, and then without. */
static bool ask(unsigned long code, struct rfid_request *req, uint32_t aid)
{
	int error;

	if (failure)
		return false;
	desfire_prepare(req);
	if (aid != key_aid)
		memset(&req->key, 0, sizeof(req->key));
	error = device_ioctl(code, req);
	if (error == EACCES && req->key.source) {
		memset(&req->key, 0, sizeof(req->key));
		error = device_ioctl(code, req);
	}
	if (error && error != EACCES && error != EOPNOTSUPP &&
	    (error != EKEYREJECTED || req->key.source)) {
		failure = error;
		failed = req->result;
	}
	return !error;
}

static bool manage(struct rfid_desfire *desfire, unsigned int op, uint32_t aid, uint32_t target,
		   void *data, size_t len)
{
	*desfire = (struct rfid_desfire){
		.op = op,
		.aid = aid,
		.target = target,
		.data = user_pointer(data),
		.len = len,
	};
	return ask(RFID_IOC_DESFIRE, &desfire->req, aid);
}

static void read_content(uint32_t aid, uint8_t number, struct card_file *file)
{
	const struct rfid_desfire_file *settings = &file->settings;
	struct rfid_step step = { .op = RFID_STEP_READ, .file = number };
	struct rfid_transaction transaction = {
		.steps = user_pointer(&step),
		.count = 1,
		.aid = aid,
	};
	uint64_t len = settings->size;
	uint8_t *data;

	if (settings->type == RFID_FILE_VALUE) {
		step.op = RFID_STEP_GET_VALUE;
		len = sizeof(step.value);
	} else if (settings->type == RFID_FILE_LINEAR || settings->type == RFID_FILE_CYCLIC) {
		step.op = RFID_STEP_READ_RECORDS;
		len *= settings->records;
	}
	if (len > RFID_DATA_MAX || settings->type > RFID_FILE_CYCLIC)
		return;
	data = calloc(len + 1, 1);
	if (!data)
		die_errno(ENOMEM);

	if (step.op != RFID_STEP_GET_VALUE) {
		step.data = user_pointer(data);
		step.len = len;
	}
	if (len && !ask(RFID_IOC_TRANSACT, &transaction.req, aid)) {
		free(data);
		return;
	}
	for (size_t i = 0; step.op == RFID_STEP_GET_VALUE && i < len; i++)
		data[i] = (uint32_t)step.value >> 8 * i;
	file->data = data;
	file->len = step.op == RFID_STEP_GET_VALUE ? len : step.done;
}

static void read_app(struct card_app *app)
{
	uint8_t numbers[CARD_FILES_MAX] = { };
	struct rfid_desfire desfire;

	app->has_keys = manage(&desfire, RFID_DESFIRE_GET_KEY_SETTINGS, app->aid, 0, NULL, 0);
	app->keys = desfire.keys;
	if (!app->aid)
		return;

	app->has_files = manage(&desfire, RFID_DESFIRE_LIST_FILES, app->aid, 0, numbers,
				sizeof(numbers));
	for (size_t i = 0; app->has_files && i < desfire.req.result.done; i++)
		app->files[numbers[i] % CARD_FILES_MAX].exists = true;

	for (uint8_t number = 0; number < CARD_FILES_MAX; number++) {
		struct card_file *file = &app->files[number];

		if (!file->exists ||
		    !manage(&desfire, RFID_DESFIRE_GET_FILE_SETTINGS, app->aid, number, NULL, 0))
			continue;
		file->has_settings = true;
		file->settings = desfire.file;
		read_content(app->aid, number, file);
	}
}

static void list_apps(struct card_desfire *card)
{
	uint32_t aids[CARD_APPS_MAX] = { };
	struct rfid_desfire desfire;

	card->has_apps = manage(&desfire, RFID_DESFIRE_LIST_APPS, 0, 0, aids, sizeof(aids));
	for (size_t i = 0; card->has_apps && i < desfire.req.result.done / sizeof(*aids); i++)
		card->apps[card->count++].aid = aids[i];

	/* The one that was named is shown even if the card keeps its list to itself. */
	for (size_t i = 0; i < card->count; i++)
		if (card->apps[i].aid == key_aid)
			return;
	if (card->count <= CARD_APPS_MAX)
		card->apps[card->count++].aid = key_aid;
}

int survey_desfire(struct card_image *image)
{
	struct card_desfire *card = calloc(1, sizeof(*card));
	struct rfid_desfire desfire;

	if (!card)
		die_errno(ENOMEM);
	image->desfire = card;
	if (!(device_info()->abilities & RFID_CAN_DESFIRE))
		die_errno(EOPNOTSUPP);
	if (option[OPT_AID])
		key_aid = arg_aid(option[OPT_AID]);

	card->count = 1;
	card->has_version = manage(&desfire, RFID_DESFIRE_GET_VERSION, 0, 0, card->version,
				   sizeof(card->version));
	card->has_free = manage(&desfire, RFID_DESFIRE_GET_FREE, 0, 0, NULL, 0);
	card->free = desfire.value;
	list_apps(card);
	for (size_t i = 0; i < card->count; i++) {
		progress("reading", i, card->count);
		read_app(&card->apps[i]);
	}
	progress_end();
	return conclude(failure, &failed);
}
