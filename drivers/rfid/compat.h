/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Differences between the kernels that the driver builds for: 6.1 and later.
 */
#ifndef RFID_COMPAT_H
#define RFID_COMPAT_H

#include <linux/crc-ccitt.h>
#include <linux/crc16.h>
#include <linux/types.h>
#include <linux/version.h>

#define RFID_KERNEL	(LINUX_VERSION_MAJOR * 100 + LINUX_VERSION_PATCHLEVEL)

#if RFID_KERNEL >= 612
#include <linux/unaligned.h>
#else
#include <asm/unaligned.h>
#endif

#if RFID_KERNEL >= 609
#define rfid_serdev_count_t	size_t
#elif RFID_KERNEL >= 608
#define rfid_serdev_count_t	ssize_t
#else
#define rfid_serdev_count_t	int
#endif

/*
 * For those who have included <net/genetlink.h>. The new flag was backported, and
 * where it exists the old one is silently ignored, so the version cannot decide.
 */
#if defined(GENL_MCAST_CAP_NET_ADMIN)
#define RFID_MCGRP_NET_ADMIN	GENL_MCAST_CAP_NET_ADMIN
#elif defined(GENL_UNS_ADMIN_PERM)
#define RFID_MCGRP_NET_ADMIN	GENL_UNS_ADMIN_PERM
#endif

#if RFID_KERNEL >= 608
#define rfid_multicast(family, skb, filter) \
	genlmsg_multicast_netns_filtered(family, &init_net, skb, 0, 0, GFP_KERNEL, filter, NULL)
#else
#define rfid_multicast(family, skb, filter) \
	((void)(filter), genlmsg_multicast(family, skb, 0, 0, GFP_KERNEL))
#endif

#if RFID_KERNEL >= 606
#define rfid_tty_flag_t		u8
#define rfid_tty_count_t	size_t
#else
#define rfid_tty_flag_t		char
#define rfid_tty_count_t	int
#endif

/*
 * Kconfig selects the CRC libraries for a build in the kernel's tree. Outside
 * it, a library may be absent or a module, and one insmod must still do.
 */
#if IS_ENABLED(CONFIG_RFID)
#define RFID_HAS_LIBRARY	IS_ENABLED
#else
#define RFID_HAS_LIBRARY	IS_BUILTIN
#endif

static inline u16 rfid_crc_reflected(u16 polynomial, const u8 *buf, size_t len)
{
	u16 crc = 0xffff;
	int bit;

	while (len--) {
		crc ^= *buf++;
		for (bit = 0; bit < 8; bit++)
			crc = (crc >> 1) ^ (crc & 1 ? polynomial : 0);
	}
	return crc;
}

static inline u16 rfid_crc_mcrf4xx(const u8 *buf, size_t len)
{
	if (RFID_HAS_LIBRARY(CONFIG_CRC_CCITT))
		return crc_ccitt(0xffff, buf, len);
	return rfid_crc_reflected(0x8408, buf, len);
}

static inline u16 rfid_crc_modbus(const u8 *buf, size_t len)
{
	if (RFID_HAS_LIBRARY(CONFIG_CRC16))
		return crc16(0xffff, buf, len);
	return rfid_crc_reflected(0xa001, buf, len);
}

#endif
