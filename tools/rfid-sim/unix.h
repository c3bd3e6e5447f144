/* SPDX-License-Identifier: GPL-2.0-only */
/* Unix sockets, and the files that the simulator removes when it exits. */
#ifndef SIM_UNIX_H
#define SIM_UNIX_H

int unix_listen(const char *path);
int unix_connect(const char *path);
void remove_at_exit(const char *path);

#endif
