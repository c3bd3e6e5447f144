// SPDX-License-Identifier: GPL-2.0-only
/*
 * Keeping in step with a reader.
 *
 * Most replies do not say which request they answer. So after an exchange has
 * failed, nothing is sent but the dialect's sync, whose answer cannot be
 * mistaken; a reader works in order, so by then any late reply has passed.
 */
#include <linux/slab.h>

#include "core/core.h"

/* A reader is offline after this many failures in a row, over at least this time. */
#define RFID_OFFLINE_FAILURES	3
#define RFID_OFFLINE_MS		3000

/* The patience for an offline reader, which keeps its neighbours waiting. */
#define RFID_REVIVE_MS		300

/* Silence that shows that the answers to earlier syncs have passed as well. */
#define RFID_OWED_QUIET_MS	50

/* The time that a reader has to finish announcing a tag */
#define RFID_ANNOUNCE_MS	100

static void rfid_link_set_online(struct rfid_dev *dev, bool online)
{
	mutex_lock(&rfid_event_lock);
	if (online)
		dev->info.state |= RFID_STATE_ONLINE;
	else
		dev->info.state &= ~RFID_STATE_ONLINE;
	rfid_emit(dev, online ? RFID_EVENT_READER_ONLINE : RFID_EVENT_READER_OFFLINE, NULL);
	mutex_unlock(&rfid_event_lock);

	/* A reader that was added offline has a serial number for udev only now. */
	kobject_uevent(&dev->device.kobj, KOBJ_CHANGE);
	dev_info_ratelimited(&dev->device, "%s\n", online ? "online" : "offline: no sound answer");
}

/* Have the reader set up again before the next operation. */
void rfid_link_unsync(struct rfid_dev *dev)
{
	dev->link.synced = false;
	rfid_session_forget(dev);
}

static void rfid_link_failed(struct rfid_dev *dev, int err)
{
	struct rfid_link *link = &dev->link;

	rfid_link_unsync(dev);
	link->broken = true;

	/* On a shared line, the rest of the reply would collide with the next request. */
	if (!list_is_singular(&dev->reader.port->readers))
		dev->reader.port->owed = true;
	if (!rfid_link_error(err))
		return;

	mutex_lock(&rfid_event_lock);
	dev->info.timeouts += err == -ETIMEDOUT;
	dev->info.bad_frames += err == -EBADMSG;
	mutex_unlock(&rfid_event_lock);

	if (!link->failures++)
		link->failing_since = jiffies;

	if (rfid_online(dev) && link->failures >= RFID_OFFLINE_FAILURES &&
	    jiffies - link->failing_since >= msecs_to_jiffies(RFID_OFFLINE_MS)) {
		rfid_link_set_online(dev, false);
		rfid_presence_clear(dev, false);
		link->backoff_ms = 0;
		dev->poll.retry_at = jiffies;
	}
}

static int rfid_link_await_owed(struct rfid_dev *dev)
{
	struct rfid_port *port = dev->reader.port;

	if (!port->owed)
		return 0;
	port->owed = false;
	return rfid_drain(&dev->reader, RFID_OWED_QUIET_MS);
}

int rfid_link_sync(struct rfid_dev *dev)
{
	const struct rfid_dialect *dialect = dev->dialect;
	struct rfid_reader *reader = &dev->reader;
	int err;

	rfid_session_forget(dev);
	dev->poll.listening = false;
	rfid_port_listen(reader->port, NULL);

	err = dialect->sync(reader);
	if (err) {
		reader->port->owed = true;
		return err;
	}
	err = rfid_link_await_owed(dev);
	if (!err && dialect->setup)
		err = dialect->setup(reader);
	if (err)
		return rfid_link_error(err) || rfid_fatal_error(err) ? err : -EBADMSG;

	mutex_lock(&rfid_event_lock);
	dev->info.resets += dev->link.broken;
	dev->info.state &= ~RFID_STATE_UNCHECKED;
	if (reader->unchecked)
		dev->info.state |= RFID_STATE_UNCHECKED;
	mutex_unlock(&rfid_event_lock);

	dev->link.move = NULL;
	dev->link.broken = false;
	dev->link.synced = true;
	return 0;
}

/*
 * Where replies do not name their reader, a neighbour's late one would pass for
 * ours. So a neighbour that failed is first brought in step, or given up.
 */
static int rfid_link_hush_neighbours(struct rfid_dev *dev)
{
	struct rfid_dev *other;
	int err;

	if (!dev->dialect->anonymous)
		return 0;

	list_for_each_entry(other, &dev->reader.port->readers, node) {
		while (other != dev && other->link.broken && rfid_online(other)) {
			err = rfid_link_sync(other);
			if (err)
				rfid_link_failed(other, err);
			if (rfid_fatal_error(err))
				return err;
			rfid_poll_resume(other);
		}
	}
	return 0;
}

/*
 * A reader that announces a tag as it was told to owes no reply and has kept its
 * settings, so it needs no sync. Returns 1 if it named the tag, and otherwise 0.
 */
int rfid_link_hear(struct rfid_dev *dev, struct rfid_tag *tag)
{
	struct rfid_port *port = dev->reader.port;
	int ret;

	if (!dev->poll.listening || dev->link.broken || !rfid_port_has_input(port))
		return 0;

	dev->poll.listening = false;
	port->heard = 0;
	rfid_allow(&dev->reader, RFID_ANNOUNCE_MS);
	ret = dev->dialect->admin->hear(&dev->reader, tag);
	dev->link.synced = ret >= 0;
	return max(ret, 0);
}

int rfid_link_identify(struct rfid_dev *dev)
{
	struct rfid_info *info = kmemdup(&dev->info, sizeof(*info), GFP_KERNEL);
	int err;

	if (!info)
		return -ENOMEM;

	err = dev->dialect->identify(&dev->reader, info);
	if (!err) {
		mutex_lock(&rfid_event_lock);
		dev->info = *info;
		mutex_unlock(&rfid_event_lock);
	}
	kfree(info);
	return err;
}

/* Try once to bring an offline reader back. It may be another unit by now. */
int rfid_link_revive(struct rfid_dev *dev)
{
	struct rfid_port *port = dev->reader.port;
	int err;

	err = rfid_link_hush_neighbours(dev);
	if (err)
		return err;

	port->reply_ms = RFID_REVIVE_MS;
	err = rfid_link_sync(dev);
	port->reply_ms = RFID_REPLY_MS;
	if (!err)
		err = rfid_link_identify(dev);
	if (err) {
		rfid_link_failed(dev, err);
		return err;
	}

	port->rts_unsure = false;
	dev->link.failures = 0;
	dev->poll.asleep = false;
	dev->poll.field_off = false;
	rfid_link_set_online(dev, true);
	return 0;
}

/* Catch up, on taking the line, with what happened while nobody had it. */
void rfid_link_enter(struct rfid_dev *dev)
{
	if (READ_ONCE(dev->link.disturbed)) {
		WRITE_ONCE(dev->link.disturbed, false);
		rfid_link_unsync(dev);
		dev->link.broken = true;
		/* Nothing can show that such a tag is still the same one. */
		rfid_presence_clear(dev, true);
		dev->presence.fresh_at = jiffies - MAX_JIFFY_OFFSET;
	}
	rfid_session_tidy(dev);
}

int rfid_link_begin(struct rfid_dev *dev)
{
	int err;

	lockdep_assert_held(&dev->reader.port->lock);

	memset(dev->reader.code, 0, sizeof(dev->reader.code));
	dev->reader.card_code = 0;
	dev->reader.doubtful = false;
	if (!rfid_online(dev))
		return -ETIMEDOUT;
	if (dev->poll.asleep)
		return -ENETDOWN;

	err = rfid_link_hush_neighbours(dev);
	if (err)
		return err;

	if (dev->link.synced)
		err = rfid_link_await_owed(dev);
	else
		err = rfid_link_sync(dev);
	if (err)
		rfid_link_failed(dev, err);

	/* A sync may have been refused something that it can do without. */
	memset(dev->reader.code, 0, sizeof(dev->reader.code));
	return err;
}

int rfid_link_end(struct rfid_dev *dev, int ret)
{
	if (rfid_link_error(ret) || rfid_fatal_error(ret))
		rfid_link_failed(dev, ret);
	else
		dev->link.failures = 0;

	/* A card drops out of its state on any failure. */
	if (ret < 0 || dev->dialect->stateless)
		rfid_session_forget(dev);
	return ret;
}
