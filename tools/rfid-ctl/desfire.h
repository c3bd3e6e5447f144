/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef RFID_CTL_DESFIRE_H
#define RFID_CTL_DESFIRE_H

#include "ctl.h"

#define DESFIRE_APPS_MAX	1024
#define DESFIRE_SIZE_MAX	0xffffff	/* of what the card counts in three bytes */

extern const char *const comm_names[RFID_COMM_FULL + 1];
extern const char *const file_type_names[RFID_FILE_CYCLIC + 1];

/* Put the key of --key, if there is one, and the command's tag into @req. */
void desfire_prepare(struct rfid_request *req);

/* The same, and then make the request. Return 0 or an errno. */
int desfire_request(struct rfid_desfire *desfire);

static inline uint8_t arg_file(const char *text)
{
	return arg_number(text, "FILE", 0, RFID_APP_FILES_MAX - 1);
}

static inline uint8_t arg_comm(const char *text)
{
	return text ? arg_choice(text, "the communication mode", NAMES(comm_names)) :
		      RFID_COMM_AUTO;
}

/* Each prints one line, or members of the open JSON object. */
void print_key_settings(const struct rfid_desfire_keys *keys);
void print_file_settings(const struct rfid_desfire_file *file);

#endif
