/* SPDX-License-Identifier: GPL-2.0-only */
/* A tty that carries the rfid line discipline. */
#ifndef RFID_ATTACH_LINE_H
#define RFID_ATTACH_LINE_H

#include <stdbool.h>

struct line {
	const char *path;
	int fd;
	bool undo_low_latency;
};

/* Take the tty for this process alone. On failure, say why and return false. */
bool line_open(struct line *line);
void line_close(struct line *line);

#endif
