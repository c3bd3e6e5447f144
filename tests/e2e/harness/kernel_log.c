// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "kernel_log.h"
#include "test.h"

#define RECORD_MAX 8192

int kernel_log_open(void)
{
	int log = SYS(open("/dev/kmsg", O_RDONLY | O_NONBLOCK | O_CLOEXEC));

	SYS(lseek(log, 0, SEEK_END));
	return log;
}

char *kernel_log_take(int log)
{
	char record[RECORD_MAX] = "", *all;
	size_t size;
	FILE *out = open_memstream(&all, &size);

	/* A record is a header, a semicolon, the message, and then lines about the device. */
	while (read(log, record, sizeof(record) - 1) > 0) {
		const char *message = strchr(record, ';') + 1;

		fprintf(out, "%.*s\n", (int)strcspn(message, "\n"), message);
	}
	CHECK_EQ(errno, EAGAIN);
	fclose(out);
	return all;
}
