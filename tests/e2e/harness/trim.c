// SPDX-License-Identifier: GPL-2.0-only
#include <stdbool.h>

#include "trim.h"

void trim_request(struct rfid_desfire *request)
{
	const struct rfid_desfire all = *request;
	unsigned int op = all.op;

	*request = (struct rfid_desfire){ .req = all.req, .op = op, .aid = all.aid };
	if (op <= RFID_DESFIRE_GET_UID || op == RFID_DESFIRE_LIST_APPS ||
	    op == RFID_DESFIRE_LIST_FILES) {
		request->data = all.data;
		request->len = all.len;
	}
	if (op == RFID_DESFIRE_CREATE_APP || op == RFID_DESFIRE_DELETE_APP ||
	    op == RFID_DESFIRE_GET_KEY_VERSION || op >= RFID_DESFIRE_CREATE_FILE)
		request->target = all.target;
	if (op == RFID_DESFIRE_GET_FREE || op == RFID_DESFIRE_CONFIGURE ||
	    op == RFID_DESFIRE_GET_KEY_VERSION || op == RFID_DESFIRE_CHANGE_KEY)
		request->value = all.value;
	if (op == RFID_DESFIRE_CREATE_APP || op == RFID_DESFIRE_GET_KEY_SETTINGS ||
	    op == RFID_DESFIRE_SET_KEY_SETTINGS)
		request->keys = all.keys;
	if (op >= RFID_DESFIRE_CREATE_FILE && op != RFID_DESFIRE_DELETE_FILE)
		request->file = all.file;
	if (op == RFID_DESFIRE_CHANGE_KEY) {
		request->new_key = all.new_key;
		request->old_key = all.old_key;
	}
}

void trim_step(struct rfid_step *step)
{
	bool on_value = step->op >= RFID_STEP_GET_VALUE && step->op <= RFID_STEP_LIMITED_CREDIT;

	if (on_value || step->op == RFID_STEP_CLEAR_RECORDS) {
		step->data = 0;
		step->len = 0;
		step->offset = 0;
	}
	if (!on_value)
		step->value = 0;
	if (step->op != RFID_STEP_READ_RECORDS)
		step->count = 0;
}
