// SPDX-License-Identifier: GPL-2.0-only
/*
 * What all requests share: taking the reader, finding and selecting the tag,
 * and deciding whether something that failed may be tried again.
 */
#include <linux/freezer.h>
#include <linux/jiffies.h>

#include "core/job.h"

#define RFID_LINK_ATTEMPTS	3
#define RFID_CARD_ATTEMPTS	2
#define RFID_ATTEMPTS_MAX	6

/* How long "the only tag here" is taken from memory when nothing polls. */
#define RFID_FRESH_MS		1000

static int rfid_job_enter(struct rfid_job *job, u64 claim)
{
	struct rfid_dev *dev = job->dev;

	if (READ_ONCE(dev->reader.port->dead))
		return -ENODEV;

	/* The claim may have ended, and its transaction, while a neighbour had the line. */
	rfid_link_enter(dev);
	if (claim && claim != rfid_current_claim(dev))
		return -ETIME;
	if (dev->held && !job->continues)
		return -EBUSY;
	job->continues = dev->held;
	if (dev->dialect->stateless)
		rfid_session_forget(dev);

	return rfid_online(dev) ? 0 : rfid_link_revive(dev);
}

static int __rfid_job_run(struct rfid_job *job, rfid_job_fn fn, bool on_tag)
{
	struct rfid_waiter waiter = { .client = job->client };
	struct rfid_port *port = job->dev->reader.port;
	struct rfid_dev *dev = job->dev;
	int err;

	err = rfid_turn_take(&waiter, job->nonblock);
	if (err)
		return err;
	if (mutex_lock_interruptible(&port->lock)) {
		rfid_turn_give(dev);
		return -ERESTARTSYS;
	}

	err = rfid_job_enter(job, waiter.claim);
	if (!err)
		err = on_tag ? rfid_job_on_tag(job, fn) : fn(job);

	if (!err && job->req) {
		memset(job->req->result.reader_code, 0, RFID_CODE_SIZE);
		job->req->result.card_code = 0;
	}
	rfid_port_wipe(port);
	if (!READ_ONCE(port->dead))
		rfid_poll_resume(dev);
	mutex_unlock(&port->lock);
	rfid_turn_give(dev);
	return err;
}

/* Wait for the reader, and run @fn with it. */
int rfid_job_run(struct rfid_job *job, rfid_job_fn fn)
{
	return __rfid_job_run(job, fn, false);
}

/* The same, with &rfid_job.tag set to the tag that the request means. */
int rfid_job_run_on_tag(struct rfid_job *job, rfid_job_fn fn)
{
	return __rfid_job_run(job, fn, true);
}

/* Was that a failed exchange, and is another worth trying? */
bool rfid_job_retry_link(struct rfid_job *job, struct rfid_attempt *attempt, int err)
{
	/* Against endless garbage, all the attempts would outlast the freezer's patience. */
	return rfid_link_error(err) && rfid_online(job->dev) && !freezing(current) &&
	       ++attempt->link_errors < RFID_LINK_ATTEMPTS;
}

/* Get in step with the reader, so that a failure to do so is not blamed on a change. */
int rfid_job_ready(struct rfid_job *job)
{
	struct rfid_attempt attempt = {};
	int err;

	do {
		err = rfid_link_begin(job->dev);
	} while (rfid_job_retry_link(job, &attempt, err));
	return err;
}

/* Bring what is known of the field up to date. */
int rfid_job_look(struct rfid_job *job)
{
	struct rfid_attempt attempt = {};
	int err;

	if (job->dev->poll.asleep || job->dev->poll.field_off)
		return -ENETDOWN;
	do {
		err = rfid_presence_look(job->dev, true);
	} while (rfid_job_retry_link(job, &attempt, err));
	return err;
}

static int rfid_job_find_tag(struct rfid_job *job)
{
	struct rfid_presence *presence = &job->dev->presence;
	struct rfid_known *known;
	bool stale;
	int err;

	if (job->req->tag) {
		known = rfid_presence_find(job->dev, job->req->tag);
		if (!known)
			return -ESTALE;
	} else {
		/* Under a claim, the tag stays the one that the claim began with. */
		stale = !rfid_current_claim(job->dev) &&
			jiffies - presence->fresh_at > msecs_to_jiffies(RFID_FRESH_MS);
		stale |= presence->partial;
		if (!job->dev->held && (presence->count != 1 || presence->known->misses || stale)) {
			err = rfid_job_look(job);
			if (err)
				return err;
		}
		if (presence->count != 1 && !job->dev->held)
			return presence->count ? -ENOTUNIQ : -ENOMEDIUM;
		known = job->dev->held ? rfid_presence_find(job->dev, job->dev->session.tag) :
					 presence->known;
		if (!known)
			return -ESTALE;
	}

	job->tag = known->tag;
	job->req->result.tag = known->tag.id;
	return 0;
}

/* Run @fn on the tag that the request means; the caller has the reader. */
int rfid_job_on_tag(struct rfid_job *job, rfid_job_fn fn)
{
	struct rfid_dev *dev = job->dev;
	int err;

	err = rfid_job_find_tag(job) ?: fn(job);

	/* "The only tag" had already left when the request came; is there another? */
	if (err == -ESTALE && !job->req->tag && !job->touched && !job->continues &&
	    job->req->result.outcome == RFID_OUTCOME_NOT_APPLIED) {
		job->req->result.tag = 0;
		if (rfid_current_claim(dev))
			return dev->presence.count ? -ESTALE : -ENOMEDIUM;
		err = rfid_job_find_tag(job) ?: fn(job);
	}

	if (!err) {
		dev->presence.fresh_at = jiffies;
		rfid_poll_put_off(dev);
	}
	return err;
}

static int rfid_job_try_select(struct rfid_job *job)
{
	struct rfid_attempt attempt = {};
	struct rfid_known *known;
	int err = -ESTALE;

	do {
		known = rfid_presence_find(job->dev, job->tag.id);
		if (!known)
			return err;
		err = rfid_presence_select(job->dev, known);
	} while (rfid_job_retry_link(job, &attempt, err));

	if (!err) {
		job->selected = true;
		job->touched = true;
	}
	return err;
}

/* Select the job's tag, unless it is. -ESTALE once it has left for certain. */
int rfid_job_select(struct rfid_job *job)
{
	int err;

	if (job->dev->session.tag == job->tag.id)
		return 0;
	if (!rfid_online(job->dev))
		return -ETIMEDOUT;

	err = rfid_job_try_select(job);
	if (err != -ENOMEDIUM && err != -ESTALE && err != -EIO)
		return err;

	err = rfid_job_look(job) ?: rfid_job_try_select(job);
	return err == -ENOMEDIUM ? -EIO : err;
}

/*
 * A stateless reader acts on whichever card is there. So after an operation,
 * the job's card must be seen to be there still. An empty field or a reader that
 * does not answer leaves open which card it was.
 */
int rfid_job_confirm(struct rfid_job *job)
{
	if (!job->dev->dialect->stateless)
		return 0;

	rfid_session_forget(job->dev);
	return rfid_job_select(job);
}

/* Keep the codes of an operation that failed. */
int rfid_job_note(struct rfid_job *job, int ret)
{
	struct rfid_reader *reader = &job->dev->reader;
	struct rfid_result *result = &job->req->result;

	if (ret >= 0) {
		job->touched = true;
	} else if (reader->code[0] || reader->card_code) {
		memcpy(result->reader_code, reader->code, sizeof(reader->code));
		result->card_code = reader->card_code;
	}
	return ret;
}

/**
 * rfid_job_retry() - decide on an attempt at something that changes nothing
 * @job: the request
 * @attempt: from rfid_job_attempt()
 * @err: how the attempt ended; may be replaced by a truer error
 *
 * Readers do not tell a card that refuses from one that has left, or that left
 * and came back between two requests. So a failure counts only if the card was
 * freshly selected, and is still there afterwards.
 *
 * Return: whether to try again.
 */
bool rfid_job_retry(struct rfid_job *job, struct rfid_attempt *attempt, int *err)
{
	bool fresh = job->selected;

	job->selected = false;
	if (++attempt->count == RFID_ATTEMPTS_MAX)
		return false;
	if (*err != -ENOMEDIUM && *err != -EIO && *err != -EKEYREJECTED)
		return rfid_job_retry_link(job, attempt, *err);

	if (!fresh || (*err != -EKEYREJECTED && ++attempt->refusals < RFID_CARD_ATTEMPTS))
		return true;

	*err = rfid_job_select(job) ?: *err == -ENOMEDIUM ? -EIO : *err;
	job->selected = false;
	return false;
}
