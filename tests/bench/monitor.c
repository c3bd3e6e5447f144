// SPDX-License-Identifier: GPL-2.0-only
#include <stdlib.h>

#include "monitor.h"

static FILE *lines;

void monitor_start(unsigned int readers)
{
	lines = popen("exec rfid-mon", "re");
	CHECK(lines);
	while (readers--)
		monitor_expect("reader-present");
}

/* "TIME rfidN EVENT ..." */
unsigned int monitor_expect(const char *event)
{
	char line[256], *end;
	const char *reader;
	unsigned int index;

	CHECK(fgets(line, sizeof(line), lines));
	reader = strstr(line, " rfid");
	if (!reader)
		FAIL("rfid-mon says: %s", line);
	index = strtoul(reader + strlen(" rfid"), &end, 10);
	CHECK_STR(strtok(end, " ") ?: "", event);
	return index;
}
