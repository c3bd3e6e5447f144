// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

#include <linux/rfid.h>
#include <linux/serial.h>

#include "common/util.h"
#include "line.h"

#define LDISC_LIST	"/proc/tty/ldiscs"

/* The number is a parameter of the module, so it has to be looked up. */
static int find_discipline(void)
{
	FILE *list = fopen(LDISC_LIST, "re");
	size_t len = strlen(RFID_LDISC_NAME);
	char entry[64];
	int number = -1;

	if (!list) {
		complain("%s: %s; is /proc mounted?", LDISC_LIST, strerror(errno));
		return -1;
	}
	while (number < 0 && fgets(entry, sizeof(entry), list))
		if (!strncmp(entry, RFID_LDISC_NAME, len) && entry[len] == ' ')
			number = (int)strtol(entry + len, NULL, 10);
	fclose(list);
	if (number < 0)
		complain("the rfid module is not loaded; load it with 'modprobe rfid'");
	return number;
}

static int set_discipline(int fd, int number)
{
	return ioctl(fd, TIOCSETD, &number);
}

/* Return whether that changed anything. Many ttys have no such mode. */
static bool set_low_latency(int fd, bool on)
{
	struct serial_struct serial;

	if (ioctl(fd, TIOCGSERIAL, &serial) || !!(serial.flags & ASYNC_LOW_LATENCY) == on)
		return false;
	serial.flags ^= ASYNC_LOW_LATENCY;
	return !ioctl(fd, TIOCSSERIAL, &serial);
}

/* This is never undone: with echo on, a streaming reader would hear itself as commands. */
static int make_raw(int fd)
{
	struct termios termios;

	if (tcgetattr(fd, &termios))
		return -1;
	cfmakeraw(&termios);
	termios.c_iflag &= ~(IXOFF | IXANY);
	termios.c_cflag &= ~(CSTOPB | CRTSCTS);
	termios.c_cflag |= CLOCAL | CREAD;
	return tcsetattr(fd, TCSANOW, &termios);
}

static const char *open_advice(int error)
{
	switch (error) {
	case ENOENT:
		return "; check the name, and that the adapter is plugged in";
	case EACCES:
		return "; run as root";
	case EBUSY:
		return "; stop the program that has it open";
	default:
		return "";
	}
}

static bool take(struct line *line)
{
	int present, number;

	if (ioctl(line->fd, TIOCGETD, &present)) {
		complain("%s is not a tty; name a serial port, such as /dev/ttyUSB0", line->path);
		return false;
	}
	if (flock(line->fd, LOCK_EX | LOCK_NB)) {
		complain("%s is in use by another rfid-attach or a terminal program; stop it",
			 line->path);
		return false;
	}
	number = find_discipline();
	if (number < 0)
		return false;
	if (present != N_TTY && present != number) {
		complain("%s is in use with line discipline %d; stop the program that set it",
			 line->path, present);
		return false;
	}

	/* The lock was free, so a discipline of ours is what a killed predecessor left. */
	if (set_discipline(line->fd, N_TTY) || make_raw(line->fd) ||
	    set_discipline(line->fd, number)) {
		complain("%s: cannot set the line discipline: %s%s", line->path, strerror(errno),
			 errno == EPERM ? "; that needs CAP_NET_ADMIN, so run as root" : "");
		return false;
	}
	line->undo_low_latency = set_low_latency(line->fd, true);
	return true;
}

bool line_open(struct line *line)
{
	/* Without O_NONBLOCK, open() would wait for a carrier. */
	line->fd = open(line->path, O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
	if (line->fd < 0) {
		complain("%s: %s%s", line->path, strerror(errno), open_advice(errno));
		return false;
	}
	if (take(line))
		return true;
	close(line->fd);
	return false;
}

/* After a hang-up the requests fail, and the kernel has already done their work. */
void line_close(struct line *line)
{
	set_discipline(line->fd, N_TTY);
	if (line->undo_low_latency)
		set_low_latency(line->fd, false);
	close(line->fd);
}
