// SPDX-License-Identifier: GPL-2.0-only
/*
 * The ioctls of /dev/rfidN: those that are answered from memory, and what is
 * common to those that begin with a struct rfid_request.
 */
#include <linux/slab.h>
#include <linux/uaccess.h>

#include "api/api.h"
#include "core/job.h"
#include "core/trace.h"

/**
 * struct rfid_ioctl_def - an ioctl that reaches the reader
 * @cmd: its number
 * @run: checks the rest of the argument, and does the work
 * @flags: the &enum rfid_flags that it takes
 * @changes: it always needs a writable file; if only sometimes, @run checks
 * @out_start: of the fields that are output, besides the result
 * @out_end: of those fields
 */
struct rfid_ioctl_def {
	unsigned int cmd;
	rfid_job_fn run;
	u32 flags;
	bool changes;
	u16 out_start;
	u16 out_end;
};

#define RFID_OUT(type, first, last) \
	.out_start = offsetof(struct type, first), .out_end = offsetofend(struct type, last)

static const struct rfid_ioctl_def rfid_ioctls[] = {
	{ RFID_IOC_READ_BLOCKS, rfid_ioctl_read_blocks, RFID_F_SKIP_TRAILERS },
	{ RFID_IOC_WRITE_BLOCKS, rfid_ioctl_write_blocks,
	  RFID_F_IRREVERSIBLE | RFID_F_SKIP_TRAILERS, true },
	{ RFID_IOC_LOCK_BLOCK, rfid_ioctl_lock_block, RFID_F_IRREVERSIBLE, true },
	{ RFID_IOC_VALUE, rfid_ioctl_value, RFID_OUT(rfid_value, value, value) },
	{ RFID_IOC_GET_ACCESS, rfid_ioctl_get_access, RFID_OUT(rfid_trailer, access, access) },
	{ RFID_IOC_SET_TRAILER, rfid_ioctl_set_trailer, RFID_F_IRREVERSIBLE | RFID_F_RAW_BITS,
	  true },
	{ RFID_IOC_FORMAT_CLASSIC, rfid_ioctl_format, RFID_F_IRREVERSIBLE | RFID_F_RAW_BITS, true },
	{ RFID_IOC_DESFIRE, rfid_ioctl_desfire, RFID_F_IRREVERSIBLE,
	  RFID_OUT(rfid_desfire, value, file) },
	{ RFID_IOC_TRANSACT, rfid_ioctl_transact, RFID_F_HOLD | RFID_F_CONTINUE | RFID_F_ABORT },
	{ RFID_IOC_STORE_KEY, rfid_ioctl_store_key, RFID_F_STORE, true },
	{ RFID_IOC_READ_AREA, rfid_ioctl_read_area },
	{ RFID_IOC_WRITE_AREA, rfid_ioctl_write_area, RFID_F_STORE, true },
	{ RFID_IOC_GET_CONTROL, rfid_ioctl_get_control, RFID_F_STORE,
	  RFID_OUT(rfid_control, value, value) },
	{ RFID_IOC_SET_CONTROL, rfid_ioctl_set_control, RFID_F_STORE, true },
	{ RFID_IOC_CALL, rfid_ioctl_call, 0, true },
};

static struct rfid_job rfid_job_for(struct file *file)
{
	struct rfid_client *client = file->private_data;

	return (struct rfid_job){
		.dev = client->dev,
		.client = client,
		.nonblock = file->f_flags & O_NONBLOCK,
		.writable = file->f_mode & FMODE_WRITE,
	};
}

static int rfid_request_run(struct rfid_job *job, const struct rfid_ioctl_def *def)
{
	struct rfid_request *req = job->req;

	if (req->reserved || req->flags & ~def->flags)
		return -EINVAL;
	if (def->changes && !job->writable)
		return -EBADF;
	if (READ_ONCE(job->dev->reader.port->dead))
		return -ENODEV;
	return rfid_key_resolve(&req->key) ?: def->run(job);
}

static int rfid_request(struct file *file, const struct rfid_ioctl_def *def, unsigned int cmd,
			void __user *user)
{
	struct rfid_request __user *user_req = user;
	struct rfid_job job = rfid_job_for(file);
	size_t size = _IOC_SIZE(def->cmd);
	struct rfid_result *result;
	int err;

	/* However early this fails, the result of an earlier request must not stand. */
	if (_IOC_SIZE(cmd) >= sizeof(*user_req) && clear_user(&user_req->result, sizeof(*result)))
		return -EFAULT;

	job.arg = kzalloc(size, GFP_KERNEL);
	if (!job.arg)
		return -ENOMEM;
	job.req = job.arg;
	result = &job.req->result;

	err = rfid_copy_in(job.arg, size, cmd, user) ?: rfid_check_writable((uintptr_t)user, size);
	if (err)
		goto out;

	memset(result, 0, sizeof(*result));
	err = rfid_request_run(&job, def);
	trace_rfid_request(job.dev->index, _IOC_NR(cmd), result, err);

	/* Only outputs go back: the copy in the kernel may hold keys from the keyring. */
	if (copy_to_user(&user_req->result, result, sizeof(*result)) ||
	    (!err && copy_to_user(user + def->out_start, job.arg + def->out_start,
				  def->out_end - def->out_start)))
		err = -EFAULT;
out:
	kfree_sensitive(job.data);
	kfree_sensitive(job.arg);
	return err;
}

static int rfid_get_info(struct rfid_dev *dev, unsigned int cmd, void __user *user)
{
	struct rfid_info info;

	mutex_lock(&rfid_event_lock);
	info = dev->info;
	mutex_unlock(&rfid_event_lock);

	info.baud = READ_ONCE(dev->reader.port->baud);
	return rfid_copy_out(&info, sizeof(info), cmd, user);
}

static int rfid_get_tags(struct file *file, unsigned int cmd, void __user *user)
{
	struct rfid_job job = rfid_job_for(file);
	struct rfid_dev *dev = job.dev;
	struct rfid_tags list;
	struct rfid_tag *tags;
	unsigned int i;
	int err;

	err = rfid_copy_in(&list, sizeof(list), cmd, user);
	if (err)
		return err;
	if (list.flags & ~RFID_F_SCAN || list.reserved)
		return -EINVAL;
	if (list.flags & RFID_F_SCAN) {
		err = rfid_job_run(&job, rfid_job_look);
		if (err)
			return err;
	}

	tags = kcalloc(dev->dialect->max_tags, sizeof(*tags), GFP_KERNEL);
	if (!tags)
		return -ENOMEM;

	mutex_lock(&rfid_event_lock);
	list.seq = dev->seq;
	list.count = dev->presence.count;
	for (i = 0; i < list.count; i++)
		tags[i] = dev->presence.known[i].tag;
	mutex_unlock(&rfid_event_lock);

	err = rfid_data_out(tags, list.tags, min(list.count, list.capacity) * sizeof(*tags), 0) ?:
	      rfid_copy_out(&list, sizeof(list), cmd, user);
	kfree(tags);
	return err;
}

static int rfid_ioctl_claim(struct file *file, unsigned int cmd, void __user *user)
{
	struct rfid_claim claim;
	int err;

	err = rfid_copy_in(&claim, sizeof(claim), cmd, user);
	if (err)
		return err;
	if (claim.flags || claim.timeout_ms > RFID_CLAIM_MAX_MS)
		return -EINVAL;
	if (!(file->f_mode & FMODE_WRITE))
		return -EBADF;

	return rfid_claim(file->private_data, claim.timeout_ms ?: RFID_CLAIM_DEFAULT_MS,
			  file->f_flags & O_NONBLOCK);
}

long rfid_ioctl(struct file *file, unsigned int cmd, unsigned long arg)
{
	struct rfid_client *client = file->private_data;
	void __user *user = (void __user *)arg;
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(rfid_ioctls); i++)
		if (rfid_ioctl_is(cmd, rfid_ioctls[i].cmd))
			return rfid_request(file, &rfid_ioctls[i], cmd, user);

	if (READ_ONCE(client->dev->reader.port->dead))
		return -ENODEV;
	if (rfid_ioctl_is(cmd, RFID_IOC_GET_INFO))
		return rfid_get_info(client->dev, cmd, user);
	if (rfid_ioctl_is(cmd, RFID_IOC_GET_TAGS))
		return rfid_get_tags(file, cmd, user);
	if (rfid_ioctl_is(cmd, RFID_IOC_ENUM_CONTROL))
		return rfid_ioctl_enum_control(client->dev, cmd, user);
	if (rfid_ioctl_is(cmd, RFID_IOC_CLAIM))
		return rfid_ioctl_claim(file, cmd, user);
	if (cmd == RFID_IOC_RELEASE)
		return rfid_release(client);
	return -ENOTTY;
}
