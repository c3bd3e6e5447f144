// SPDX-License-Identifier: GPL-2.0-only
/* DESFire a frame at a time, for hosts that follow the card's chaining themselves. */
#include "desfire-model.h"
#include "frames.h"

#define FRAME_DATA_MAX		59
#define FRAME_AIDS_MAX		19
#define VERSION_PART		7
#define VERSION_LAST_PART	14
#define WRITE_HEADER		7
#define WRITE_MAX		8192

#define APDU_HEADER		4
#define CLASS_ISO		0x00
#define CLASS_WRAPPED		0x90
#define ISO_SELECT		0xA4
#define SW_WRAPPED		0x9100
#define SW_WRONG_LENGTH		0x6700
#define SW_NOT_FOUND		0x6A82
#define SW_UNKNOWN		0x6D00

static size_t frame_limit(uint8_t code, size_t left)
{
	if (code == DF_GET_VERSION && left > VERSION_LAST_PART)
		return VERSION_PART;
	return code == DF_GET_APPLICATION_IDS ? 3 * FRAME_AIDS_MAX : FRAME_DATA_MAX;
}

static enum desfire_status send_next(struct desfire *picc, uint8_t code, struct buf *out)
{
	size_t len = least(picc->chain.len, frame_limit(code, picc->chain.len));

	buf_add(out, picc->chain.data, len);
	buf_drop(&picc->chain, len);
	picc->receiving = false;
	picc->chained = picc->chain.len ? code : 0;
	return picc->chained ? DF_ADDITIONAL_FRAME : DF_OK;
}

static bool data_missing(uint8_t code, const struct buf *args)
{
	if ((code != DF_WRITE_DATA && code != DF_WRITE_RECORD) || args->len < WRITE_HEADER)
		return false;
	return args->len - WRITE_HEADER < least(get_le(args->data + 4, 3), WRITE_MAX);
}

enum desfire_status desfire_frame(struct reader *r, unsigned int comm, const uint8_t *frame,
				  size_t len, struct buf *out)
{
	struct card *card = field_iso_dep(r);
	struct desfire *picc = card ? card->desfire : NULL;
	enum desfire_status status;
	uint8_t code = frame[0];
	DEFINE_BUF(args);

	if (!picc || (picc->chained && code != DF_CONTINUE))
		return desfire_run(r, comm, code, frame + 1, len - 1, NULL);
	if (picc->chained) {
		code = picc->chained;
		if (!picc->receiving)
			return send_next(picc, code, out);
		buf_add(&args, picc->chain.data, picc->chain.len);
	}
	buf_add(&args, frame + 1, len - 1);
	picc->chain.len = 0;
	picc->receiving = data_missing(code, &args);
	picc->chained = picc->receiving ? code : 0;
	if (picc->receiving) {
		buf_add(&picc->chain, args.data, args.len);
		return DF_ADDITIONAL_FRAME;
	}
	status = desfire_run(r, comm, code, args.data, args.len, &picc->chain);
	return status ?: send_next(picc, code, out);
}

static bool wrapped_command(struct reader *r, const uint8_t *apdu, size_t len, struct buf *out)
{
	size_t args = len > APDU_HEADER + 1 ? apdu[APDU_HEADER] : 0;
	enum desfire_status status;
	DEFINE_BUF(frame);

	if (len != APDU_HEADER + (args ? 1 + args : 0) + 1) {
		buf_be(out, SW_WRONG_LENGTH, 2);
		return true;
	}
	buf_byte(&frame, apdu[1]);
	buf_add(&frame, apdu + APDU_HEADER + 1, args);
	status = desfire_frame(r, COMM_PLAIN, frame.data, frame.len, out);
	buf_be(out, SW_WRAPPED | status, 2);
	return status != DF_SILENT;
}

/* The body of an I-block: an APDU or a native frame. False if no card answers. */
bool desfire_apdu(struct reader *r, const uint8_t *apdu, size_t len, struct buf *out)
{
	enum desfire_status status;
	DEFINE_BUF(data);

	if (!len || !field_iso_dep(r))
		return false;
	if (len >= APDU_HEADER && apdu[0] == CLASS_WRAPPED)
		return wrapped_command(r, apdu, len, out);
	if (len >= APDU_HEADER && apdu[0] == CLASS_ISO) {
		buf_be(out, apdu[1] == ISO_SELECT ? SW_NOT_FOUND : SW_UNKNOWN, 2);
		return true;
	}
	status = desfire_frame(r, COMM_PLAIN, apdu, len, &data);
	buf_byte(out, status);
	buf_add(out, data.data, data.len);
	return status != DF_SILENT;
}
