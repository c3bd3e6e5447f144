/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef RFID_MON_H
#define RFID_MON_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <time.h>

#include <linux/rfid.h>
#include <linux/rfid_netlink.h>

/* An event, or an entry of a dump */
struct message {
	enum rfid_nl_command command;
	uint32_t reader;
	uint64_t seq;		/* 0 for what was inferred, along with the time */
	uint64_t time_ns;
	uint64_t added_seq;	/* tells a reader from an earlier one with its number */
	bool recovered;		/* the event itself was missed */
	bool online;
	char dialect[RFID_DIALECT_SIZE];
	char model[RFID_TEXT_SIZE];
	struct rfid_tag tag;	/* zeros in a message about a reader */
};

struct messages {
	struct message *at;
	size_t count, room;
};

#define NS_PER_MS	1000000LL
#define NS_PER_SECOND	1000000000LL

static inline int64_t clock_ns(clockid_t clock)
{
	struct timespec now;

	clock_gettime(clock, &now);
	return now.tv_sec * NS_PER_SECOND + now.tv_nsec;
}

/* messages.c */
void messages_add(struct messages *list, const struct message *message);
void messages_remove(struct messages *list, struct message *message);
void messages_free(struct messages *list);

/* family.c: the netlink side. Errors that have no remedy end the program. */
int family_watch(void);
bool family_unloaded(void);
int family_join(void);
void family_leave(void);
bool family_receive(struct messages *events);
bool family_dump(struct messages *dump);

/* state.c: what has been printed, so that nothing is printed twice or left out */
void state_apply(const struct message *event);
void state_catch_up(const struct messages *dump, const struct messages *queued, bool first);

/* print.c */
extern bool print_json;
extern long long print_tags_left;	/* exit when it reaches 0; negative for no limit */
void print_message(const struct message *message);
void print_overflow(void);

#endif
