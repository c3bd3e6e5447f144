// SPDX-License-Identifier: GPL-2.0-only
/*
 * Classic value blocks.
 *
 * Values are read and set as plain blocks, so that every reader gives the same
 * result. Only what needs the card's own arithmetic uses a value command, with a
 * reading before it and a reading after: that is what settles a lost reply.
 */
#include <linux/overflow.h>

#include "card/card.h"

struct rfid_value_change {
	struct rfid_change change;
	struct rfid_transfer transfer;
	s32 before;
	s32 after;
};

/* What can be refused without a card */
int rfid_value_check(const struct rfid_value *value)
{
	bool has_operand = value->op != RFID_VALUE_GET && value->op != RFID_VALUE_COPY;
	bool copy = value->op == RFID_VALUE_COPY;

	if ((value->operand && !has_operand) || (value->target && !copy) ||
	    (value->operand < 0 && value->op != RFID_VALUE_SET))
		return -EINVAL;
	if (value->block >= CLASSIC_BLOCKS_MAX || value->target >= CLASSIC_BLOCKS_MAX)
		return -ERANGE;
	if (value->op == RFID_VALUE_GET)
		return 0;

	if (!classic_is_data(value->block) || (copy && !classic_is_data(value->target)))
		return -EPERM;
	if (copy && (value->target == value->block ||
		     classic_sector(value->target) != classic_sector(value->block)))
		return -EINVAL;
	return 0;
}

static int rfid_value_read(struct rfid_job *job, u8 block, u8 *data, s32 *value)
{
	int ret;

	if (!classic_is_data(block))
		return -EILSEQ;

	/* The block's redundancy is its checksum; only a bad one is worth a second look. */
	ret = rfid_sector_read(job, block, 1, data);
	if (ret < 0)
		return ret;
	ret = classic_value_decode(data, value);
	if (ret && job->dev->reader.unchecked)
		ret = rfid_sector_read_sure(job, block, data) ?: classic_value_decode(data, value);
	return ret;
}

static int rfid_value_permitted(struct rfid_job *job, const struct rfid_transfer *transfer)
{
	int err;

	err = rfid_sector_permits(job, transfer->block, transfer->op == RFID_VALUE_ADD ?
				  CLASSIC_INCREMENT : CLASSIC_DECREMENT);
	if (err || transfer->target == transfer->block)
		return err;
	return rfid_sector_permits(job, transfer->target, CLASSIC_DECREMENT);
}

static int rfid_value_inspect(struct rfid_job *job, const struct rfid_change *change, bool acked)
{
	const struct rfid_value_change *move =
		container_of(change, struct rfid_value_change, change);
	u8 data[CLASSIC_BLOCK_SIZE];
	int ret, err;
	s32 value;

	err = rfid_value_read(job, move->transfer.target, data, &value);
	if (err && err != -EILSEQ)
		return err;

	if (!err && value == move->after)
		ret = RFID_FOUND_NEW;
	else if (move->transfer.op == RFID_VALUE_COPY)
		ret = err ? RFID_FOUND_NEITHER : RFID_FOUND_OLD;
	else if (!err && value == move->before)
		ret = RFID_FOUND_OLD;
	else
		return RFID_FOUND_NEITHER;

	/* Unless money has visibly moved, a refusal by the card is the better answer. */
	if (!acked && (ret != RFID_FOUND_NEW || move->before == move->after) &&
	    rfid_value_permitted(job, &move->transfer) == -EACCES)
		return -EACCES;
	return ret;
}

/* For a reader without restore and transfer. */
static int rfid_value_copy_by_writing(struct rfid_job *job, const struct rfid_transfer *transfer,
				      const u8 *data)
{
	int err = rfid_value_permitted(job, transfer);

	if (err)
		return err;
	err = rfid_sector_permits(job, transfer->target, CLASSIC_WRITE);
	if (err)
		return err == -EACCES ? -EOPNOTSUPP : err;
	return rfid_sector_write(job, transfer->target, data);
}

static int rfid_value_move(struct rfid_job *job, struct rfid_value *value, u8 *data)
{
	struct rfid_value_change move = {
		.change = { rfid_value_inspect, .verify = true },
		.transfer = {
			.op = value->op,
			.block = value->block,
			.target = value->op == RFID_VALUE_COPY ? value->target : value->block,
			.amount = value->operand,
		},
	};
	s32 delta = value->op == RFID_VALUE_SUB ? -value->operand : value->operand;
	int err;

	err = rfid_value_read(job, value->block, data, &move.before);
	if (err)
		return err;
	if (check_add_overflow(move.before, delta, &move.after))
		return -EOVERFLOW;
	value->value = move.after;

	if (value->op == RFID_VALUE_COPY && !rfid_can(job->dev, RFID_CAN_VALUE_TRANSFER))
		return rfid_value_copy_by_writing(job, &move.transfer, data);

	return rfid_sector_prepare(job, value->block) ?:
	       rfid_settle(job, &move.change,
			   rfid_tag_op(job, job->dev->dialect->classic->transfer, &job->req->key,
				       &move.transfer));
}

int rfid_value_run(struct rfid_job *job)
{
	struct rfid_value *value = job->arg;
	u8 data[CLASSIC_BLOCK_SIZE];
	int err;

	err = rfid_sector_check(job, value->block, 1);
	if (err)
		return err;

	switch (value->op) {
	case RFID_VALUE_GET:
		return rfid_value_read(job, value->block, data, &value->value);
	case RFID_VALUE_SET:
		value->value = value->operand;
		classic_value_encode(data, value->operand, value->block);
		return rfid_sector_write(job, value->block, data);
	default:
		return rfid_value_move(job, value, data);
	}
}
