// SPDX-License-Identifier: GPL-2.0-only
#include <linux/stddef.h>

#include "dialect/list.h"

#define RFID_LIST_ENTRY(name, of_name) &rfid_##name##_dialect,

const struct rfid_dialect *const rfid_dialects[] = {
	RFID_FOR_EACH_DIALECT(RFID_LIST_ENTRY)
	NULL
};
