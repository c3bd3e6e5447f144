// SPDX-License-Identifier: GPL-2.0-only
/*
 * The arguments of the requests for the reader itself, and the rights they need.
 */
#include <linux/capability.h>
#include <linux/slab.h>

#include "api/api.h"
#include "card/card.h"
#include "card/desfire.h"

static int rfid_need_admin(void)
{
	return capable(CAP_SYS_ADMIN) ? 0 : -EPERM;
}

static int rfid_need_store(const struct rfid_request *req)
{
	return req->flags & RFID_F_STORE ? rfid_need_admin() : -EPERM;
}

int rfid_ioctl_store_key(struct rfid_job *job)
{
	struct rfid_slot *slot = job->arg;

	if (slot->reserved || slot->req.tag || slot->req.key.source != RFID_KEY_SRC_INLINE)
		return -EINVAL;
	return rfid_need_store(job->req) ?: rfid_job_run(job, rfid_store_key);
}

static int rfid_check_area(const struct rfid_area *area)
{
	const struct rfid_request *req = &area->req;

	if (area->reserved || !area->len || area->len > RFID_DATA_MAX)
		return -EINVAL;

	switch (area->area) {
	case RFID_AREA_LINEAR:
		if (req->flags || !rfid_key_is_classic(&req->key))
			return -EINVAL;
		break;
	case RFID_AREA_NDEF:
		if (area->offset)
			return -EINVAL;
		fallthrough;
	case RFID_AREA_EEPROM:
		if (req->tag || req->key.source)
			return -EINVAL;
		break;
	default:
		return -EINVAL;
	}
	return area->offset > RFID_DATA_MAX ? -ERANGE : 0;
}

int rfid_ioctl_read_area(struct rfid_job *job)
{
	struct rfid_area *area = job->arg;
	int err;

	err = rfid_check_area(area) ?: rfid_data_room(job, area->data, area->len);
	if (err || area->area == RFID_AREA_NDEF)
		return err ?: -EOPNOTSUPP;

	if (area->area == RFID_AREA_LINEAR)
		err = rfid_job_run_on_tag(job, rfid_linear_read);
	else
		err = rfid_job_run(job, rfid_read_eeprom);
	return rfid_data_out(job->data, area->data, area->req.result.done, err);
}

int rfid_ioctl_write_area(struct rfid_job *job)
{
	struct rfid_area *area = job->arg;
	int err;

	err = rfid_check_area(area) ?: rfid_data_in(job, area->data, area->len);
	if (err)
		return err;
	if (area->area == RFID_AREA_LINEAR)
		return rfid_job_run_on_tag(job, rfid_linear_write);

	return rfid_need_store(job->req) ?:
	       rfid_job_run(job, area->area == RFID_AREA_NDEF ? rfid_write_ndef :
								rfid_write_eeprom);
}

int rfid_ioctl_enum_control(struct rfid_dev *dev, unsigned int cmd, void __user *user)
{
	const struct rfid_control_def *def;
	struct rfid_control_info info;
	int err;

	err = rfid_copy_in(&info, sizeof(info), cmd, user);
	if (err)
		return err;
	def = rfid_control_at(dev, info.index);
	if (!def)
		return -ENOENT;

	info.flags = def->flags;
	info.min = def->min;
	info.max = def->max;
	strscpy_pad(info.name, def->name, sizeof(info.name));
	return rfid_copy_out(&info, sizeof(info), cmd, user);
}

/* The control of this name, if it has one of @flags; otherwise an ERR_PTR(). */
static const struct rfid_control_def *rfid_control_for(struct rfid_job *job, const char *name,
						       u32 flags)
{
	const struct rfid_control_def *def;

	if (!memchr(name, 0, RFID_NAME_SIZE))
		return ERR_PTR(-EINVAL);
	def = rfid_control_find(job->dev, name);
	if (!def || !(def->flags & flags))
		return ERR_PTR(-EOPNOTSUPP);
	if (job->req->tag && !(def->flags & RFID_CONTROL_TAG))
		return ERR_PTR(-EINVAL);
	return def;
}

int rfid_ioctl_get_control(struct rfid_job *job)
{
	struct rfid_control *control = job->arg;
	bool stored = control->req.flags & RFID_F_STORE;

	if (control->reserved || control->req.key.source)
		return -EINVAL;
	return PTR_ERR_OR_ZERO(rfid_control_for(job, control->name, stored ?
						RFID_CONTROL_GET_STORED : RFID_CONTROL_GET)) ?:
	       rfid_job_run(job, rfid_control_get);
}

int rfid_ioctl_set_control(struct rfid_job *job)
{
	struct rfid_control *control = job->arg;
	bool store = control->req.flags & RFID_F_STORE;
	const struct rfid_control_def *def;

	if (control->reserved || control->req.key.source)
		return -EINVAL;
	def = rfid_control_for(job, control->name,
			       RFID_CONTROL_SET_STORED | (store ? 0 : RFID_CONTROL_SET));
	if (IS_ERR(def))
		return PTR_ERR(def);

	if (control->value < def->min || control->value > def->max)
		return -ERANGE;
	if (store || !(def->flags & RFID_CONTROL_SET)) {
		if (rfid_need_store(job->req))
			return -EPERM;
	} else if (def->flags & RFID_CONTROL_ADMIN && rfid_need_admin()) {
		return -EPERM;
	}
	return rfid_job_run(job, rfid_control_set);
}

int rfid_ioctl_call(struct rfid_job *job)
{
	const struct rfid_key *key = &job->req->key;
	struct rfid_call *call = job->arg;
	const struct rfid_control_def *def;
	bool in_app;
	int err;

	def = rfid_control_for(job, call->name, RFID_CONTROL_CALL);
	if (IS_ERR(def))
		return PTR_ERR(def);
	if (def->flags & RFID_CONTROL_ADMIN && rfid_need_admin())
		return -EPERM;
	if (key->source && !(def->flags & RFID_CONTROL_TAG) && !def->needs_app)
		return -EINVAL;
	in_app = key->source ? !rfid_key_is_classic(key) : def->needs_app;
	if (call->aid > (in_app ? DESFIRE_AID_MAX : 0) ||
	    (call->block && !rfid_key_is_classic(key)))
		return -EINVAL;
	if (call->in_len < def->min || call->in_len > def->max || call->block >= CLASSIC_BLOCKS_MAX)
		return -ERANGE;

	job->data = kzalloc(RFID_CALL_MAX + call->in_len, GFP_KERNEL);
	if (!job->data)
		return -ENOMEM;
	err = rfid_from_user(job->data + RFID_CALL_MAX, call->in, call->in_len) ?:
	      rfid_check_writable(call->out, min_t(u32, call->out_len, RFID_CALL_MAX)) ?:
	      rfid_job_run(job, rfid_control_call);
	return rfid_data_out(job->data, call->out, call->req.result.done, err);
}
