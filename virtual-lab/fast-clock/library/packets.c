/*
 * Where the kernel's own time would show in sockets. The clock stands while a packet waits to be
 * read, so the time of reading is that of arrival.
 */
#include "library.h"
#include <netinet/in.h>
#include <netinet/tcp.h>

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

void stamp_arrival(struct msghdr *message)
{
	for (struct cmsghdr *part = CMSG_FIRSTHDR(message); part; part = CMSG_NXTHDR(message, part)) {
		if (part->cmsg_level == SOL_SOCKET && part->cmsg_type == SCM_TIMESTAMP)
			gettimeofday((struct timeval *)CMSG_DATA(part), NULL);
		if (part->cmsg_level == SOL_SOCKET && part->cmsg_type == SCM_TIMESTAMPNS)
			clock_gettime(CLOCK_REALTIME, (struct timespec *)CMSG_DATA(part));
	}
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
