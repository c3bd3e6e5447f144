/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef RFID_GNETPLUS_H
#define RFID_GNETPLUS_H

#include "dialect/fence.h"
#include "dialect/gnetplus/frame.h"

enum gnetplus_command {
	GNETPLUS_GET_VERSION	= 0x01,
	GNETPLUS_GET_REGISTER	= 0x09,
	GNETPLUS_SET_REGISTER	= 0x0a,
	GNETPLUS_GET_SERIAL	= 0x16,
	GNETPLUS_ANTICOLLISION	= 0x21,
	GNETPLUS_SELECT		= 0x22,
	GNETPLUS_AUTH_STORED	= 0x23,
	GNETPLUS_READ		= 0x24,
	GNETPLUS_WRITE		= 0x25,
	GNETPLUS_VALUE		= 0x26,
	GNETPLUS_SECOND_SERIAL	= 0x2c,
	GNETPLUS_AUTH		= 0x2e,
	GNETPLUS_REQUEST_ALL	= 0x2f,
	GNETPLUS_TRANSFER	= 0x33,
	GNETPLUS_RESTORE	= 0x34,
	GNETPLUS_FIELD		= 0x3e,
	GNETPLUS_AUTO_MODE	= 0x3f,
	GNETPLUS_ACTIVATE	= 0x40,
	GNETPLUS_RATS		= 0x41,
	GNETPLUS_DESELECT	= 0x42,
	GNETPLUS_GET_BUFFER	= 0x60,
};

/**
 * struct gnetplus - what the driver knows of one reader
 * @frame: the request being built, and then its reply
 * @fence: the version text
 * @desfire: the firmware has the commands from 40h on
 * @buffer: the address of its file buffer
 * @awake: a card may be past the idle state, where it ignores the first request
 * @iso_dep: a card may be in ISO 14443-4, where it ignores them all
 * @field_unsure: a raw command or a failure may have left the field off
 * @event: an event frame came before the last reply
 */
struct gnetplus {
	struct gnetplus_frame frame;
	struct rfid_fence fence;
	bool desfire;
	u16 buffer;
	bool awake;
	bool iso_dep;
	bool field_unsure;
	bool event;
};

struct gnetplus_frame *gnetplus_begin(struct rfid_reader *reader, u8 function);
int gnetplus_submit(struct rfid_reader *reader);
rfid_parse_fn gnetplus_framer(struct rfid_reader *reader);
int gnetplus_reply(struct rfid_reader *reader);
int gnetplus_command(struct rfid_reader *reader, u8 function, const void *data, size_t len);
int gnetplus_field_on(struct rfid_reader *reader);
int gnetplus_order(struct rfid_reader *reader, u8 function, const void *data, size_t len);
int gnetplus_query(struct rfid_reader *reader, u8 function, const void *data, size_t len,
		   void *answer, size_t answer_len);

static inline u8 *gnetplus_put(struct gnetplus_frame *frame, size_t len)
{
	frame->len += len;
	return frame->data + frame->len - len;
}

/* The card's own commands to authenticate with a Classic key */
static inline u8 gnetplus_key_type(const struct rfid_key *key)
{
	return key->type == RFID_KEY_A ? 0x60 : 0x61;
}

int gnetplus_deselect(struct rfid_reader *reader);
int gnetplus_activate(struct rfid_reader *reader, struct rfid_tag *tag);
int gnetplus_scan(struct rfid_reader *reader, struct rfid_tag *tag);
extern const struct rfid_classic_ops gnetplus_classic_ops;
extern const struct rfid_page_ops gnetplus_page_ops;
extern const struct rfid_desfire_ops gnetplus_desfire_ops;
extern const struct rfid_admin_ops gnetplus_admin_ops;

#endif
