// SPDX-License-Identifier: GPL-2.0-only
/*
 * Cards with small pages and no keys: Ultralight, NTAG, SR176 and SRIX4K.
 */
#include "card/card.h"

/* Ultralight and NTAG: the UID, then lock bytes and OTP; the last five configure. */
#define ULTRALIGHT_UID_PAGES	2
#define ULTRALIGHT_FIRST_DATA	4
#define NTAG_CONFIG_PAGES	5

/* SR176: the UID, data, and the lock byte, whose bit N locks blocks 2N and 2N + 1 */
#define SR176_UID_BLOCKS	4
#define SR176_LOCK_BLOCK	15
#define SR176_LOCK_BYTE		1

/* SRIX4K: five blocks of OTP bits and two counters that only count down */
#define SRIX4K_FIRST_DATA	7

struct rfid_page_change {
	struct rfid_change change;
	u8 page;
	const u8 *data;
};

static bool rfid_page_holds_uid(const struct rfid_tag *tag, unsigned int page)
{
	if (tag->type == RFID_TAG_SRIX4K)
		return false;
	return page < (tag->type == RFID_TAG_SR176 ? SR176_UID_BLOCKS : ULTRALIGHT_UID_PAGES);
}

/* Is it certain that writing this page can be undone? */
static bool rfid_page_is_data(const struct rfid_tag *tag, unsigned int page)
{
	unsigned int end = ULTRALIGHT_PAGES;

	switch (tag->type) {
	case RFID_TAG_SR176:
		return page >= SR176_UID_BLOCKS && page < SR176_LOCK_BLOCK;
	case RFID_TAG_SRIX4K:
		return page >= SRIX4K_FIRST_DATA;
	case RFID_TAG_NTAG:
		if (tag->block_count > ULTRALIGHT_PAGES + NTAG_CONFIG_PAGES)
			end = tag->block_count - NTAG_CONFIG_PAGES;
		fallthrough;
	default:
		return page >= ULTRALIGHT_FIRST_DATA && page < end;
	}
}

static int rfid_pages_check(struct rfid_job *job)
{
	const struct rfid_blocks *blocks = job->arg;
	const struct rfid_tag *tag = &job->tag;
	bool st = tag->type == RFID_TAG_SR176 || tag->type == RFID_TAG_SRIX4K;

	if (!tag->block_size)
		return -EMEDIUMTYPE;
	if (!rfid_can(job->dev, st ? RFID_CAN_SR : RFID_CAN_PAGES))
		return -EOPNOTSUPP;
	if (blocks->len != blocks->count * tag->block_size)
		return -EINVAL;
	return tag->block_count && blocks->block + blocks->count > tag->block_count ? -ERANGE : 0;
}

/* Read from @page on into RFID_PAGE_READ_MAX bytes, and return how many pages came. */
static int rfid_page_fetch(struct rfid_job *job, u8 page, u8 *data)
{
	struct rfid_attempt attempt = rfid_job_attempt(job);
	int ret;

	do {
		ret = rfid_job_select(job) ?:
		      rfid_tag_op(job, job->dev->dialect->pages->read, page, data);
	} while (ret < 0 && rfid_job_retry(job, &attempt, &ret));

	if (ret < 0)
		return ret == -EIO ? -EACCES : ret;
	return ret / job->tag.block_size ?: -EBADMSG;
}

int rfid_pages_read(struct rfid_job *job)
{
	const struct rfid_blocks *blocks = job->arg;
	unsigned int size = job->tag.block_size;
	u32 *done = &job->req->result.done;
	u8 data[RFID_PAGE_READ_MAX];
	int ret;

	ret = rfid_pages_check(job);
	if (ret)
		return ret;

	while (*done < blocks->count) {
		ret = rfid_page_fetch(job, blocks->block + *done, data);
		if (ret < 0)
			return ret;

		/* Past its last page, an Ultralight starts again at the first. */
		ret = min_t(unsigned int, ret, blocks->count - *done);
		memcpy(job->data + *done * size, data, ret * size);
		*done += ret;
	}
	return 0;
}

/* An Ultralight ORs what is written into its lock and OTP bytes. */
static bool rfid_page_has_bits(const struct rfid_tag *tag, const struct rfid_page_change *write,
			       const u8 *data)
{
	unsigned int i;

	if (tag->type >= RFID_TAG_SR176 || (write->page >= ULTRALIGHT_FIRST_DATA &&
					    write->page != tag->block_count - NTAG_CONFIG_PAGES))
		return false;

	/* Page 2 begins with two bytes that cannot be written. */
	for (i = write->page == ULTRALIGHT_UID_PAGES ? 2 : 0; i < ULTRALIGHT_PAGE_SIZE; i++)
		if (write->data[i] & ~data[i])
			return false;
	return true;
}

static int rfid_page_inspect(struct rfid_job *job, const struct rfid_change *change, bool acked)
{
	const struct rfid_page_change *write =
		container_of(change, struct rfid_page_change, change);
	u8 data[RFID_PAGE_READ_MAX], last[RFID_PAGE_READ_MAX];
	unsigned int size = job->tag.block_size, i;
	int ret;

	for (i = 0; i < RFID_AGREE_ATTEMPTS; i++) {
		ret = rfid_page_fetch(job, write->page, data);
		if (ret < 0)
			return ret == -EACCES ? -EIO : ret;
		if (!memcmp(data, write->data, size))
			return RFID_FOUND_NEW;

		/* The other pages do not read as they were written. */
		if (!rfid_page_is_data(&job->tag, write->page))
			return acked || rfid_page_has_bits(&job->tag, write, data) ?
			       RFID_FOUND_NEW : RFID_FOUND_NEITHER;
		if (i && !memcmp(data, last, size))
			return RFID_FOUND_OLD;

		/* A page is as long as a UID, so it may have been a reader that streams. */
		memcpy(last, data, size);
		rfid_link_unsync(job->dev);
	}
	return RFID_FOUND_NEITHER;
}

/* The card must have answered during this request; see rfid_sector_prepare(). */
static int rfid_page_prepare(struct rfid_job *job)
{
	if (!job->touched)
		rfid_session_forget(job->dev);
	return rfid_job_select(job);
}

static int rfid_page_write(struct rfid_job *job, u8 page, const u8 *data)
{
	/* An ST tag does not acknowledge a write, nor say that a block is locked. */
	const struct rfid_page_change write = {
		{ rfid_page_inspect, .verify = job->tag.type >= RFID_TAG_SR176 }, page, data
	};
	int err;

	err = rfid_page_prepare(job) ?:
	      rfid_settle(job, &write.change,
			  rfid_tag_op(job, job->dev->dialect->pages->write, page, data,
				      job->tag.block_size));

	/* The card is there, can be read, and did not take it: the page is locked. */
	return err == -EIO && job->req->result.outcome == RFID_OUTCOME_NOT_APPLIED ? -EACCES : err;
}

int rfid_pages_write(struct rfid_job *job)
{
	const struct rfid_blocks *blocks = job->arg;
	unsigned int i;
	int err;

	err = rfid_pages_check(job);
	for (i = 0; !err && i < blocks->count; i++)
		if (rfid_page_holds_uid(&job->tag, blocks->block + i) ||
		    (!rfid_page_is_data(&job->tag, blocks->block + i) &&
		     !(job->req->flags & RFID_F_IRREVERSIBLE)))
			err = -EPERM;

	for (i = 0; !err && i < blocks->count; i++) {
		err = rfid_page_write(job, blocks->block + i, job->data + i * job->tag.block_size);
		err = rfid_count_step(job, err, 1, i + 1 == blocks->count);
	}

	/* Locks take effect at the next selection. */
	if (job->req->flags & RFID_F_IRREVERSIBLE)
		rfid_session_forget(job->dev);
	return err;
}

static int rfid_lock_inspect(struct rfid_job *job, const struct rfid_change *change, bool acked)
{
	const struct rfid_lock *lock = job->arg;
	u8 data[RFID_PAGE_READ_MAX];
	int ret;

	ret = rfid_page_fetch(job, SR176_LOCK_BLOCK, data);
	if (ret < 0)
		return ret == -EACCES ? -EIO : ret;
	return data[SR176_LOCK_BYTE] & BIT(lock->block / 2) ? RFID_FOUND_NEW : RFID_FOUND_OLD;
}

int rfid_pages_lock(struct rfid_job *job)
{
	static const struct rfid_change change = { rfid_lock_inspect };
	const struct rfid_lock *lock = job->arg;
	int err;

	if (!rfid_can(job->dev, RFID_CAN_SR))
		return -EOPNOTSUPP;
	if (job->tag.type != RFID_TAG_SR176)
		return -EMEDIUMTYPE;
	if (lock->block >= job->tag.block_count)
		return -ERANGE;

	err = rfid_page_prepare(job);
	if (err)
		return err;
	err = rfid_tag_op(job, job->dev->dialect->pages->lock, lock->block);
	rfid_session_forget(job->dev);
	return rfid_settle(job, &change, err);
}
