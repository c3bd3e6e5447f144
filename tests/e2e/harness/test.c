// SPDX-License-Identifier: GPL-2.0-only
/* Checks, and small helpers that know nothing of readers. */
#include <errno.h>
#include <fcntl.h>
#include <linux/capability.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "test.h"

#define NOBODY 65534

void *keep(const void *data, size_t len)
{
	void *copy = malloc(len);

	if (!copy)
		abort();
	return memcpy(copy, data, len);
}

static char *keep_text(const char *format, va_list args)
{
	char *out;

	if (vasprintf(&out, format, args) < 0)
		abort();
	return out;
}

char *text(const char *format, ...)
{
	va_list args;
	char *out;

	va_start(args, format);
	out = keep_text(format, args);
	va_end(args);
	return out;
}

void fail_at(const char *where, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	note("%s: %s", where, keep_text(format, args));
	va_end(args);
	_exit(EXIT_FAILURE);
}

void skip(const char *why)
{
	note("%s", why);
	_exit(EXIT_SKIP);
}

void note(const char *format, ...)
{
	int64_t now = now_ms();
	va_list args;
	char *line;

	va_start(args, format);
	line = keep_text(format, args);
	va_end(args);
	fprintf(stderr, "[%lld.%03d] %s\n", (long long)now / 1000, (int)(now % 1000), line);
	free(line);
}

static const char *number(long long value)
{
	const char *name = value < 0 && value > -4096 ? strerrorname_np(-value) : NULL;

	return name ? text("%lld (-%s)", value, name) : text("%lld", value);
}

void check_eq(const char *where, const char *what, long long got, long long want)
{
	if (got != want)
		fail_at(where, "%s is %s, not %s", what, number(got), number(want));
}

void check_range(const char *where, const char *what, long long got, long long min,
		 long long max)
{
	if (got < min || got > max)
		fail_at(where, "%s is %lld, not %lld to %lld", what, got, min, max);
}

void check_str(const char *where, const char *what, const char *got, const char *want)
{
	if (strcmp(got, want))
		fail_at(where, "%s is \"%s\", not \"%s\"", what, got, want);
}

void check_mem(const char *where, const char *what, const void *got, const void *want,
	       size_t len)
{
	const uint8_t *a = got, *b = want;

	for (size_t i = 0; i < len; i++) {
		size_t shown = len - i < 16 ? len - i : 16;

		if (a[i] != b[i])
			fail_at(where, "%s has %s at byte %zu, not %s", what,
				hex(a + i, shown), i, hex(b + i, shown));
	}
}

long check_sys(const char *where, const char *what, long ret)
{
	if (ret < 0)
		fail_at(where, "%s failed with %s", what, number(-errno));
	return ret;
}

int status_of(long ret)
{
	return ret < 0 ? -errno : 0;
}

int64_t now_ms(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * 1000LL + now.tv_nsec / 1000000;
}

void sleep_ms(unsigned int ms)
{
	struct timespec left = { ms / 1000, ms % 1000 * 1000000L };

	while (nanosleep(&left, &left))
		;
}

/* Looking costs far more than waiting, so the pauses grow. */
void wait_on(const char *where, const char *what, int64_t since)
{
	int64_t waited = now_ms() - since;

	if (waited > PATIENCE_MS)
		fail_at(where, "%s stays false", what);
	sleep_ms(20 + waited / 4);
}

char *hex(const void *data, size_t len)
{
	static const char digits[] = "0123456789ABCDEF";
	char *out = text("%*s", (int)(2 * len), "");
	const uint8_t *bytes = data;

	for (size_t i = 0; i < len; i++) {
		out[2 * i] = digits[bytes[i] >> 4];
		out[2 * i + 1] = digits[bytes[i] & 0xf];
	}
	return out;
}

size_t unhex(void *out, size_t size, const char *digits)
{
	uint8_t *bytes = out;
	size_t len = 0;

	while (*(digits += strspn(digits, "\n "))) {
		char pair[3] = { digits[0], digits[1] }, *end;

		CHECK(len < size);
		bytes[len++] = strtoul(pair, &end, 16);
		if (end != pair + 2)
			FAIL("\"%s\" is not hex", digits);
		digits += 2;
	}
	return len;
}

const char *file_get(const char *path)
{
	static char content[4096];
	int fd = open(path, O_RDONLY | O_CLOEXEC);
	ssize_t len;

	if (fd < 0)
		FAIL("%s: %m", path);
	len = SYS(read(fd, content, sizeof(content) - 1));
	close(fd);
	content[len - (len && content[len - 1] == '\n')] = '\0';
	return content;
}

int file_put(const char *path, const char *content)
{
	int fd = open(path, O_WRONLY | O_CLOEXEC), ret;

	if (fd < 0)
		return -errno;
	ret = status_of(write(fd, content, strlen(content)));
	close(fd);
	return ret;
}

pid_t child(void)
{
	return SYS(fork());
}

void join(pid_t pid)
{
	int child_status;

	SYS(waitpid(pid, &child_status, 0));
	CHECK_OK(child_status);
}

void wait_asleep(pid_t pid)
{
	const char *path = text("/proc/%d/stat", pid);

	WAIT_FOR(strstr(file_get(path), ") S") || strstr(file_get(path), ") D"));
}

int shell(const char *command)
{
	int status;

	note("$ %s", command);
	status = system(command);
	CHECK(WIFEXITED(status));
	return WEXITSTATUS(status);
}

void module_reload(const char *parameters)
{
	int image = SYS(open("/lib/rfid.ko", O_RDONLY | O_CLOEXEC));

	WAIT_FOR(!syscall(SYS_delete_module, "rfid", O_NONBLOCK) || errno == ENOENT);
	SYS(syscall(SYS_finit_module, image, parameters, 0));
	close(image);
}

void become_user(uint64_t capabilities)
{
	struct __user_cap_header_struct header = { .version = _LINUX_CAPABILITY_VERSION_3 };
	struct __user_cap_data_struct data[2] = {
		{ .effective = capabilities, .permitted = capabilities },
		{ .effective = capabilities >> 32, .permitted = capabilities >> 32 },
	};

	SYS(prctl(PR_SET_KEEPCAPS, 1));
	SYS(setgid(NOBODY));
	SYS(setuid(NOBODY));
	SYS(syscall(SYS_capset, &header, data));
}
