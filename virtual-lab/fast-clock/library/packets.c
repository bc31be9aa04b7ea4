/*
 * Where the kernel's own time would show in sockets. The clock stands while a packet waits to be
 * read, so the time of reading is that of arrival.
 */
#include "library.h"
#include <fcntl.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <string.h>
#include <sys/socket.h>

static bool has_read_limits;

/* Nagle's algorithm would hold data back until the kernel's delayed acknowledgement. */
int socket(int domain, int type, int protocol)
{
	int fd = NEXT(socket)(domain, type, protocol);
	bool is_stream = (type & ~(SOCK_NONBLOCK | SOCK_CLOEXEC)) == SOCK_STREAM;
	bool is_tcp = (domain == AF_INET || domain == AF_INET6) && protocol != IPPROTO_SCTP;

	if (fd >= 0 && is_stream && is_tcp && clock_page())
		NEXT(setsockopt)(fd, IPPROTO_TCP, TCP_NODELAY, &(int){ 1 }, sizeof(int));
	return fd;
}

int setsockopt(int fd, int level, int option, const void *value, socklen_t length)
{
	has_read_limits |= level == SOL_SOCKET && option == SO_RCVTIMEO;
	return NEXT(setsockopt)(fd, level, option, value, length);
}

/* Waits out the socket's SO_RCVTIMEO, by which ping keeps its interval. Returns as poll does. */
static int await_packet(int fd, int flags)
{
	struct timeval limit = { 0 };

	if (!has_read_limits || flags & (MSG_DONTWAIT | MSG_ERRQUEUE) || fcntl(fd, F_GETFL) & O_NONBLOCK)
		return 1;
	getsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &limit, &(socklen_t){ sizeof(limit) });
	struct timespec duration = to_timespec(from_timeval(&limit));
	return from_timeval(&limit) ? ppoll(&(struct pollfd){ fd, POLLIN }, 1, &duration, NULL) : 1;
}

ssize_t recvmsg(int fd, struct msghdr *message, int flags)
{
	UNLESS_KEPT(recvmsg, fd, message, flags);
	int ready = await_packet(fd, flags);
	if (ready == 0)
		errno = EAGAIN;
	ssize_t length = ready > 0 ? NEXT(recvmsg)(fd, message, flags) : -1;
	if (length < 0)
		return length;
	for (struct cmsghdr *part = CMSG_FIRSTHDR(message); part; part = CMSG_NXTHDR(message, part)) {
		if (part->cmsg_level == SOL_SOCKET && part->cmsg_type == SCM_TIMESTAMP)
			gettimeofday((struct timeval *)CMSG_DATA(part), NULL);
		if (part->cmsg_level == SOL_SOCKET && part->cmsg_type == SCM_TIMESTAMPNS)
			clock_gettime(CLOCK_REALTIME, (struct timespec *)CMSG_DATA(part));
	}
	return length;
}

/* libpcap's struct pcap_pkthdr. */
struct captured {
	struct timeval time;
	uint32_t kept, length;
};

/* tcpdump writes each packet with this. Reports tell packets apart by their time. */
void pcap_dump(unsigned char *file, const struct captured *header, const unsigned char *packet)
{
	static int64_t latest;
	struct captured stamped = *header;
	if (clock_page()) {
		gettimeofday(&stamped.time, NULL);
		latest = later(latest + US, from_timeval(&stamped.time));
		stamped.time = to_timeval(latest);
	}
	NEXT(pcap_dump)(file, &stamped, packet);
}
