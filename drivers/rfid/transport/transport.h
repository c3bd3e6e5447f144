/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef RFID_TRANSPORT_H
#define RFID_TRANSPORT_H

#include <linux/kconfig.h>

/* The longest that a change of rate waits for the last bytes to leave */
#define RFID_FLUSH_MS	500

int rfid_ldisc_init(void);
void rfid_ldisc_exit(void);

#if IS_REACHABLE(CONFIG_SERIAL_DEV_BUS)
int rfid_serdev_init(void);
void rfid_serdev_exit(void);
#else
static inline int rfid_serdev_init(void) { return 0; }
static inline void rfid_serdev_exit(void) { }
#endif

#endif
