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
 */
struct rfid_change {
	int (*inspect)(struct rfid_job *job, const struct rfid_change *change, bool acked);
	bool verify;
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

/* pages.c */
#define RFID_PAGE_READ_MAX	16
#define ULTRALIGHT_PAGE_SIZE	4
#define ULTRALIGHT_PAGES	16

int rfid_pages_read(struct rfid_job *job);
int rfid_pages_write(struct rfid_job *job);
int rfid_pages_lock(struct rfid_job *job);

#endif
