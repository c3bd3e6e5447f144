// SPDX-License-Identifier: GPL-2.0-only
/* desfire: the content of files, a step at a time or several in one transaction */
#include <errno.h>
#include <string.h>

#include "desfire.h"

static const char *const step_names[] = {
	[RFID_STEP_READ]		= "read",
	[RFID_STEP_WRITE]		= "write",
	[RFID_STEP_GET_VALUE]		= "value",
	[RFID_STEP_CREDIT]		= "credit",
	[RFID_STEP_DEBIT]		= "debit",
	[RFID_STEP_LIMITED_CREDIT]	= "limited-credit",
	[RFID_STEP_READ_RECORDS]	= "read-records",
	[RFID_STEP_WRITE_RECORD]	= "write-record",
	[RFID_STEP_CLEAR_RECORDS]	= "clear-records",
};

static const struct {
	unsigned int operands;		/* from FILE on */
	enum effect effect;
} step_kinds[] = {
	[RFID_STEP_READ]		= { 3, READS },
	[RFID_STEP_WRITE]		= { 3, CHANGES },
	[RFID_STEP_GET_VALUE]		= { 1, READS },
	[RFID_STEP_CREDIT]		= { 2, CHANGES },
	[RFID_STEP_DEBIT]		= { 2, CHANGES },
	[RFID_STEP_LIMITED_CREDIT]	= { 2, CHANGES },
	[RFID_STEP_READ_RECORDS]	= { 3, READS },
	[RFID_STEP_WRITE_RECORD]	= { 3, CHANGES },
	[RFID_STEP_CLEAR_RECORDS]	= { 1, CHANGES },
};

static const char may_be_kept[] = " (which a standard file keeps, and a backup file does not)";

static struct rfid_step steps[RFID_STEPS_MAX];
static uint8_t data[RFID_STEPS_MAX][RFID_DATA_MAX];
static unsigned int count;

/* Take a step's operands, from FILE on. */
static void add_step(unsigned int op, char **arg, const char *comm)
{
	struct rfid_step *step = &steps[count];

	step->op = op;
	step->comm = arg_comm(comm);
	step->file = arg_file(arg[0]);
	if (step_kinds[op].operands == 3) {
		step->data = user_pointer(data[count]);
		step->offset = arg[1] ? arg_number(arg[1], "OFFSET", 0, DESFIRE_SIZE_MAX) : 0;
	}

	switch (op) {
	case RFID_STEP_READ:
		step->len = arg_number(arg[2], "LENGTH", 1, RFID_DATA_MAX);
		break;
	case RFID_STEP_WRITE:
	case RFID_STEP_WRITE_RECORD:
		step->len = arg_bytes(arg[2], "HEX", data[count], 1, RFID_DATA_MAX);
		break;
	case RFID_STEP_READ_RECORDS:
		if (arg[1] && arg[2])
			step->count = arg_number(arg[2], "COUNT", 0, DESFIRE_SIZE_MAX);
		break;
	case RFID_STEP_CREDIT:
	case RFID_STEP_DEBIT:
	case RFID_STEP_LIMITED_CREDIT:
		step->value = (int32_t)arg_number(arg[1], "N", 0, INT32_MAX);
		break;
	default:
		break;
	}
	count++;
}

/* The length of records is not known beforehand, so they share the room that is left. */
static void share_room(void)
{
	unsigned int used = 0, readers = 0;

	for (unsigned int i = 0; i < count; i++) {
		used += steps[i].len;
		readers += steps[i].op == RFID_STEP_READ_RECORDS;
	}
	if (used + readers > RFID_DATA_MAX)
		die(STATUS_USAGE, "one transaction moves at most %d bytes", RFID_DATA_MAX);
	for (unsigned int i = 0; readers && i < count; i++)
		if (steps[i].op == RFID_STEP_READ_RECORDS)
			steps[i].len = (RFID_DATA_MAX - used) / readers;
}

static int transact(uint32_t aid, struct rfid_result *result)
{
	struct rfid_transaction transaction = {
		.steps = user_pointer(steps),
		.count = count,
		.aid = aid,
	};
	int error;

	share_room();
	desfire_prepare(&transaction.req);
	set_advice(ERANGE,
		   "beyond the file's size or limits; see 'rfid-ctl desfire file-settings'");
	error = device_ioctl(RFID_IOC_TRANSACT, &transaction);
	*result = transaction.req.result;
	return error;
}

static void print_step(unsigned int index)
{
	const struct rfid_step *step = &steps[index];

	if (step->op == RFID_STEP_GET_VALUE)
		print_result_number("value", step->value);
	else if (step_kinds[step->op].effect == READS)
		print_result_hex("data", data[index], step->done);
}

static int run_step(char **arg, unsigned int op)
{
	uint32_t aid = arg_aid(arg[0]);
	struct rfid_result result;
	int error;

	add_step(op, arg + 1, option[OPT_COMM]);
	error = transact(aid, &result);
	if (!error || op == RFID_STEP_READ)
		print_step(0);
	if (op != RFID_STEP_READ && op != RFID_STEP_WRITE)
		return conclude(error, &result);

	result.done = steps->done;
	return conclude_at(error, &result, "stopped after %u of %u bytes%s", steps->done,
			   steps->len, op == RFID_STEP_WRITE && steps->done ? may_be_kept : "");
}

/* Return the words after the step. */
static char **arg_step(char **arg)
{
	char *comm = *arg;
	unsigned int op = arg_choice(strsep(&comm, ":"), "a STEP's first word", NAMES(step_names));

	if (count == RFID_STEPS_MAX)
		die(STATUS_USAGE, "a transaction has at most %d steps", RFID_STEPS_MAX);
	for (unsigned int i = 1; i <= step_kinds[op].operands; i++)
		if (!arg[i])
			die(STATUS_USAGE, "step %u, %s, needs %u operands from FILE on", count + 1,
			    step_names[op], step_kinds[op].operands);
	add_step(op, arg + 1, comm ?: option[OPT_COMM]);
	if (step_kinds[op].effect == CHANGES)
		set_effect(CHANGES);
	return arg + 1 + step_kinds[op].operands;
}

static int conclude_steps(int error, const struct rfid_result *result)
{
	for (unsigned int i = 0; i < count; i++) {
		const struct rfid_step *step = &steps[i];

		if (!step->error)
			continue;
		if (step->op == RFID_STEP_WRITE && step->done)
			return conclude_at(error, result,
					   "stopped at step %u of %u (write), after %u of %u bytes%s",
					   i + 1, count, step->done, step->len, may_be_kept);
		return conclude_at(error, result, "stopped at step %u of %u (%s)%s", i + 1, count,
				   step_names[step->op],
				   result->outcome ? "" : ", with nothing committed");
	}
	return conclude_at(error, result, result->done < count ? "nothing was committed" :
								 "stopped at the commit");
}

static int run_transact(char **arg, unsigned int op)
{
	uint32_t aid = arg_aid(*arg++);
	struct rfid_result result;
	int error;

	while (*arg)
		arg = arg_step(arg);
	set_advice(EINVAL,
		   "a step does not suit its file; a write to a standard file must be the only change");
	error = transact(aid, &result);

	emit_array("steps");
	for (unsigned int i = 0; i < result.done && i < count; i++) {
		emit_object(NULL);
		emit_text("step", step_names[steps[i].op]);
		emit_number("file", steps[i].file);
		print_step(i);
		emit_close();
	}
	return conclude_steps(error, &result);
}

#define STEP(name, operands, summary, op, effect) \
	{ "desfire " name, operands, summary, run_step, op, effect, WITH(KEY) | WITH(COMM) }

const struct command desfire_step_commands[] = {
	STEP("read", "AID FILE OFFSET LENGTH", "print the bytes of a standard or backup file",
	     RFID_STEP_READ, READS),
	STEP("write", "AID FILE OFFSET HEX", "write them", RFID_STEP_WRITE, CHANGES),
	STEP("value", "AID FILE", "print the value of a value file", RFID_STEP_GET_VALUE, READS),
	STEP("credit", "AID FILE N", "add to it", RFID_STEP_CREDIT, CHANGES),
	STEP("debit", "AID FILE N", "subtract from it", RFID_STEP_DEBIT, CHANGES),
	STEP("limited-credit", "AID FILE N", "refund up to the last debit",
	     RFID_STEP_LIMITED_CREDIT, CHANGES),
	STEP("read-records", "AID FILE [OFFSET] [COUNT]",
	     "skip the OFFSET newest records, and print COUNT (0: all), oldest first",
	     RFID_STEP_READ_RECORDS, READS),
	STEP("write-record", "AID FILE OFFSET HEX", "append a record",
	     RFID_STEP_WRITE_RECORD, CHANGES),
	STEP("clear-records", "AID FILE", "empty a record file", RFID_STEP_CLEAR_RECORDS, CHANGES),
	{ "desfire transact", "AID STEP...",
	  "commit all steps or none, such as: debit 1 250 write-record:full 2 0 00FA",
	  run_transact, 0, READS, WITH(KEY) | WITH(COMM) },
	{ }
};
