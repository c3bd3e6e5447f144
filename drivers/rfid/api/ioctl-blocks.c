// SPDX-License-Identifier: GPL-2.0-only
/*
 * The arguments of the requests for cards that have blocks.
 */
#include "api/api.h"
#include "card/card.h"

static int rfid_check_blocks(const struct rfid_blocks *blocks)
{
	if (blocks->reserved || !blocks->count || blocks->count > CLASSIC_BLOCKS_MAX ||
	    !blocks->len || blocks->len > blocks->count * CLASSIC_BLOCK_SIZE ||
	    blocks->len % blocks->count)
		return -EINVAL;
	if (blocks->req.key.source && !rfid_key_is_classic(&blocks->req.key))
		return -EINVAL;
	return blocks->block > CLASSIC_BLOCKS_MAX - blocks->count ? -ERANGE : 0;
}

int rfid_ioctl_read_blocks(struct rfid_job *job)
{
	struct rfid_blocks *blocks = job->arg;
	int err;

	err = rfid_check_blocks(blocks) ?: rfid_data_room(job, blocks->data, blocks->len);
	if (err)
		return err;

	err = rfid_job_run_on_tag(job, rfid_blocks_read);
	return rfid_data_out(job->data, blocks->data,
			     blocks->req.result.done * (blocks->len / blocks->count), err);
}

int rfid_ioctl_write_blocks(struct rfid_job *job)
{
	struct rfid_blocks *blocks = job->arg;
	int err;

	err = rfid_check_blocks(blocks) ?: rfid_data_in(job, blocks->data, blocks->len);
	/* The key says that Classic is meant, so its guard need not wait for a tag. */
	if (!err && blocks->req.key.source && blocks->len == blocks->count * CLASSIC_BLOCK_SIZE)
		err = rfid_blocks_guard(blocks);
	return err ?: rfid_job_run_on_tag(job, rfid_blocks_write);
}

int rfid_ioctl_lock_block(struct rfid_job *job)
{
	struct rfid_lock *lock = job->arg;

	if (lock->reserved || lock->req.key.source)
		return -EINVAL;
	if (!(lock->req.flags & RFID_F_IRREVERSIBLE))
		return -EPERM;
	return rfid_job_run_on_tag(job, rfid_pages_lock);
}

int rfid_ioctl_value(struct rfid_job *job)
{
	struct rfid_value *value = job->arg;

	if (value->op > RFID_VALUE_COPY || value->reserved || !rfid_key_is_classic(&value->req.key))
		return -EINVAL;
	if (value->op != RFID_VALUE_GET && !job->writable)
		return -EBADF;
	return rfid_value_check(value) ?: rfid_job_run_on_tag(job, rfid_value_run);
}

static int rfid_check_trailer(const struct rfid_trailer *trailer)
{
	if (trailer->reserved || !rfid_key_is_classic(&trailer->req.key))
		return -EINVAL;
	return trailer->sector < CLASSIC_SECTORS_MAX ? 0 : -ERANGE;
}

int rfid_ioctl_get_access(struct rfid_job *job)
{
	struct rfid_trailer *trailer = job->arg;

	if (memchr_inv(&trailer->key_a, 0, sizeof(trailer->key_a)) ||
	    memchr_inv(&trailer->key_b, 0, sizeof(trailer->key_b)))
		return -EINVAL;
	return rfid_check_trailer(trailer) ?: rfid_job_run_on_tag(job, rfid_trailer_read);
}

static int rfid_check_new_trailer(struct rfid_trailer *trailer)
{
	if (trailer->key_a.type != RFID_KEY_A || trailer->key_b.type != RFID_KEY_B)
		return -EINVAL;
	return rfid_check_trailer(trailer) ?: rfid_trailer_check(trailer) ?:
	       rfid_key_resolve_secret(&trailer->key_a) ?: rfid_key_resolve_secret(&trailer->key_b);
}

int rfid_ioctl_format(struct rfid_job *job)
{
	struct rfid_trailer *trailer = job->arg;
	int err = rfid_check_new_trailer(trailer);

	if (!err && !(trailer->req.flags & RFID_F_IRREVERSIBLE))
		err = -EPERM;
	return err ?: rfid_job_run_on_tag(job, rfid_trailer_format);
}

int rfid_ioctl_set_trailer(struct rfid_job *job)
{
	return rfid_check_new_trailer(job->arg) ?: rfid_job_run_on_tag(job, rfid_trailer_write);
}
