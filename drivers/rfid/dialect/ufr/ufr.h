/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef RFID_UFR_H
#define RFID_UFR_H

#include "dialect/ufr/frame.h"

enum ufr_command {
	UFR_GET_READER_TYPE	= 0x10,
	UFR_GET_READER_SERIAL	= 0x11,
	UFR_LINEAR_READ		= 0x14,
	UFR_BLOCK_READ		= 0x16,
	UFR_BLOCK_WRITE		= 0x17,
	UFR_VALUE_INC		= 0x21,
	UFR_VALUE_DEC		= 0x22,
	UFR_GET_FIRMWARE	= 0x29,
	UFR_GET_BUILD		= 0x2b,
	UFR_GET_CARD_ID_EX	= 0x2c,
	UFR_TRAILER_WRITE_RAW	= 0x2f,
	UFR_GET_CARD_TYPE	= 0x3c,
	UFR_GET_SERIAL_TEXT	= 0x40,
	UFR_LEAVE_SLEEP		= 0x47,
};

#define UFR_USER_DATA_SIZE	16

/* With its TLV, this fills the 144 bytes of an NTAG203. */
#define UFR_NDEF_MAX		141

/**
 * struct ufr_request - a command
 * @code: which
 * @par: its two parameters
 * @len: of @ext; 0 for a short command
 * @ext: erased once it has been sent
 * @slow_ms: the time that it may take, if that is more than usual
 */
struct ufr_request {
	u8 code;
	u8 par[2];
	u8 len;
	u8 ext[UFR_EXT_MAX];
	unsigned int slow_ms;
};

static inline u8 *ufr_put(struct ufr_request *req, size_t len)
{
	req->len += len;
	return req->ext + req->len - len;
}

int ufr_submit(struct rfid_reader *reader, struct ufr_request *req, struct ufr_frame *frame);
int ufr_judge(struct rfid_reader *reader, enum ufr_kind kind, u8 code,
	      const struct ufr_frame *frame);
int ufr_await(struct rfid_reader *reader, enum ufr_kind kind, u8 code, struct ufr_frame *frame);
int ufr_exchange(struct rfid_reader *reader, struct ufr_request *req, struct ufr_frame *frame);
int ufr_short(struct rfid_reader *reader, u8 code, u8 par0, u8 par1, struct ufr_frame *frame);

extern const struct rfid_classic_ops ufr_classic_ops;
extern const struct rfid_desfire_ops ufr_desfire_ops;
extern const struct rfid_admin_ops ufr_admin_ops;

#endif
