// SPDX-License-Identifier: GPL-2.0-only
/*
 * Getting into a DESFire application, and judging what comes back from it.
 */
#include "card/card.h"
#include "card/desfire.h"

int rfid_app_check_type(const struct rfid_dev *dev, u8 type)
{
	static const u32 needs[] = {
		[RFID_KEY_DES]		= RFID_CAN_DESFIRE_DES,
		[RFID_KEY_3K3DES]	= RFID_CAN_DESFIRE_3K3DES,
		[RFID_KEY_AES]		= RFID_CAN_DESFIRE_AES,
		[RFID_KEY_AES_EV2]	= RFID_CAN_DESFIRE_EV2,
	};

	return rfid_can(dev, needs[type]) ? 0 : -EOPNOTSUPP;
}

/* Can this reader do it, with the request's key? That is known without a tag. */
int rfid_app_check(struct rfid_job *job, u64 abilities)
{
	const struct rfid_key *key = &job->req->key;

	if (!rfid_can(job->dev, RFID_CAN_DESFIRE | abilities))
		return -EOPNOTSUPP;
	return rfid_app_check_type(job->dev, key->type) ?: rfid_key_check_slot(job->dev, key);
}

static int rfid_app_activate(struct rfid_job *job)
{
	const struct rfid_desfire_ops *ops = job->dev->dialect->desfire;
	struct rfid_dev *dev = job->dev;
	struct rfid_known *known;
	struct rfid_tag seen;
	int err;

	if (!ops->activate || dev->session.activated)
		return 0;

	known = rfid_presence_find(dev, job->tag.id);
	if (!known)
		return -ESTALE;
	rfid_known_on_air(known, &seen);
	err = rfid_op(dev, ops->activate, &seen);
	if (err)
		return rfid_job_note(job, err);

	if (!rfid_presence_match(dev, known, &seen)) {
		rfid_session_forget(dev);
		return -ENOMEDIUM;
	}
	dev->session.activated = true;
	return 0;
}

/* Selecting an application also ends whatever authentication the card had. */
int rfid_app_open(struct rfid_job *job, const struct rfid_app *app)
{
	const struct rfid_desfire_ops *ops = job->dev->dialect->desfire;
	struct rfid_dev *dev = job->dev;
	int err;

	if (job->tag.type != RFID_TAG_DESFIRE && job->tag.type != RFID_TAG_ISO14443A)
		return -EMEDIUMTYPE;

	err = rfid_job_select(job);
	if (err || !ops->select || rfid_session_is_open(dev, app->aid, app->key))
		return err;

	err = rfid_app_activate(job) ?: rfid_tag_op(job, ops->select, app->aid);
	if (!err && app->key->source) {
		err = rfid_tag_op(job, ops->auth, app->key);
		if (err == -EACCES)
			err = -EKEYREJECTED;
	}
	if (!err)
		rfid_session_opened(dev, app->aid, app->key);
	return err;
}

/* Did the card itself just refuse, and is it certain that this is what it said? */
bool rfid_app_refused(struct rfid_job *job, int err)
{
	struct rfid_reader *reader = &job->dev->reader;

	return err < 0 && err != -EIO && reader->card_code && !reader->unchecked &&
	       !reader->doubtful;
}

/* Like rfid_job_retry(), but a status from the card is final. */
bool rfid_app_retry(struct rfid_job *job, struct rfid_attempt *attempt, int *err)
{
	struct rfid_reader *reader = &job->dev->reader;

	/* A stateless reader may have had that status from the next card. */
	if (rfid_app_refused(job, *err)) {
		if (job->dev->dialect->stateless)
			*err = rfid_job_select(job) ?: *err;
		return false;
	}
	/* Without a checksum, it has to be said twice. */
	if (reader->card_code && reader->unchecked)
		return ++attempt->refusals < 2;
	return rfid_job_retry(job, attempt, err);
}

/* Open an application, trying until there is an answer. */
int rfid_app_enter(struct rfid_job *job, const struct rfid_app *app)
{
	struct rfid_attempt attempt = rfid_job_attempt(job);
	int err;

	do {
		err = rfid_app_open(job, app);
	} while (err && rfid_app_retry(job, &attempt, &err));
	return err;
}

/* An operation that changes nothing, tried until there is an answer. */
int rfid_app_ask(struct rfid_job *job, const struct rfid_app *app, struct rfid_desfire *req,
		 u8 *data)
{
	struct rfid_attempt attempt = rfid_job_attempt(job);
	int ret;

	do {
		ret = rfid_app_open(job, app) ?:
		      rfid_tag_op(job, job->dev->dialect->desfire->manage, app, req, data);
	} while (ret < 0 && rfid_app_retry(job, &attempt, &ret));

	return ret < 0 ? ret : rfid_job_confirm(job) ?: ret;
}

/* Like rfid_settle(), for a change that the card makes at once or refuses outright. */
int rfid_app_settle(struct rfid_job *job, const struct rfid_change *change, int err)
{
	struct rfid_result *result = &job->req->result;
	u8 status = job->dev->reader.card_code;
	char code[RFID_CODE_SIZE];
	int ret;

	if (rfid_app_refused(job, err)) {
		rfid_job_outcome(job, RFID_OUTCOME_NOT_APPLIED);
		return err;
	}

	memcpy(code, result->reader_code, sizeof(code));
	ret = rfid_settle(job, change, err);

	/* What the card said while it was being inspected is not the caller's concern. */
	memcpy(result->reader_code, code, sizeof(code));
	result->card_code = status;
	return ret == -EIO && status ? err ?: ret : ret;
}
