/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * rfid-ctl runs one command and exits. What stops it before any request is
 * made ends the program on the spot, through die(); a request's failure is
 * passed up, so that the command can say how far it got.
 */
#ifndef RFID_CTL_H
#define RFID_CTL_H

#include <stdnoreturn.h>

#include <linux/rfid.h>

#include "common/emit.h"
#include "common/options.h"
#include "common/util.h"

enum option_id {
	OPT_DEVICE, OPT_UID, OPT_JSON, OPT_HELP,
	OPT_KEY_A, OPT_KEY_B, OPT_KEYS, OPT_IRREVERSIBLE, OPT_USER_BYTE, OPT_SKIP_TRAILERS,
	OPT_KEY, OPT_COMM, OPT_ACCESS, OPT_SETTINGS, OPT_OWN_KEY, OPT_OLD_KEY, OPT_KEY_VERSION,
	OPT_LIMITED_CREDIT, OPT_FREE_VALUE,
	OPT_STORE, OPT_BLOCK, OPT_AID,
	OPT_FORMAT, OPT_FILL, OPT_TRAILERS, OPT_DRY_RUN, OPT_PARTIAL,
	OPT_COUNT
};

#define WITH(name)		BIT_ULL(OPT_##name)
#define WITH_CLASSIC_KEYS	(WITH(KEY_A) | WITH(KEY_B) | WITH(KEYS))

/* The words for the values, or the bits, of a number */
struct names {
	const char *const *at;
	size_t count;
};

#define NAMES(table)		((struct names){ table, sizeof(table) / sizeof(char *) })

enum effect { READS, CHANGES };

/**
 * struct command - a row in a table of commands, which ends with an empty one
 * @name: its one or two words
 * @operands: as the help shows them. The parser counts them: those in brackets
 *	may be left out, and "..." allows any number.
 * @summary: a line for the help
 * @run: gets the operands, and then NULLs; returns the exit status
 * @op: tells apart the commands that share @run
 * @effect: whether the device is opened for writing, and an outcome reported
 * @options: those that it takes, beside the ones that every command does
 */
struct command {
	const char *name;
	const char *operands;
	const char *summary;
	int (*run)(char **arg, unsigned int op);
	unsigned int op;
	enum effect effect;
	uint64_t options;
};

extern const struct command info_commands[], block_commands[], trailer_commands[];
extern const struct command dump_commands[], restore_commands[], show_commands[];
extern const struct command desfire_card_commands[], desfire_file_commands[];
extern const struct command desfire_step_commands[], area_commands[], reader_commands[];

/* main.c */
extern const struct command *command;
extern char *option[OPT_COUNT];		/* NULL where not given */

/* args.c: each gives a usage error that calls the argument @what */
long long arg_number(const char *text, const char *what, long long min, long long max);
size_t arg_bytes(const char *text, const char *what, uint8_t *bytes, size_t min, size_t max);
uint8_t arg_byte(const char *text, const char *what);
unsigned int arg_choice(const char *text, const char *what, struct names names);
uint32_t arg_aid(const char *text);
uint32_t irreversible_flag(void);

/* device.c */
#define DEVICE_FORMAT		"/dev/rfid%u"

size_t device_list(unsigned int **indexes);
int device_ioctl(unsigned long code, void *argument);
const struct rfid_info *device_info(void);
size_t device_tags(struct rfid_tag *tags);
const struct rfid_tag *device_tag(void);

static inline uint64_t user_pointer(const void *pointer)
{
	return (uintptr_t)pointer;
}

/* report.c */
noreturn void finish(int status);
noreturn __printf(2, 3) void die(int status, const char *format, ...);
__printf(2, 3) int fail(int status, const char *format, ...);
noreturn void die_errno(int error);
void set_advice(int error, const char *text);
void set_effect(enum effect effect);
bool may_change(void);
const char *error_cause(int error);
bool error_is_refusal(int error);
int conclude(int error, const struct rfid_result *result);
__printf(3, 4) int conclude_at(int error, const struct rfid_result *result,
			       const char *format, ...);

/* print.c: each has a form for people, and one for JSON */
__printf(1, 2) void say(const char *format, ...);
void print_text(const char *name, const char *text);
void print_number(const char *name, long long number);
void print_bool(const char *name, bool value);
void print_flags(const char *name, uint64_t flags, struct names names);
void print_result_hex(const char *name, const uint8_t *bytes, size_t len);
void print_result_number(const char *name, long long number);
const char *name_of(unsigned int value, struct names names);

#endif
