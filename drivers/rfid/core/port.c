// SPDX-License-Identifier: GPL-2.0-only
/*
 * A serial line: its settings, and the buffer that the transport fills.
 *
 * Receiving only copies bytes and wakes whoever holds the line. The framer runs
 * in that task, so it needs no lock and can change from one frame to the next.
 */
#include <linux/math.h>
#include <linux/sched/signal.h>
#include <linux/slab.h>

#include "core/core.h"

/* A UART frame survives about 4% between the two clocks. */
#define RFID_BAUD_TOLERANCE_PERCENT	3

/**
 * rfid_port_create() - make a port, as yet without readers
 * @transport: how to reach the line
 * @line: what @transport's functions are given
 * @parent: the device that the line is, or NULL
 *
 * Undo it with rfid_port_remove(), then stop receiving, then rfid_port_put().
 *
 * Return: the port, or NULL if memory is short.
 */
struct rfid_port *rfid_port_create(const struct rfid_transport *transport, void *line,
				   struct device *parent)
{
	struct rfid_port *port = kzalloc(sizeof(*port), GFP_KERNEL);

	if (!port)
		return NULL;

	kref_init(&port->ref);
	port->transport = transport;
	port->line = line;
	port->parent = parent;
	port->reply_ms = RFID_REPLY_MS;
	mutex_init(&port->lock);
	INIT_LIST_HEAD(&port->readers);
	init_waitqueue_head(&port->wait);
	spin_lock_init(&port->rx_lock);
	return port;
}

static void rfid_port_free(struct kref *ref)
{
	struct rfid_port *port = container_of(ref, struct rfid_port, ref);

	mutex_destroy(&port->lock);
	kfree_sensitive(port->rx);
	kfree_sensitive(port);
}

/**
 * rfid_port_put() - drop a reference
 * @port: the port
 */
void rfid_port_put(struct rfid_port *port)
{
	kref_put(&port->ref, rfid_port_free);
}

/**
 * rfid_port_receive() - take bytes from the line
 * @port: the port
 * @buf: the bytes; those that do not fit are dropped, and fail the exchange
 * @len: how many
 *
 * Context: any but hard interrupt.
 */
void rfid_port_receive(struct rfid_port *port, const u8 *buf, size_t len)
{
	spin_lock_bh(&port->rx_lock);
	if (len > port->rx_size - port->rx_tail) {
		len = port->rx_size - port->rx_tail;
		port->overrun = true;
	}
	if (len)
		memcpy(port->rx + port->rx_tail, buf, len);
	port->rx_tail += len;

	if (port->listener) {
		rfid_turn_schedule_poll(port->listener, 0);
		port->listener = NULL;
	}
	spin_unlock_bh(&port->rx_lock);
	wake_up(&port->wait);
}

/**
 * rfid_port_writable() - say that the transport has room again
 * @port: the port
 *
 * Context: any.
 */
void rfid_port_writable(struct rfid_port *port)
{
	/* Lines say so after every write, when the writer is already awaiting the reply. */
	if (READ_ONCE(port->writable))
		return;

	WRITE_ONCE(port->writable, true);
	wake_up(&port->wait);
}

/**
 * rfid_port_hangup() - fail the present exchange, and all later ones, with -ENODEV
 * @port: the port
 *
 * Context: any.
 */
void rfid_port_hangup(struct rfid_port *port)
{
	WRITE_ONCE(port->dead, true);
	wake_up_all(&port->wait);
}

/* Bytes that have not been used yet are kept, as far as they fit. */
int rfid_port_resize(struct rfid_port *port, size_t rx_size)
{
	size_t left;
	u8 *rx;

	if (rx_size == port->rx_size)
		return 0;
	rx = kmalloc(rx_size, GFP_KERNEL);
	if (!rx)
		return -ENOMEM;

	spin_lock_bh(&port->rx_lock);
	left = min(port->rx_tail - port->rx_head, rx_size);
	if (left)
		memcpy(rx, port->rx + port->rx_head, left);
	swap(port->rx, rx);
	port->rx_size = rx_size;
	port->rx_head = 0;
	port->rx_tail = left;
	spin_unlock_bh(&port->rx_lock);
	kfree_sensitive(rx);
	return 0;
}

/* Erase the bytes that have been used, as replies may hold keys. */
void rfid_port_wipe(struct rfid_port *port)
{
	size_t left;

	if (!port->rx_head)
		return;

	spin_lock_bh(&port->rx_lock);
	left = port->rx_tail - port->rx_head;
	memmove(port->rx, port->rx + port->rx_head, left);
	memzero_explicit(port->rx + left, port->rx_head);
	port->rx_head = 0;
	port->rx_tail = left;
	spin_unlock_bh(&port->rx_lock);
}

bool rfid_port_has_input(struct rfid_port *port)
{
	return READ_ONCE(port->rx_tail) != port->rx_head;
}

/* Poll @dev as soon as there are bytes that nobody asked for; NULL cancels. */
void rfid_port_listen(struct rfid_port *port, struct rfid_dev *dev)
{
	spin_lock_bh(&port->rx_lock);
	port->listener = dev;
	if (dev && rfid_port_has_input(port))
		rfid_turn_schedule_poll(dev, 0);
	spin_unlock_bh(&port->rx_lock);
}

/* -ERANGE if the UART cannot get close to @baud; the old rate then stays. */
int rfid_port_set_baud(struct rfid_port *port, u32 baud)
{
	u32 actual;

	if (READ_ONCE(port->dead))
		return -ENODEV;

	actual = port->transport->set_baud(port->line, baud);
	if (!actual || max(actual, baud) - min(actual, baud) >
	    mult_frac(baud, RFID_BAUD_TOLERANCE_PERCENT, 100)) {
		if (port->baud)
			port->transport->set_baud(port->line, port->baud);
		return -ERANGE;
	}
	WRITE_ONCE(port->baud, baud);
	return 0;
}

int rfid_port_set_rts(struct rfid_port *port, bool asserted)
{
	if (READ_ONCE(port->dead))
		return -ENODEV;

	port->rts = asserted;
	return port->transport->set_rts(port->line, asserted);
}

int rfid_port_pause(struct rfid_port *port, unsigned long timeout)
{
	long ret = wait_event_killable_timeout(port->wait, READ_ONCE(port->dead), timeout);

	if (ret < 0)
		return -EINTR;
	return ret ? -ENODEV : 0;
}
