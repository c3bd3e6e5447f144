// SPDX-License-Identifier: GPL-2.0-only
/* rfid-ctl: find the command that the arguments name, check them, and run it. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "ctl.h"

#define WORDS_MAX		256
#define COMMON_OPTIONS		(WITH(DEVICE) | WITH(UID) | WITH(JSON) | WITH(HELP))

const struct command *command;
char *option[OPT_COUNT];

static const struct option_spec specs[OPT_COUNT + 1] = {
	[OPT_DEVICE]		= { "device", "/dev/rfidN" },
	[OPT_UID]		= { "uid", "HEX" },
	[OPT_JSON]		= { "json", NULL },
	[OPT_HELP]		= { "help", NULL },
	[OPT_KEY_A]		= { "key-a", "KEY" },
	[OPT_KEY_B]		= { "key-b", "KEY" },
	[OPT_KEYS]		= { "keys", "FILE" },
	[OPT_IRREVERSIBLE]	= { "irreversible", NULL },
	[OPT_USER_BYTE]		= { "user-byte", "HEX" },
	[OPT_SKIP_TRAILERS]	= { "skip-trailers", NULL },
	[OPT_KEY]		= { "key", "NUMBER:TYPE:KEY" },
	[OPT_COMM]		= { "comm", "plain|mac|full" },
	[OPT_ACCESS]		= { "access", "READ,WRITE,BOTH,CHANGE" },
	[OPT_SETTINGS]		= { "settings", "HEX" },
	[OPT_OWN_KEY]		= { "own-key", NULL },
	[OPT_OLD_KEY]		= { "old-key", "KEY" },
	[OPT_KEY_VERSION]	= { "key-version", "N" },
	[OPT_LIMITED_CREDIT]	= { "limited-credit", NULL },
	[OPT_FREE_VALUE]	= { "free-value", NULL },
	[OPT_STORE]		= { "store", NULL },
	[OPT_BLOCK]		= { "block", "BLOCK" },
	[OPT_AID]		= { "aid", "AID" },
	[OPT_FORMAT]		= { "format", "raw|eml|mct|json|nfc" },
	[OPT_FILL]		= { "fill", "HEX" },
	[OPT_TRAILERS]		= { "trailers", NULL },
	[OPT_DRY_RUN]		= { "dry-run", NULL },
	[OPT_PARTIAL]		= { "partial", NULL },
};

static const struct command *const tables[] = {
	info_commands, block_commands, trailer_commands, dump_commands, restore_commands,
	show_commands, desfire_card_commands, desfire_file_commands, desfire_step_commands,
	area_commands, reader_commands,
};

static const char help_head[] =
	"usage: rfid-ctl COMMAND [--device /dev/rfidN] [--uid HEX] [--json]\n\n";

static const char help_tail[] =
	"\n"
	"KEY is hex, slot:N, auto:N or keyring:NAME. A Classic card needs --key-a KEY,\n"
	"--key-b KEY or --keys FILE; a DESFire takes --key NUMBER:des|3k3des|aes|ev2:KEY.\n"
	"'rfid-ctl COMMAND --help' shows a command's options, and rfid-ctl(1) explains them.\n"
	"Exit: 0 done, 1 failed, 2 usage, 3 no tag, 4 key refused or access denied,\n"
	"5 outcome unknown.\n";

static const struct command *command_at(size_t index)
{
	for (size_t i = 0; i < ARRAY_SIZE(tables); i++)
		for (const struct command *row = tables[i]; row->name; row++)
			if (!index--)
				return row;
	return NULL;
}

static bool starts_with(const struct command *row, const char *word)
{
	size_t len = strcspn(row->name, " ");

	return strlen(word) == len && !strncmp(row->name, word, len);
}

/* Return how many of @words the command's name takes up; 0 if it is another. */
static int match(const struct command *row, char **words)
{
	const char *second = strchr(row->name, ' ');

	if (!words[0] || !starts_with(row, words[0]))
		return 0;
	if (!second)
		return 1;
	return words[1] && !strcmp(second + 1, words[1]) ? 2 : 0;
}

static bool is_group(const char *word)
{
	const struct command *row;

	for (size_t i = 0; (row = command_at(i)); i++)
		if (starts_with(row, word))
			return true;
	return false;
}

static void print_command(const struct command *row)
{
	printf("  %s%s%s\n        %s\n", row->name, *row->operands ? " " : "", row->operands,
	       row->summary);
}

static noreturn void help(const char *group)
{
	const struct command *row;

	fputs(help_head, stdout);
	for (size_t i = 0; (row = command_at(i)); i++)
		if (command ? row == command : !group || starts_with(row, group))
			print_command(row);
	for (int i = 0; command && i < OPT_COUNT; i++)
		if (command->options & BIT_ULL(i))
			printf("    --%s%s%s\n", specs[i].name, specs[i].value ? " " : "",
			       specs[i].value ?: "");
	fputs(help_tail, stdout);
	finish(STATUS_DONE);
}

/* Go on after an error, so that a --json further on still shapes its report. */
static void read_arguments(char **argv, char **words, char *error)
{
	struct option_parser parser = { .specs = specs, .next = argv + 1 };
	size_t count = 0;
	int id;

	while ((id = option_next(&parser)) != OPTION_END) {
		if (id >= 0 && !(option[id] && specs[id].value))
			option[id] = parser.value;
		else if (id == OPTION_OPERAND && count < WORDS_MAX)
			words[count++] = parser.value;
		else if (*error)
			continue;
		else if (id == OPTION_OPERAND)
			append_text(error, MESSAGE_SIZE, "more than %d operands", WORDS_MAX);
		else if (id == OPTION_ERROR)
			append_text(error, MESSAGE_SIZE, "%s", parser.error);
		else
			append_text(error, MESSAGE_SIZE, "--%s is given twice", specs[id].name);
	}
}

/* The operands are not repeated in the message, since one may be a key. */
static void check_operands(char **arg)
{
	size_t given = 0, least = 0, most = 0;

	while (arg[given])
		given++;
	for (const char *word = command->operands; *word; word += strspn(word, " ")) {
		least += *word != '[';
		most++;
		word += strcspn(word, " ");
	}
	if (given < least || (given > most && !strstr(command->operands, "...")))
		die(STATUS_USAGE, "too %s operands; usage: rfid-ctl %s%s%s",
		    given < least ? "few" : "many", command->name, most ? " " : "",
		    command->operands);
}

static void check_options(void)
{
	for (int i = 0; i < OPT_COUNT; i++)
		if (option[i] && !((command->options | COMMON_OPTIONS) & BIT_ULL(i)))
			die(STATUS_USAGE, "'%s' does not take --%s; see 'rfid-ctl %s --help'",
			    command->name, specs[i].name, command->name);
}

int main(int argc, char **argv)
{
	static char *words[WORDS_MAX + 1];
	char error[MESSAGE_SIZE] = "";
	const char *group;
	int taken = 0;

	read_arguments(argv, words, error);
	for (size_t i = 0; !taken && (command = command_at(i)); i++)
		taken = match(command, words);
	group = words[0] && is_group(words[0]) ? words[0] : NULL;

	if (option[OPT_HELP] || (words[0] && !strcmp(words[0], "help")))
		help(group);
	if (option[OPT_JSON])
		emit_begin();
	if (*error)
		die(STATUS_USAGE, "%s", error);
	if (!command && group)
		die(STATUS_USAGE, "'%s' needs one of its verbs; see 'rfid-ctl %s --help'",
		    group, group);
	if (!command)
		die(STATUS_USAGE, "%s command; see 'rfid-ctl --help'", words[0] ? "unknown" : "no");
	check_operands(words + taken);
	check_options();

	set_effect(command->effect);
	finish(command->run(words + taken, command->op));
}
