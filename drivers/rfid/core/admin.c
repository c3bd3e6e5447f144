// SPDX-License-Identifier: GPL-2.0-only
/*
 * The reader's own memory: key slots, user EEPROM, and the emulated tag.
 */
#include "card/card.h"

/* Set the outcome of a change to the reader from how its command ended. */
int rfid_admin_outcome(struct rfid_job *job, int err)
{
	if (!err)
		rfid_job_outcome(job, RFID_OUTCOME_APPLIED);
	else if (rfid_link_error(err) || rfid_fatal_error(err) || err == -EIO || err == -ENOMEDIUM)
		rfid_job_outcome(job, RFID_OUTCOME_UNKNOWN);
	return err;
}

int rfid_store_key(struct rfid_job *job)
{
	const struct rfid_slot *req = job->arg;
	const struct rfid_key *key = &req->req.key;
	const struct rfid_key slot = {
		.source = RFID_KEY_SRC_SLOT, .type = key->type, .slot = req->slot,
	};
	struct rfid_dev *dev = job->dev;
	int err;

	err = rfid_app_check_type(dev, key->type) ?: rfid_key_check_slot(dev, &slot) ?:
	      rfid_job_ready(job);
	if (err)
		return err;

	/* What the slot's old key opened must not stay open for the new one. */
	rfid_session_forget(dev);
	return rfid_admin_outcome(job, rfid_tag_op(job, dev->dialect->admin->store_key, req->slot,
						   key));
}

static int rfid_check_area(const struct rfid_area *area, unsigned int size)
{
	if (!size)
		return -EOPNOTSUPP;
	return area->offset + area->len > size ? -ERANGE : 0;
}

int rfid_read_eeprom(struct rfid_job *job)
{
	const struct rfid_area *area = job->arg;
	struct rfid_attempt attempt = {};
	int err;

	err = rfid_check_area(area, job->dev->info.eeprom_size);
	if (err)
		return err;

	do {
		err = rfid_tag_op(job, job->dev->dialect->admin->read_eeprom, area->offset,
				  job->data, area->len);
	} while (rfid_job_retry_link(job, &attempt, err));
	job->req->result.done = err ? 0 : area->len;
	return err;
}

int rfid_write_eeprom(struct rfid_job *job)
{
	const struct rfid_area *area = job->arg;

	return rfid_check_area(area, job->dev->info.eeprom_size) ?: rfid_job_ready(job) ?:
	       rfid_admin_outcome(job, rfid_tag_op(job, job->dev->dialect->admin->write_eeprom,
						   area->offset, job->data, area->len,
						   &job->req->result.done));
}

int rfid_write_ndef(struct rfid_job *job)
{
	const struct rfid_area *area = job->arg;
	int err;

	err = rfid_check_area(area, job->dev->info.ndef_size) ?: rfid_job_ready(job) ?:
	      rfid_admin_outcome(job, rfid_tag_op(job, job->dev->dialect->admin->write_ndef,
						  job->data, area->len));
	job->req->result.done = err ? 0 : area->len;
	return err;
}
