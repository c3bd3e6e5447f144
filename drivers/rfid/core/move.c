// SPDX-License-Identifier: GPL-2.0-only
/*
 * Changing a reader's rate or address, without losing the reader.
 */
#include "core/job.h"

#define RFID_MOVE_ATTEMPTS	2

/* The rate or address that this control changes; 0 if the driver need not follow. */
u32 rfid_move_origin(struct rfid_dev *dev, const struct rfid_control_def *def)
{
	if (def->effects & RFID_EFFECT_BAUD)
		return dev->reader.port->baud;
	return def->effects & RFID_EFFECT_ADDRESS ? dev->reader.address : 0;
}

/* Refuse, before anything is sent, what would cut this reader or its neighbours off. */
int rfid_move_vet(struct rfid_dev *dev, const struct rfid_control_def *def, u32 value)
{
	struct rfid_port *port = dev->reader.port;
	struct rfid_dev *other;
	u32 baud = port->baud;

	if (!list_is_singular(&port->readers) &&
	    (def->effects & RFID_EFFECT_BAUD || (def->effects & RFID_EFFECT_PUSH && value)))
		return -EOPNOTSUPP;

	if (def->effects & RFID_EFFECT_BAUD)
		return rfid_port_set_baud(port, value) ?: rfid_port_set_baud(port, baud);

	if (def->effects & RFID_EFFECT_ADDRESS)
		list_for_each_entry(other, &port->readers, node)
			if (other != dev && (other->reader.address == value ||
					     (other->link.move && other->link.elsewhere == value)))
				return -EEXIST;
	return 0;
}

static void rfid_move_to(struct rfid_dev *dev, const struct rfid_control_def *def, u32 value)
{
	if (def->effects & RFID_EFFECT_BAUD) {
		rfid_port_set_baud(dev->reader.port, value);
		return;
	}

	mutex_lock(&rfid_event_lock);
	dev->reader.address = value;
	dev->info.address = value;
	mutex_unlock(&rfid_event_lock);
}

/* A reader that was lost in a move is looked for in both places, in turn. */
void rfid_move_alternate(struct rfid_dev *dev)
{
	struct rfid_link *link = &dev->link;
	u32 here;

	if (!link->move)
		return;

	here = rfid_move_origin(dev, link->move);
	rfid_move_to(dev, link->move, link->elsewhere);
	link->elsewhere = here;
}

/* A reader may keep the rate at which it pushes apart from the line's. */
static void rfid_move_push(struct rfid_job *job)
{
	const struct rfid_control_def *def = rfid_control_find(job->dev, "push");

	if (job->dev->poll.push && def->set && !rfid_job_ready(job))
		rfid_op(job->dev, def->set, def->arg, 1, true);
}

/*
 * Whatever the reader says, where it answers afterwards shows what it did. Not so
 * if it moves only by restarting: it may have stored this value or a misheard
 * one, and have missed the restart. It is then told once more.
 */
int rfid_move(struct rfid_job *job, const struct rfid_control_def *def, u32 value)
{
	unsigned int attempts = RFID_MOVE_ATTEMPTS;
	struct rfid_dev *dev = job->dev;
	u32 old = rfid_move_origin(dev, def);
	int err, ret;

	do {
		err = rfid_control_send(job, def, value);
		if (err && !rfid_link_error(err) && !rfid_fatal_error(err))
			return attempts == RFID_MOVE_ATTEMPTS ? rfid_admin_outcome(job, err) : err;
		rfid_job_outcome(job, RFID_OUTCOME_UNKNOWN);

		rfid_move_to(dev, def, value);
		ret = rfid_control_regain(dev);
		if (!ret) {
			rfid_move_push(job);
			return rfid_admin_outcome(job, 0);
		}

		rfid_move_to(dev, def, old);
		if (rfid_control_regain(dev)) {
			dev->link.move = def;
			dev->link.elsewhere = value;
			break;
		}
		if (!(def->effects & RFID_EFFECT_RESTARTS)) {
			rfid_job_outcome(job, RFID_OUTCOME_NOT_APPLIED);
			break;
		}
	} while (--attempts);
	return err ?: ret;
}
