// SPDX-License-Identifier: GPL-2.0-only
/* read, write, lock, value */
#include <errno.h>

#include "common/mfc.h"
#include "common/tag.h"
#include "blocks.h"
#include "keys.h"

#define LAST_BLOCK	(MFC_BLOCKS_MAX - 1)

static uint8_t buffer[MFC_BLOCKS_MAX * MFC_BLOCK_SIZE];

const struct rfid_tag *classic_tag(void)
{
	keys_require();
	if (!tag_is_classic(device_tag()))
		die_errno(EMEDIUMTYPE);
	return device_tag();
}

static bool skips_trailers(void)
{
	return option[OPT_SKIP_TRAILERS] && tag_is_classic(device_tag());
}

/* Return the number of the block that comes after @done blocks from @block. */
static unsigned int block_after(unsigned int block, unsigned int done)
{
	while (done--)
		if (mfc_is_trailer(++block) && skips_trailers())
			block++;
	return block;
}

int blocks_transfer(unsigned long code, unsigned int first, unsigned int count, uint8_t *data,
		    struct rfid_result *result)
{
	const struct rfid_tag *tag = device_tag();
	bool classic = tag_is_classic(tag);
	unsigned int done = 0;
	int error;

	do {
		struct rfid_blocks blocks = {
			.req.tag = tag->id,
			.data = user_pointer(data + (size_t)done * tag->block_size),
			.block = block_after(first, done),
			.count = count - done,
			.len = (count - done) * tag->block_size,
		};

		if (code == RFID_IOC_WRITE_BLOCKS && !classic && option[OPT_IRREVERSIBLE])
			blocks.req.flags = RFID_F_IRREVERSIBLE;
		if (skips_trailers())
			blocks.req.flags = RFID_F_SKIP_TRAILERS;
		if (classic)
			error = classic_request(code, &blocks.req, mfc_sector_of(blocks.block));
		else
			error = device_ioctl(code, &blocks);
		*result = blocks.req.result;
		done += result->done;
	} while (classic && stopped_for_key(error, result) && done < count);

	result->done = done;
	return error;
}

static unsigned int arg_block(const char *text, const char *what)
{
	set_advice(ERANGE, "the tag has no such block, or the reader no such key slot");
	return arg_number(text, what, 0, LAST_BLOCK);
}

static size_t block_size(unsigned int first)
{
	const struct rfid_tag *tag;

	keys_load();
	tag = device_tag();
	if (!tag->block_size || tag->block_size > MFC_BLOCK_SIZE)
		die_errno(EMEDIUMTYPE);
	if (tag_is_classic(tag))
		keys_require();
	if (skips_trailers() && mfc_is_trailer(first))
		die(STATUS_USAGE, "block %u is a trailer; --skip-trailers starts at a data block",
		    first);
	return tag->block_size;
}

static int conclude_blocks(int error, const struct rfid_result *result, unsigned int first,
			   unsigned int count)
{
	return conclude_at(error, result, "stopped at block %u, with %u of %u %s",
			   block_after(first, result->done), result->done, count,
			   may_change() ? "written" : "read");
}

static int run_read(char **arg, unsigned int op)
{
	unsigned int first = arg_block(arg[0], "BLOCK");
	unsigned int count = arg[1] ? arg_number(arg[1], "COUNT", 1, MFC_BLOCKS_MAX) : 1;
	size_t size = block_size(first);
	struct rfid_result result;
	int error = blocks_transfer(RFID_IOC_READ_BLOCKS, first, count, buffer, &result);

	emit_number("block", first);
	emit_array("blocks");
	for (size_t i = 0; i < result.done; i++)
		print_result_hex(NULL, buffer + i * size, size);
	return conclude_blocks(error, &result, first, count);
}

static int run_write(char **arg, unsigned int op)
{
	unsigned int first = arg_block(arg[0], "BLOCK");
	size_t len = arg_bytes(arg[1], "HEX", buffer, 1, sizeof(buffer));
	size_t size = block_size(first);
	struct rfid_result result;
	int error;

	if (len % size || len / size > MFC_BLOCKS_MAX)
		die(STATUS_USAGE, "HEX has %zu bytes; this tag takes whole blocks of %zu, up to %d",
		    len, size, MFC_BLOCKS_MAX);
	if (tag_is_classic(device_tag()))
		set_advice(EPERM,
			   "block 0 and sector trailers are guarded; --skip-trailers steps over a trailer, and 'rfid-ctl trailer' writes one");
	else
		set_advice(EPERM,
			   "the UID cannot be written, and lock, OTP, counter and configuration pages need --irreversible");
	error = blocks_transfer(RFID_IOC_WRITE_BLOCKS, first, len / size, buffer, &result);
	emit_number("block", first);
	return conclude_blocks(error, &result, first, len / size);
}

static int run_lock(char **arg, unsigned int op)
{
	struct rfid_lock lock = {
		.req.flags = irreversible_flag(),
		.block = arg_block(arg[0], "BLOCK"),
	};

	lock.req.tag = device_tag()->id;
	return conclude(device_ioctl(RFID_IOC_LOCK_BLOCK, &lock), &lock.req.result);
}

static int run_value(char **arg, unsigned int op)
{
	struct rfid_value value = { .op = op, .block = arg_block(arg[0], "BLOCK") };
	int error;

	if (op == RFID_VALUE_COPY) {
		value.target = arg_block(arg[1], "TARGET");
		if (mfc_sector_of(value.target) != mfc_sector_of(value.block))
			die(STATUS_USAGE, "BLOCK and TARGET must be in the same sector");
	} else if (op != RFID_VALUE_GET) {
		value.operand = (int32_t)arg_number(arg[1], "N",
						    op == RFID_VALUE_SET ? INT32_MIN : 0,
						    INT32_MAX);
	}

	set_advice(EPERM, "block 0 and sector trailers cannot hold a value; take another block");
	error = classic_request(RFID_IOC_VALUE, &value.req, mfc_sector_of(value.block));
	emit_number("block", op == RFID_VALUE_COPY ? value.target : value.block);
	if (!error)
		print_result_number("value", value.value);
	return conclude(error, &value.req.result);
}

const struct command block_commands[] = {
	{ "read", "BLOCK [COUNT]", "print blocks or pages, one a line",
	  run_read, 0, READS, WITH_CLASSIC_KEYS | WITH(SKIP_TRAILERS) },
	{ "write", "BLOCK HEX", "write one or more whole blocks or pages",
	  run_write, 0, CHANGES, WITH_CLASSIC_KEYS | WITH(SKIP_TRAILERS) | WITH(IRREVERSIBLE) },
	{ "lock", "BLOCK", "make a pair of SR176 blocks read-only for ever",
	  run_lock, 0, CHANGES, WITH(IRREVERSIBLE) },
	{ "value get", "BLOCK", "print the value of a Classic value block",
	  run_value, RFID_VALUE_GET, READS, WITH_CLASSIC_KEYS },
	{ "value set", "BLOCK N", "make the block a value block that holds N",
	  run_value, RFID_VALUE_SET, CHANGES, WITH_CLASSIC_KEYS },
	{ "value add", "BLOCK N", "credit, and print the new value",
	  run_value, RFID_VALUE_ADD, CHANGES, WITH_CLASSIC_KEYS },
	{ "value sub", "BLOCK N", "debit, and print the new value",
	  run_value, RFID_VALUE_SUB, CHANGES, WITH_CLASSIC_KEYS },
	{ "value copy", "BLOCK TARGET", "copy a value within its sector",
	  run_value, RFID_VALUE_COPY, CHANGES, WITH_CLASSIC_KEYS },
	{ }
};
