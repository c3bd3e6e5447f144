// SPDX-License-Identifier: GPL-2.0-only
/* The reader and the tag that the command is for; each is found when first needed. */
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>

#include "common/tag.h"
#include "ctl.h"

#define CLASS_DIRECTORY		"/sys/class/rfid"
#define NAME_PREFIX		"rfid"

static int fd = -1;
static struct rfid_info info;
static bool interrupted;

static int is_reader(const struct dirent *entry)
{
	return !strncmp(entry->d_name, NAME_PREFIX, strlen(NAME_PREFIX));
}

/* Return the number of readers, and each one's N, in order, in an array for free(). */
size_t device_list(unsigned int **indexes)
{
	struct dirent **entries;
	int count = scandir(CLASS_DIRECTORY, &entries, is_reader, versionsort);

	*indexes = NULL;
	if (count < 0)
		return 0;
	*indexes = calloc(count + 1, sizeof(**indexes));
	if (!*indexes)
		die_errno(ENOMEM);
	for (int i = 0; i < count; i++) {
		(*indexes)[i] = strtoul(entries[i]->d_name + strlen(NAME_PREFIX), NULL, 10);
		free(entries[i]);
	}
	free(entries);
	return count;
}

static const char *device_path(void)
{
	static char path[32];
	const char *given = option[OPT_DEVICE];
	unsigned int *indexes;
	size_t count;

	if (given) {
		/* "rfid0", as rfid-mon prints it */
		if (strchr(given, '/') || strlen(given) + sizeof("/dev/") > sizeof(path))
			return given;
		snprintf(path, sizeof(path), "/dev/%s", given);
		return path;
	}

	count = device_list(&indexes);
	if (count)
		snprintf(path, sizeof(path), DEVICE_FORMAT, indexes[0]);
	free(indexes);
	if (!count)
		die(STATUS_FAILED,
		    "there is no reader; load the rfid module and run 'rfid-attach TTY'");
	if (count > 1)
		die(STATUS_USAGE,
		    "there are %zu readers; choose one from 'rfid-ctl list' with --device", count);
	return path;
}

static void on_signal(int number)
{
	__atomic_store_n(&interrupted, true, __ATOMIC_RELAXED);
}

/* Let a request end, and its outcome be reported, instead of dying in the middle of it. */
static void catch_signals(void)
{
	static const int signals[] = { SIGINT, SIGTERM, SIGHUP };
	const struct sigaction action = { .sa_handler = on_signal };
	struct sigaction old;

	for (size_t i = 0; i < ARRAY_SIZE(signals); i++)
		if (!sigaction(signals[i], NULL, &old) && old.sa_handler != SIG_IGN)
			sigaction(signals[i], &action, NULL);
	signal(SIGPIPE, SIG_IGN);
}

static void device_open(void)
{
	const char *path;

	if (fd >= 0)
		return;
	path = device_path();
	/* A serial port named by mistake must not make this wait for a carrier. */
	fd = open(path, (may_change() ? O_RDWR : O_RDONLY) | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
	if (fd < 0)
		die(STATUS_FAILED, "%s: %s; %s", path, strerror(errno),
		    errno == EACCES ? "join the group that owns it, or run as root" :
				      "'rfid-ctl list' shows the readers");
	if (ioctl(fd, RFID_IOC_GET_INFO, &info)) {
		if (errno == ENODEV)
			die_errno(errno);
		die(STATUS_FAILED, "%s is not an RFID reader; 'rfid-ctl list' shows those", path);
	}
	if (fcntl(fd, F_SETFL, 0))
		die_errno(errno);
	if (may_change())
		catch_signals();
}

/* Return 0 or a positive errno. */
int device_ioctl(unsigned long code, void *argument)
{
	device_open();
	if (__atomic_load_n(&interrupted, __ATOMIC_RELAXED))
		errno = EINTR;
	else if (!ioctl(fd, code, argument))
		return 0;
	return errno;
}

const struct rfid_info *device_info(void)
{
	device_open();
	return &info;
}

/* Look now, since polling may be slow or off. @tags has RFID_TAGS_MAX entries. */
size_t device_tags(struct rfid_tag *tags)
{
	struct rfid_tags list = {
		.tags = user_pointer(tags),
		.capacity = RFID_TAGS_MAX,
		.flags = RFID_F_SCAN,
	};
	uint8_t uid[RFID_UID_MAX];
	size_t len = 0, count = 0;
	int error;

	if (option[OPT_UID])
		len = arg_bytes(option[OPT_UID], "--uid", uid, 1, sizeof(uid));
	memset(tags, 0, RFID_TAGS_MAX * sizeof(*tags));
	error = device_ioctl(RFID_IOC_GET_TAGS, &list);
	if (error)
		die_errno(error);
	for (size_t i = 0; i < list.count && i < RFID_TAGS_MAX; i++)
		if (!len || (tags[i].uid_len == len && !memcmp(tags[i].uid, uid, len)))
			tags[count++] = tags[i];
	return count;
}

/* Every request of a command names this tag, so none can reach its successor. */
const struct rfid_tag *device_tag(void)
{
	static struct rfid_tag tags[RFID_TAGS_MAX];
	static char several[MESSAGE_SIZE];
	static size_t count;

	if (count)
		return tags;
	count = device_tags(tags);
	if (!count) {
		if (option[OPT_UID])
			set_advice(ENOMEDIUM,
				   "no tag with that UID; 'rfid-ctl tags' shows those present");
		die_errno(ENOMEDIUM);
	}
	if (count > 1) {
		append_text(several, sizeof(several), "%s:", error_cause(ENOTUNIQ));
		for (size_t i = 0; i < count; i++) {
			char uid[HEX_SIZE(RFID_UID_MAX)];

			append_text(several, sizeof(several), " %s",
				    bytes_to_hex(uid, tags[i].uid, tags[i].uid_len));
		}
		set_advice(ENOTUNIQ, several);
		die_errno(ENOTUNIQ);
	}
	emit_hex("uid", tags->uid, tags->uid_len);
	return tags;
}
