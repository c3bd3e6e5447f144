// SPDX-License-Identifier: GPL-2.0-only
/*
 * A reader's controls, as its dialect's table lists them, and what using one
 * means for the driver's own state.
 */
#include "card/card.h"

#define RFID_REGAIN_ATTEMPTS	2

const struct rfid_control_def *rfid_control_at(const struct rfid_dev *dev, u32 index)
{
	const struct rfid_control_def *def = dev->dialect->admin->controls;

	for (; def->name; def++)
		if (!index--)
			return def;
	return NULL;
}

const struct rfid_control_def *rfid_control_find(const struct rfid_dev *dev, const char *name)
{
	const struct rfid_control_def *def = dev->dialect->admin->controls;

	for (; def->name; def++)
		if (!strcmp(def->name, name))
			return def;
	return NULL;
}

static int rfid_control_known_value(struct rfid_dev *dev, const struct rfid_control_def *def)
{
	if (def->effects & RFID_EFFECT_SLEEP)
		return dev->poll.asleep;
	if (def->effects & RFID_EFFECT_FIELD)
		return !dev->poll.field_off;
	if (def->effects & RFID_EFFECT_PUSH)
		return dev->poll.push;
	if (def->effects & RFID_EFFECT_BAUD)
		return dev->reader.port->baud;
	return -EOPNOTSUPP;
}

int rfid_control_get(struct rfid_job *job)
{
	struct rfid_control *req = job->arg;
	const struct rfid_control_def *def = rfid_control_find(job->dev, req->name);
	bool stored = req->req.flags & RFID_F_STORE;
	struct rfid_attempt attempt = {};
	int ret;

	ret = stored ? -EOPNOTSUPP : rfid_control_known_value(job->dev, def);
	if (ret < 0)
		do {
			ret = rfid_tag_op(job, def->get, def->arg, stored);
		} while (rfid_job_retry_link(job, &attempt, ret));

	req->value = ret;
	return min(ret, 0);
}

/* Get in touch again with a reader that may have restarted, or be elsewhere now. */
int rfid_control_regain(struct rfid_dev *dev)
{
	unsigned int attempts = RFID_REGAIN_ATTEMPTS;
	int err;

	do {
		err = rfid_link_sync(dev) ?: rfid_link_identify(dev);
	} while (rfid_link_error(err) && --attempts);

	if (err) {
		rfid_link_unsync(dev);
		dev->link.broken = true;
	} else {
		dev->link.failures = 0;
	}
	return err;
}

static void rfid_control_forget(struct rfid_dev *dev, const struct rfid_control_def *def)
{
	if (def->effects & RFID_EFFECT_RESYNCS)
		rfid_link_unsync(dev);
	if (def->effects & RFID_EFFECT_DESELECTS)
		rfid_session_forget(dev);
}

static void rfid_control_record(struct rfid_dev *dev, const struct rfid_control_def *def, u32 value)
{
	struct rfid_poll *poll = &dev->poll;

	if (def->effects & RFID_EFFECT_SLEEP)
		poll->asleep = value;
	if (def->effects & RFID_EFFECT_FIELD)
		poll->field_off = !value;
	if (def->effects & RFID_EFFECT_PUSH)
		poll->push = value;

	if (poll->asleep || poll->field_off) {
		rfid_session_forget(dev);
		rfid_presence_clear(dev, false);
	}
}

/* Send the setting, and wait out the restart that it may cause. */
int rfid_control_send(struct rfid_job *job, const struct rfid_control_def *def, u32 value)
{
	struct rfid_dev *dev = job->dev;
	int err = 0;

	if (def->set && (value || !(def->effects & RFID_EFFECT_SLEEP)))
		err = rfid_tag_op(job, def->set, def->arg, value, job->req->flags & RFID_F_STORE);
	rfid_control_forget(dev, def);

	if (def->effects & RFID_EFFECT_RESTARTS && (!err || rfid_link_error(err))) {
		dev->poll.field_off = false;
		rfid_link_unsync(dev);
		rfid_pause(&dev->reader, dev->dialect->boot_ms);
	}
	return err;
}

int rfid_control_set(struct rfid_job *job)
{
	const struct rfid_control *req = job->arg;
	const struct rfid_control_def *def = rfid_control_find(job->dev, req->name);
	struct rfid_dev *dev = job->dev;
	int err;

	err = rfid_move_vet(dev, def, req->value);
	if (err)
		return err;

	if (dev->poll.asleep && def->effects & (RFID_EFFECT_SLEEP | RFID_EFFECT_RESTARTS)) {
		dev->poll.asleep = false;
		rfid_link_unsync(dev);
	}
	err = rfid_job_ready(job);
	if (err)
		return err;
	if (rfid_move_origin(dev, def))
		return rfid_move(job, def, req->value);

	err = rfid_control_send(job, def, req->value);
	/* Let the dialect put right what was left half done, such as a beep. */
	if (rfid_link_error(err))
		rfid_job_ready(job);
	if (!err && def->effects & RFID_EFFECT_RESTARTS)
		err = rfid_control_regain(dev);
	if (!err)
		rfid_control_record(dev, def, req->value);
	return rfid_admin_outcome(job, err);
}

/* &rfid_job.data holds room for the answer, and then the input. */
static int rfid_control_invoke(struct rfid_job *job)
{
	const struct rfid_call *req = job->arg;
	const struct rfid_control_def *def = rfid_control_find(job->dev, req->name);
	const struct rfid_bytes bytes = {
		.in = job->data + RFID_CALL_MAX,
		.in_len = req->in_len,
		.out = job->data,
		.app = { req->aid, &req->req.key },
	};
	int ret;

	ret = rfid_job_ready(job);
	if (ret)
		return ret;

	ret = rfid_tag_op(job, def->call, def->arg, &bytes);
	rfid_control_forget(job->dev, def);
	if (rfid_admin_outcome(job, min(ret, 0)))
		return ret;
	if (ret > req->out_len)
		return -EMSGSIZE;
	job->req->result.done = ret;
	return 0;
}

/* The call gets the rights of the caller's key and of no earlier one. */
static int rfid_control_invoke_on_tag(struct rfid_job *job)
{
	const struct rfid_call *req = job->arg;
	const struct rfid_app app = { req->aid, &req->req.key };
	const struct rfid_control_def *def = rfid_control_find(job->dev, req->name);
	int err;

	rfid_session_forget(job->dev);
	if (rfid_key_is_classic(app.key))
		err = rfid_sector_check(job, req->block, 1) ?: rfid_sector_prepare(job, req->block);
	else if (app.key->source || def->needs_app)
		err = rfid_app_check(job, 0) ?: rfid_app_enter(job, &app);
	else
		err = rfid_job_select(job);
	return err ?: rfid_control_invoke(job);
}

int rfid_control_call(struct rfid_job *job)
{
	const struct rfid_call *req = job->arg;

	if (rfid_control_find(job->dev, req->name)->flags & RFID_CONTROL_TAG)
		return rfid_job_on_tag(job, rfid_control_invoke_on_tag);
	return rfid_control_invoke(job);
}
