// SPDX-License-Identifier: GPL-2.0-only
/*
 * When to look for tags, and when to try an offline reader again.
 *
 * With push, an empty field is not polled: the reader is told to speak up when a
 * tag comes. A tag that it names is selected, and anything else starts an ordinary
 * scan. Events are therefore the same in both modes, and noise costs one scan.
 */
#include <linux/jiffies.h>

#include "core/job.h"

#define RFID_NEVER		ULONG_MAX

#define RFID_BACKOFF_MIN_MS	250
#define RFID_BACKOFF_MAX_MS	4000

/* Requests that succeed stand in for polls, but for no longer than this. */
#define RFID_PUT_OFF_MAX_MS	1000

/* A reader that lost power has forgotten to push, and does not say so. */
#define RFID_PUSH_CHECK_MS	60000

/* Polling may have been off for so long that @since seems to lie ahead. */
static unsigned long rfid_until(unsigned long since, unsigned int ms)
{
	unsigned long wait = msecs_to_jiffies(ms), passed = jiffies - since;

	return passed < wait ? wait - passed : 0;
}

/* Jiffies until there is something to do, or RFID_NEVER. */
static unsigned long rfid_poll_delay(struct rfid_dev *dev)
{
	unsigned int ms = READ_ONCE(dev->poll.interval_ms);
	struct rfid_poll *poll = &dev->poll;

	if (!rfid_online(dev))
		return max_t(long, poll->retry_at - jiffies, 0);
	if (poll->asleep || poll->field_off)
		return RFID_NEVER;

	if (poll->listening) {
		if (rfid_port_has_input(dev->reader.port) || READ_ONCE(dev->link.disturbed))
			return 0;
		ms = ms ? RFID_PUSH_CHECK_MS : 0;
	} else if (poll->push) {
		ms = dev->presence.count && ms ? ms : RFID_POLL_DEFAULT_MS;
	}
	/* Find out soon whether a reader that failed is still there. */
	if (dev->link.failures)
		ms = min_t(unsigned int, ms, RFID_BACKOFF_MIN_MS);
	return ms ? rfid_until(poll->last, ms) : RFID_NEVER;
}

static void rfid_poll_offline(struct rfid_dev *dev)
{
	struct rfid_port *port = dev->reader.port;
	struct rfid_link *link = &dev->link;
	unsigned int ms;

	if (!rfid_link_revive(dev))
		return;

	/* Whoever else has the tty open may have changed its settings. */
	rfid_port_set_baud(port, port->baud);
	rfid_move_alternate(dev);

	link->backoff_ms = clamp(2 * link->backoff_ms, (unsigned int)RFID_BACKOFF_MIN_MS,
				 (unsigned int)RFID_BACKOFF_MAX_MS);
	ms = link->backoff_ms;
	if (port->rts_unsure) {
		rfid_port_set_rts(port, !port->rts);
		ms = max(ms, dev->dialect->boot_ms);
	}
	dev->poll.retry_at = jiffies + msecs_to_jiffies(ms);
}

static void rfid_poll_online(struct rfid_dev *dev)
{
	struct rfid_poll *poll = &dev->poll;
	unsigned long due = poll->last + msecs_to_jiffies(READ_ONCE(poll->interval_ms));
	unsigned long now = jiffies;
	int ret;

	/* Timers fire a tick late, which must not be added to every period. */
	poll->last = now == due + 1 ? due : now;
	poll->put_off = false;
	if (rfid_presence_hear(dev) || rfid_presence_look(dev, false) || !poll->push ||
	    dev->presence.count)
		return;

	ret = rfid_op(dev, dev->dialect->admin->listen);
	rfid_link_unsync(dev);
	if (ret)
		return;
	poll->listening = true;
	rfid_port_listen(dev->reader.port, dev);
}

/* Arrange the next poll, before giving up the line. */
void rfid_poll_resume(struct rfid_dev *dev)
{
	unsigned long delay = rfid_poll_delay(dev);

	if (delay != RFID_NEVER)
		rfid_turn_schedule_poll(dev, delay);
}

static void rfid_poll_work(struct work_struct *work)
{
	struct rfid_dev *dev = container_of(work, struct rfid_dev, poll.work.work);
	struct rfid_port *port = dev->reader.port;

	if (!rfid_turn_take_for_poll(dev))
		return;

	mutex_lock(&port->lock);
	if (!READ_ONCE(port->dead)) {
		if (READ_ONCE(dev->link.disturbed))
			dev->poll.listening = false;
		rfid_link_enter(dev);
		if (!rfid_poll_delay(dev)) {
			if (rfid_online(dev))
				rfid_poll_online(dev);
			else
				rfid_poll_offline(dev);
		}
		rfid_port_wipe(port);
		rfid_poll_resume(dev);
	}
	mutex_unlock(&port->lock);
	rfid_turn_give(dev);
}

void rfid_poll_init(struct rfid_dev *dev)
{
	INIT_DELAYED_WORK(&dev->poll.work, rfid_poll_work);
	dev->poll.interval_ms = RFID_POLL_DEFAULT_MS;
	dev->poll.last = jiffies - msecs_to_jiffies(RFID_POLL_MAX_MS);
	dev->poll.retry_at = jiffies;
}

/*
 * A tag that has just answered is present. Not polling for a period lets the
 * next request of the same visit find it still authenticated.
 */
void rfid_poll_put_off(struct rfid_dev *dev)
{
	struct rfid_poll *poll = &dev->poll;

	if (!poll->put_off) {
		poll->put_off = true;
		poll->put_off_at = jiffies;
	}
	if (rfid_until(poll->put_off_at, RFID_PUT_OFF_MAX_MS))
		poll->last = jiffies;
}

/* Once this has turned polling off and returned 0, the line is quiet, unless push is on. */
int rfid_poll_set_interval(struct rfid_dev *dev, unsigned int ms)
{
	WRITE_ONCE(dev->poll.interval_ms, ms);
	rfid_turn_schedule_poll(dev, 0);
	return ms ? 0 : rfid_turn_await_poll(dev);
}
