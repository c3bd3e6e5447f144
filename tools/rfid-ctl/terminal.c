// SPDX-License-Identifier: GPL-2.0-only
/* Colour and a progress bar, which only a terminal gets. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "backup.h"

#define BAR_WIDTH	32
#define CLEAR_LINE	"\r\033[K"

static bool bar_shown;

static bool is_terminal(int fd)
{
	const char *term = getenv("TERM");

	return isatty(fd) && !(term && !strcmp(term, "dumb"));
}

const char *style(enum style which)
{
	static const char *const codes[] = {
		[PLAIN] = "\033[0m", [HEADING] = "\033[1m", [FAINT] = "\033[2m",
		[KEY] = "\033[32m", [BITS] = "\033[33m", [VALUE] = "\033[36m",
		[FAULT] = "\033[31m",
	};
	static int colour = -1;

	if (colour < 0) {
		const char *refusal = getenv("NO_COLOR");

		colour = is_terminal(STDOUT_FILENO) && !(refusal && *refusal);
	}
	return colour ? codes[which] : "";
}

void progress(const char *work, unsigned int done, unsigned int total)
{
	char bar[BAR_WIDTH + 1] = "";

	if (emitting() || !is_terminal(STDERR_FILENO))
		return;
	memset(bar, '#', BAR_WIDTH * done / total);
	fprintf(stderr, CLEAR_LINE "%s [%-*s] %u/%u", work, BAR_WIDTH, bar, done, total);
	bar_shown = true;
}

void progress_end(void)
{
	if (bar_shown)
		fputs(CLEAR_LINE, stderr);
	bar_shown = false;
}
