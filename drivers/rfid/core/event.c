// SPDX-License-Identifier: GPL-2.0-only
/*
 * Events: their order, and each open file's queue of them.
 */
#include <linux/ktime.h>

#include "api/api.h"
#include "core/core.h"

/*
 * Held from a change of the readers or tags until its event has been sent, so a
 * dump or a list of tags always agrees with the events before it.
 */
DEFINE_MUTEX(rfid_event_lock);

static u64 rfid_last_seq;

static void rfid_client_push(struct rfid_client *client, const struct rfid_event *event)
{
	struct rfid_event lost = {
		.seq = event->seq,
		.time_ns = event->time_ns,
		.type = RFID_EVENT_OVERFLOW,
		.reader = event->reader,
	};

	/* The last place is kept for the news that the queue was full. */
	if (kfifo_avail(&client->events) > 1) {
		kfifo_in(&client->events, event, 1);
		client->overflowed = false;
	} else if (!client->overflowed) {
		kfifo_in(&client->events, &lost, 1);
		client->overflowed = true;
	}
}

void rfid_emit(struct rfid_dev *dev, enum rfid_event_type type, const struct rfid_tag *tag)
{
	struct rfid_event event = {
		.seq = ++rfid_last_seq,
		.time_ns = ktime_get_ns(),
		.type = type,
		.reader = dev->index,
	};
	struct rfid_client *client;

	lockdep_assert_held(&rfid_event_lock);

	if (tag)
		event.tag = *tag;
	dev->seq = event.seq;
	dev->time_ns = event.time_ns;
	if (type == RFID_EVENT_READER_ADDED)
		dev->added_seq = event.seq;

	list_for_each_entry(client, &dev->clients, node)
		rfid_client_push(client, &event);
	if (type == RFID_EVENT_READER_REMOVED)
		WRITE_ONCE(dev->gone, true);
	wake_up_interruptible_all(&dev->event_wait);

	rfid_netlink_notify(dev, &event);
}

int rfid_client_listen(struct rfid_client *client)
{
	int err = kfifo_alloc(&client->events, RFID_QUEUE_EVENTS, GFP_KERNEL_ACCOUNT);

	if (err)
		return err;

	mutex_lock(&rfid_event_lock);
	list_add_tail(&client->node, &client->dev->clients);
	mutex_unlock(&rfid_event_lock);
	return 0;
}

void rfid_client_deafen(struct rfid_client *client)
{
	mutex_lock(&rfid_event_lock);
	list_del(&client->node);
	mutex_unlock(&rfid_event_lock);
	kfifo_free(&client->events);
}

bool rfid_client_pop(struct rfid_client *client, struct rfid_event *event)
{
	bool popped;

	mutex_lock(&rfid_event_lock);
	popped = kfifo_out(&client->events, event, 1);
	mutex_unlock(&rfid_event_lock);
	return popped;
}
