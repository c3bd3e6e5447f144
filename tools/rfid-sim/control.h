/* SPDX-License-Identifier: GPL-2.0-only */
/* The control channel: its socket, its client, scripts, and the commands they carry. */
#ifndef SIM_CONTROL_H
#define SIM_CONTROL_H

#include <poll.h>

#include "util.h"

#define CONTROL_CLIENTS_MAX	64
#define CONTROL_POLL_FDS	(1 + CONTROL_CLIENTS_MAX)

extern bool quit_requested;

const char *command_run(char *line, struct buf *out);

void control_listen(const char *path);
unsigned int control_prepare(struct pollfd *fds);
void control_serve(const struct pollfd *fds);
int control_send(const char *path, char *const *words, int count);

void script_open(const char *path);
uint64_t script_run(void);

#endif
