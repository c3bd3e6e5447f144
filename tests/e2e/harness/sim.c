// SPDX-License-Identifier: GPL-2.0-only
#include <fcntl.h>
#include <spawn.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "sim.h"

#define ARGS_MAX	96
#define SIM_PRIORITY	(-15)
/* suite.sh hands this file to the host. */
#define COMMAND_LOG	"/tmp/commands"

struct sim *sim_connect(const struct sim *sim, unsigned int address)
{
	struct sockaddr_un to = { .sun_family = AF_UNIX };
	int fd = SYS(socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0));
	struct sim *copy = keep(sim, sizeof(*sim));

	snprintf(to.sun_path, sizeof(to.sun_path), "%s", sim->control);
	SYS(connect(fd, (struct sockaddr *)&to, sizeof(to)));
	copy->socket = fdopen(fd, "r");
	copy->aim = address ? text("@%u ", address) : "";
	CHECK(copy->socket);
	return copy;
}

struct sim *sim_start(const char *options)
{
	static unsigned int started;
	struct sim sim = { .control = text("control%u", started++) };
	char *argv[ARGS_MAX], *words, line[64] = "";
	posix_spawn_file_actions_t actions;
	unsigned int argc = 0;
	int ready[2];

	words = text("rfid-sim --dialect %s --control %s --command-log %s %s", dialect->name,
		     sim.control, COMMAND_LOG, options);
	note("%s", words);
	while ((argv[argc] = strtok(argc ? NULL : words, " ")))
		CHECK(++argc < ARGS_MAX);

	SYS(pipe2(ready, O_CLOEXEC));
	posix_spawn_file_actions_init(&actions);
	posix_spawn_file_actions_adddup2(&actions, ready[1], STDOUT_FILENO);
	CHECK_OK(posix_spawn(&sim.pid, "/bin/rfid-sim", &actions, NULL, argv, environ));
	close(ready[1]);
	/* A real reader does not wait for the host's CPU. */
	SYS(setpriority(PRIO_PROCESS, sim.pid, SIM_PRIORITY));

	while (!strchr(line, '\n'))
		CHECK(read(ready[0], line + strlen(line), sizeof(line) - 1 - strlen(line)) > 0);
	sim.line = text("%s", strtok(line, "\n"));
	return sim_connect(&sim, 0);
}

static char *converse(struct sim *sim, const char *command)
{
	char *line = NULL, *answer = NULL;
	size_t size = 0, len = 0;
	FILE *out = open_memstream(&answer, &len);

	SYS(dprintf(fileno(sim->socket), "%s%s\n", sim->aim, command));
	for (const char *separator = ""; ; separator = " ") {
		if (getline(&line, &size, sim->socket) < 0)
			FAIL("the simulator died on '%s'", command);
		line[strcspn(line, "\n")] = '\0';
		if (!strcmp(line, "ok"))
			break;
		if (!strncmp(line, "error:", strlen("error:")))
			FAIL("'%s': %s", command, line);
		fprintf(out, "%s%s", separator, line);
	}
	free(line);
	fclose(out);
	return answer;
}

char *sim_do(struct sim *sim, const char *format, ...)
{
	char *command, *answer;
	va_list args;

	va_start(args, format);
	SYS(vasprintf(&command, format, args));
	va_end(args);
	answer = converse(sim, command);
	note("sim: %s%.100s%s%.200s", sim->aim, command, *answer ? ": " : "", answer);
	free(command);
	return answer;
}

long sim_stat(struct sim *sim, const char *name)
{
	char *stats = converse(sim, "stats"), *word = strtok(stats, " ");
	long count;

	while (word && strcmp(word, name))
		word = strtok(NULL, " ");
	if (!word)
		FAIL("the simulator does not count '%s'", name);
	count = strtol(word + strlen(name) + 1, NULL, 10);
	free(stats);
	return count;
}

void sim_peek(struct sim *sim, const char *card, unsigned int block, unsigned int count, void *out,
	      size_t len)
{
	CHECK_EQ(unhex(out, len, sim_do(sim, "peek %s %u %u", card, block, count)), len);
}

void sim_poke(struct sim *sim, const char *card, unsigned int block, const void *data, size_t len)
{
	sim_do(sim, "poke %s %u %s", card, block, hex(data, len));
}
