/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef E2E_TRIM_H
#define E2E_TRIM_H

#include <linux/rfid.h>

/* Zero the fields that the operation does not name. */
void trim_request(struct rfid_desfire *request);
void trim_step(struct rfid_step *step);

#endif
