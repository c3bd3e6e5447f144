// SPDX-License-Identifier: GPL-2.0-only
/* Which format a file has, and how one is saved. */
#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "format.h"

const char *const card_format_names[] = {
	[CARD_RAW] = "raw", [CARD_EML] = "eml", [CARD_MCT] = "mct", [CARD_JSON] = "json",
	[CARD_NFC] = "nfc",
};

static const struct format {
	const char *start;	/* of the text; what starts otherwise is taken for .eml */
	bool marks_unknown;
	bool (*read)(struct source *source, struct card_image *image);
	bool (*write)(FILE *out, const struct card_image *image);
} formats[] = {
	[CARD_RAW]	= { NULL, false, raw_read, raw_write },
	[CARD_EML]	= { NULL, false, eml_read, eml_write },
	[CARD_MCT]	= { "+", true, mct_read, mct_write },
	[CARD_JSON]	= { "{", true, proxmark_read, proxmark_write },
	[CARD_NFC]	= { "Filetype", true, flipper_read, flipper_write },
};

enum card_format format_by_content(const struct source *source)
{
	if (!source->text)
		return CARD_RAW;
	for (enum card_format format = 0; format < CARD_FORMATS; format++)
		if (formats[format].start && source_starts_with(source, formats[format].start))
			return format;
	return CARD_EML;
}

enum card_format card_format_of(const char *path)
{
	static const char *const raw_endings[] = { "mfd", "bin", "dmp", "dump" };
	const char *dot = strrchr(path, '.');
	enum card_format format = 0;

	if (!dot)
		return CARD_FORMATS;
	for (size_t i = 0; i < ARRAY_SIZE(raw_endings); i++)
		if (!strcasecmp(dot + 1, raw_endings[i]))
			return CARD_RAW;
	while (format < CARD_FORMATS && strcasecmp(dot + 1, card_format_names[format]) != 0)
		format++;
	return format;
}

bool read_image(struct source *source, struct card_image *image)
{
	image->format = format_by_content(source);
	if (!formats[image->format].read(source, image))
		return false;
	card_identify(image);
	return true;
}

bool card_parse(const char *name, const uint8_t *bytes, size_t len, struct card_image *image,
		struct card_error *error)
{
	struct source source = { .name = name, .error = error, .bytes = bytes, .len = len };
	bool ok;

	memset(image, 0, sizeof(*image));
	ok = source_open(&source) && read_image(&source, image);
	source_close(&source);
	return ok;
}

bool card_load(const char *path, struct card_image *image, struct card_error *error)
{
	uint8_t *bytes;
	size_t len;
	bool ok;

	memset(image, 0, sizeof(*image));
	ok = source_read(path, &bytes, &len, error) && card_parse(path, bytes, len, image, error);
	source_discard(bytes, len);
	return ok;
}

bool card_fits(const char *name, const struct card_image *image, enum card_format format,
	       struct card_error *error)
{
	if (image->desfire)
		return file_fail(error, name,
				 "only Classic cards are saved; 'rfid-ctl show' prints a DESFire");
	if (format == CARD_NFC && image->blocks == MFC_BLOCKS_2K)
		return file_fail(error, name, "the Flipper has no 2K type; use another format");
	if (format == CARD_NFC && !image->uid_len)
		return file_fail(error, name,
				 "a Flipper file needs the UID, which block 0 does not give; use another format");

	for (unsigned int block = 0; block < image->blocks; block++)
		if (!formats[format].marks_unknown && image->known[block] != CARD_ALL_KNOWN)
			return file_fail(error, name,
					 "%s cannot mark unknown bytes, the first of which is in block %u%s; use .mct, .json or .nfc, or add --fill 00",
					 card_format_names[format], block,
					 mfc_is_trailer(block) ? " (a key)" : "");
	return true;
}

bool card_write(const char *name, FILE *out, const struct card_image *image,
		enum card_format format, struct card_error *error)
{
	if (!card_fits(name, image, format, error))
		return false;
	if (!formats[format].write(out, image) || fflush(out) || ferror(out))
		return file_fail(error, name, "%s", strerror(errno));
	return true;
}

/* Closes @fd, which is -1 if it could not be opened. */
static bool write_to(const char *name, int fd, const struct card_image *image,
		     enum card_format format, struct card_error *error)
{
	FILE *out = fd < 0 ? NULL : fdopen(fd, "wb");
	bool ok;

	if (!out) {
		file_fail(error, name, "%s", strerror(errno));
		if (fd >= 0)
			close(fd);
		return false;
	}
	ok = card_write(name, out, image, format, error);
	/* EINVAL is for what cannot be synchronised, such as a pipe. */
	if (ok && fsync(fd) && errno != EINVAL)
		ok = file_fail(error, name, "%s", strerror(errno));
	if (fclose(out) && ok)
		ok = file_fail(error, name, "%s", strerror(errno));
	return ok;
}

static void sync_directory(char *path)
{
	int fd = open(dirname(path), O_RDONLY | O_DIRECTORY | O_CLOEXEC);

	if (fd >= 0) {
		fsync(fd);
		close(fd);
	}
}

bool card_save(const char *path, const struct card_image *image, enum card_format format,
	       struct card_error *error)
{
	char resolved[PATH_MAX], temporary[PATH_MAX + sizeof(".XXXXXX")];
	const char *target = realpath(path, resolved) ?: path;
	struct stat status;
	bool ok;
	int fd;

	if (!card_fits(path, image, format, error))
		return false;
	/* A device or a pipe is written to, and never replaced. */
	if (!stat(path, &status) && !S_ISREG(status.st_mode))
		return write_to(path, open(path, O_WRONLY | O_CLOEXEC), image, format, error);

	snprintf(temporary, sizeof(temporary), "%s.XXXXXX", target);
	fd = mkostemp(temporary, O_CLOEXEC);
	ok = write_to(path, fd, image, format, error);
	if (ok && rename(temporary, target))
		ok = file_fail(error, path, "%s", strerror(errno));
	if (ok)
		sync_directory(temporary);
	else if (fd >= 0)
		unlink(temporary);
	return ok;
}
