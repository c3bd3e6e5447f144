// SPDX-License-Identifier: GPL-2.0-only
/*
 * The life of a reader. Open files keep its memory after it has been removed,
 * but not its number, so a reader that is plugged in again gets the old one.
 */
#include <linux/slab.h>

#include "api/api.h"
#include "core/core.h"

/* The readers that have been announced, by index; under rfid_event_lock. */
DEFINE_XARRAY_ALLOC(rfid_devs);

static void rfid_dev_release(struct device *device)
{
	struct rfid_dev *dev = container_of(device, struct rfid_dev, device);

	rfid_session_drop_held(dev);
	rfid_port_put(dev->reader.port);
	kfree_sensitive(dev->reader.priv);
	kfree(dev->presence.known);
	kfree(dev->presence.seen);
	kfree_sensitive(dev);
}

/* Returns NULL if memory is short. Undo it with put_device(). */
struct rfid_dev *rfid_dev_create(struct rfid_port *port, const struct rfid_dialect *dialect,
				 u8 address)
{
	struct rfid_dev *dev = kzalloc(sizeof(*dev), GFP_KERNEL);
	struct rfid_presence *presence;

	if (!dev)
		return NULL;

	kref_get(&port->ref);
	dev->reader.port = port;
	dev->reader.tx = port->tx;
	dev->reader.address = address;
	dev->dialect = dialect;
	dev->index = -1;
	strscpy(dev->info.dialect, dialect->name, sizeof(dev->info.dialect));
	dev->info.address = address;
	dev->info.max_tags = dialect->max_tags;

	device_initialize(&dev->device);
	dev->device.release = rfid_dev_release;
	INIT_LIST_HEAD(&dev->clients);
	init_waitqueue_head(&dev->event_wait);
	rfid_turn_init(&dev->turn);
	rfid_poll_init(dev);

	presence = &dev->presence;
	presence->removal_misses = RFID_MISSES_DEFAULT;
	presence->redraws = dialect->resets_field;
	presence->seen = kcalloc(dialect->max_tags, sizeof(*presence->seen), GFP_KERNEL);
	dev->reader.priv = kzalloc(dialect->priv_size, GFP_KERNEL);
	if (!presence->seen || !dev->reader.priv) {
		put_device(&dev->device);
		return NULL;
	}
	return dev;
}

/* Show a reader to userspace. On success, the port takes over the reference. */
int rfid_dev_add(struct rfid_dev *dev)
{
	struct rfid_port *port = dev->reader.port;
	int err;

	lockdep_assert_held(&port->lock);

	err = xa_alloc(&rfid_devs, &dev->index, NULL, XA_LIMIT(0, RFID_MINORS - 1), GFP_KERNEL);
	if (err)
		return err == -EBUSY ? -ENOSPC : err;

	dev->info.index = dev->index;
	dev->device.parent = port->parent;
	err = rfid_chardev_add(dev);
	if (err) {
		xa_erase(&rfid_devs, dev->index);
		return err;
	}
	list_add_tail(&dev->node, &port->readers);

	mutex_lock(&rfid_event_lock);
	xa_store(&rfid_devs, dev->index, dev, GFP_KERNEL);
	rfid_emit(dev, RFID_EVENT_READER_ADDED, NULL);
	mutex_unlock(&rfid_event_lock);

	rfid_turn_schedule_poll(dev, 0);
	return 0;
}

/**
 * rfid_port_remove() - remove a port's readers
 * @port: the port
 *
 * Requests under way end with -ENODEV. The transport is not called again once
 * this has returned.
 */
void rfid_port_remove(struct rfid_port *port)
{
	struct rfid_dev *dev, *next;
	LIST_HEAD(readers);

	rfid_port_hangup(port);

	mutex_lock(&port->lock);
	rfid_port_listen(port, NULL);
	list_splice_init(&port->readers, &readers);
	list_for_each_entry(dev, &readers, node)
		rfid_presence_clear(dev, false);
	mutex_unlock(&port->lock);

	list_for_each_entry_safe(dev, next, &readers, node) {
		rfid_turn_close(dev);
		cdev_device_del(&dev->cdev, &dev->device);

		mutex_lock(&rfid_event_lock);
		rfid_emit(dev, RFID_EVENT_READER_REMOVED, NULL);
		xa_erase(&rfid_devs, dev->index);
		mutex_unlock(&rfid_event_lock);
		put_device(&dev->device);
	}
}
