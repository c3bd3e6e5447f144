// SPDX-License-Identifier: GPL-2.0-only
/*
 * A Classic card's data blocks as one run of bytes.
 */
#include "card/card.h"

/* The blocks of the smallest sector that can be read with one command */
#define RFID_LINEAR_RUN		3

static unsigned int rfid_linear_block(unsigned int offset)
{
	return classic_linear_block(offset / CLASSIC_BLOCK_SIZE);
}

static int rfid_linear_check(struct rfid_job *job)
{
	const struct rfid_area *area = job->arg;
	unsigned int first = rfid_linear_block(area->offset);

	return rfid_sector_check(job, first,
				 rfid_linear_block(area->offset + area->len - 1) + 1 - first);
}

int rfid_linear_read(struct rfid_job *job)
{
	u8 data[RFID_LINEAR_RUN * CLASSIC_BLOCK_SIZE];
	const struct rfid_area *area = job->arg;
	u32 *done = &job->req->result.done;
	unsigned int block, skip, len, count;
	int ret;

	for (ret = rfid_linear_check(job); ret >= 0 && *done < area->len;) {
		block = rfid_linear_block(area->offset + *done);
		skip = (area->offset + *done) % CLASSIC_BLOCK_SIZE;
		len = min_t(unsigned int, area->len - *done, sizeof(data) - skip);
		count = min(DIV_ROUND_UP(skip + len, CLASSIC_BLOCK_SIZE),
			    classic_trailer_of(block) - block);

		ret = rfid_sector_read(job, block, count, data);
		if (ret > 0) {
			len = min(len, ret * CLASSIC_BLOCK_SIZE - skip);
			memcpy(job->data + *done, data + skip, len);
			*done += len;
		}
	}
	return min(ret, 0);
}

int rfid_linear_write(struct rfid_job *job)
{
	const struct rfid_area *area = job->arg;
	u32 *done = &job->req->result.done;
	unsigned int block, skip, len;
	u8 data[CLASSIC_BLOCK_SIZE];
	int err;

	for (err = rfid_linear_check(job); !err && *done < area->len;) {
		block = rfid_linear_block(area->offset + *done);
		skip = (area->offset + *done) % CLASSIC_BLOCK_SIZE;
		len = min(area->len - *done, CLASSIC_BLOCK_SIZE - skip);

		if (len < CLASSIC_BLOCK_SIZE)
			err = rfid_sector_read_sure(job, block, data);
		memcpy(data + skip, job->data + *done, len);
		err = rfid_count_step(job, err ?: rfid_sector_write(job, block, data), len,
				      *done + len == area->len);
	}
	return err;
}
