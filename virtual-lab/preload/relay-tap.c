/*
 * Preloaded into each daemon, and idle unless its test has a relay. Then what the daemon sends on a
 * link goes to the runner instead, which hands back what is to be sent in truth, and when. The
 * sockets stay the daemon's own, so no address changes, and a capture shows what has arrived.
 *
 * $GSMLAB_RELAY is the runner's socket. $GSMLAB_RELAYED has the links' ports, as " s3003 d2427 ",
 * with s for a stream and d for datagrams. runner-image/network/relay/taps.ts is the other end.
 */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <netinet/in.h>
#include <poll.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/select.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/un.h>
#include <unistd.h>

#define NEXT(name) ({ \
	static __typeof__(&name) next; \
	next ?: (next = dlsym(RTLD_NEXT, #name)); \
})
#define MAX_FD 1024
#define MAX_MESSAGE 65536
#define FULL_SOCKET_MS 1000

enum kind { SEND, CUT, CLOSE };

/* Precedes the octets of each message, in both directions. Numbers are in network byte order. */
struct record {
	uint32_t length;
	int32_t fd; /* -1: whichever socket has these ends */
	struct end {
		uint32_t address;
		uint16_t port, unused;
	} local, remote;
	uint8_t kind, is_datagram, is_addressed, control_length;
	char control[52]; /* SCTP's stream and protocol */
};

static const char *path, *ports;
static pid_t owner;
static int runner = -1;
static bool has_dialled, is_tapped[MAX_FD];

__attribute__((constructor)) static void begin(void)
{
	path = getenv("GSMLAB_RELAY");
	ports = getenv("GSMLAB_RELAYED");
	owner = getpid();
}

/* Only the main thread has links. */
static bool is_relayed(void)
{
	if (!path || !ports || syscall(SYS_gettid) != owner)
		return false;
	if (!has_dialled) {
		struct sockaddr_un name = { .sun_family = AF_UNIX };
		has_dialled = true;
		snprintf(name.sun_path, sizeof(name.sun_path), "%s", path);
		runner = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
		if (connect(runner, &name, sizeof(name)) != 0) {
			perror("gsmlab: cannot reach the relay");
			_exit(1);
		}
	}
	return runner >= 0;
}

/* An IPv4 address may be mapped into IPv6. */
static struct end end_of(const void *any)
{
	const struct sockaddr_in *v4 = any;
	const struct sockaddr_in6 *v6 = any;

	if (v4->sin_family == AF_INET)
		return (struct end){ v4->sin_addr.s_addr, v4->sin_port };
	if (v4->sin_family == AF_INET6 && IN6_IS_ADDR_V4MAPPED(&v6->sin6_addr))
		return (struct end){ v6->sin6_addr.s6_addr32[3], v6->sin6_port };
	return (struct end){ 0 };
}

static bool is_listed(const struct record *record, struct end end)
{
	char word[16];
	snprintf(word, sizeof(word), " %c%u ", record->is_datagram ? 'd' : 's', ntohs(end.port));
	return strstr(ports, word);
}

/* Fills in the socket's ends, and says whether it is an Internet socket. */
static bool describe(int fd, const void *to, struct record *record)
{
	struct sockaddr_in6 local = { 0 }, remote = { 0 };
	int type = 0;

	if (getsockname(fd, &local, &(socklen_t){ sizeof(local) }) != 0 || !end_of(&local).port)
		return false;
	getsockopt(fd, SOL_SOCKET, SO_TYPE, &type, &(socklen_t){ sizeof(type) });
	record->is_datagram = type == SOCK_DGRAM;
	record->is_addressed = getpeername(fd, &remote, &(socklen_t){ sizeof(remote) }) != 0;
	record->local = end_of(&local);
	record->remote = end_of(record->is_datagram && to ? to : &remote);
	return true;
}

static bool transfer(bool is_writing, void *bytes, size_t length)
{
	for (char *at = bytes; length > 0 && runner >= 0;) {
		ssize_t done = is_writing ? NEXT(send)(runner, at, length, MSG_NOSIGNAL) : read(runner, at, length);
		if (done > 0)
			at += done, length -= done;
		else if (done == 0 || errno != EINTR)
			NEXT(close)(runner), runner = -1;
	}
	return runner >= 0;
}

static bool same(struct end a, struct end b)
{
	return a.port == b.port && (a.address == b.address || !a.address || !b.address);
}

static int socket_of(struct record *wanted)
{
	for (int fd = 3; fd < MAX_FD; fd++) {
		struct record own;
		if (describe(fd, NULL, &own) && own.is_datagram == wanted->is_datagram &&
		    same(own.local, wanted->local) &&
		    ((own.is_datagram && own.is_addressed) || same(own.remote, wanted->remote))) {
			wanted->is_addressed = own.is_addressed;
			return fd;
		}
	}
	return -1;
}

static void send_truly(int fd, struct record *record, char *bytes)
{
	struct sockaddr_in to = { AF_INET, record->remote.port, { record->remote.address } };
	union {
		struct cmsghdr aligned;
		char bytes[sizeof(record->control)];
	} control;
	struct iovec part = { bytes, ntohl(record->length) };
	struct msghdr message = { .msg_iov = &part, .msg_iovlen = 1 };

	if (record->is_addressed)
		message.msg_name = &to, message.msg_namelen = sizeof(to);
	memcpy(control.bytes, record->control, sizeof(control.bytes));
	if ((message.msg_controllen = record->control_length))
		message.msg_control = &control;
	while (part.iov_len > 0) {
		ssize_t sent = NEXT(sendmsg)(fd, &message, MSG_NOSIGNAL);
		if (sent > 0)
			part.iov_base = (char *)part.iov_base + sent, part.iov_len -= sent;
		else if (errno != EAGAIN || NEXT(poll)(&(struct pollfd){ fd, POLLOUT }, 1, FULL_SOCKET_MS) == 0)
			return;
	}
}

/* Obeys the runner's next order, and returns its kind. */
static enum kind obey(void)
{
	static char bytes[MAX_MESSAGE];
	struct record record;

	if (!transfer(false, &record, sizeof(record)) || ntohl(record.length) > sizeof(bytes) ||
	    !transfer(false, bytes, ntohl(record.length)))
		return CLOSE;
	int fd = record.fd == -1 ? socket_of(&record) : (int)ntohl(record.fd);
	if (fd >= 0 && record.kind == SEND)
		send_truly(fd, &record, bytes);
	if (fd >= 0 && record.kind == CUT)
		shutdown(fd, SHUT_RDWR);
	return record.kind;
}

/* Returns the message's length, or -1 if it is none for the relay. */
static ssize_t divert(int fd, const struct msghdr *message)
{
	static struct {
		struct record record;
		char bytes[MAX_MESSAGE];
	} whole;
	struct record record = { .fd = htonl(fd) };
	size_t length = 0;
	int saved = errno;
	bool is_link = fd < MAX_FD && is_relayed() && describe(fd, message->msg_name, &record) &&
		       record.remote.port && (is_listed(&record, record.local) || is_listed(&record, record.remote));

	errno = saved;
	if (!is_link || message->msg_controllen > sizeof(record.control))
		return -1;
	for (size_t i = 0; i < message->msg_iovlen; length += message->msg_iov[i++].iov_len) {
		if (length + message->msg_iov[i].iov_len > sizeof(whole.bytes))
			return -1;
		memcpy(whole.bytes + length, message->msg_iov[i].iov_base, message->msg_iov[i].iov_len);
	}
	record.length = htonl(length);
	if ((record.control_length = message->msg_controllen))
		memcpy(record.control, message->msg_control, record.control_length);
	whole.record = record;
	is_tapped[fd] = true;
	return transfer(true, &whole, sizeof(record) + length) ? (ssize_t)length : -1;
}

static ssize_t divert_bytes(int fd, const void *bytes, size_t length, const void *to)
{
	struct iovec part = { (void *)bytes, length };
	return path ? divert(fd, &(struct msghdr){ .msg_name = (void *)to, .msg_iov = &part, .msg_iovlen = 1 }) : -1;
}

ssize_t write(int fd, const void *bytes, size_t length)
{
	return divert_bytes(fd, bytes, length, NULL) >= 0 ? (ssize_t)length : NEXT(write)(fd, bytes, length);
}

ssize_t send(int fd, const void *bytes, size_t length, int flags)
{
	return divert_bytes(fd, bytes, length, NULL) >= 0 ? (ssize_t)length : NEXT(send)(fd, bytes, length, flags);
}

ssize_t sendto(int fd, const void *bytes, size_t length, int flags, __CONST_SOCKADDR_ARG to, socklen_t size)
{
	if (divert_bytes(fd, bytes, length, to.__sockaddr__) >= 0)
		return length;
	return NEXT(sendto)(fd, bytes, length, flags, to, size);
}

ssize_t sendmsg(int fd, const struct msghdr *message, int flags)
{
	ssize_t length = path ? divert(fd, message) : -1;
	return length >= 0 ? length : NEXT(sendmsg)(fd, message, flags);
}

/* What it has sent last may still be with the runner, which returns the notice after that. */
static void flush(int fd)
{
	struct record record = { .fd = htonl(fd), .kind = CLOSE };

	if (fd < 0 || fd >= MAX_FD || !is_tapped[fd] || !is_relayed())
		return;
	is_tapped[fd] = false;
	if (transfer(true, &record, sizeof(record)))
		while (obey() != CLOSE)
			;
}

int close(int fd)
{
	flush(fd);
	return NEXT(close)(fd);
}

__attribute__((destructor)) static void end(void)
{
	for (int fd = 0; path && fd < MAX_FD; fd++)
		flush(fd);
}

/* The daemon's main loop also waits for the runner. To the daemon, an order looks like a signal. */
static int after_wait(int ready, bool has_order)
{
	if (ready <= 0 || !has_order)
		return ready;
	obey();
	errno = EINTR;
	return ready > 1 ? ready - 1 : -1;
}

int poll(struct pollfd *fds, nfds_t count, int limit)
{
	if (!is_relayed())
		return NEXT(poll)(fds, count, limit);
	struct pollfd all[count + 1];
	memcpy(all, fds, count * sizeof(*fds));
	all[count] = (struct pollfd){ runner, POLLIN };
	int ready = NEXT(poll)(all, count + 1, limit);
	memcpy(fds, all, count * sizeof(*fds));
	return after_wait(ready, all[count].revents);
}

int select(int count, fd_set *reads, fd_set *writes, fd_set *errors, struct timeval *limit)
{
	if (!reads || !is_relayed())
		return NEXT(select)(count, reads, writes, errors, limit);
	int own = runner;
	FD_SET(own, reads);
	int ready = NEXT(select)(count > own ? count : own + 1, reads, writes, errors, limit);
	bool has_order = FD_ISSET(own, reads);
	FD_CLR(own, reads);
	return after_wait(ready, has_order);
}
