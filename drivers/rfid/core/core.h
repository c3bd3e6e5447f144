/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A reader as the core sees it.
 *
 * Locks, outermost first: the reader's turn (see turn.c), &rfid_port.lock,
 * rfid_event_lock, &rfid_port.rx_lock, &rfid_turn.lock. None is held while
 * user memory is touched. "The line" below means &rfid_port.lock.
 */
#ifndef RFID_CORE_H
#define RFID_CORE_H

#include <linux/cdev.h>
#include <linux/device.h>
#include <linux/kfifo.h>
#include <linux/workqueue.h>
#include <linux/xarray.h>

#include "core/port.h"

#define RFID_MINORS		256
#define RFID_QUEUE_EVENTS	64

#define RFID_POLL_DEFAULT_MS	50
#define RFID_POLL_MAX_MS	60000
#define RFID_MISSES_DEFAULT	3
#define RFID_MISSES_MAX		100

/**
 * struct rfid_client - an open file
 * @dev: its reader, of which it holds a reference
 * @node: in &rfid_dev.clients
 * @events: not yet read; under rfid_event_lock
 * @overflowed: the newest of @events says that some were lost
 * @expired: its claim ran out; under &rfid_turn.lock
 */
struct rfid_client {
	struct rfid_dev *dev;
	struct list_head node;

	DECLARE_KFIFO_PTR(events, struct rfid_event);
	bool overflowed;
	bool expired;
};

/**
 * struct rfid_waiter - a place in the queue for a reader
 * @node: in &rfid_turn.queue
 * @client: who waits; NULL for polling
 * @claim: the claim under which the turn came, or 0
 * @claiming: they want a new claim, so it does not matter that the last ran out
 * @granted: the turn is theirs
 */
struct rfid_waiter {
	struct list_head node;
	struct rfid_client *client;
	u64 claim;
	bool claiming;
	bool granted;
};

/**
 * struct rfid_turn - who may use a reader
 * @lock: protects the rest
 * @wait: for a change in the rest
 * @queue: those who wait, in order of arrival
 * @poller: polling's place in @queue
 * @claimant: the file that has the claim, or NULL
 * @claims: counts claims, and so names the present one
 * @claim_end: in jiffies
 * @expiry: runs at @claim_end
 * @busy: someone has the turn
 * @polling: it is the poller
 * @closed: the reader is gone
 */
struct rfid_turn {
	spinlock_t lock; /* see above */
	wait_queue_head_t wait;
	struct list_head queue;
	struct rfid_waiter poller;
	struct rfid_client *claimant;
	u64 claims;
	unsigned long claim_end;
	struct delayed_work expiry;
	bool busy;
	bool polling;
	bool closed;
};

/**
 * struct rfid_link - whether driver and reader understand each other; under the line
 * @synced: the next reply will be to the next request
 * @broken: it is an error that cleared @synced
 * @failures: exchanges in a row that failed
 * @failing_since: the first of them, in jiffies
 * @backoff_ms: between attempts to reach an offline reader
 * @move: the control in whose setting the reader was lost, until it answers again
 * @elsewhere: the other rate or address at which it may then be
 * @disturbed: the system slept; set without a lock
 */
struct rfid_link {
	bool synced;
	bool broken;
	unsigned int failures;
	unsigned long failing_since;
	unsigned int backoff_ms;
	const struct rfid_control_def *move;
	u32 elsewhere;
	bool disturbed;
};

/**
 * struct rfid_known - a tag that has arrived and not yet left
 * @tag: as it was announced
 * @seq: of its arrival
 * @time_ns: of its arrival
 * @misses: clean scans in a row that did not find it
 * @drawn: the UID that a random-UID tag last showed
 */
struct rfid_known {
	struct rfid_tag tag;
	u64 seq;
	u64 time_ns;
	unsigned int misses;
	u8 drawn[4];
};

/**
 * struct rfid_presence - the tags in the field
 * @known: oldest first; it moves when a tag arrives. Changing the set takes the
 *	line and rfid_event_lock; reading it takes either.
 * @count: entries in @known
 * @seen: room for the result of a scan
 * @fresh_at: when a scan or a request last bore @known out, in jiffies
 * @partial: a tag was announced, and no scan has yet shown whether it is alone
 * @redraws: a random UID changes from scan to scan on this reader
 * @removal_misses: misses that make a removal; set without a lock
 */
struct rfid_presence {
	struct rfid_known *known;
	unsigned int count;
	struct rfid_tag *seen;
	unsigned long fresh_at;
	bool partial;
	bool redraws;
	unsigned int removal_misses;
};

/**
 * struct rfid_poll - when to look for tags; under the line
 * @work: does it
 * @interval_ms: 0 stops polling; set without a lock
 * @last: start of the last poll, or the end of a request that stood in for one
 * @retry_at: when to try an offline reader again
 * @put_off_at: when requests began to stand in for polls
 * @put_off: they have since the last poll
 * @push: wait for the reader to speak while the field is empty
 * @listening: it has been told to
 * @asleep: the user put the reader to sleep
 * @field_off: the user turned its field off
 */
struct rfid_poll {
	struct delayed_work work;
	unsigned int interval_ms;
	unsigned long last;
	unsigned long retry_at;
	unsigned long put_off_at;
	bool put_off;
	bool push;
	bool listening;
	bool asleep;
	bool field_off;
};

/**
 * struct rfid_file_facts - what a session has learnt of a DESFire file
 * @known: the card gave its settings, and the rest is valid
 * @type: an &enum rfid_file_type
 * @comm: an &enum rfid_comm
 * @rights: as the card packs them
 * @size: of a data file, or of one record
 */
struct rfid_file_facts {
	u8 known:1;
	u8 type:3;
	u8 comm:2;
	u16 rights;
	u32 size;
};

/**
 * struct rfid_session - the card's state, as far as it is certain; under the line
 * @tag: the selected tag, or 0
 * @key: digest of the key that opened @scope
 * @scope: the Classic sector or DESFire application that is open
 * @open: @key and @scope are valid
 * @activated: the card speaks ISO 14443-4
 * @unlisted: the application will not show its files' settings to this key
 * @files: of the application in @scope
 */
struct rfid_session {
	u64 tag;
	u64 key;
	u32 scope;
	bool open;
	bool activated;
	bool unlisted;
	struct rfid_file_facts files[RFID_APP_FILES_MAX];
};

/**
 * struct rfid_dev - a reader
 * @reader: the dialect's part
 * @dialect: its operations
 * @device: /dev/rfidN; its reference count is that of the whole
 * @cdev: likewise
 * @node: in &rfid_port.readers
 * @index: the N
 * @info: changing it takes the line and rfid_event_lock; reading takes either
 * @seq: of its last event; under rfid_event_lock
 * @time_ns: likewise
 * @added_seq: of the event that announced it
 * @clients: files that queue events; under rfid_event_lock
 * @event_wait: for an event in one of those queues
 * @gone: its last event has been queued
 * @turn: see &struct rfid_turn
 * @link: see &struct rfid_link
 * @presence: see &struct rfid_presence
 * @poll: see &struct rfid_poll
 * @session: see &struct rfid_session
 * @held: what card/ keeps of an open transaction, or NULL; under the line
 * @held_claim: the claim that @held belongs to
 */
struct rfid_dev {
	struct rfid_reader reader;
	const struct rfid_dialect *dialect;
	struct device device;
	struct cdev cdev;
	struct list_head node;
	u32 index;

	struct rfid_info info;
	u64 seq;
	u64 time_ns;
	u64 added_seq;
	struct list_head clients;
	wait_queue_head_t event_wait;
	bool gone;

	struct rfid_turn turn;
	struct rfid_link link;
	struct rfid_presence presence;
	struct rfid_poll poll;
	struct rfid_session session;
	struct rfid_ledger *held;
	u64 held_claim;
};

static inline bool rfid_online(const struct rfid_dev *dev)
{
	return dev->info.state & RFID_STATE_ONLINE;
}

static inline bool rfid_can(const struct rfid_dev *dev, u64 abilities)
{
	return (dev->info.abilities & abilities) == abilities;
}

/* module.c */
extern struct workqueue_struct *rfid_wq;

/* device.c */
extern struct xarray rfid_devs;
struct rfid_dev *rfid_dev_create(struct rfid_port *port, const struct rfid_dialect *dialect,
				 u8 address);
int rfid_dev_add(struct rfid_dev *dev);

/* event.c */
extern struct mutex rfid_event_lock;
void rfid_emit(struct rfid_dev *dev, enum rfid_event_type type, const struct rfid_tag *tag);
int rfid_client_listen(struct rfid_client *client);
void rfid_client_deafen(struct rfid_client *client);
bool rfid_client_pop(struct rfid_client *client, struct rfid_event *event);

/* turn.c */
void rfid_turn_init(struct rfid_turn *turn);
int rfid_turn_take(struct rfid_waiter *waiter, bool nonblock);
bool rfid_turn_take_for_poll(struct rfid_dev *dev);
void rfid_turn_give(struct rfid_dev *dev);
void rfid_turn_close(struct rfid_dev *dev);
int rfid_turn_await_poll(struct rfid_dev *dev);
void rfid_turn_schedule_poll(struct rfid_dev *dev, unsigned long delay);
int rfid_claim(struct rfid_client *client, unsigned int ms, bool nonblock);
int rfid_release(struct rfid_client *client);
u64 rfid_current_claim(struct rfid_dev *dev);

/* link.c */
int rfid_link_begin(struct rfid_dev *dev);
int rfid_link_end(struct rfid_dev *dev, int ret);
int rfid_link_sync(struct rfid_dev *dev);
int rfid_link_identify(struct rfid_dev *dev);
int rfid_link_revive(struct rfid_dev *dev);
int rfid_link_hear(struct rfid_dev *dev, struct rfid_tag *tag);
void rfid_link_unsync(struct rfid_dev *dev);
void rfid_link_enter(struct rfid_dev *dev);

/* Did the exchange fail, rather than the operation? */
static inline bool rfid_link_error(int err)
{
	return err == -ETIMEDOUT || err == -EBADMSG;
}

/* Is there no point in sending anything more? */
static inline bool rfid_fatal_error(int err)
{
	return err == -ENODEV || err == -EINTR;
}

/* Call an operation of the dialect, on a reader that is ready for it. */
#define rfid_op(dev_, op, ...) ({						\
	struct rfid_dev *__dev = (dev_);					\
										\
	rfid_link_begin(__dev) ?:						\
		rfid_link_end(__dev, (op)(&__dev->reader, ##__VA_ARGS__));	\
})

/* presence.c */
int rfid_presence_look(struct rfid_dev *dev, bool settle);
void rfid_known_on_air(const struct rfid_known *known, struct rfid_tag *tag);
bool rfid_presence_hear(struct rfid_dev *dev);
struct rfid_known *rfid_presence_find(struct rfid_dev *dev, u64 id);
int rfid_presence_select(struct rfid_dev *dev, struct rfid_known *known);
bool rfid_presence_match(struct rfid_dev *dev, struct rfid_known *known,
			 const struct rfid_tag *seen);
void rfid_presence_clear(struct rfid_dev *dev, bool random_only);

/* poll.c */
void rfid_poll_init(struct rfid_dev *dev);
void rfid_poll_put_off(struct rfid_dev *dev);
void rfid_poll_resume(struct rfid_dev *dev);
int rfid_poll_set_interval(struct rfid_dev *dev, unsigned int ms);

/* session.c */
void rfid_session_forget(struct rfid_dev *dev);
void rfid_session_drop_held(struct rfid_dev *dev);
bool rfid_session_is_open(struct rfid_dev *dev, u32 scope, const struct rfid_key *key);
void rfid_session_opened(struct rfid_dev *dev, u32 scope, const struct rfid_key *key);
void rfid_session_tidy(struct rfid_dev *dev);

/* key.c */
void rfid_key_init(void);
int rfid_key_resolve(struct rfid_key *key);
int rfid_key_resolve_secret(struct rfid_key *key);
int rfid_key_check_slot(const struct rfid_dev *dev, const struct rfid_key *key);
u64 rfid_key_digest(const struct rfid_key *key);

static inline bool rfid_key_is_classic(const struct rfid_key *key)
{
	return key->type == RFID_KEY_A || key->type == RFID_KEY_B;
}

#endif
