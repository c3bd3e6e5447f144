/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A client of the netlink family. It does without libnl, which the 32-bit
 * build lacks, and so also checks the messages by other means than rfid-mon.
 */
#ifndef E2E_LISTENER_H
#define E2E_LISTENER_H

#include <linux/rfid_netlink.h>

#include "test.h"

#define ATTRIBUTE_MAX 64

struct message {
	unsigned int command;
	struct attribute {
		bool present;
		size_t len;
		char data[ATTRIBUTE_MAX];
	} attribute[RFID_A_MAX + 1];
};

struct listener {
	int fd;
	unsigned int family, group;
};

struct listener listener_open(void);
int listener_join(struct listener *listener);
/* Wait for the next event. Returns 0, or an error such as -ENOBUFS. */
int listener_next(struct listener *listener, struct message *message);
/* The next event, which must be this one. */
struct message listener_expect(struct listener *listener, enum rfid_nl_command command);
/* The number of messages, or a negative errno. Not for a listener that has joined. */
int listener_dump(struct listener *listener, enum rfid_nl_command command, struct message *messages,
		  int capacity);
/* An attribute that must be there, and of this size. */
uint64_t message_number(const struct message *message, enum rfid_nl_attr type, size_t size);

#endif
