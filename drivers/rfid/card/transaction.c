// SPDX-License-Identifier: GPL-2.0-only
/*
 * A DESFire transaction: its steps in order, and then commit, hold or abort.
 *
 * Whatever comes before the first change may be tried again. From then on nothing
 * is, and any failure aborts. An abort needs no answer from the card: once the
 * session is forgotten, every way to a commit begins by selecting the application.
 */
#include <linux/slab.h>

#include "card/file.h"

/**
 * struct rfid_run - a transaction request under way
 * @job: the request
 * @app: where it works
 * @steps: see there
 * @count: of steps
 * @changes: how many of them change the card
 * @ledger: of this request, and of those that held the transaction before it
 * @at: the step that is being prepared or run, if any
 * @unlisted: the application has refused to show a file's settings
 */
struct rfid_run {
	struct rfid_job *job;
	struct rfid_app app;
	struct rfid_steps *steps;
	unsigned int count;
	unsigned int changes;
	struct rfid_ledger ledger;
	struct rfid_step *at;
	bool unlisted;
};

static struct rfid_file_facts *rfid_facts(struct rfid_run *run, const struct rfid_step *step)
{
	return &run->job->dev->session.files[step->file];
}

static u8 *rfid_step_bytes(struct rfid_run *run, unsigned int i)
{
	return run->steps->bytes + run->steps->start[i];
}

/* Open the application, and learn what can be learnt about the steps' files. */
static int rfid_run_survey(struct rfid_run *run)
{
	struct rfid_job *job = run->job;
	struct rfid_session *session = &job->dev->session;
	struct rfid_desfire_file file;
	struct rfid_step *step;
	unsigned int i;
	int err;

	run->at = NULL;
	err = rfid_app_open(job, &run->app);
	if (err || !rfid_can(job->dev, RFID_CAN_DESFIRE_DIRECTORY))
		return err;

	for (i = 0; i < run->count && !run->unlisted && !session->unlisted; i++) {
		step = &run->steps->step[i];
		/* Before a change, the card must answer; see rfid_sector_prepare(). */
		if (rfid_facts(run, step)->known && (job->touched || !run->changes))
			continue;

		run->at = step;
		err = rfid_file_settings(job, &run->app, step->file, &file);
		run->unlisted = err == -EACCES && !job->continues;
		if (run->unlisted)
			err = rfid_app_open(job, &run->app);
		if (err)
			return err;
	}
	session->unlisted |= run->unlisted;
	return 0;
}

/* Refuse what the card would refuse half way, or could not undo. */
static int rfid_run_vet(struct rfid_run *run, const struct rfid_step *step)
{
	const struct rfid_file_facts *facts = rfid_facts(run, step);
	bool holds = run->job->req->flags & RFID_F_HOLD;
	int ret;

	/* It may be a standard file, whose change the end of the claim would not undo. */
	if (!facts->known)
		return step->op == RFID_STEP_WRITE && holds ? -EINVAL : 0;
	if (!desfire_step_fits(step, facts->type))
		return -EINVAL;
	ret = rfid_file_mode(facts, run->app.key, step->op, step->comm);
	if (ret < 0)
		return ret;

	if ((step->op == RFID_STEP_READ || desfire_step_writes(step)) &&
	    step->offset + step->len > facts->size)
		return -ERANGE;
	if (step->op == RFID_STEP_WRITE && facts->type == RFID_FILE_STANDARD &&
	    (run->changes > 1 || run->job->continues || holds))
		return -EINVAL;
	return 0;
}

static bool rfid_run_is_immediate(struct rfid_run *run, const struct rfid_step *step)
{
	const struct rfid_file_facts *facts = rfid_facts(run, step);

	return step->op == RFID_STEP_WRITE &&
	       (!rfid_can(run->job->dev, RFID_CAN_DESFIRE_TRANSACTIONS) ||
		(facts->known && facts->type == RFID_FILE_STANDARD));
}

static int rfid_run_step(struct rfid_run *run, unsigned int i)
{
	struct rfid_step *step = &run->steps->step[i];
	const struct rfid_file_facts *facts = rfid_facts(run, step);
	const struct rfid_key *key = run->app.key;
	u8 *bytes = rfid_step_bytes(run, i);
	struct rfid_step now = *step;
	int err;

	run->at = step;
	err = rfid_file_mode(facts, key, step->op, step->comm);
	if (err < 0)
		return err;
	now.comm = err;

	if (rfid_run_is_immediate(run, step)) {
		u8 read_comm = now.comm;

		if (facts->known)
			read_comm = rfid_file_grants(facts, key, RFID_STEP_READ) ?
				    rfid_file_mode(facts, key, RFID_STEP_READ, 0) : 0;
		err = rfid_file_write_now(run->job, &run->app, &now, bytes, read_comm);
	} else {
		bool blind = step->op == RFID_STEP_WRITE && !facts->known;

		if (desfire_step_changes(step))
			rfid_ledger_note(&run->ledger, &now, bytes);
		err = rfid_file_step(run->job, &run->app, &now, bytes);

		/* A write that the card refused at its first part has not happened. */
		if (blind && (now.done || !rfid_app_refused(run->job, err) ||
			      rfid_file_spoilt(&now, err)))
			run->ledger.exposed = true;
	}

	step->done = now.done;
	if (step->op == RFID_STEP_GET_VALUE)
		step->value = now.value;
	return err;
}

/* Go on from the first step that is not done, up to @end. */
static int rfid_run_steps(struct rfid_run *run, unsigned int end)
{
	u32 *done = &run->job->req->result.done;
	unsigned int i;
	int err;

	err = rfid_run_survey(run);
	for (i = *done; !err && i < run->count; i++) {
		run->at = &run->steps->step[i];
		err = rfid_run_vet(run, run->at);
	}

	while (!err && *done < end) {
		err = rfid_run_step(run, *done);
		*done += !err;
	}
	return err;
}

/* Steps that only read, while no change is at stake */
static int rfid_run_reads(struct rfid_run *run, unsigned int end)
{
	struct rfid_attempt attempt = rfid_job_attempt(run->job);
	int err;

	do {
		err = rfid_run_steps(run, end);
	} while (err && rfid_app_retry(run->job, &attempt, &err));
	return err;
}

static int rfid_run_abort(struct rfid_run *run, int err)
{
	struct rfid_job *job = run->job;
	struct rfid_dev *dev = job->dev;
	bool refused = dev->reader.card_code && !dev->reader.unchecked;

	if (run->ledger.exposed)
		rfid_job_outcome(job, RFID_OUTCOME_UNKNOWN);

	if (run->ledger.changed && dev->link.synced && err != -ENOMEDIUM)
		rfid_op(dev, dev->dialect->desfire->end, &run->app, false);
	rfid_session_forget(dev);

	if (err == -ENOMEDIUM || (err == -EIO && !refused))
		return rfid_job_select(job) ?: -EIO;
	return err;
}

static int rfid_run_hold(struct rfid_run *run)
{
	struct rfid_dev *dev = run->job->dev;

	dev->held = kmemdup(&run->ledger, sizeof(run->ledger), GFP_KERNEL);
	return dev->held ? 0 : -ENOMEM;
}

static int rfid_run_changes(struct rfid_run *run)
{
	struct rfid_job *job = run->job;
	u32 *done = &job->req->result.done;
	bool sent = false;
	int err = 0;

	if (job->continues)
		err = rfid_run_steps(run, run->count);

	while (!err && *done < run->count) {
		err = rfid_run_step(run, *done);
		*done += !err;
		/* A standard file has been written, and only reading is left. */
		if (!err && job->req->result.outcome == RFID_OUTCOME_APPLIED)
			return *done < run->count ? rfid_run_reads(run, run->count) : 0;
	}
	if (!run->ledger.changed)
		return err;

	if (!err) {
		run->at = NULL;
		err = job->req->flags & RFID_F_HOLD ? rfid_run_hold(run) :
		      rfid_commit(job, &run->app, &run->ledger, &sent);
	}
	return err && !sent ? rfid_run_abort(run, err) : err;
}

static int rfid_run_begin(struct rfid_run *run)
{
	struct rfid_job *job = run->job;
	struct rfid_dev *dev = job->dev;
	unsigned int first = 0;

	if (!job->continues) {
		while (first < run->count && !desfire_step_changes(&run->steps->step[first]))
			first++;
		/* With no settings to ask for, opening afresh is what the card answers. */
		if (run->changes && dev->session.unlisted) {
			run->unlisted = rfid_session_is_open(dev, run->app.aid, run->app.key);
			rfid_session_forget(dev);
		}
		return rfid_run_reads(run, first);
	}

	if (dev->session.tag != job->tag.id ||
	    !rfid_session_is_open(dev, run->app.aid, run->app.key))
		return -EBUSY;
	run->ledger = *dev->held;
	rfid_session_drop_held(dev);
	return 0;
}

static int rfid_transaction_on_tag(struct rfid_job *job)
{
	const struct rfid_transaction *req = job->arg;
	struct rfid_run run = {
		.job = job,
		.app = { req->aid, &job->req->key },
		.steps = job->data,
		.count = req->count,
	};
	unsigned int i;
	int err;

	for (i = 0; i < run.count; i++) {
		run.changes += desfire_step_changes(&run.steps->step[i]);
		run.steps->step[i].error = 0;
	}

	err = rfid_run_begin(&run);
	if (!err && job->req->flags & RFID_F_ABORT)
		err = rfid_run_abort(&run, 0);
	else if (!err && (run.changes || job->continues))
		err = rfid_run_changes(&run);

	if (run.at)
		run.at->error = -err;
	memzero_explicit(&run.ledger, sizeof(run.ledger));
	return err;
}

/* &rfid_job.data is a &struct rfid_steps. */
int rfid_transaction_run(struct rfid_job *job)
{
	const struct rfid_transaction *req = job->arg;
	const struct rfid_steps *steps = job->data;
	u32 flags = job->req->flags;
	unsigned int i, changes = 0;
	bool plain = !flags;
	u64 claim;
	int err;

	for (i = 0; i < req->count; i++) {
		changes += desfire_step_changes(&steps->step[i]);
		plain &= steps->step[i].op <= RFID_STEP_WRITE && changes <= 1;
	}
	err = rfid_app_check(job, plain ? 0 : RFID_CAN_DESFIRE_TRANSACTIONS);
	if (err)
		return err;

	if (flags & (RFID_F_CONTINUE | RFID_F_ABORT) && !job->continues)
		return flags & RFID_F_ABORT ? 0 : -ECANCELED;
	if (flags & RFID_F_HOLD) {
		claim = rfid_current_claim(job->dev);
		if (!claim || (job->continues && claim != job->dev->held_claim))
			return -ENOLCK;
		job->dev->held_claim = claim;
	}
	return rfid_job_on_tag(job, rfid_transaction_on_tag);
}
