// SPDX-License-Identifier: GPL-2.0-only
/*
 * Reading and writing a run of blocks.
 */
#include "card/card.h"

static bool rfid_skips_trailers(const struct rfid_blocks *blocks)
{
	return blocks->req.flags & RFID_F_SKIP_TRAILERS;
}

/* The number on the card of the request's block @i */
static unsigned int rfid_nth_block(const struct rfid_blocks *blocks, unsigned int i)
{
	if (!rfid_skips_trailers(blocks) || !i)
		return blocks->block + i;
	return classic_linear_block(classic_linear_index(blocks->block + 1) + i - 1);
}

/* -EPERM unless all of these Classic blocks may be written as plain data. */
int rfid_blocks_guard(const struct rfid_blocks *blocks)
{
	if (!classic_is_data(blocks->block))
		return -EPERM;
	if (rfid_skips_trailers(blocks))
		return 0;
	return blocks->block + blocks->count <= classic_trailer_of(blocks->block) ? 0 : -EPERM;
}

static int rfid_blocks_check(struct rfid_job *job)
{
	const struct rfid_blocks *blocks = job->arg;
	int err;

	err = rfid_sector_check(job, blocks->block,
				rfid_nth_block(blocks, blocks->count - 1) + 1 - blocks->block);
	if (!err && (blocks->len != blocks->count * CLASSIC_BLOCK_SIZE ||
		     (rfid_skips_trailers(blocks) && classic_is_trailer(blocks->block))))
		return -EINVAL;
	return err;
}

int rfid_blocks_read(struct rfid_job *job)
{
	const struct rfid_blocks *blocks = job->arg;
	u32 *done = &job->req->result.done;
	unsigned int block, count;
	int ret;

	if (!rfid_tag_is_classic(&job->tag) && !job->req->key.source)
		return rfid_pages_read(job);

	for (ret = rfid_blocks_check(job); ret >= 0 && *done < blocks->count;) {
		block = rfid_nth_block(blocks, *done);
		count = blocks->count - *done;
		if (rfid_skips_trailers(blocks))
			count = min(count, classic_trailer_of(block) - block);

		ret = rfid_sector_read(job, block, count, job->data + *done * CLASSIC_BLOCK_SIZE);
		*done += max(ret, 0);
	}
	return min(ret, 0);
}

int rfid_blocks_write(struct rfid_job *job)
{
	const struct rfid_blocks *blocks = job->arg;
	unsigned int i;
	int err;

	if (!rfid_tag_is_classic(&job->tag) && !job->req->key.source)
		return rfid_pages_write(job);

	err = rfid_blocks_check(job) ?: rfid_blocks_guard(blocks);
	for (i = 0; !err && i < blocks->count; i++) {
		err = rfid_sector_write(job, rfid_nth_block(blocks, i),
					job->data + i * CLASSIC_BLOCK_SIZE);
		err = rfid_count_step(job, err, 1, i + 1 == blocks->count);
	}
	return err;
}
