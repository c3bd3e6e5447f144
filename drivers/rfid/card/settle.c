// SPDX-License-Identifier: GPL-2.0-only
/*
 * The outcome of a change. A change is sent once. Whatever the reader then says
 * short of success, the card may have taken it, so the card is asked.
 */
#include "card/card.h"

/* Errors that a dialect gives only when the command was not carried out */
static bool rfid_surely_refused(int err)
{
	return err == -EKEYREJECTED || err == -EOPNOTSUPP;
}

/**
 * rfid_settle() - set the outcome of a change that has just been sent
 * @job: the request
 * @change: how to look
 * @err: what the dialect returned
 *
 * Return: 0 if the change was made, and otherwise why not, or why that is unknown.
 */
int rfid_settle(struct rfid_job *job, const struct rfid_change *change, int err)
{
	bool trusted = !err && !job->dev->reader.unchecked;
	int found;

	rfid_job_outcome(job, RFID_OUTCOME_UNKNOWN);
	if (rfid_fatal_error(err))
		return err;

	if (rfid_surely_refused(err)) {
		rfid_job_outcome(job, RFID_OUTCOME_NOT_APPLIED);
		/* It may have been the next card that did not know the key. */
		return err == -EKEYREJECTED ? rfid_job_select(job) ?: err : err;
	}

	found = err || change->renames ? 0 : rfid_job_confirm(job);
	if (found)
		return found;
	found = trusted && !change->verify ? RFID_FOUND_NEW : change->inspect(job, change, !err);

	/* The reader did something, but without a checksum that may be anything. */
	if (found == RFID_FOUND_OLD && !err && !trusted)
		found = RFID_FOUND_NEITHER;

	if (found == RFID_FOUND_NEW || (trusted && found < 0)) {
		rfid_job_outcome(job, RFID_OUTCOME_APPLIED);
		return 0;
	}
	if (found == RFID_FOUND_OLD || found == -EACCES)
		rfid_job_outcome(job, RFID_OUTCOME_NOT_APPLIED);
	if (found < 0)
		return found;
	return rfid_link_error(err) ? err : -EIO;
}

/* Count one of a request's several changes, which ended with @err. */
int rfid_count_step(struct rfid_job *job, int err, unsigned int units, bool last)
{
	if (err)
		return err;

	job->req->result.done += units;
	rfid_job_outcome(job, last ? RFID_OUTCOME_APPLIED : RFID_OUTCOME_NOT_APPLIED);
	return 0;
}
