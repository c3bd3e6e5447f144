/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef RFID_DIALECT_LIST_H
#define RFID_DIALECT_LIST_H

#include <linux/kconfig.h>
#include <linux/rfid.h>

#define RFID_IF_0(...)
#define RFID_IF_1(...)			__VA_ARGS__
#define __RFID_IF(on, ...)		__PASTE(RFID_IF_, on)(__VA_ARGS__)
#define RFID_IF(option, ...)		__RFID_IF(IS_BUILTIN(option), __VA_ARGS__)

/*
 * The dialects, each with its device-tree compatible, in the order in which
 * they are probed.
 */
#define RFID_FOR_EACH_DIALECT(X)						\
	RFID_IF(CONFIG_RFID_UFR, X(ufr, "dlogic,ufr"))				\
	RFID_IF(CONFIG_RFID_METRATEC, X(metratec, "metratec,qr14"))		\
	RFID_IF(CONFIG_RFID_DUALI, X(duali, "duali,de-620"))			\
	RFID_IF(CONFIG_RFID_GNETPLUS, X(gnetplus, "gigatms,gnetplus"))		\
	RFID_IF(CONFIG_RFID_ACG, X(acg, "acg,dual"))

#define RFID_DECLARE_DIALECT(name, of_name) extern const struct rfid_dialect rfid_##name##_dialect;
RFID_FOR_EACH_DIALECT(RFID_DECLARE_DIALECT)

/* Those that are built in; ends with NULL. */
extern const struct rfid_dialect *const rfid_dialects[];

#endif
