// SPDX-License-Identifier: GPL-2.0-only
/* rfid-attach: hand a serial port to the rfid driver, and hold it there. */
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <linux/rfid.h>

#include "common/options.h"
#include "common/util.h"
#include "line.h"

#define DEVICE_FORMAT	"/dev/rfid%u"

enum { OPT_DIALECT, OPT_BAUD, OPT_ADDRESS, OPT_SCAN, OPT_HELP };

static const struct option_spec specs[] = {
	[OPT_DIALECT]	= { "dialect", "NAME" },
	[OPT_BAUD]	= { "baud", "N" },
	[OPT_ADDRESS]	= { "address", "N" },
	[OPT_SCAN]	= { "scan", NULL },
	[OPT_HELP]	= { "help", NULL },
	{ }
};

static const char help[] =
	"usage: rfid-attach [--dialect NAME|auto] [--baud N] [--address N]... [--scan] TTY\n"
	"\n"
	"Find the RFID readers on a serial port, print /dev/rfidN for each, and keep\n"
	"them attached until the port goes away or this program is stopped.\n"
	"\n"
	"  --dialect NAME  ufr, metratec, gnetplus, duali or acg; auto (the default) tries all\n"
	"  --baud N        the line's rate; by default the dialect's rates are tried\n"
	"  --address N     a reader on a shared RS-485 line; repeat it for each\n"
	"  --scan          search a shared line for addresses\n";

static const int stop_signals[] = { SIGINT, SIGTERM, SIGHUP };
static bool stopping;

static bool add_address(struct rfid_attach *attach, const char *text)
{
	long long address;

	if (!parse_integer(text, 1, UINT8_MAX, &address)) {
		complain("--address takes a number from 1 to %d, not '%s'", UINT8_MAX, text);
	} else if (memchr(attach->addresses, (int)address, attach->count)) {
		complain("address %lld is given twice", address);
	} else if (attach->count == RFID_READERS_MAX) {
		complain("a line carries at most %d readers", RFID_READERS_MAX);
	} else {
		attach->addresses[attach->count++] = address;
		return true;
	}
	return false;
}

static bool take_option(int option, const char *value, struct rfid_attach *attach)
{
	long long baud;

	switch (option) {
	case OPT_DIALECT:
		memset(attach->dialect, 0, sizeof(attach->dialect));
		if (strcmp(value, "auto") != 0)
			snprintf(attach->dialect, sizeof(attach->dialect), "%s", value);
		return true;
	case OPT_BAUD:
		if (!parse_integer(value, 1, INT32_MAX, &baud)) {
			complain("--baud takes a rate such as 115200, not '%s'", value);
			return false;
		}
		attach->baud = baud;
		return true;
	case OPT_ADDRESS:
		return add_address(attach, value);
	case OPT_SCAN:
		attach->flags |= RFID_F_SCAN;
		return true;
	default:
		fputs(help, stdout);
		exit(STATUS_DONE);
	}
}

static bool parse_arguments(char **argv, struct line *line, struct rfid_attach *attach)
{
	struct option_parser parser = { .specs = specs, .next = argv + 1 };
	unsigned int operands = 0;
	int option;

	while ((option = option_next(&parser)) != OPTION_END) {
		if (option == OPTION_ERROR) {
			complain("%s", parser.error);
			return false;
		}
		if (option == OPTION_OPERAND) {
			line->path = parser.value;
			operands++;
		} else if (!take_option(option, parser.value, attach)) {
			return false;
		}
	}
	if (operands != 1) {
		complain("name one serial port, such as /dev/ttyUSB0; see --help");
		return false;
	}
	if (attach->count && (attach->flags & RFID_F_SCAN)) {
		complain("--scan finds the addresses; give either that or --address");
		return false;
	}
	return true;
}

static bool get_dialect(int fd, unsigned int index, struct rfid_dialect_info *dialect)
{
	*dialect = (struct rfid_dialect_info){ .index = index };
	return !ioctl(fd, RFID_IOC_ENUM_DIALECT, dialect);
}

static const char *dialect_names(int fd, bool addressed)
{
	static char names[MESSAGE_SIZE];
	struct rfid_dialect_info dialect;

	for (unsigned int i = 0; get_dialect(fd, i, &dialect); i++) {
		if (addressed && !dialect.max_address)
			continue;
		append_text(names, sizeof(names), "%s%s", *names ? ", " : "", dialect.name);
		if (addressed)
			append_text(names, sizeof(names), " (1 to %u)", dialect.max_address);
	}
	return *names ? names : "none";
}

static bool is_shared(const struct rfid_attach *attach)
{
	return attach->count || (attach->flags & RFID_F_SCAN);
}

static void explain_silence(const struct line *line, const struct rfid_attach *asked)
{
	struct rfid_dialect_info dialect;

	complain("no reader answered on %s; tried:", line->path);
	for (unsigned int i = 0; get_dialect(line->fd, i, &dialect); i++) {
		if ((*asked->dialect && strcmp(asked->dialect, dialect.name) != 0) ||
		    (is_shared(asked) && !dialect.max_address))
			continue;
		fprintf(stderr, "  %s at", dialect.name);
		if (asked->baud)
			fprintf(stderr, " %u", asked->baud);
		for (int n = 0; !asked->baud && n < RFID_RATES_MAX && dialect.rates[n]; n++)
			fprintf(stderr, " %u", dialect.rates[n]);
		fputs(asked->count ? " baud, address" : " baud", stderr);
		for (unsigned int n = 0; n < asked->count; n++)
			fprintf(stderr, " %u", asked->addresses[n]);
		if (asked->flags & RFID_F_SCAN)
			fprintf(stderr, ", addresses 1 to %u", dialect.max_address);
		fputc('\n', stderr);
	}
	fputs("Check the reader's power and wiring (TX to RX, ground, signal levels), and that\n"
	      "no other program, such as ModemManager or a getty, uses the port.\n", stderr);
	if (*asked->dialect || asked->baud)
		fputs("Without --dialect and --baud, every dialect and rate is tried.\n", stderr);
	if (!is_shared(asked))
		fputs("Readers on a shared RS-485 line need --address or --scan.\n", stderr);
}

static int explain(const struct line *line, const struct rfid_attach *asked, int error)
{
	if (error == ETIMEDOUT) {
		explain_silence(line, asked);
	} else if (error == ENOENT) {
		complain("there is no dialect '%s'; this module has: %s", asked->dialect,
			 dialect_names(line->fd, false));
		return STATUS_USAGE;
	} else if (is_shared(asked) && (error == EOPNOTSUPP || error == EINVAL)) {
		complain("the dialect has no such addresses; those with addresses are: %s",
			 dialect_names(line->fd, true));
		return STATUS_USAGE;
	} else if (error == ERANGE) {
		complain("%s cannot run at %u baud; choose another rate or adapter", line->path,
			 asked->baud);
	} else {
		complain("%s: cannot attach: %s", line->path, strerror(error));
	}
	return STATUS_FAILED;
}

static void announce(unsigned int reader)
{
	printf(DEVICE_FORMAT "\n", reader);
	fflush(stdout);
}

/* Return a descriptor that gets the events of a reader which has yet to answer, or -1. */
static int watch(unsigned int reader, unsigned int address)
{
	char path[32];
	int fd;

	snprintf(path, sizeof(path), DEVICE_FORMAT, reader);
	complain("address %u does not answer yet; it will be %s", address, path);
	fd = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
	if (fd < 0)
		complain("%s: %s; it will not be printed when it answers", path, strerror(errno));
	return fd;
}

static void check_online(struct pollfd *watched)
{
	struct rfid_event event;
	struct rfid_info info;

	if (watched->fd < 0)
		return;
	/* Events only prompt a look at the state, which also covers those before the open. */
	while (read(watched->fd, &event, sizeof(event)) > 0)
		;
	if (!ioctl(watched->fd, RFID_IOC_GET_INFO, &info)) {
		if (!(info.state & RFID_STATE_ONLINE))
			return;
		announce(info.index);
	}
	close(watched->fd);
	watched->fd = -1;
}

static void on_signal(int number)
{
	__atomic_store_n(&stopping, true, __ATOMIC_RELAXED);
}

static bool stop_wanted(void)
{
	return __atomic_load_n(&stopping, __ATOMIC_RELAXED);
}

static int hold(const struct line *line, const struct rfid_attach *attach)
{
	struct pollfd fds[1 + RFID_READERS_MAX] = { { .fd = line->fd } };
	sigset_t blocked, original;
	nfds_t count = 1;

	for (unsigned int i = 0; i < attach->count; i++) {
		if (attach->online & BIT_ULL(i)) {
			announce(attach->readers[i]);
			continue;
		}
		fds[count].fd = watch(attach->readers[i], attach->addresses[i]);
		fds[count++].events = POLLIN;
	}

	sigemptyset(&blocked);
	for (size_t i = 0; i < ARRAY_SIZE(stop_signals); i++)
		sigaddset(&blocked, stop_signals[i]);
	sigprocmask(SIG_BLOCK, &blocked, &original);

	while (!stop_wanted() && !fds[0].revents) {
		for (nfds_t i = 1; i < count; i++)
			check_online(&fds[i]);
		if (ppoll(fds, count, NULL, &original) < 0 && errno != EINTR) {
			complain("%s: cannot wait: %s", line->path, strerror(errno));
			return STATUS_FAILED;
		}
	}
	return STATUS_DONE;
}

int main(int argc, char **argv)
{
	const struct sigaction stop = { .sa_handler = on_signal };
	struct rfid_attach asked = { }, attach;
	struct line line = { };
	int status;

	if (!parse_arguments(argv, &line, &asked))
		return STATUS_USAGE;

	for (size_t i = 0; i < ARRAY_SIZE(stop_signals); i++)
		sigaction(stop_signals[i], &stop, NULL);
	/* The readers stay when whoever read their names goes away. */
	signal(SIGPIPE, SIG_IGN);

	if (!line_open(&line))
		return STATUS_FAILED;
	attach = asked;
	if (!ioctl(line.fd, RFID_IOC_ATTACH, &attach))
		status = hold(&line, &attach);
	else
		status = stop_wanted() ? STATUS_DONE : explain(&line, &asked, errno);
	line_close(&line);
	return status;
}
