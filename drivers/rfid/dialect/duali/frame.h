/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef RFID_DUALI_FRAME_H
#define RFID_DUALI_FRAME_H

#include <linux/rfid.h>

/* 250 bytes of a file, with the headers and the padding around them */
#define DUALI_DATA_MAX		320

/* STX, the length, and the command or the response code */
#define DUALI_HEAD		4

/**
 * struct duali_frame - a response
 * @code: 0, or what went wrong
 * @len: of @data
 * @data: follows @code directly
 */
struct duali_frame {
	u8 code;
	size_t len;
	const u8 *data;
};

size_t duali_seal(u8 *buf, u8 command, size_t len);
enum rfid_parse duali_parse(const u8 *buf, size_t len, size_t *used, void *frame);
int duali_decode_found(const struct duali_frame *frame, struct rfid_tag *tag);
int duali_decode_selected(const struct duali_frame *frame, struct rfid_tag *tag);

#endif
