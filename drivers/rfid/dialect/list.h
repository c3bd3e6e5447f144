/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef RFID_DIALECT_LIST_H
#define RFID_DIALECT_LIST_H

#include <linux/rfid.h>

extern const struct rfid_dialect rfid_ufr_dialect, rfid_metratec_dialect, rfid_duali_dialect,
	rfid_gnetplus_dialect, rfid_acg_dialect;

const struct of_device_id *rfid_dialect_matches(void);
const struct rfid_dialect *rfid_dialect_at(unsigned int index);

#endif
