/*
 * SCTP for the Osmocom daemons of one machine whose kernel has none. Load it with LD_PRELOAD.
 *
 * Where the kernel refuses an SCTP socket, the daemon gets a SOCK_SEQPACKET socket with an abstract
 * name made of its address and port. Stream and PPID travel in front of each message. A copy of each
 * message goes to the peer's address as SCTP over UDP (RFC 6951), for packet captures only.
 */
#define _GNU_SOURCE
#include <arpa/inet.h>
#include <dlfcn.h>
#include <errno.h>
#include <netinet/in.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <linux/sctp.h>

#define REAL(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))
#define MAX_FD 4096
#define MAX_PARTS 8
#define MAX_MESSAGE 8192
#define NAME_PREFIX "gsmlab-sctp/"
#define SCTP_OVER_UDP_PORT 9899

static struct association {
	int used;
	uint32_t sent;
	/* Of a socket that is bound to no address. It gets its name when it listens or connects. */
	int is_unnamed;
	in_port_t port;
	/* The addresses of the two ends, for a name that has the wildcard. */
	struct in_addr own, peer;
} associations[MAX_FD];

struct preamble {
	uint32_t ppid; /* in network byte order, as SCTP takes and gives it */
	uint16_t stream;
};

static int is_ours(int fd)
{
	return fd >= 0 && fd < MAX_FD && associations[fd].used;
}

static int adopt(int fd)
{
	if (fd >= MAX_FD) {
		REAL(close)(fd);
		errno = EMFILE;
		return -1;
	}
	if (fd >= 0)
		associations[fd] = (struct association){ .used = 1, .is_unnamed = 1 };
	return fd;
}

/* Of IPv6 it knows the wildcard, the loopback address and those that are mapped from IPv4. */
static struct sockaddr_in as_ipv4(const struct sockaddr *address)
{
	struct sockaddr_in ip = *(const struct sockaddr_in *)address;
	const struct in6_addr *six = &((const struct sockaddr_in6 *)address)->sin6_addr;

	if (address->sa_family == AF_INET6)
		ip.sin_addr.s_addr = IN6_IS_ADDR_LOOPBACK(six) ? htonl(INADDR_LOOPBACK) : six->s6_addr32[3];
	return ip;
}

/* The address that a daemon's host has, if the runner has told it one. */
static struct in_addr host_or(struct in_addr otherwise)
{
	inet_aton(getenv("GSMLAB_HOST") ?: "", &otherwise);
	return otherwise;
}

/* Binds or connects to the abstract name of an address. */
static int use_name(int (*call)(int, const struct sockaddr *, socklen_t), int fd, struct in_addr host,
		    in_port_t port)
{
	struct sockaddr_un name = { .sun_family = AF_UNIX };
	int length = sprintf(name.sun_path + 1, NAME_PREFIX "%s/%u", inet_ntoa(host),
			     port ? ntohs(port) : 32768 + (getpid() * 31 + fd) % 28000);

	return call(fd, (struct sockaddr *)&name, offsetof(struct sockaddr_un, sun_path) + 1 + length);
}

/* The reverse: the address behind the socket's own name or its peer's. */
static int read_name(int (*call)(int, struct sockaddr *, socklen_t *), int fd, struct in_addr wildcard,
		     struct sockaddr *address, socklen_t *length)
{
	struct sockaddr_un name = { 0 };
	struct sockaddr_in ip = { .sin_family = AF_INET };
	socklen_t name_length = sizeof(name) - 1;
	char host[INET_ADDRSTRLEN];
	unsigned short port;

	if (call(fd, (struct sockaddr *)&name, &name_length) < 0)
		return -1;
	if (sscanf(name.sun_path + 1, NAME_PREFIX "%15[0-9.]/%hu", host, &port) == 2) {
		inet_aton(host, &ip.sin_addr);
		ip.sin_port = htons(port);
	}
	if (ip.sin_addr.s_addr == INADDR_ANY)
		ip.sin_addr = wildcard;
	memcpy(address, &ip, *length < sizeof(ip) ? *length : sizeof(ip));
	*length = sizeof(ip);
	return 0;
}

/* glibc declares these with transparent unions, which a plain function pointer cannot name. */
#define PLAIN(name) dlsym(RTLD_NEXT, #name)

int socket(int domain, int type, int protocol)
{
	static int announced;
	int fd = REAL(socket)(domain, type, protocol);

	if (fd >= 0 || protocol != IPPROTO_SCTP)
		return fd;
	if (!announced++)
		fputs("gsmlab: this kernel has no SCTP; using the stand-in\n", stderr);
	return adopt(REAL(socket)(AF_UNIX, SOCK_SEQPACKET | (type & (SOCK_NONBLOCK | SOCK_CLOEXEC)), 0));
}

int close(int fd)
{
	if (is_ours(fd))
		associations[fd].used = 0;
	return REAL(close)(fd);
}

static int take_name(int fd, struct in_addr host)
{
	if (!associations[fd].is_unnamed)
		return 0;
	associations[fd].is_unnamed = 0;
	return use_name(PLAIN(bind), fd, host, associations[fd].port);
}

int bind(int fd, const struct sockaddr *address, socklen_t length)
{
	if (!is_ours(fd))
		return REAL(bind)(fd, address, length);
	struct sockaddr_in ip = as_ipv4(address);
	associations[fd].port = ip.sin_port;
	return ip.sin_addr.s_addr == INADDR_ANY ? 0 : take_name(fd, ip.sin_addr);
}

int listen(int fd, int backlog)
{
	if (is_ours(fd) && take_name(fd, (struct in_addr){ INADDR_ANY }) < 0)
		return -1;
	return REAL(listen)(fd, backlog);
}

int connect(int fd, const struct sockaddr *address, socklen_t length)
{
	if (!is_ours(fd))
		return REAL(connect)(fd, address, length);
	struct sockaddr_in ip = as_ipv4(address);
	if (ip.sin_addr.s_addr == INADDR_ANY)
		ip.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
	associations[fd].peer = ip.sin_addr;
	if (take_name(fd, host_or(ip.sin_addr)) < 0)
		return -1;
	int status = use_name(PLAIN(connect), fd, ip.sin_addr, ip.sin_port);
	if (status == 0 || errno != ECONNREFUSED)
		return status;
	return use_name(PLAIN(connect), fd, (struct in_addr){ INADDR_ANY }, ip.sin_port);
}

int getsockname(int fd, struct sockaddr *address, socklen_t *length)
{
	return is_ours(fd) ? read_name(PLAIN(getsockname), fd, associations[fd].own, address, length) :
			     REAL(getsockname)(fd, address, length);
}

int getpeername(int fd, struct sockaddr *address, socklen_t *length)
{
	return is_ours(fd) ? read_name(PLAIN(getpeername), fd, associations[fd].peer, address, length) :
			     REAL(getpeername)(fd, address, length);
}

int accept(int fd, struct sockaddr *address, socklen_t *length)
{
	if (!is_ours(fd))
		return REAL(accept)(fd, address, length);
	int peer = adopt(REAL(accept)(fd, (struct sockaddr *)NULL, NULL));
	if (peer >= 0)
		associations[peer].own = host_or((struct in_addr){ htonl(INADDR_LOOPBACK) });
	if (peer >= 0 && address)
		getpeername(peer, address, length);
	return peer;
}

int setsockopt(int fd, int level, int option, const void *value, socklen_t length)
{
	return is_ours(fd) && level != SOL_SOCKET ? 0 : REAL(setsockopt)(fd, level, option, value, length);
}

int getsockopt(int fd, int level, int option, void *value, socklen_t *length)
{
	if (!is_ours(fd) || level == SOL_SOCKET)
		return REAL(getsockopt)(fd, level, option, value, length);
	memset(value, 0, *length);
	return 0;
}

/* An association has one address at each end. A socket with several counts as bound to the wildcard. */
int sctp_bindx(int fd, struct sockaddr *addresses, int count, int flags)
{
	if (!is_ours(fd))
		return REAL(sctp_bindx)(fd, addresses, count, flags);
	associations[fd].port = as_ipv4(addresses).sin_port;
	return count > 1 ? 0 : bind(fd, addresses, 0);
}

int sctp_connectx(int fd, struct sockaddr *addresses, int count, sctp_assoc_t *id)
{
	return is_ours(fd) ? connect(fd, addresses, 0) : REAL(sctp_connectx)(fd, addresses, count, id);
}

static int list_address(int (*call)(int, struct sockaddr *, socklen_t *), int fd,
			struct sockaddr **list)
{
	socklen_t length = sizeof(struct sockaddr_in);

	*list = calloc(1, length);
	return *list && call(fd, *list, &length) == 0 ? 1 : -1;
}

int sctp_getladdrs(int fd, sctp_assoc_t id, struct sockaddr **list)
{
	return is_ours(fd) ? list_address((void *)getsockname, fd, list) : REAL(sctp_getladdrs)(fd, id, list);
}

int sctp_getpaddrs(int fd, sctp_assoc_t id, struct sockaddr **list)
{
	return is_ours(fd) ? list_address((void *)getpeername, fd, list) : REAL(sctp_getpaddrs)(fd, id, list);
}

static uint32_t crc32c(const uint8_t *bytes, size_t length)
{
	uint32_t crc = ~0u;

	while (length--) {
		crc ^= *bytes++;
		for (int bit = 0; bit < 8; bit++)
			crc = (crc >> 1) ^ (crc & 1 ? 0x82f63b78 : 0);
	}
	return ~crc;
}

/* One SCTP packet with one unordered DATA chunk (RFC 9260, sections 3.1 and 3.3.1). */
static void send_copy(int fd, const struct preamble *preamble, const struct msghdr *message)
{
	struct {
		uint16_t source_port, destination_port;
		uint32_t tag, checksum;
		uint8_t type, flags;
		uint16_t length;
		uint32_t tsn;
		uint16_t stream, stream_sequence;
		uint32_t ppid;
		uint8_t data[MAX_MESSAGE];
	} packet = { .flags = 0x07, .stream = htons(preamble->stream), .ppid = preamble->ppid };
	const size_t header = offsetof(__typeof__(packet), data), chunk_header = 16;
	struct sockaddr_in from, to;
	socklen_t length = sizeof(from);
	size_t size = 0;

	if (getsockname(fd, (struct sockaddr *)&from, &length) < 0 ||
	    getpeername(fd, (struct sockaddr *)&to, &length) < 0)
		return;
	for (size_t i = 0; i < message->msg_iovlen; size += message->msg_iov[i++].iov_len) {
		if (size + message->msg_iov[i].iov_len > MAX_MESSAGE)
			return;
		memcpy(packet.data + size, message->msg_iov[i].iov_base, message->msg_iov[i].iov_len);
	}
	packet.source_port = from.sin_port;
	packet.destination_port = to.sin_port;
	packet.tag = to.sin_addr.s_addr ^ to.sin_port;
	packet.length = htons(chunk_header + size);
	packet.tsn = htonl(++associations[fd].sent);
	size = header + (size + 3) / 4 * 4;
	packet.checksum = htole32(crc32c((uint8_t *)&packet, size));

	int udp = REAL(socket)(AF_INET, SOCK_DGRAM, 0), yes = 1;
	from.sin_port = to.sin_port = htons(SCTP_OVER_UDP_PORT);
	setsockopt(udp, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof(yes));
	if (bind(udp, (struct sockaddr *)&from, length) == 0)
		sendto(udp, &packet, size, MSG_DONTWAIT, (struct sockaddr *)&to, length);
	close(udp);
}

/* Makes `whole` the caller's message with the preamble in front. */
static int prepend(struct msghdr *whole, struct preamble *preamble, const struct msghdr *message)
{
	if (message->msg_iovlen > MAX_PARTS) {
		errno = EMSGSIZE;
		return -1;
	}
	whole->msg_iov[0] = (struct iovec){ preamble, sizeof(*preamble) };
	memcpy(whole->msg_iov + 1, message->msg_iov, message->msg_iovlen * sizeof(struct iovec));
	whole->msg_iovlen = message->msg_iovlen + 1;
	return 0;
}

/* libsctp's sctp_send() and sctp_recvmsg() end up in these two. */
ssize_t sendmsg(int fd, const struct msghdr *message, int flags)
{
	struct iovec parts[MAX_PARTS + 1];
	struct msghdr whole = { .msg_iov = parts };
	struct preamble preamble = { 0 };

	if (!is_ours(fd))
		return REAL(sendmsg)(fd, message, flags);
	struct cmsghdr *control = CMSG_FIRSTHDR(message);
	if (control && control->cmsg_level == IPPROTO_SCTP && control->cmsg_type == SCTP_SNDRCV) {
		const struct sctp_sndrcvinfo *info = (void *)CMSG_DATA(control);
		preamble.ppid = info->sinfo_ppid;
		preamble.stream = info->sinfo_stream;
	}
	if (prepend(&whole, &preamble, message) < 0)
		return -1;
	/* The copy goes first, so that a capture never shows an answer before its question. */
	send_copy(fd, &preamble, message);
	ssize_t sent = REAL(sendmsg)(fd, &whole, flags | MSG_NOSIGNAL);
	return sent < 0 ? sent : sent - (ssize_t)sizeof(preamble);
}

ssize_t recvmsg(int fd, struct msghdr *message, int flags)
{
	struct iovec parts[MAX_PARTS + 1];
	struct msghdr whole = { .msg_iov = parts };
	struct preamble preamble;

	if (!is_ours(fd))
		return REAL(recvmsg)(fd, message, flags);
	if (prepend(&whole, &preamble, message) < 0)
		return -1;
	ssize_t received = REAL(recvmsg)(fd, &whole, flags);
	int has_room = message->msg_controllen >= CMSG_SPACE(sizeof(struct sctp_sndrcvinfo));
	struct cmsghdr *control = CMSG_FIRSTHDR(message);

	message->msg_namelen = message->msg_controllen = message->msg_flags = 0;
	if (received < (ssize_t)sizeof(preamble))
		return received < 0 ? received : 0;
	message->msg_flags = MSG_EOR;
	if (has_room) {
		struct sctp_sndrcvinfo info = { .sinfo_ppid = preamble.ppid, .sinfo_stream = preamble.stream };
		*control = (struct cmsghdr){ CMSG_LEN(sizeof(info)), IPPROTO_SCTP, SCTP_SNDRCV };
		memcpy(CMSG_DATA(control), &info, sizeof(info));
		message->msg_controllen = CMSG_SPACE(sizeof(info));
	}
	return received - sizeof(preamble);
}
