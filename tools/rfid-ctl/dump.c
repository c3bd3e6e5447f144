// SPDX-License-Identifier: GPL-2.0-only
/* dump, convert */
#include <errno.h>
#include <libgen.h>
#include <limits.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "backup.h"

static struct card_image image;

void load_image(const char *path, struct card_image *loaded)
{
	struct card_error error;

	if (!card_load(path, loaded, &error))
		die(STATUS_FAILED, "%s", error.text);
}

void apply_fill(struct card_image *filled)
{
	if (option[OPT_FILL])
		card_fill(filled, arg_byte(option[OPT_FILL], "--fill"));
}

/* Under another name, such as /dev/stdout, it must not be replaced either. */
static bool is_stdout(const char *path)
{
	struct stat named, out;

	return !strcmp(path, "-") || (!stat(path, &named) && !fstat(STDOUT_FILENO, &out) &&
				      named.st_dev == out.st_dev && named.st_ino == out.st_ino);
}

/* Whatever can be wrong with the output is found before the card is read. */
static enum card_format arg_output(const char *path)
{
	enum card_format format = card_format_of(path);
	char directory[PATH_MAX];

	if (option[OPT_FORMAT])
		format = arg_choice(option[OPT_FORMAT], "--format", NAMES(card_format_names));
	if (format == CARD_FORMATS)
		die(STATUS_USAGE,
		    "%s: the name does not tell the format; end it in .mfd, .bin, .eml, .mct, .json or .nfc, or give --format",
		    path);
	if (option[OPT_FILL])
		arg_byte(option[OPT_FILL], "--fill");
	if (is_stdout(path) && emitting())
		die(STATUS_USAGE, "--json and the file '-' would share the output; name a file");

	snprintf(directory, sizeof(directory), "%s", path);
	if (!is_stdout(path) && access(path, F_OK) && access(dirname(directory), W_OK))
		die(STATUS_FAILED, "%s: cannot be created: %s", path, strerror(errno));
	return format;
}

static bool save(const char *path, enum card_format format, struct card_error *error)
{
	if (option[OPT_FILL] && sectors_keyless(&image))
		complain("--fill stands for keys too; 'restore --trailers' would set them");
	apply_fill(&image);
	if (is_stdout(path) ? !card_write(path, stdout, &image, format, error) :
			      !card_save(path, &image, format, error))
		return false;
	emit_text("file", path);
	emit_text("format", card_format_names[format]);
	emit_number("block_count", image.blocks);
	return true;
}

static bool holds_something(const char *path)
{
	struct stat status;

	return !is_stdout(path) && !stat(path, &status) && S_ISREG(status.st_mode) &&
	       status.st_size;
}

static bool anything_known(void)
{
	for (unsigned int block = 0; block < image.blocks; block++)
		if (image.known[block])
			return true;
	return false;
}

static int run_dump(char **arg, unsigned int op)
{
	static const char kept[] = "; the old file is kept, so name a new one for a partial dump";
	enum card_format format = arg_output(arg[0]);
	char consequence[MESSAGE_SIZE] = "";
	uint64_t unread, keyless;
	struct card_error error;
	const char *sectors;
	int status;

	set_advice(EMEDIUMTYPE, "only Classic cards are dumped; 'rfid-ctl show' prints the others");
	status = survey_card(&image);
	if (status)
		return status;
	unread = sectors_unread(&image);
	keyless = sectors_keyless(&image);
	sectors = report_sectors("keys_unknown", keyless);
	if (keyless)
		complain("a key of %s is unknown; the dump has only those that were given in hex",
			 sectors);

	if (!anything_known())
		return conclude_survey(unread, "; nothing was saved");
	if ((unread || keyless) && holds_something(arg[0]))
		return conclude_survey(unread, kept) ?:
		       fail(STATUS_DENIED, "keys are missing%s", kept);
	if (save(arg[0], format, &error))
		return conclude_survey(unread, "; the rest was saved");
	if (!unread)
		return fail(STATUS_FAILED, "%s", error.text);
	append_text(consequence, sizeof(consequence), "; nothing was saved: %s", error.text);
	return conclude_survey(unread, consequence);
}

static int run_convert(char **arg, unsigned int op)
{
	enum card_format format = arg_output(arg[1]);
	struct card_error error;
	unsigned int blocks;

	load_image(arg[0], &image);
	blocks = card_unpadded_blocks(&image);
	if (blocks < image.blocks)
		complain("%s is a %s dump padded with zeros to %s; the padding is kept", arg[0],
			 mfc_size_name(blocks), mfc_size_name(image.blocks));
	return save(arg[1], format, &error) ? STATUS_DONE : fail(STATUS_FAILED, "%s", error.text);
}

#define WITH_OUTPUT	(WITH(FORMAT) | WITH(FILL))

const struct command dump_commands[] = {
	{ "dump", "FILE", "save a Classic card as .mfd, .bin, .eml, .mct, .json or .nfc",
	  run_dump, 0, READS, WITH_CLASSIC_KEYS | WITH_OUTPUT },
	{ "convert", "IN OUT", "turn a dump into another format; needs no reader",
	  run_convert, 0, READS, WITH_OUTPUT },
	{ }
};
