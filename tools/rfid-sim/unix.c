// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include "unix.h"
#include "util.h"

/* The line's link or socket, and the control socket. */
static struct {
	const char *path;
	ino_t inode;
} owned[2];
static unsigned int owned_count;

static void remove_owned(void)
{
	struct stat status;

	/* A successor may have taken the name over already. */
	for (unsigned int i = 0; i < owned_count; i++)
		if (!lstat(owned[i].path, &status) && status.st_ino == owned[i].inode)
			unlink(owned[i].path);
}

void remove_at_exit(const char *path)
{
	struct stat status;

	if (owned_count == ARRAY_SIZE(owned) || lstat(path, &status))
		return;
	if (!owned_count)
		atexit(remove_owned);
	owned[owned_count].path = path;
	owned[owned_count++].inode = status.st_ino;
}

static int unix_socket(const char *path, struct sockaddr_un *address, int flags)
{
	int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | flags, 0);

	if (fd < 0)
		die("cannot make a socket: %m");
	if (strlen(path) >= sizeof(address->sun_path))
		die("%s: too long for a socket; use a path under %zu bytes", path,
		    sizeof(address->sun_path));
	*address = (struct sockaddr_un){ .sun_family = AF_UNIX };
	memcpy(address->sun_path, path, strlen(path));
	return fd;
}

/* Returns -1 and sets errno when nothing listens there. */
int unix_connect(const char *path)
{
	struct sockaddr_un address;
	int fd = unix_socket(path, &address, 0);
	int error;

	if (!connect(fd, (struct sockaddr *)&address, sizeof(address)))
		return fd;
	error = errno;
	close(fd);
	errno = error;
	return -1;
}

int unix_listen(const char *path)
{
	struct sockaddr_un address;
	int fd = unix_socket(path, &address, SOCK_NONBLOCK);
	struct stat status;

	if (!lstat(path, &status)) {
		if (!S_ISSOCK(status.st_mode) || unix_connect(path) >= 0)
			die("%s is in use; choose another path", path);
		unlink(path);
	}
	if (bind(fd, (struct sockaddr *)&address, sizeof(address)) || listen(fd, SOMAXCONN))
		die("cannot listen on %s: %m", path);
	remove_at_exit(path);
	return fd;
}
