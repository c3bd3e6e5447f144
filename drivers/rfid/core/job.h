/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef RFID_CORE_JOB_H
#define RFID_CORE_JOB_H

#include "core/core.h"

/**
 * struct rfid_job - one request on its way through the driver
 * @dev: the reader
 * @client: who asks
 * @req: the request, in kernel memory, with its key resolved
 * @arg: the structure that @req is the start of
 * @data: the request's bytes, in kernel memory
 * @tag: the tag that it addresses
 * @nonblock: do not wait for someone else's claim
 * @writable: the file is open for writing
 * @continues: it is meant for a transaction that is held; once it runs, there is one
 * @touched: the tag has answered during this request
 * @selected: the tag was selected during the present attempt
 * @proven: the trailer of the Classic sector in which its key last read, or 0
 */
struct rfid_job {
	struct rfid_dev *dev;
	struct rfid_client *client;
	struct rfid_request *req;
	void *arg;
	void *data;
	struct rfid_tag tag;
	bool nonblock;
	bool writable;
	bool continues;
	bool touched;
	bool selected;
	u8 proven;
};

typedef int (*rfid_job_fn)(struct rfid_job *job);

/**
 * struct rfid_attempt - state of a loop around something that is safe to repeat
 * @link_errors: exchanges that failed
 * @refusals: times that the card failed, freshly selected
 * @count: attempts so far
 */
struct rfid_attempt {
	u8 link_errors;
	u8 refusals;
	u8 count;
};

int rfid_job_run(struct rfid_job *job, rfid_job_fn fn);
int rfid_job_on_tag(struct rfid_job *job, rfid_job_fn fn);
int rfid_job_run_on_tag(struct rfid_job *job, rfid_job_fn fn);
int rfid_job_ready(struct rfid_job *job);
int rfid_job_look(struct rfid_job *job);
int rfid_job_select(struct rfid_job *job);
int rfid_job_confirm(struct rfid_job *job);
int rfid_job_note(struct rfid_job *job, int ret);
bool rfid_job_retry_link(struct rfid_job *job, struct rfid_attempt *attempt, int err);
bool rfid_job_retry(struct rfid_job *job, struct rfid_attempt *attempt, int *err);

static inline struct rfid_attempt rfid_job_attempt(struct rfid_job *job)
{
	job->selected = false;
	return (struct rfid_attempt){};
}

/* Like rfid_op(), for an operation on the job's tag. */
#define rfid_tag_op(job_, op, ...) ({					\
	struct rfid_job *__job = (job_);				\
									\
	rfid_job_note(__job, rfid_op(__job->dev, op, ##__VA_ARGS__));	\
})

static inline void rfid_job_outcome(struct rfid_job *job, enum rfid_outcome outcome)
{
	job->req->result.outcome = outcome;
}

/* admin.c */
int rfid_store_key(struct rfid_job *job);
int rfid_read_eeprom(struct rfid_job *job);
int rfid_write_eeprom(struct rfid_job *job);
int rfid_write_ndef(struct rfid_job *job);
int rfid_admin_outcome(struct rfid_job *job, int err);

/* control.c */
const struct rfid_control_def *rfid_control_at(const struct rfid_dev *dev, u32 index);
const struct rfid_control_def *rfid_control_find(const struct rfid_dev *dev, const char *name);
int rfid_control_get(struct rfid_job *job);
int rfid_control_regain(struct rfid_dev *dev);
int rfid_control_send(struct rfid_job *job, const struct rfid_control_def *def, u32 value);
int rfid_control_set(struct rfid_job *job);
int rfid_control_call(struct rfid_job *job);

/* move.c */
u32 rfid_move_origin(struct rfid_dev *dev, const struct rfid_control_def *def);
int rfid_move_vet(struct rfid_dev *dev, const struct rfid_control_def *def, u32 value);
void rfid_move_alternate(struct rfid_dev *dev);
int rfid_move(struct rfid_job *job, const struct rfid_control_def *def, u32 value);

#endif
