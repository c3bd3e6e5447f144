/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The requests that address a card. Those of type rfid_job_fn run with the
 * reader taken and the tag found, on an argument that api/ has checked.
 */
#ifndef RFID_CARD_H
#define RFID_CARD_H

#include "card/classic.h"
#include "core/job.h"

/* identify.c */
int rfid_tag_identify(struct rfid_dev *dev, struct rfid_tag *tag);

static inline bool rfid_tag_is_classic(const struct rfid_tag *tag)
{
	return tag->type >= RFID_TAG_CLASSIC_MINI && tag->type <= RFID_TAG_CLASSIC_4K;
}

/* settle.c */

/* Readings to take, at most, for two that agree */
#define RFID_AGREE_ATTEMPTS	4

enum rfid_finding {
	RFID_FOUND_OLD,
	RFID_FOUND_NEW,
	RFID_FOUND_NEITHER,
};

/**
 * struct rfid_change - how to find out whether a change was made
 * @inspect: read the card, and return an &enum rfid_finding; -EACCES if the card
 *	cannot have allowed the change; or why it cannot be read. @acked says
 *	that the reader reported success.
 * @verify: inspect even after a success that came with a checksum
 * @renames: the card has another UID once it has taken the change
 */
struct rfid_change {
	int (*inspect)(struct rfid_job *job, const struct rfid_change *change, bool acked);
	bool verify;
	bool renames;
};

int rfid_settle(struct rfid_job *job, const struct rfid_change *change, int err);
int rfid_count_step(struct rfid_job *job, int err, unsigned int units, bool last);

/* sector.c */
int rfid_sector_check(struct rfid_job *job, unsigned int block, unsigned int count);
int rfid_sector_prepare(struct rfid_job *job, u8 block);
int rfid_sector_read(struct rfid_job *job, u8 block, unsigned int count, u8 *data);
int rfid_sector_read_sure(struct rfid_job *job, u8 block, u8 *data);
int rfid_sector_read_trailer(struct rfid_job *job, const struct rfid_key *key, u8 block,
			     struct classic_trailer *trailer, struct rfid_access *access);
int rfid_sector_permits(struct rfid_job *job, u8 block, enum classic_right right);
int rfid_sector_write(struct rfid_job *job, u8 block, const u8 *data);

/* blocks.c */
int rfid_blocks_guard(const struct rfid_blocks *blocks);
int rfid_blocks_read(struct rfid_job *job);
int rfid_blocks_write(struct rfid_job *job);

/* value.c */
int rfid_value_check(const struct rfid_value *value);
int rfid_value_run(struct rfid_job *job);

/* trailer.c */
int rfid_trailer_check(struct rfid_trailer *trailer);
int rfid_trailer_read(struct rfid_job *job);
int rfid_trailer_write(struct rfid_job *job);
int rfid_trailer_format(struct rfid_job *job);

/* linear.c */
int rfid_linear_read(struct rfid_job *job);
int rfid_linear_write(struct rfid_job *job);

/* pages.c */
#define RFID_PAGE_READ_MAX	16
#define ULTRALIGHT_PAGE_SIZE	4
#define ULTRALIGHT_PAGES	16

int rfid_pages_read(struct rfid_job *job);
int rfid_pages_write(struct rfid_job *job);
int rfid_pages_lock(struct rfid_job *job);

/* application.c */
int rfid_app_check(struct rfid_job *job, u64 abilities);
int rfid_app_check_type(const struct rfid_dev *dev, u8 type);
int rfid_app_open(struct rfid_job *job, const struct rfid_app *app);
int rfid_app_enter(struct rfid_job *job, const struct rfid_app *app);
bool rfid_app_refused(struct rfid_job *job, int err);
bool rfid_app_retry(struct rfid_job *job, struct rfid_attempt *attempt, int *err);
int rfid_app_ask(struct rfid_job *job, const struct rfid_app *app, struct rfid_desfire *req,
		 u8 *data);
int rfid_app_settle(struct rfid_job *job, const struct rfid_change *change, int err);

/* manage.c */
int rfid_manage_check(struct rfid_desfire *req);
int rfid_manage_run(struct rfid_job *job);

/* transaction.c */
/**
 * struct rfid_steps - a transaction's steps in kernel memory, as &rfid_job.data
 * @step: the steps
 * @start: where each one's bytes are in @bytes
 * @bytes: what they read and write
 */
struct rfid_steps {
	struct rfid_step step[RFID_STEPS_MAX];
	u32 start[RFID_STEPS_MAX];
	u8 bytes[];
};

int rfid_transaction_run(struct rfid_job *job);

#endif
