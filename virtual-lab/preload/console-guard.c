/*
 * Preloaded into each daemon. CTRL has no login, yet it tells keys and writes files. So where other
 * users share the network, a console accepts only connections of the daemon's own user and of root.
 */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <netinet/in.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#define NEXT(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))
/* Every VTY and CTRL port of the 2G daemons. */
#define FIRST_PORT 4236
#define LAST_PORT 4267
/* The kernel's list may skip a socket while others come and go. */
#define READINGS 3

/* Looks for the visitor's end. One that has been closed has no inode, and root as its owner. */
static bool is_ours(const struct sockaddr_in *visitor, const struct sockaddr_in *console)
{
	char ends[32], line[256];
	unsigned long uid, inode;
	bool found = false;
	FILE *sockets = fopen("/proc/net/tcp", "re");

	snprintf(ends, sizeof(ends), "%08X:%04X %08X:%04X ", visitor->sin_addr.s_addr,
		 ntohs(visitor->sin_port), console->sin_addr.s_addr, ntohs(console->sin_port));
	while (sockets && !found && fgets(line, sizeof(line), sockets)) {
		const char *at = strstr(line, ends);
		found = at && sscanf(at, "%*s %*s %*s %*s %*s %*s %lu %*s %lu", &uid, &inode) == 2;
	}
	if (sockets)
		fclose(sockets);
	return found && inode != 0 && (uid == geteuid() || uid == 0);
}

static int admit(int fd)
{
	struct sockaddr_in console, visitor;

	if (fd < 0 || !getenv("GSMLAB_GUARD_CONSOLES") ||
	    getsockname(fd, &console, &(socklen_t){ sizeof(console) }) != 0 || console.sin_family == AF_UNIX ||
	    ntohs(console.sin_port) < FIRST_PORT || ntohs(console.sin_port) > LAST_PORT)
		return fd;
	if (console.sin_family == AF_INET && getpeername(fd, &visitor, &(socklen_t){ sizeof(visitor) }) == 0)
		for (int i = 0; i < READINGS; i++)
			if (is_ours(&visitor, &console))
				return fd;
	close(fd);
	errno = ECONNABORTED;
	return -1;
}

int accept(int fd, __SOCKADDR_ARG address, socklen_t *length)
{
	return admit(NEXT(accept)(fd, address, length));
}

int accept4(int fd, __SOCKADDR_ARG address, socklen_t *length, int flags)
{
	return admit(NEXT(accept4)(fd, address, length, flags));
}
