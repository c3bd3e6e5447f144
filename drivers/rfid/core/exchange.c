// SPDX-License-Identifier: GPL-2.0-only
/*
 * One exchange with a reader: send a request, and take frames until the reply
 * is whole. Every wait here has a deadline, and ends on a fatal signal or when
 * the line goes away. Other signals wait for the end of the request, so that a
 * system call is never restarted once something has been sent.
 */
#include <linux/ctype.h>
#include <linux/jiffies.h>
#include <linux/sched/signal.h>

#include "core/core.h"

#define CREATE_TRACE_POINTS
#include "core/trace.h"

#define RFID_BITS_PER_BYTE	10

/* Silence that shows that stray bytes have ended; USB adapters batch for 16 ms. */
#define RFID_STRAY_QUIET_MS	20

/* A reply is at most this many buffers long; more is a reader that never stops. */
#define RFID_REPLY_BUFFERS	4

static int rfid_index(struct rfid_reader *reader)
{
	return container_of(reader, struct rfid_dev, reader)->index;
}

/**
 * rfid_wire_ms() - the time that bytes take on the line
 * @reader: the reader
 * @bytes: how many
 *
 * Return: milliseconds, rounded up.
 */
unsigned int rfid_wire_ms(struct rfid_reader *reader, size_t bytes)
{
	return DIV_ROUND_UP(bytes * RFID_BITS_PER_BYTE * MSEC_PER_SEC, reader->port->baud);
}

/* Wait until there are more than @tail bytes: 0, -ETIMEDOUT, -EINTR or -ENODEV. */
static int rfid_await_bytes(struct rfid_port *port, size_t tail, unsigned long deadline)
{
	long ret;

	ret = wait_event_killable_timeout(port->wait,
					  READ_ONCE(port->dead) || READ_ONCE(port->rx_tail) != tail,
					  max_t(long, deadline - jiffies, 0));
	if (ret < 0)
		return -EINTR;
	if (READ_ONCE(port->dead))
		return -ENODEV;
	return ret ? 0 : -ETIMEDOUT;
}

static void rfid_discard(struct rfid_reader *reader)
{
	struct rfid_port *port = reader->port;
	size_t stray;

	spin_lock_bh(&port->rx_lock);
	stray = port->rx_tail - port->rx_head;
	port->rx_head = port->rx_tail;
	port->overrun = false;
	spin_unlock_bh(&port->rx_lock);

	if (stray)
		trace_rfid_recv(rfid_index(reader), RFID_PARSE_NOISE, stray);
	rfid_port_wipe(port);
}

static int rfid_drain_until(struct rfid_reader *reader, unsigned int quiet_ms, unsigned int max_ms)
{
	unsigned long quiet = msecs_to_jiffies(quiet_ms + rfid_wire_ms(reader, 2));
	unsigned long limit = jiffies + msecs_to_jiffies(max_ms);
	int err;

	do {
		rfid_discard(reader);
		err = rfid_await_bytes(reader->port, 0, jiffies + quiet);
		if (err)
			return err == -ETIMEDOUT ? 0 : err;
	} while (time_before(jiffies, limit));

	rfid_discard(reader);
	return -EBADMSG;
}

/**
 * rfid_drain() - throw input away until the line is quiet
 * @reader: the reader
 * @quiet_ms: for how long it must be
 *
 * Return: 0, -EBADMSG if the reader does not stop, -EINTR or -ENODEV.
 */
int rfid_drain(struct rfid_reader *reader, unsigned int quiet_ms)
{
	return rfid_drain_until(reader, quiet_ms, reader->port->reply_ms);
}

/**
 * rfid_pause() - let time pass
 * @reader: the reader
 * @ms: how much
 *
 * Return: 0, -EINTR or -ENODEV.
 */
int rfid_pause(struct rfid_reader *reader, unsigned int ms)
{
	return rfid_port_pause(reader->port, msecs_to_jiffies(ms) + 1);
}

static int rfid_write_all(struct rfid_port *port, size_t len)
{
	size_t sent = 0;
	ssize_t ret;

	for (;;) {
		if (READ_ONCE(port->dead))
			return -ENODEV;

		/* Ordered before the write, so that its wake-up is not missed. */
		smp_store_mb(port->writable, false);
		ret = port->transport->write(port->line, port->tx + sent, len - sent);
		/* A USB adapter fails writes just before its tty hangs up. */
		if (ret > 0)
			sent += ret;
		if (sent == len) {
			WRITE_ONCE(port->writable, true);
			return 0;
		}

		if (time_after_eq(jiffies, port->deadline))
			return -ETIMEDOUT;
		if (wait_event_killable_timeout(port->wait,
						READ_ONCE(port->dead) || READ_ONCE(port->writable),
						max_t(long, port->deadline - jiffies, 0)) < 0)
			return -EINTR;
	}
}

/**
 * rfid_send() - send what is in &rfid_reader.tx, then erase it
 * @reader: the reader
 * @len: how many bytes
 * @traced: how many of the first name the command, and can hold no secret
 *
 * Whatever came before is no answer to this, and is dropped. The time limit for
 * the reply starts now.
 *
 * Return: 0, -ETIMEDOUT, -EINTR or -ENODEV.
 */
int rfid_send(struct rfid_reader *reader, size_t len, size_t traced)
{
	struct rfid_port *port = reader->port;
	int err = 0;

	lockdep_assert_held(&port->lock);

	/* A reader that streams is only stopped by sending to it, so go on. */
	if (rfid_port_has_input(port))
		err = rfid_drain_until(reader, RFID_STRAY_QUIET_MS, 3 * RFID_STRAY_QUIET_MS);
	if (fatal_signal_pending(current))
		err = -EINTR;

	if (!rfid_fatal_error(err)) {
		rfid_discard(reader);
		port->heard = 0;
		port->deadline = jiffies + 1 +
				 msecs_to_jiffies(port->reply_ms + rfid_wire_ms(reader, len));
		trace_rfid_send(rfid_index(reader), port->tx, min(traced, len), len);
		err = rfid_write_all(port, len);
	}
	memzero_explicit(port->tx, len);
	return err;
}

/**
 * rfid_allow() - give the reader another time to answer what was just sent
 * @reader: the reader
 * @ms: from now
 */
void rfid_allow(struct rfid_reader *reader, unsigned int ms)
{
	reader->port->deadline = jiffies + 1 + msecs_to_jiffies(ms);
}

static int rfid_next_frame(struct rfid_reader *reader, rfid_parse_fn parse, void *frame,
			   bool skip_garbled)
{
	struct rfid_port *port = reader->port;
	size_t tail, waiting, used;
	enum rfid_parse verdict;
	unsigned long deadline;
	bool overrun;
	int err;

	for (;;) {
		if (port->heard > RFID_REPLY_BUFFERS * port->rx_size)
			return -EBADMSG;
		if (port->rx_head >= port->rx_size / 4)
			rfid_port_wipe(port);

		spin_lock_bh(&port->rx_lock);
		tail = port->rx_tail;
		overrun = port->overrun;
		spin_unlock_bh(&port->rx_lock);
		if (overrun)
			return -EBADMSG;

		waiting = tail - port->rx_head;
		verdict = waiting ? parse(port->rx + port->rx_head, waiting, &used, frame) :
				    RFID_PARSE_MORE;
		if (verdict != RFID_PARSE_MORE) {
			trace_rfid_recv(rfid_index(reader), verdict, used);
			port->rx_head += used;
			port->heard += used;
			if (verdict == RFID_PARSE_FRAME)
				return 0;
			if (verdict == RFID_PARSE_GARBLED && !skip_garbled)
				return -EBADMSG;
			continue;
		}

		if (tail == port->rx_size)
			return -EBADMSG;

		/* A long reply earns the time that it takes on the line. */
		deadline = port->deadline +
			   msecs_to_jiffies(min_t(unsigned int, 4 * RFID_REPLY_MS,
						  rfid_wire_ms(reader, port->heard + waiting)));
		if (time_after(jiffies, deadline) && port->heard + waiting)
			return -EBADMSG;
		err = rfid_await_bytes(port, tail, deadline);
		if (err == -ETIMEDOUT && (waiting || (skip_garbled && port->heard)))
			return -EBADMSG;
		if (err)
			return err;
	}
}

/**
 * rfid_recv() - take the next frame of the reply, skipping noise
 * @reader: the reader
 * @parse: the framer
 * @frame: for the framer. What it points to lasts until the next call here.
 *
 * Return: 0, -ETIMEDOUT if the reader is silent, -EBADMSG if its frame is
 * garbled, cut short or endless, -EINTR or -ENODEV.
 */
int rfid_recv(struct rfid_reader *reader, rfid_parse_fn parse, void *frame)
{
	return rfid_next_frame(reader, parse, frame, false);
}

/**
 * rfid_recv_sound() - like rfid_recv(), but skip garbled frames too
 * @reader: the reader
 * @parse: the framer
 * @frame: for the framer
 *
 * This is for &rfid_dialect.sync, which expects the remains of earlier replies.
 *
 * Return: as rfid_recv(), but -ETIMEDOUT only if not a single byte came.
 */
int rfid_recv_sound(struct rfid_reader *reader, rfid_parse_fn parse, void *frame)
{
	return rfid_next_frame(reader, parse, frame, true);
}

/**
 * rfid_get_baud() - the line's rate
 * @reader: the reader
 *
 * Return: bits a second.
 */
u32 rfid_get_baud(struct rfid_reader *reader)
{
	return reader->port->baud;
}

/**
 * rfid_set_baud() - change the line's rate, once what was sent has left
 * @reader: the reader
 * @baud: the new rate
 *
 * Return: 0, -ERANGE if the UART cannot do it, or -ENODEV.
 */
int rfid_set_baud(struct rfid_reader *reader, u32 baud)
{
	return rfid_port_set_baud(reader->port, baud);
}

/**
 * rfid_fail() - record the reader's own code for a failure
 * @reader: the reader
 * @err: the errno that goes with it
 * @fmt: spells the code as the manual does
 *
 * Return: @err.
 */
int rfid_fail(struct rfid_reader *reader, int err, const char *fmt, ...)
{
	va_list args;
	char *c;

	va_start(args, fmt);
	vsnprintf(reader->code, sizeof(reader->code), fmt, args);
	va_end(args);

	for (c = reader->code; *c; c++)
		if (!isascii(*c) || !isgraph(*c))
			*c = '?';
	return err;
}

/**
 * rfid_set_text() - turn bytes from a reader into one of &struct rfid_info's texts
 * @text: RFID_TEXT_SIZE bytes
 * @bytes: cut at a NUL, trimmed, and with '?' for all but printable ASCII
 * @len: how many
 */
void rfid_set_text(char *text, const void *bytes, size_t len)
{
	const char *from = bytes;
	size_t i;

	len = strnlen(from, len);
	for (; len && *from == ' '; len--)
		from++;
	len = min_t(size_t, len, RFID_TEXT_SIZE - 1);
	while (len && from[len - 1] == ' ')
		len--;

	memset(text, 0, RFID_TEXT_SIZE);
	for (i = 0; i < len; i++)
		text[i] = isascii(from[i]) && isprint(from[i]) ? from[i] : '?';
}
