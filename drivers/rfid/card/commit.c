// SPDX-License-Identifier: GPL-2.0-only
/*
 * Committing a DESFire transaction, once.
 *
 * Until the commit, a card shows its files as they were. So just before it, one
 * thing that the transaction changes is read; if the reply is then lost, reading
 * that again shows whether all of it was applied, or none.
 */
#include <linux/slab.h>

#include "card/file.h"

/**
 * struct rfid_witness - the thing that is read before and after
 * @change: see there
 * @app: where it is
 * @ledger: what was changed
 * @kind: RFID_STEP_GET_VALUE, RFID_STEP_READ, RFID_STEP_READ_RECORDS, or, for the
 *	number of records, RFID_STEP_CLEAR_RECORDS; 0 if nothing will do
 * @comm: the mode to read it in
 * @record_size: for RFID_STEP_READ_RECORDS
 * @before: the value or the number; for data, 1 if it equals the sample
 */
struct rfid_witness {
	struct rfid_change change;
	const struct rfid_app *app;
	const struct rfid_ledger *ledger;
	u8 kind;
	u8 comm;
	u32 record_size;
	s64 before;
};

/* Record a step that is about to be sent. */
void rfid_ledger_note(struct rfid_ledger *ledger, const struct rfid_step *step, const u8 *data)
{
	ledger->changed = true;

	if (desfire_step_has_amount(step)) {
		if (!ledger->purse.op)
			ledger->purse = *step;
		if (ledger->purse.file == step->file)
			ledger->delta += step->op == RFID_STEP_DEBIT ? -step->value : step->value;
		return;
	}

	ledger->last = *step;
	ledger->last.len = desfire_step_writes(step) ? min_t(u32, step->len, RFID_SAMPLE_SIZE) : 0;
	if (ledger->last.len)
		memcpy(ledger->sample, data, ledger->last.len);
}

/* Does the place that the last step wrote to hold what it wrote? */
static int rfid_witness_compare(struct rfid_job *job, const struct rfid_witness *witness,
				s64 *state)
{
	const struct rfid_step *last = &witness->ledger->last;
	struct rfid_step read = { .op = witness->kind, .file = last->file, .comm = witness->comm };
	unsigned int at = 0;
	u8 *data;
	int ret;

	if (witness->kind == RFID_STEP_READ) {
		read.offset = last->offset;
		read.len = last->len;
	} else {
		read.count = 1;
		read.len = witness->record_size;
		read.value = witness->record_size;
		at = last->offset;
	}

	data = kmalloc(read.len, GFP_KERNEL);
	if (!data)
		return -ENOMEM;
	ret = rfid_tag_op(job, job->dev->dialect->desfire->step, witness->app, &read, data);
	if (ret >= 0)
		*state = !memcmp(data + at, witness->ledger->sample, last->len);
	kfree_sensitive(data);
	return min(ret, 0);
}

static int rfid_witness_read_once(struct rfid_job *job, const struct rfid_witness *witness,
				  s64 *state)
{
	const struct rfid_ledger *ledger = witness->ledger;
	struct rfid_step read = { .op = witness->kind, .comm = witness->comm };
	struct rfid_desfire_file file = {};
	int err;

	switch (witness->kind) {
	case RFID_STEP_GET_VALUE:
		read.file = ledger->purse.file;
		err = rfid_file_step(job, witness->app, &read, NULL);
		*state = read.value;
		return err;
	case RFID_STEP_CLEAR_RECORDS:
		err = rfid_file_settings(job, witness->app, ledger->last.file, &file);
		*state = file.records;
		return err;
	default:
		return rfid_witness_compare(job, witness, state);
	}
}

static int rfid_witness_read(struct rfid_job *job, const struct rfid_witness *witness, s64 *state)
{
	s64 again = 0;
	int err;

	err = rfid_witness_read_once(job, witness, state);
	if (err || !job->dev->reader.unchecked)
		return err;
	return rfid_witness_read_once(job, witness, &again) ?: again == *state ? 0 : -EBADMSG;
}

static int rfid_witness_settings(struct rfid_job *job, const struct rfid_witness *witness,
				 struct rfid_desfire_file *file)
{
	u8 number = witness->ledger->last.file;
	struct rfid_desfire_file again;
	int err;

	err = rfid_file_settings(job, witness->app, number, file);
	if (err || !job->dev->reader.unchecked)
		return err;
	return rfid_file_settings(job, witness->app, number, &again) ?:
	       memcmp(file, &again, sizeof(again)) ? -EBADMSG : 0;
}

/* Choose only what is sure to be readable: a refusal would end the transaction. */
static int rfid_witness_choose(struct rfid_job *job, struct rfid_witness *witness)
{
	const struct rfid_file_facts *facts = job->dev->session.files;
	const struct rfid_ledger *ledger = witness->ledger;
	const struct rfid_step *last = &ledger->last;
	const struct rfid_key *key = witness->app->key;
	struct rfid_desfire_file file;
	u8 kind = RFID_STEP_READ;
	int err;

	/* Whoever may change a value may read it. */
	if (ledger->delta) {
		facts += ledger->purse.file;
		witness->kind = RFID_STEP_GET_VALUE;
		witness->comm = facts->known ? rfid_file_mode(facts, key, witness->kind, 0) :
					       ledger->purse.comm;
		return 0;
	}

	facts += last->file;
	if (!last->op || !facts->known)
		return 0;

	if (last->op != RFID_STEP_WRITE) {
		err = rfid_witness_settings(job, witness, &file);
		if (err)
			return err;

		/* The number of records changes, unless a cyclic file is full. */
		if (last->op == RFID_STEP_CLEAR_RECORDS ? file.records :
		    file.type == RFID_FILE_LINEAR || file.records + 1 < file.max_records) {
			witness->kind = RFID_STEP_CLEAR_RECORDS;
			return 0;
		}
		if (!last->len || !file.records || last->offset + last->len > file.size ||
		    file.size > job->dev->dialect->desfire->max_read)
			return 0;
		witness->record_size = file.size;
		kind = RFID_STEP_READ_RECORDS;
	}

	if (rfid_file_grants(facts, key, kind)) {
		witness->kind = kind;
		witness->comm = rfid_file_mode(facts, key, kind, 0);
	}
	return 0;
}

static int rfid_witness_inspect(struct rfid_job *job, const struct rfid_change *change, bool acked)
{
	const struct rfid_witness *witness = container_of(change, struct rfid_witness, change);
	struct rfid_attempt attempt = rfid_job_attempt(job);
	s64 state = 0;
	int err;

	if (!witness->kind)
		return acked ? RFID_FOUND_NEW : rfid_job_select(job) ?: RFID_FOUND_NEITHER;

	/* Opening the application again aborts what the commit did not reach. */
	do {
		err = rfid_app_open(job, witness->app) ?: rfid_witness_read(job, witness, &state);
	} while (err && rfid_app_retry(job, &attempt, &err));
	if (err)
		return err == -EACCES ? -EIO : err;

	if (state == witness->before)
		return witness->ledger->exposed ? RFID_FOUND_NEITHER : RFID_FOUND_OLD;
	if (witness->kind == RFID_STEP_GET_VALUE &&
	    state != witness->before + witness->ledger->delta)
		return RFID_FOUND_NEITHER;
	return RFID_FOUND_NEW;
}

/*
 * The card had nothing to commit. That is a success if the steps changed nothing,
 * or wrote to files of unknown type, which then were standard ones. Where the
 * status is in doubt, such a write must show instead. Returns what the commit did.
 */
static int rfid_commit_nothing(struct rfid_job *job, struct rfid_witness *witness, int err)
{
	const struct rfid_ledger *ledger = witness->ledger;

	if (witness->kind || (!ledger->exposed && ledger->last.len))
		return err;
	if (!job->dev->reader.doubtful)
		return 0;

	if (ledger->last.op == RFID_STEP_WRITE && !ledger->purse.op) {
		witness->kind = RFID_STEP_READ;
		witness->comm = ledger->last.comm;
		witness->before = 0;
	}
	return err;
}

/* Commit, and set the outcome. If this fails before @sent is set, the caller aborts. */
int rfid_commit(struct rfid_job *job, const struct rfid_app *app, const struct rfid_ledger *ledger,
		bool *sent)
{
	struct rfid_witness witness = { { rfid_witness_inspect }, app, ledger };
	int err;

	err = rfid_witness_choose(job, &witness);
	if (!err && witness.kind)
		err = rfid_witness_read(job, &witness, &witness.before);
	if (err)
		return err;

	/* Data that was there before proves nothing. */
	if ((witness.kind == RFID_STEP_READ || witness.kind == RFID_STEP_READ_RECORDS) &&
	    witness.before)
		witness.kind = 0;

	*sent = true;
	err = rfid_tag_op(job, job->dev->dialect->desfire->end, app, true);
	if (job->dev->reader.card_code == DESFIRE_NO_CHANGES)
		err = rfid_commit_nothing(job, &witness, err);
	err = rfid_app_settle(job, &witness.change, err);
	if (err)
		rfid_session_forget(job->dev);
	if (err && ledger->exposed)
		rfid_job_outcome(job, RFID_OUTCOME_UNKNOWN);
	return err;
}
