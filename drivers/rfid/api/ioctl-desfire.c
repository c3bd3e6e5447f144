// SPDX-License-Identifier: GPL-2.0-only
/*
 * The arguments of the DESFire requests.
 */
#include <linux/slab.h>
#include <linux/uaccess.h>

#include "api/api.h"
#include "card/card.h"
#include "card/desfire.h"

int rfid_ioctl_desfire(struct rfid_job *job)
{
	struct rfid_desfire *req = job->arg;
	int err;

	if (req->keys.reserved || req->file.reserved || rfid_key_is_classic(&req->req.key))
		return -EINVAL;
	err = rfid_manage_check(req);
	if (err)
		return err;
	if (desfire_op_changes(req->op) && !job->writable)
		return -EBADF;

	job->data = kzalloc(RFID_DESFIRE_ANSWER_MAX, GFP_KERNEL);
	if (!job->data)
		return -ENOMEM;
	err = rfid_job_run(job, rfid_manage_run);
	return rfid_data_out(job->data, req->data, req->req.result.done, err);
}

static int rfid_check_step(struct rfid_job *job, struct rfid_step *step)
{
	bool has_data = desfire_step_reads(step) || desfire_step_writes(step);
	bool has_value = desfire_step_has_amount(step) || step->op == RFID_STEP_GET_VALUE;

	if (!step->op || step->op > RFID_STEP_CLEAR_RECORDS || step->file >= RFID_APP_FILES_MAX ||
	    step->comm > RFID_COMM_FULL || step->reserved ||
	    memchr_inv(step->reserved2, 0, sizeof(step->reserved2)) ||
	    (desfire_step_has_amount(step) && step->value < 0))
		return -EINVAL;
	if ((!has_data && (step->data || step->len || step->offset)) ||
	    (!has_value && step->value) || (step->op != RFID_STEP_READ_RECORDS && step->count))
		return -EINVAL;
	if (desfire_step_changes(step) && !job->writable)
		return -EBADF;

	if (!has_data)
		return 0;
	if (!step->len || step->len > RFID_DATA_MAX)
		return -EINVAL;
	if (step->offset > DESFIRE_SIZE_MAX - step->len || step->count > DESFIRE_SIZE_MAX)
		return -ERANGE;
	return 0;
}

/* Check the steps, and gather them and their bytes in &rfid_job.data. */
static int rfid_steps_gather(struct rfid_job *job, struct rfid_step *step, unsigned int count)
{
	struct rfid_steps *steps;
	unsigned int i;
	u32 total = 0;
	int err;

	for (i = 0; i < count; i++) {
		step[i].done = 0;
		step[i].error = 0;
	}
	for (i = 0; i < count; i++) {
		total += step[i].len;
		err = rfid_check_step(job, &step[i]) ?: total > RFID_DATA_MAX ? -EINVAL : 0;
		if (err)
			goto refuse;
	}

	steps = kzalloc(struct_size(steps, bytes, total), GFP_KERNEL_ACCOUNT);
	if (!steps)
		return -ENOMEM;
	job->data = steps;

	for (i = 0, total = 0; i < count; total += step[i++].len) {
		steps->step[i] = step[i];
		steps->start[i] = total;
		if (desfire_step_writes(&step[i]))
			err = rfid_from_user(steps->bytes + total, step[i].data, step[i].len);
		else
			err = rfid_check_writable(step[i].data, step[i].len);
		if (err)
			goto refuse;
	}
	return 0;

refuse:
	step[i].error = -err;
	return err;
}

static int rfid_steps_in(struct rfid_job *job, const struct rfid_transaction *req)
{
	struct rfid_step *step = kcalloc(RFID_STEPS_MAX, sizeof(*step), GFP_KERNEL);
	size_t size = req->count * sizeof(*step);
	int err;

	if (!step)
		return -ENOMEM;
	err = rfid_from_user(step, req->steps, size) ?: rfid_check_writable(req->steps, size);
	if (!err) {
		err = rfid_steps_gather(job, step, req->count);
		if (err)
			err = rfid_data_out(step, req->steps, size, err);
	}
	kfree(step);
	return err;
}

int rfid_ioctl_transact(struct rfid_job *job)
{
	const struct rfid_transaction *req = job->arg;
	const struct rfid_steps *steps;
	u32 flags = req->req.flags;
	unsigned int i;
	int err;

	job->continues = flags & (RFID_F_CONTINUE | RFID_F_ABORT);
	if (req->count > RFID_STEPS_MAX || req->aid > DESFIRE_AID_MAX ||
	    rfid_key_is_classic(&req->req.key) ||
	    (flags & RFID_F_ABORT && (req->count || flags != RFID_F_ABORT)) ||
	    (!req->count && !job->continues))
		return -EINVAL;
	if (flags && !job->writable)
		return -EBADF;
	err = rfid_steps_in(job, req);
	if (err)
		return err;

	err = rfid_job_run(job, rfid_transaction_run);

	steps = job->data;
	for (i = 0; i < req->count; i++)
		if (desfire_step_reads(&steps->step[i]))
			err = rfid_data_out(steps->bytes + steps->start[i], steps->step[i].data,
					    steps->step[i].done, err);
	return rfid_data_out(steps->step, req->steps, req->count * sizeof(*steps->step), err);
}
