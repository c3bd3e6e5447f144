// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <poll.h>
#include <string.h>
#include <sys/socket.h>

#include <linux/genetlink.h>

#include "listener.h"

static union {
	struct nlmsghdr header;
	char bytes[32768];
} buffer;

static struct nlattr *first_attribute(struct nlmsghdr *header)
{
	return NLMSG_DATA(header) + GENL_HDRLEN;
}

static void *payload(struct nlattr *attribute)
{
	return (char *)attribute + NLA_HDRLEN;
}

/* The attribute of this type among those from @at up to @end, or NULL. */
static struct nlattr *find(struct nlattr *at, const void *end, unsigned int type)
{
	for (; (void *)at < end; at = (void *)at + NLA_ALIGN(at->nla_len)) {
		CHECK(at->nla_len >= NLA_HDRLEN);
		if ((at->nla_type & NLA_TYPE_MASK) == type)
			return at;
	}
	return NULL;
}

static void *find_payload(struct nlattr *at, const void *end, unsigned int type)
{
	at = find(at, end, type);
	CHECK(at);
	return payload(at);
}

static void ask(int fd, unsigned int family, unsigned int command, unsigned int flags)
{
	struct {
		struct nlmsghdr header;
		struct genlmsghdr genl;
		struct nlattr attribute;
		char name[GENL_NAMSIZ];
	} request = {
		{ NLMSG_LENGTH(GENL_HDRLEN), family, NLM_F_REQUEST | flags, 0, 0 },
		{ command, RFID_FAMILY_VERSION, 0 },
		{ NLA_HDRLEN + sizeof(RFID_FAMILY_NAME), CTRL_ATTR_FAMILY_NAME },
		RFID_FAMILY_NAME,
	};

	if (family == GENL_ID_CTRL)
		request.header.nlmsg_len += NLA_ALIGN(request.attribute.nla_len);
	SYS(send(fd, &request, request.header.nlmsg_len, 0));
}

/* The length of a datagram, or a negative errno. */
static int receive(int fd)
{
	struct pollfd wanted = { .fd = fd, .events = POLLIN };
	int len;

	if (!SYS(poll(&wanted, 1, PATIENCE_MS)))
		FAIL("no netlink message comes");
	len = recv(fd, &buffer, sizeof(buffer), 0);
	return len < 0 ? -errno : len;
}

struct listener listener_open(void)
{
	struct listener listener = { .fd = SYS(socket(AF_NETLINK, SOCK_RAW, NETLINK_GENERIC)) };
	struct nlattr *attributes = first_attribute(&buffer.header), *group;
	char *end;

	ask(listener.fd, GENL_ID_CTRL, CTRL_CMD_GETFAMILY, 0);
	CHECK(receive(listener.fd) > 0);
	CHECK_EQ(buffer.header.nlmsg_type, GENL_ID_CTRL);
	end = buffer.bytes + buffer.header.nlmsg_len;
	listener.family = *(uint16_t *)find_payload(attributes, end, CTRL_ATTR_FAMILY_ID);
	group = find_payload(find_payload(attributes, end, CTRL_ATTR_MCAST_GROUPS), end, 1);
	CHECK_STR(find_payload(group, end, CTRL_ATTR_MCAST_GRP_NAME), RFID_MCGRP_EVENTS);
	listener.group = *(uint32_t *)find_payload(group, end, CTRL_ATTR_MCAST_GRP_ID);
	return listener;
}

int listener_join(struct listener *listener)
{
	return status_of(setsockopt(listener->fd, SOL_NETLINK, NETLINK_ADD_MEMBERSHIP,
				    &listener->group, sizeof(listener->group)));
}

static void decode(struct nlmsghdr *header, struct message *message)
{
	*message = (struct message){ .command = ((struct genlmsghdr *)NLMSG_DATA(header))->cmd };

	for (unsigned int type = RFID_A_READER; type <= RFID_A_MAX; type++) {
		struct nlattr *found = find(first_attribute(header),
					    (char *)header + header->nlmsg_len, type);
		struct attribute *attribute = &message->attribute[type];

		if (!found)
			continue;
		attribute->present = true;
		attribute->len = found->nla_len - NLA_HDRLEN;
		CHECK(attribute->len < ATTRIBUTE_MAX);
		memcpy(attribute->data, payload(found), attribute->len);
	}
}

int listener_next(struct listener *listener, struct message *message)
{
	int len = receive(listener->fd);

	if (len < 0)
		return len;
	CHECK_EQ(buffer.header.nlmsg_type, listener->family);
	decode(&buffer.header, message);
	return 0;
}

struct message listener_expect(struct listener *listener, enum rfid_nl_command command)
{
	struct message message = {};

	CHECK_OK(listener_next(listener, &message));
	CHECK_EQ(message.command, command);
	return message;
}

int listener_dump(struct listener *listener, enum rfid_nl_command command, struct message *messages,
		  int capacity)
{
	int count = 0;

	ask(listener->fd, listener->family, command, NLM_F_DUMP);
	for (;;) {
		struct nlmsghdr *header = &buffer.header;
		int len = receive(listener->fd);

		CHECK(len > 0);
		for (; len > 0; header = NLMSG_NEXT(header, len)) {
			if (header->nlmsg_type == NLMSG_DONE || header->nlmsg_type == NLMSG_ERROR)
				return *(int *)NLMSG_DATA(header) ?: count;
			CHECK(count < capacity);
			decode(header, &messages[count]);
			CHECK_EQ(messages[count++].command, command);
		}
	}
}

uint64_t message_number(const struct message *message, enum rfid_nl_attr type, size_t size)
{
	const struct attribute *attribute = &message->attribute[type];
	union {
		uint8_t u8;
		uint16_t u16;
		uint32_t u32;
		uint64_t u64;
	} number;

	if (!attribute->present || attribute->len != size)
		FAIL("attribute %u is missing, or not of %zu bytes", type, size);
	memcpy(&number, attribute->data, sizeof(number));
	return size == 1 ? number.u8 : size == 2 ? number.u16 : size == 4 ? number.u32 : number.u64;
}
