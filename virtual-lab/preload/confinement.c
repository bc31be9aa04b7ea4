/*
 * Lets an Osmocom daemon run on the configuration file of a real network, on that network's own
 * host. Load it with LD_PRELOAD.
 *
 * Just before the daemon reads its file, it gets GSMLAB_ROOT as its root folder, so every path that
 * the file names leads there. The file exists only under that root: a daemon that has not loaded this
 * library finds none, and ends.
 */
#define _GNU_SOURCE
#include <arpa/inet.h>
#include <dlfcn.h>
#include <errno.h>
#include <limits.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mount.h>
#include <sys/socket.h>
#include <unistd.h>

typedef int socket_call(int, const struct sockaddr *, socklen_t);

static void give_up(const char *what)
{
	fprintf(stderr, "gsmlab: cannot confine the daemon: %s: %s\n", what, strerror(errno));
	_exit(1);
}

/* The paths in GSMLAB_SHARED, one a line, are the same inside as outside. */
static void enter(const char *root)
{
	char folder[PATH_MAX], inside[PATH_MAX];
	char *shared = strdup(getenv("GSMLAB_SHARED") ?: "");

	if (!getcwd(folder, sizeof(folder)) || unshare(CLONE_NEWNS) < 0 ||
	    mount(NULL, "/", NULL, MS_REC | MS_PRIVATE, NULL) < 0)
		give_up("no mount namespace");
	for (char *path = strtok(shared, "\n"); path; path = strtok(NULL, "\n")) {
		snprintf(inside, sizeof(inside), "%s%s", root, path);
		if (mount(path, inside, NULL, MS_BIND | MS_REC, NULL) < 0)
			give_up(path);
	}
	if (chroot(root) < 0 || chdir(folder) < 0)
		give_up(root);
	free(shared);
	fputs("gsmlab: confined to a private root folder\n", stderr);
}

/* After its own file, the daemon reads the runner's lines from GSMLAB_ADDED. */
int vty_read_config_file(const char *path, void *context)
{
	int (*read_named)(const char *, void *) = dlsym(RTLD_NEXT, "vty_read_config_file");
	int (*read_open)(FILE *, void *) = dlsym(RTLD_NEXT, "vty_read_config_filep");
	const char *root = getenv("GSMLAB_ROOT");

	if (!root)
		return read_named(path, context);
	errno = ENOSYS;
	if (!read_open)
		give_up("its libosmovty is too old");
	enter(root);
	FILE *file = fopen(path, "re");
	if (!file)
		give_up(path);
	int status = read_open(file, context);
	if (status < 0)
		fprintf(stderr, "\ngsmlab: the rejected line ends at byte %ld\n", ftell(file));
	fclose(file);
	return status < 0 ? status : read_named(getenv("GSMLAB_ADDED"), context);
}

/* With `cpu-sched`, it would compete with the running network for its processors. */
int sched_setscheduler(pid_t pid, int policy, const struct sched_param *parameters)
{
	return 0;
}

int sched_setaffinity(pid_t pid, size_t size, const cpu_set_t *processors)
{
	return 0;
}

static int is_udp(int fd, const struct sockaddr *address)
{
	int type;
	socklen_t length = sizeof(type);

	return address && address->sa_family == AF_INET &&
	       getsockopt(fd, SOL_SOCKET, SO_TYPE, &type, &length) == 0 && type == SOCK_DGRAM;
}

/*
 * The daemons of several hosts share one network here, and may want the same UDP port. GSMLAB_MOVES
 * says which go elsewhere, as in " 127.0.0.1:2427=127.5.0.2 0.0.0.0:23000=127.3.0.1".
 */
static struct sockaddr_in moved(const struct sockaddr *address)
{
	struct sockaddr_in ip = *(const struct sockaddr_in *)address;
	char from[32], to[INET_ADDRSTRLEN];
	int length = sprintf(from, " %s:%u=", inet_ntop(AF_INET, &ip.sin_addr, to, sizeof(to)),
			     ntohs(ip.sin_port));
	const char *move = strstr(getenv("GSMLAB_MOVES") ?: "", from);

	if (move && sscanf(move + length, "%15[0-9.]", to) == 1)
		inet_aton(to, &ip.sin_addr);
	return ip;
}

int bind(int fd, const struct sockaddr *address, socklen_t length)
{
	socket_call *real = dlsym(RTLD_NEXT, "bind");

	if (!is_udp(fd, address))
		return real(fd, address, length);
	struct sockaddr_in ip = moved(address);
	return real(fd, (struct sockaddr *)&ip, sizeof(ip));
}

/*
 * `rtp ip-probing` asks the kernel which own address leads to a peer. Where all addresses are own,
 * that would be the peer's. The answer is GSMLAB_HOST.
 */
int connect(int fd, const struct sockaddr *address, socklen_t length)
{
	socket_call *real = dlsym(RTLD_NEXT, "connect");
	struct sockaddr_in own = { .sin_family = AF_INET };

	if (!is_udp(fd, address))
		return real(fd, address, length);
	/* It fails for a socket that is bound already. */
	if (inet_aton(getenv("GSMLAB_HOST") ?: "", &own.sin_addr))
		bind(fd, (struct sockaddr *)&own, sizeof(own));
	struct sockaddr_in ip = moved(address);
	return real(fd, (struct sockaddr *)&ip, sizeof(ip));
}
