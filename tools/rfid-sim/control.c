// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "control.h"
#include "line.h"
#include "unix.h"

#define COMMAND_MAX	65536
#define ERROR_PREFIX	"error: "
#define SLEEP_PREFIX	"sleep "

struct client {
	int fd;
	bool closing;
	struct buf in;
	struct buf out;
};

static int listen_fd = -1;
static struct client clients[CONTROL_CLIENTS_MAX];
static unsigned int client_count;

static struct {
	const char *path;
	FILE *file;
	unsigned int line;
	uint64_t wake;
} script;

void control_listen(const char *path)
{
	listen_fd = unix_listen(path);
}

/* Fills in up to CONTROL_POLL_FDS entries, and returns how many. */
unsigned int control_prepare(struct pollfd *fds)
{
	fds[0].fd = client_count < CONTROL_CLIENTS_MAX ? listen_fd : -1;
	fds[0].events = POLLIN;
	for (unsigned int i = 0; i < client_count; i++) {
		fds[1 + i].fd = clients[i].fd;
		fds[1 + i].events = clients[i].out.len ? POLLOUT : POLLIN;
	}
	return 1 + client_count;
}

static void run_commands(struct client *client)
{
	while (client->in.len) {
		uint8_t *end = memchr(client->in.data, '\n', client->in.len);
		const char *error;

		if (!end)
			break;
		*end = 0;
		error = command_run((char *)client->in.data, &client->out);
		if (error)
			buf_printf(&client->out, ERROR_PREFIX "%s\n", error);
		else
			buf_printf(&client->out, "ok\n");
		buf_drop(&client->in, end + 1 - client->in.data);
	}
	if (client->in.len > COMMAND_MAX) {
		buf_printf(&client->out, ERROR_PREFIX "a line has at most %d bytes\n", COMMAND_MAX);
		client->closing = true;
	}
	/* What a command makes the reader say is on the line before the "ok". */
	line_flush();
}

/* False once the client is finished with. */
static bool serve_client(struct client *client)
{
	uint8_t data[4096];
	ssize_t len;

	if (!client->out.len) {
		len = read(client->fd, data, sizeof(data));
		if (len <= 0)
			return len < 0 && errno == EAGAIN;
		buf_add(&client->in, data, len);
		run_commands(client);
	}
	if (client->out.len) {
		len = write(client->fd, client->out.data, client->out.len);
		if (len < 0)
			return errno == EAGAIN;
		buf_drop(&client->out, len);
	}
	return client->out.len || !client->closing;
}

void control_serve(const struct pollfd *fds)
{
	unsigned int kept = 0;

	for (unsigned int i = 0; i < client_count; i++) {
		if (!fds[1 + i].revents || serve_client(&clients[i])) {
			clients[kept++] = clients[i];
			continue;
		}
		close(clients[i].fd);
		buf_free(&clients[i].in);
		buf_free(&clients[i].out);
	}
	client_count = kept;
	if (fds[0].revents) {
		int fd = accept4(listen_fd, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);

		if (fd >= 0)
			clients[client_count++] = (struct client){ .fd = fd };
	}
}

/* The client: sends one command, prints the answer, and returns the exit status. */
int control_send(const char *path, char *const *words, int count)
{
	int fd = unix_connect(path);
	char *line = NULL;
	size_t size = 0;
	FILE *answer;

	if (fd < 0)
		die("cannot reach %s: %m; start a simulator with that --control", path);
	for (int i = 0; i < count; i++)
		if (strchr(words[i], '\n'))
			die("--send takes one command, on one line");
	for (int i = 0; i < count; i++)
		dprintf(fd, "%s%c", words[i], i + 1 < count ? ' ' : '\n');
	answer = fdopen(fd, "r");
	while (answer && getline(&line, &size, answer) > 0) {
		if (!strcmp(line, "ok\n")) {
			free(line);
			fclose(answer);
			return EXIT_SUCCESS;
		}
		if (!strncmp(line, ERROR_PREFIX, strlen(ERROR_PREFIX)))
			die("%.*s", (int)strcspn(line, "\n"), line);
		fputs(line, stdout);
	}
	die("the simulator went away without an answer");
}

void script_open(const char *path)
{
	script.path = path;
	script.file = fopen(path, "re");
	if (!script.file)
		die("cannot open %s: %m", path);
}

static const char *script_step(char *line)
{
	DEFINE_BUF(out);
	const char *error;
	unsigned int ms;

	line[strcspn(line, "\r\n")] = 0;
	line += strspn(line, " \t");
	if (!strncmp(line, SLEEP_PREFIX, strlen(SLEEP_PREFIX))) {
		if (!parse_number(line + strlen(SLEEP_PREFIX), UINT_MAX, &ms))
			return "sleep takes milliseconds";
		script.wake = now() + ms * MSEC;
		return NULL;
	}
	error = command_run(line, &out);
	if (out.len) {
		fwrite(out.data, 1, out.len, stdout);
		fflush(stdout);
	}
	return error;
}

/* Runs the script up to its next sleep, and returns when that ends. */
uint64_t script_run(void)
{
	static size_t size;
	static char *line;

	while (script.file && !quit_requested) {
		const char *error;

		if (script.wake > now())
			return script.wake;
		if (getline(&line, &size, script.file) < 0) {
			if (ferror(script.file))
				die("cannot read %s: %m", script.path);
			fclose(script.file);
			script.file = NULL;
			break;
		}
		script.line++;
		error = script_step(line);
		if (error)
			die("%s:%u: %s", script.path, script.line, error);
	}
	return NEVER;
}
