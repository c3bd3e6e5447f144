/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * What the parts of a DESFire transaction share.
 */
#ifndef RFID_CARD_FILE_H
#define RFID_CARD_FILE_H

#include "card/card.h"
#include "card/desfire.h"

#define RFID_SAMPLE_SIZE	32

/**
 * struct rfid_ledger - what an open transaction has changed
 * @changed: anything at all
 * @exposed: it wrote to a file of unknown type, which an abort may not undo
 * @purse: its first step on a value file; the operation is 0 if there is none
 * @delta: the sum of its steps on that file
 * @last: its last step on a file of another type, cut to RFID_SAMPLE_SIZE bytes
 * @sample: the bytes of that step
 *
 * This is enough to see afterwards whether a commit took place.
 */
struct rfid_ledger {
	bool changed;
	bool exposed;
	struct rfid_step purse;
	s64 delta;
	struct rfid_step last;
	u8 sample[RFID_SAMPLE_SIZE];
};

/* file.c */
int rfid_file_settings(struct rfid_job *job, const struct rfid_app *app, u8 number,
		       struct rfid_desfire_file *file);
bool rfid_file_grants(const struct rfid_file_facts *facts, const struct rfid_key *key, u8 op);
int rfid_file_mode(const struct rfid_file_facts *facts, const struct rfid_key *key, u8 op,
		   u8 named);
int rfid_file_step(struct rfid_job *job, const struct rfid_app *app, struct rfid_step *step,
		   u8 *data);
bool rfid_file_spoilt(const struct rfid_step *write, int err);
int rfid_file_write_now(struct rfid_job *job, const struct rfid_app *app, struct rfid_step *step,
			u8 *data, u8 read_comm);

/* commit.c */
void rfid_ledger_note(struct rfid_ledger *ledger, const struct rfid_step *step, const u8 *data);
int rfid_commit(struct rfid_job *job, const struct rfid_app *app, const struct rfid_ledger *ledger,
		bool *sent);

#endif
