/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef RFID_CORE_PORT_H
#define RFID_CORE_PORT_H

#include <linux/kref.h>
#include <linux/list.h>
#include <linux/mutex.h>
#include <linux/rfid.h>
#include <linux/spinlock.h>
#include <linux/wait.h>

/* How long a reader may think, beyond the time of the bytes on the line */
#define RFID_REPLY_MS		1000

/**
 * struct rfid_port - a serial line, with one or more readers of one dialect
 * @ref: held by the transport and by each reader
 * @transport: called only under @lock, and never once @dead is set
 * @line: the transport's own handle
 * @parent: of the readers' devices; may be NULL
 * @lock: held for a whole request or poll; protects all but what @rx_lock does
 * @readers: each &rfid_dev.node; fixed from attaching until removal
 * @baud: the line's rate
 * @reply_ms: the time limit of the next exchanges
 * @deadline: of the present exchange, in jiffies
 * @heard: bytes used up in the present exchange
 * @owed: a reply may still be on its way, from any reader of the line
 * @rts: the state of RTS
 * @rts_unsure: it is not yet known which state lets the reader run
 * @dead: the line is gone
 * @writable: the transport has room again
 * @wait: for bytes, room or the end of the line
 * @rx_lock: protects @listener, @overrun, @rx_tail, and moving what is in @rx
 * @listener: the reader to wake when bytes come unasked, or NULL
 * @overrun: bytes were dropped for lack of room
 * @rx: received bytes. Those before @rx_tail belong to the holder of @lock.
 * @rx_size: of @rx
 * @rx_head: the first byte not yet used
 * @rx_tail: where the next byte goes
 * @tx: what &rfid_reader.tx points to
 */
struct rfid_port {
	struct kref ref;
	const struct rfid_transport *transport;
	void *line;
	struct device *parent;

	struct mutex lock; /* see above */
	struct list_head readers;
	u32 baud;
	unsigned int reply_ms;
	unsigned long deadline;
	size_t heard;
	bool owed;
	bool rts;
	bool rts_unsure;

	bool dead;
	bool writable;
	wait_queue_head_t wait;

	spinlock_t rx_lock; /* see above */
	struct rfid_dev *listener;
	bool overrun;
	u8 *rx;
	size_t rx_size;
	size_t rx_head;
	size_t rx_tail;

	u8 tx[RFID_TX_SIZE];
};

int rfid_port_resize(struct rfid_port *port, size_t rx_size);
int rfid_port_set_baud(struct rfid_port *port, u32 baud);
int rfid_port_set_rts(struct rfid_port *port, bool asserted);
int rfid_port_pause(struct rfid_port *port, unsigned long timeout);
void rfid_port_wipe(struct rfid_port *port);
void rfid_port_listen(struct rfid_port *port, struct rfid_dev *dev);
bool rfid_port_has_input(struct rfid_port *port);

#endif
