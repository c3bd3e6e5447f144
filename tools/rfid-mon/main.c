// SPDX-License-Identifier: GPL-2.0-only
/* rfid-mon: print the readers and tags that are there, then their events. */
#include <ctype.h>
#include <errno.h>
#include <limits.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/options.h"
#include "common/util.h"
#include "mon.h"

#define TIMEOUT_MAX_SECONDS	1000000000
#define NO_DEADLINE		INT64_MAX

enum { OPT_JSON, OPT_COUNT, OPT_TIMEOUT, OPT_HELP };

static const struct option_spec specs[] = {
	[OPT_JSON]	= { "json", NULL },
	[OPT_COUNT]	= { "count", "N" },
	[OPT_TIMEOUT]	= { "timeout", "SECONDS" },
	[OPT_HELP]	= { "help", NULL },
	{ }
};

static const char help[] =
	"usage: rfid-mon [--json] [--count N] [--timeout SECONDS]\n"
	"\n"
	"Print the RFID readers and tags that are there, then their events, a line each.\n"
	"\n"
	"  --json             print JSON objects\n"
	"  --count N          exit after N lines about tags (present, arrived, removed)\n"
	"  --timeout SECONDS  exit after that time; with status 1 if --count was not reached\n";

static int64_t deadline = NO_DEADLINE;
static uint64_t last_seq;

static bool set_deadline(const char *text)
{
	char *end;
	double seconds = strtod(text, &end);

	if (!isdigit((unsigned char)*text) || *end || seconds > TIMEOUT_MAX_SECONDS)
		return false;
	deadline = clock_ns(CLOCK_MONOTONIC) + (int64_t)(seconds * NS_PER_SECOND);
	return true;
}

static bool parse_arguments(char **argv)
{
	struct option_parser parser = { .specs = specs, .next = argv + 1 };

	for (;;) {
		switch (option_next(&parser)) {
		case OPT_JSON:
			print_json = true;
			break;
		case OPT_COUNT:
			if (parse_integer(parser.value, 1, LLONG_MAX, &print_tags_left))
				break;
			complain("--count takes a number from 1, not '%s'", parser.value);
			return false;
		case OPT_TIMEOUT:
			if (set_deadline(parser.value))
				break;
			complain("--timeout takes seconds, such as 5 or 0.5, not '%s'",
				 parser.value);
			return false;
		case OPT_HELP:
			fputs(help, stdout);
			exit(STATUS_DONE);
		case OPTION_OPERAND:
			complain("unexpected operand '%s'; see --help", parser.value);
			return false;
		case OPTION_END:
			return true;
		default:
			complain("%s", parser.error);
			return false;
		}
	}
}

/* Bring the output up to date from a dump, and empty @queued. */
static void catch_up(struct messages *queued, bool first)
{
	struct messages dump = { };

	while (family_dump(&dump)) {
		if (family_receive(queued)) {
			state_catch_up(&dump, queued, first);
			break;
		}
		/* Events with a gap among them cannot be squared with a dump. */
		queued->count = 0;
		print_overflow();
	}
	last_seq = 0;
	messages_free(&dump);
	messages_free(queued);
}

static void take_events(void)
{
	struct messages events = { };
	bool whole = family_receive(&events);

	/* The kernel reports a loss ahead of the events that were queued before it. */
	for (size_t i = 0; i < events.count; i++) {
		if (!whole && last_seq && events.at[i].seq != last_seq + 1) {
			memmove(events.at, events.at + i, (events.count - i) * sizeof(*events.at));
			events.count -= i;
			print_overflow();
			catch_up(&events, false);
			return;
		}
		last_seq = events.at[i].seq;
		state_apply(&events.at[i]);
	}
	messages_free(&events);
	if (!whole) {
		print_overflow();
		catch_up(&events, false);
	}
}

static int join(bool first)
{
	struct messages queued = { };
	int fd = family_join();

	if (fd >= 0)
		catch_up(&queued, first);
	else if (first)
		complain("the rfid module is not loaded; waiting for it");
	return fd;
}

static void leave(void)
{
	const struct messages none = { };

	take_events();
	state_catch_up(&none, &none, false);
	family_leave();
}

/* Return the time to the deadline, rounded up, as poll() takes it. */
static int ms_left(void)
{
	int64_t left;

	if (deadline == NO_DEADLINE)
		return -1;
	left = (deadline - clock_ns(CLOCK_MONOTONIC) + NS_PER_MS - 1) / NS_PER_MS;
	if (left < 0)
		return 0;
	return left > INT_MAX ? INT_MAX : (int)left;
}

int main(int argc, char **argv)
{
	struct pollfd fds[] = { { .events = POLLIN }, { .events = POLLIN } };
	struct pollfd *notices = &fds[0], *events = &fds[1];
	int timeout;

	if (!parse_arguments(argv))
		return STATUS_USAGE;

	notices->fd = family_watch();
	events->fd = join(true);
	while ((timeout = ms_left())) {
		if (poll(fds, ARRAY_SIZE(fds), timeout) < 0) {
			if (errno == EINTR)
				continue;
			complain("cannot wait for events: %s", strerror(errno));
			return STATUS_FAILED;
		}
		if (events->revents)
			take_events();
		if (!notices->revents)
			continue;
		if (family_unloaded() && events->fd >= 0) {
			leave();
			events->fd = -1;
		}
		if (events->fd < 0)
			events->fd = join(false);
	}

	if (print_tags_left < 0)
		return STATUS_DONE;
	complain("timed out, %lld short of --count", print_tags_left);
	return STATUS_FAILED;
}
