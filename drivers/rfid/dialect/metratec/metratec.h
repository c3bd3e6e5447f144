/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef RFID_METRATEC_H
#define RFID_METRATEC_H

#include "dialect/metratec/frame.h"

/**
 * struct metratec - what the driver knows of one reader
 * @slot: the static key that SKU has chosen, plus 1; 0 if that is not known
 * @quiet: raw exchanges are to run at verbosity 0
 */
struct metratec {
	unsigned int slot;
	bool quiet;
};

__printf(2, 3) int metratec_send(struct rfid_reader *reader, const char *fmt, ...);
int metratec_next(struct rfid_reader *reader, struct metratec_line *line);
int metratec_line(struct rfid_reader *reader, struct metratec_line *line);
int metratec_end(struct rfid_reader *reader);
int metratec_expect(struct rfid_reader *reader, const char *word);
int metratec_data(struct rfid_reader *reader, u8 *data, size_t size);

/* Send a command that answers "OK!". */
#define metratec_order(reader_, ...) ({						\
	struct rfid_reader *__reader = (reader_);				\
										\
	metratec_send(__reader, __VA_ARGS__) ?: metratec_expect(__reader, "OK!");	\
})

extern const struct rfid_classic_ops metratec_classic_ops;
extern const struct rfid_page_ops metratec_page_ops;
extern const struct rfid_admin_ops metratec_admin_ops;

#endif
