/* SPDX-License-Identifier: GPL-2.0-only */
/* What the kernel logs during a test. */
#ifndef E2E_KERNEL_LOG_H
#define E2E_KERNEL_LOG_H

int kernel_log_open(void);
/* The messages since the log was opened or last taken, a line each. */
char *kernel_log_take(int log);

#endif
