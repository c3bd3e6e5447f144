/* SPDX-License-Identifier: GPL-2.0-only WITH Linux-syscall-note */
/*
 * The generic netlink family "rfid", which exists in the initial network
 * namespace. Joining its group and dumping tags need CAP_NET_ADMIN, unless the
 * module was loaded with public_uids=1. A listener that lost events gets
 * ENOBUFS, and catches up from the two dumps.
 */
#ifndef _UAPI_LINUX_RFID_NETLINK_H
#define _UAPI_LINUX_RFID_NETLINK_H

#define RFID_FAMILY_NAME	"rfid"
#define RFID_FAMILY_VERSION	1
#define RFID_MCGRP_EVENTS	"events"

/**
 * enum rfid_nl_command - messages of the family
 * @RFID_CMD_READER_GET: dump the readers
 * @RFID_CMD_TAG_GET: dump the tags that are present
 * @RFID_CMD_READER_ADDED: event, with the attributes of a reader
 * @RFID_CMD_READER_REMOVED: likewise
 * @RFID_CMD_READER_OFFLINE: likewise
 * @RFID_CMD_READER_ONLINE: likewise
 * @RFID_CMD_TAG_ARRIVED: event, with the attributes of a tag
 * @RFID_CMD_TAG_REMOVED: likewise
 * @__RFID_CMD_MAX: one more than the last
 */
enum rfid_nl_command {
	RFID_CMD_READER_GET = 1,
	RFID_CMD_TAG_GET,
	RFID_CMD_READER_ADDED,
	RFID_CMD_READER_REMOVED,
	RFID_CMD_READER_OFFLINE,
	RFID_CMD_READER_ONLINE,
	RFID_CMD_TAG_ARRIVED,
	RFID_CMD_TAG_REMOVED,
	__RFID_CMD_MAX,
};

#define RFID_CMD_MAX		(__RFID_CMD_MAX - 1)

/**
 * enum rfid_nl_attr - attributes of the messages
 * @RFID_A_PAD: aligns a 64-bit attribute
 * @RFID_A_READER: u32, always: the N of /dev/rfidN
 * @RFID_A_SEQ: u64, always: counts the events of all readers, without gaps. In
 *	a dump, it is that of the tag's arrival or of the reader's last event.
 * @RFID_A_TIME_NS: u64, always: CLOCK_MONOTONIC at that event
 * @RFID_A_DIALECT: string, of a reader
 * @RFID_A_MODEL: string of printable ASCII, of a reader
 * @RFID_A_ONLINE: flag, of a reader
 * @RFID_A_TAG: u64, of a tag: its number
 * @RFID_A_UID: binary, of a tag
 * @RFID_A_TYPE: u32, of a tag: an &enum rfid_tag_type
 * @RFID_A_RANDOM_UID: flag, of a tag
 * @RFID_A_ATQA: u16, of a tag, if the reader revealed it
 * @RFID_A_SAK: u8, likewise
 * @RFID_A_BLOCK_SIZE: u16, of a tag that has blocks
 * @RFID_A_BLOCK_COUNT: u16, of a tag whose size is known
 * @RFID_A_ADDED_SEQ: u64, of a reader: the event that added it, which tells it
 *	from an earlier reader with the same N
 * @__RFID_A_MAX: one more than the last
 */
enum rfid_nl_attr {
	RFID_A_PAD = 1,
	RFID_A_READER,
	RFID_A_SEQ,
	RFID_A_TIME_NS,
	RFID_A_DIALECT,
	RFID_A_MODEL,
	RFID_A_ONLINE,
	RFID_A_TAG,
	RFID_A_UID,
	RFID_A_TYPE,
	RFID_A_RANDOM_UID,
	RFID_A_ATQA,
	RFID_A_SAK,
	RFID_A_BLOCK_SIZE,
	RFID_A_BLOCK_COUNT,
	RFID_A_ADDED_SEQ,
	__RFID_A_MAX,
};

#define RFID_A_MAX		(__RFID_A_MAX - 1)

#endif /* _UAPI_LINUX_RFID_NETLINK_H */
