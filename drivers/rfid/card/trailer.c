// SPDX-License-Identifier: GPL-2.0-only
/*
 * Reading and writing a Classic sector's keys and access conditions.
 */
#include "card/card.h"

struct rfid_trailer_change {
	struct rfid_change change;
	u8 block;
	struct rfid_access old;
};

/* What can be refused without a card. Fills in both forms of the conditions. */
int rfid_trailer_check(struct rfid_trailer *trailer)
{
	struct rfid_access *access = &trailer->access;
	u32 flags = trailer->req.flags;

	if (flags & RFID_F_RAW_BITS ? classic_access_decode(access) : classic_access_encode(access))
		return -EINVAL;
	if (classic_is_frozen(access) && !(flags & RFID_F_IRREVERSIBLE))
		return -EPERM;

	/* The caller could read the key back from the card. */
	if (trailer->key_b.source == RFID_KEY_SRC_KEYRING && classic_shows_key_b(access))
		return -EPERM;
	return 0;
}

static int rfid_trailer_access(struct rfid_job *job, u8 block, struct rfid_access *access)
{
	struct classic_trailer raw;
	int err;

	err = rfid_sector_read_trailer(job, &job->req->key, block, &raw, access);
	memzero_explicit(&raw, sizeof(raw));
	return err;
}

int rfid_trailer_read(struct rfid_job *job)
{
	struct rfid_trailer *trailer = job->arg;
	unsigned int block = classic_first_block(trailer->sector);

	return rfid_sector_check(job, block, 1) ?:
	       rfid_trailer_access(job, block, &trailer->access);
}

/*
 * Does the sector have the new keys? They cannot be read, so try them. Returns 1
 * and the sector's conditions, 0, or an error.
 */
static int rfid_trailer_has_keys(struct rfid_job *job, u8 block, struct rfid_access *access)
{
	const struct rfid_trailer *trailer = job->arg;
	struct classic_trailer raw;
	int err;

	err = rfid_sector_read_trailer(job, &trailer->key_a, block, &raw, access);
	if (!err && !classic_shows_key_b(access))
		err = rfid_sector_read_trailer(job, &trailer->key_b, block, &raw, access);
	else if (!err && memcmp(raw.key_b, trailer->key_b.data, sizeof(raw.key_b)))
		err = -EKEYREJECTED;
	memzero_explicit(&raw, sizeof(raw));

	if (err == -EKEYREJECTED)
		return 0;
	return err ?: 1;
}

static int rfid_trailer_inspect(struct rfid_job *job, const struct rfid_change *change, bool acked)
{
	const struct rfid_trailer_change *write =
		container_of(change, struct rfid_trailer_change, change);
	const struct rfid_trailer *trailer = job->arg;
	struct rfid_access access;
	int ret;

	/* A right key is rejected too, if the card drops out just then. */
	ret = rfid_trailer_has_keys(job, write->block, &access) ?:
	      rfid_trailer_has_keys(job, write->block, &access);
	if (ret > 0 && !memcmp(&access, &trailer->access, sizeof(access)))
		return RFID_FOUND_NEW;
	if (ret >= 0)
		ret = rfid_trailer_access(job, write->block, &access);

	if (ret == -EKEYREJECTED || ret == -EACCES || ret == -EIO)
		return RFID_FOUND_NEITHER;
	if (ret)
		return ret;
	return acked || memcmp(&access, &write->old, sizeof(access)) ? RFID_FOUND_NEITHER :
								       RFID_FOUND_OLD;
}

/*
 * A card takes the parts of a trailer that the key may write, keeps the others,
 * and reports success. So the parts that it would keep must not differ.
 */
static int rfid_trailer_permitted(struct rfid_job *job, const struct rfid_trailer_change *write)
{
	const struct rfid_trailer *trailer = job->arg;
	enum rfid_key_type key = job->req->key.type;
	bool keys = classic_allows(&write->old, write->block, CLASSIC_WRITE_KEYS, key);
	bool bits = classic_allows(&write->old, write->block, CLASSIC_WRITE_BITS, key);
	struct rfid_access access;
	int ret;

	if (!bits)
		return keys && !memcmp(&write->old, &trailer->access, sizeof(access)) ? 0 : -EACCES;
	if (keys)
		return 0;

	ret = rfid_trailer_has_keys(job, write->block, &access);
	return ret ? min(ret, 0) : -EACCES;
}

/* Fill in @write, and refuse what the card would. */
static int rfid_trailer_survey(struct rfid_job *job, unsigned int sector,
			       struct rfid_trailer_change *write)
{
	*write = (struct rfid_trailer_change){
		.change = { rfid_trailer_inspect, .verify = true },
		.block = classic_trailer_of(classic_first_block(sector)),
	};
	return rfid_trailer_access(job, write->block, &write->old) ?:
	       rfid_trailer_permitted(job, write);
}

static int rfid_trailer_send(struct rfid_job *job, const struct rfid_trailer_change *write)
{
	const struct rfid_trailer *trailer = job->arg;
	struct classic_trailer raw;
	int err;

	err = rfid_sector_prepare(job, write->block);
	if (err)
		return err;

	memcpy(raw.key_a, trailer->key_a.data, sizeof(raw.key_a));
	memcpy(raw.bits, trailer->access.bits, sizeof(raw.bits));
	raw.user = trailer->access.user;
	memcpy(raw.key_b, trailer->key_b.data, sizeof(raw.key_b));
	err = rfid_tag_op(job, job->dev->dialect->classic->write, &job->req->key, write->block,
			  (const u8 *)&raw);
	memzero_explicit(&raw, sizeof(raw));

	/* The old key's authentication must not outlive the old key. */
	rfid_session_forget(job->dev);
	return rfid_settle(job, &write->change, err);
}

int rfid_trailer_write(struct rfid_job *job)
{
	const struct rfid_trailer *trailer = job->arg;
	struct rfid_trailer_change write;

	return rfid_sector_check(job, classic_first_block(trailer->sector), 1) ?:
	       rfid_trailer_survey(job, trailer->sector, &write) ?: rfid_trailer_send(job, &write);
}

static int rfid_format_sector(struct rfid_job *job, unsigned int sector)
{
	static const u8 zeros[CLASSIC_BLOCK_SIZE];
	unsigned int first = classic_first_block(sector) ?: 1, block;
	struct rfid_trailer_change write;
	int err;

	err = rfid_trailer_survey(job, sector, &write);
	for (block = first; !err && block < write.block; block++)
		if (!classic_allows(&write.old, block, CLASSIC_WRITE, job->req->key.type))
			err = -EACCES;
	if (err)
		return err;

	for (block = first; !err && block < write.block; block++)
		err = rfid_sector_write(job, block, zeros);
	if (err && block == first + 1)
		return err;

	err = err ?: rfid_trailer_send(job, &write);
	if (err)
		rfid_job_outcome(job, RFID_OUTCOME_UNKNOWN);
	return err;
}

/* Sector by sector, with every check of a single write, and so on any reader. */
int rfid_trailer_format(struct rfid_job *job)
{
	unsigned int sectors = classic_sector(job->tag.block_count), sector;
	const struct rfid_trailer *trailer = job->arg;
	unsigned int first = classic_first_block(trailer->sector);
	int err;

	err = rfid_sector_check(job, first, 1) ?:
	      rfid_sector_check(job, first, job->tag.block_count - first);
	for (sector = trailer->sector; !err && sector < sectors; sector++)
		err = rfid_count_step(job, rfid_format_sector(job, sector), 1,
				      sector + 1 == sectors);
	return err;
}
