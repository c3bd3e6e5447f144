// SPDX-License-Identifier: GPL-2.0-only
/*
 * Getting at the blocks of a Classic sector: authenticating, reading with
 * retries, and writing one block with a sure outcome.
 */
#include "card/card.h"

/* Can the request's key reach these blocks of its tag on this reader? */
int rfid_sector_check(struct rfid_job *job, unsigned int block, unsigned int count)
{
	const struct rfid_key *key = &job->req->key;

	if (!rfid_can(job->dev, RFID_CAN_CLASSIC))
		return -EOPNOTSUPP;
	if (!rfid_tag_is_classic(&job->tag))
		return -EMEDIUMTYPE;
	if (!rfid_key_is_classic(key))
		return -EINVAL;
	if (block + count > job->tag.block_count)
		return -ERANGE;

	if (key->source == RFID_KEY_SRC_SLOT && rfid_can(job->dev, RFID_CAN_SECTOR_SLOTS) &&
	    key->slot < job->dev->info.classic_slots &&
	    (key->slot != classic_sector(block) || key->slot != classic_sector(block + count - 1)))
		return -EOPNOTSUPP;
	return rfid_key_check_slot(job->dev, key);
}

static int rfid_sector_open(struct rfid_job *job, const struct rfid_key *key, u8 block)
{
	const struct rfid_classic_ops *ops = job->dev->dialect->classic;
	unsigned int sector = classic_sector(block);
	int err;

	err = rfid_job_select(job);
	if (err || !ops->auth || rfid_session_is_open(job->dev, sector, key))
		return err;

	/* A card answers a wrong key with silence, which readers report in many ways. */
	err = rfid_tag_op(job, ops->auth, key, block);
	if (err)
		return err == -ENOMEDIUM || err == -EIO ? -EKEYREJECTED : err;

	rfid_session_opened(job->dev, sector, key);
	return 0;
}

/* Read at least one block, and return how many; -EIO if the card keeps refusing. */
static int rfid_sector_fetch(struct rfid_job *job, const struct rfid_key *key, u8 block,
			     unsigned int count, u8 *data)
{
	const struct rfid_dialect *dialect = job->dev->dialect;
	struct rfid_attempt attempt = rfid_job_attempt(job);
	int ret;

	if (!dialect->stateless)
		count = min(count, classic_trailer_of(block) + 1 - block);

	do {
		ret = rfid_sector_open(job, key, block);
		if (ret)
			continue;

		ret = rfid_tag_op(job, dialect->classic->read, key, block, count, data);
		/* The blocks before the one that was refused are still to be had. */
		if (ret < 0 && !rfid_link_error(ret))
			count = 1;
	} while (ret < 0 && rfid_job_retry(job, &attempt, &ret));
	if (ret < 0)
		return ret;

	if (key == &job->req->key)
		job->proven = classic_trailer_of(block);
	return rfid_job_confirm(job) ?: ret;
}

/* Read until two readings agree, where the line has no checksum. */
static int rfid_sector_fetch_sure(struct rfid_job *job, const struct rfid_key *key, u8 block,
				  u8 *data)
{
	u8 again[CLASSIC_BLOCK_SIZE];
	int ret, i;

	ret = rfid_sector_fetch(job, key, block, 1, data);
	for (i = 1; ret > 0 && job->dev->reader.unchecked; i++) {
		ret = i < RFID_AGREE_ATTEMPTS ? rfid_sector_fetch(job, key, block, 1, again) :
						-EBADMSG;
		if (ret < 0 || !memcmp(data, again, sizeof(again)))
			break;
		memcpy(data, again, sizeof(again));
	}
	memzero_explicit(again, sizeof(again));
	return min(ret, 0);
}

/*
 * Every key may read the access bits, but for a key B that the trailer shows:
 * that one authenticates, and is then refused everything.
 */
static bool rfid_key_may_be_void(struct rfid_job *job, const struct rfid_key *key, u8 block)
{
	return key->type == RFID_KEY_B &&
	       (key != &job->req->key || job->proven != classic_trailer_of(block));
}

int rfid_sector_read_trailer(struct rfid_job *job, const struct rfid_key *key, u8 block,
			     struct classic_trailer *trailer, struct rfid_access *access)
{
	int err = rfid_sector_fetch_sure(job, key, classic_trailer_of(block), (u8 *)trailer);

	if (err)
		return err == -EIO && rfid_key_may_be_void(job, key, block) ? -EACCES : err;

	memcpy(access->bits, trailer->bits, sizeof(access->bits));
	access->user = trailer->user;
	return classic_access_decode(access) ? -EIO : 0;
}

/* -EACCES if the sector's conditions deny the request's key this right. */
int rfid_sector_permits(struct rfid_job *job, u8 block, enum classic_right right)
{
	const struct rfid_key *key = &job->req->key;
	struct classic_trailer trailer;
	struct rfid_access access;
	int err;

	err = rfid_sector_read_trailer(job, key, block, &trailer, &access);
	memzero_explicit(&trailer, sizeof(trailer));
	if (err)
		return err;
	return classic_allows(&access, block, right, key->type) ? 0 : -EACCES;
}

static int rfid_sector_explain(struct rfid_job *job, u8 block, int ret)
{
	if (ret != -EIO)
		return ret;
	if (classic_is_trailer(block))
		return rfid_key_may_be_void(job, &job->req->key, block) ? -EACCES : ret;
	return rfid_sector_permits(job, block, CLASSIC_READ) ?: ret;
}

/* Read 1 to @count blocks, and return how many. */
int rfid_sector_read(struct rfid_job *job, u8 block, unsigned int count, u8 *data)
{
	return rfid_sector_explain(job, block,
				   rfid_sector_fetch(job, &job->req->key, block, count, data));
}

/* Read one block that a decision rests on. */
int rfid_sector_read_sure(struct rfid_job *job, u8 block, u8 *data)
{
	return rfid_sector_explain(job, block,
				   rfid_sector_fetch_sure(job, &job->req->key, block, data));
}

/*
 * Get ready to change @block. A change that is sent to a card that has left has
 * an unknown outcome, so the card must first have answered during this request.
 */
int rfid_sector_prepare(struct rfid_job *job, u8 block)
{
	const struct rfid_key *key = &job->req->key;
	struct rfid_attempt attempt;
	u8 data[CLASSIC_BLOCK_SIZE];
	int err;

	if (!job->touched && rfid_session_is_open(job->dev, classic_sector(block), key)) {
		err = rfid_sector_read(job, block, 1, data);
		memzero_explicit(data, sizeof(data));
		if (err < 0)
			return err;
	}

	attempt = rfid_job_attempt(job);
	do {
		err = rfid_sector_open(job, key, block);
	} while (err && rfid_job_retry(job, &attempt, &err));
	return err;
}

struct rfid_block_change {
	struct rfid_change change;
	u8 block;
	const u8 *data;
};

static int rfid_block_inspect(struct rfid_job *job, const struct rfid_change *change, bool acked)
{
	const struct rfid_block_change *write =
		container_of(change, struct rfid_block_change, change);
	u8 data[CLASSIC_BLOCK_SIZE];
	int err;

	/* A block that already held these bytes must not make a refusal a success. */
	err = acked ? 0 : rfid_sector_permits(job, write->block, CLASSIC_WRITE);
	err = err ?: rfid_sector_read_sure(job, write->block, data);
	if (err)
		return err;
	return memcmp(data, write->data, sizeof(data)) ? RFID_FOUND_OLD : RFID_FOUND_NEW;
}

/* Write one data block, and set the outcome. */
int rfid_sector_write(struct rfid_job *job, u8 block, const u8 *data)
{
	const struct rfid_block_change write = { { rfid_block_inspect }, block, data };
	int err = 0;

	/* Afterwards, a void key would look just like a card at the edge of the field. */
	if (rfid_key_may_be_void(job, &job->req->key, block))
		err = rfid_sector_permits(job, block, CLASSIC_WRITE);

	return err ?: rfid_sector_prepare(job, block) ?:
	       rfid_settle(job, &write.change,
			   rfid_tag_op(job, job->dev->dialect->classic->write, &job->req->key,
				       block, data));
}
