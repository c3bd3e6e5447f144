// SPDX-License-Identifier: GPL-2.0-only
/*
 * One step on a DESFire file: its mode, and cutting it into what the reader takes.
 */
#include <linux/slab.h>

#include "card/file.h"

/* Bytes of a write that fit the card's first frame in every mode */
#define RFID_ONE_FRAME		32

/* Get a file's settings in the application that is open, and remember them. */
int rfid_file_settings(struct rfid_job *job, const struct rfid_app *app, u8 number,
		       struct rfid_desfire_file *file)
{
	struct rfid_desfire ask = { .op = RFID_DESFIRE_GET_FILE_SETTINGS, .target = number };
	int err;

	err = rfid_tag_op(job, job->dev->dialect->desfire->manage, app, &ask, NULL);
	if (err)
		return err;

	*file = ask.file;
	job->dev->session.files[number] = (struct rfid_file_facts){
		.known = true,
		.type = file->type,
		.comm = file->comm,
		.rights = desfire_rights(file),
		.size = file->size,
	};
	return 0;
}

static bool rfid_key_grants(const struct rfid_file_facts *facts, const struct rfid_key *key, u8 op)
{
	return key->source && desfire_grants(facts->rights, op, key->number);
}

/* Is it known that the card will allow this? */
bool rfid_file_grants(const struct rfid_file_facts *facts, const struct rfid_key *key, u8 op)
{
	return facts->known && (rfid_key_grants(facts, key, op) ||
				desfire_grants(facts->rights, op, RFID_ACCESS_FREE));
}

/* The mode for a step. A file's own applies only to access that a key grants. */
int rfid_file_mode(const struct rfid_file_facts *facts, const struct rfid_key *key, u8 op,
		   u8 named)
{
	u8 comm;

	if (!facts->known)
		return key->source && named ? named : RFID_COMM_PLAIN;

	comm = rfid_key_grants(facts, key, op) ? facts->comm : RFID_COMM_PLAIN;
	if (named && named != comm && named != facts->comm && rfid_file_grants(facts, key, op))
		return -EPROTO;
	return comm;
}

/* A stateless reader finds the card anew each time, so it must be the same one. */
static int rfid_file_op(struct rfid_job *job, const struct rfid_app *app, struct rfid_step *part,
			u8 *data)
{
	const struct rfid_dialect *dialect = job->dev->dialect;
	struct rfid_port *port = job->dev->reader.port;
	int ret = dialect->stateless ? rfid_app_open(job, app) : 0;

	/* A long reply may come all at once; only then is there room for it and its framing. */
	if (!ret && desfire_step_reads(part))
		ret = rfid_port_resize(port, max_t(size_t, dialect->rx_size, 2 * part->len));
	ret = ret ?: rfid_tag_op(job, dialect->desfire->step, app, part, data);
	rfid_port_resize(port, dialect->rx_size);
	return ret < 0 ? ret : rfid_job_confirm(job) ?: ret;
}

static int rfid_file_read_records(struct rfid_job *job, const struct rfid_app *app,
				  struct rfid_step *step, u8 *data)
{
	unsigned int max = job->dev->dialect->desfire->max_read, left;
	struct rfid_desfire_file file;
	struct rfid_step part = *step;
	int ret;

	/* Without their size, they have to fit one command. */
	if (job->dev->session.unlisted) {
		part.len = min(part.len, max);
		part.value = 0;
		ret = step->count > max ? -EOPNOTSUPP : rfid_file_op(job, app, &part, data);
		step->done = max(ret, 0);
		return min(ret, 0);
	}

	ret = rfid_file_settings(job, app, step->file, &file);
	if (ret)
		return ret;
	if (!file.size)
		return -EBADMSG;
	if (step->offset > file.records || step->count > file.records - step->offset)
		return -ERANGE;
	if (file.size > max)
		return -EOPNOTSUPP;

	left = step->count ?: file.records - step->offset;
	if (left > step->len / file.size)
		return -EMSGSIZE;

	/* Offsets count back from the newest record, and the oldest comes first. */
	for (part.value = file.size; left; left -= part.count) {
		part.count = min(left, max / file.size);
		part.offset = step->offset + left - part.count;
		part.len = part.count * file.size;
		ret = rfid_file_op(job, app, &part, data + step->done);
		if (ret < 0)
			return ret;
		step->done += part.len;
	}
	return 0;
}

/* Do a step in the application that is open. Data goes on from &rfid_step.done. */
int rfid_file_step(struct rfid_job *job, const struct rfid_app *app, struct rfid_step *step,
		   u8 *data)
{
	const struct rfid_desfire_ops *ops = job->dev->dialect->desfire;
	unsigned int max = desfire_step_reads(step) ? ops->max_read : ops->max_write;
	struct rfid_step part = *step;
	int ret;

	if (step->op == RFID_STEP_READ_RECORDS) {
		step->done = 0;
		return rfid_file_read_records(job, app, step, data);
	}
	if (!desfire_step_reads(step) && !desfire_step_writes(step))
		return min(rfid_file_op(job, app, step, NULL), 0);

	while (step->done < step->len) {
		part.offset = step->offset + step->done;
		part.len = min(step->len - step->done, max);
		ret = rfid_file_op(job, app, &part, data + step->done);
		if (ret < 0)
			return ret;
		step->done += part.len;
	}
	return 0;
}

struct rfid_data_change {
	struct rfid_change change;
	const struct rfid_app *app;
	struct rfid_step read;
	const u8 *data;
	bool whole;
};

static int rfid_data_read_back(struct rfid_job *job, const struct rfid_data_change *write, u8 *data)
{
	struct rfid_attempt attempt = rfid_job_attempt(job);
	struct rfid_step read = write->read;
	int err;

	do {
		err = rfid_app_open(job, write->app) ?:
		      rfid_file_step(job, write->app, &read, data);
	} while (err && rfid_app_retry(job, &attempt, &err));
	return err;
}

static int rfid_data_inspect(struct rfid_job *job, const struct rfid_change *change, bool acked)
{
	const struct rfid_data_change *write =
		container_of(change, struct rfid_data_change, change);
	size_t len = write->read.len;
	u8 *data, *again;
	int ret;

	data = kmalloc(2 * len, GFP_KERNEL);
	if (!data)
		return -ENOMEM;
	again = data + len;

	/* A reading may be wrong itself, so a difference has to show twice. */
	ret = write->read.comm ? rfid_data_read_back(job, write, data) : -EACCES;
	if (!ret && memcmp(data, write->data, len))
		ret = rfid_data_read_back(job, write, again);
	else
		again = data;

	if (ret == -EACCES || ret == -EPROTO)
		ret = acked ? RFID_FOUND_NEW : RFID_FOUND_NEITHER;
	else if (!ret && !memcmp(again, write->data, len))
		ret = RFID_FOUND_NEW;
	else if (!ret && (acked || !write->whole || memcmp(data, again, len)))
		ret = RFID_FOUND_NEITHER;
	else if (!ret) /* The old bytes are not known, but a write begins at its first. */
		ret = *data == *write->data ? RFID_FOUND_NEITHER : RFID_FOUND_OLD;
	kfree_sensitive(data);
	return ret;
}

/* A MAC or CRC comes last, so the card has already written the frames before a wrong one. */
bool rfid_file_spoilt(const struct rfid_step *write, int err)
{
	return err == -EPROTO && write->len > RFID_ONE_FRAME;
}

/*
 * Write to a standard file, where each part takes effect at once, and set the
 * outcome. @read_comm is the mode for reading it back, or 0 if that is forbidden.
 */
int rfid_file_write_now(struct rfid_job *job, const struct rfid_app *app, struct rfid_step *step,
			u8 *data, u8 read_comm)
{
	const struct rfid_desfire_ops *ops = job->dev->dialect->desfire;
	struct rfid_data_change write = { { rfid_data_inspect, ops->verify_writes }, app };
	struct rfid_step part = *step;
	int err;

	while (step->done < step->len) {
		rfid_job_outcome(job, RFID_OUTCOME_NOT_APPLIED);
		err = rfid_app_enter(job, app);
		if (err)
			return err;

		part.offset = step->offset + step->done;
		part.len = min(step->len - step->done, ops->max_write);
		write.data = data + step->done;
		write.read = part;
		write.read.op = RFID_STEP_READ;
		write.read.comm = read_comm;
		write.read.done = 0;

		err = min(rfid_tag_op(job, ops->step, app, &part, data + step->done), 0);
		if (rfid_file_spoilt(&part, err)) {
			rfid_job_outcome(job, RFID_OUTCOME_UNKNOWN);
			return err;
		}
		/* A card that stopped answering may have taken some of the part's frames. */
		write.whole = rfid_link_error(err) || job->dev->reader.card_code;
		err = rfid_app_settle(job, &write.change, err);
		if (err)
			return err;
		step->done += part.len;
	}
	return 0;
}
