// SPDX-License-Identifier: GPL-2.0-only
#include <glob.h>
#include <stdlib.h>

#include "wires.h"

struct sim *sim_on_wire(const char *line, const char *options)
{
	struct sim *sim = sim_start(text("--tty /dev/rig/%s.far %s", line, options));

	sim->line = text("/dev/rig/%s", line);
	return sim;
}

static void tell_driver(const char *verb, const char *line)
{
	char *node = realpath(text("/dev/rig/%s.serdev", line), NULL);

	CHECK(node);
	CHECK_OK(file_put(text("/sys/bus/serial/drivers/rfid/%s", verb), strrchr(node, '/') + 1));
	free(node);
}

void serdev_bind(const char *line)
{
	tell_driver("bind", line);
}

void serdev_unbind(const char *line)
{
	tell_driver("unbind", line);
}

struct reader *serdev_open(struct sim *sim, const char *line, unsigned int address)
{
	glob_t found;

	CHECK_OK(glob(text("/dev/rig/%s.serdev/rfid/rfid*", line), 0, NULL, &found));
	for (char **path = found.gl_pathv; *path; path++)
		if (strtoul(file_get(text("%s/address", *path)), NULL, 10) == address)
			return reader_open(sim_connect(sim, address),
					   strtoul(strrchr(*path, 'd') + 1, NULL, 10), O_RDWR);
	FAIL("%s has no reader with the address %u", line, address);
}

void await_online(struct reader *r)
{
	int old = r->fd;

	WAIT_FOR(reader_info(r)->state & RFID_STATE_ONLINE);
	r->fd = reader_reopen(r, O_RDWR)->fd;
	close(old);
}
