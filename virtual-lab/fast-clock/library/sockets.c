/* A socket's own time limits, SO_RCVTIMEO and SO_SNDTIMEO. The kernel would count them in real time. */
#undef _FORTIFY_SOURCE
#include "library.h"
#include <fcntl.h>
#include <poll.h>
#include <string.h>
#include <sys/uio.h>
#include <unistd.h>

/* Between tries where poll cannot tell, as for the full queue of a Unix socket's peer. */
#define RETRY_PAUSE (10 * MS)

/* Most programs set none, and then no call of theirs pays for asking. */
static bool has_limits;

int setsockopt(int fd, int level, int option, const void *value, socklen_t length)
{
	has_limits |= level == SOL_SOCKET && (option == SO_RCVTIMEO || option == SO_SNDTIMEO);
	return NEXT(setsockopt)(fd, level, option, value, length);
}

/* When a call that waits for `event` gives up. It is 0 if the call can go on as it is. */
static int64_t deadline_of(int fd, short event, int flags)
{
	struct timeval limit = { 0 };
	int error = errno;

	if (event == POLLOUT)
		end_solo();
	if (!has_limits || flags & (MSG_DONTWAIT | MSG_ERRQUEUE | MSG_OOB) || !clock_page())
		return 0;
	getsockopt(fd, SOL_SOCKET, event == POLLIN ? SO_RCVTIMEO : SO_SNDTIMEO, &limit,
		   &(socklen_t){ sizeof(limit) });
	errno = error;
	if (!from_timeval(&limit) || fcntl(fd, F_GETFL) & O_NONBLOCK)
		return 0;
	return after(from_timeval(&limit));
}

/* If it does not become ready, errno says why. */
static bool becomes_ready(int fd, short event, int64_t deadline)
{
	int ready = await_descriptor(fd, event, deadline);
	if (ready == 0)
		errno = EAGAIN;
	return ready > 0;
}

/* If the time is over, or a signal comes, errno says so. */
static bool has_paused(int64_t deadline)
{
	if (clock_page()->now >= deadline)
		return errno = EAGAIN, false;
	return await_descriptor(-1, 0, earlier(deadline, after(RETRY_PAUSE))) == 0;
}

/* After a try that has found no room or no data. */
static bool is_worth_another_try(int fd, short event, int64_t deadline)
{
	bool seems_ready = NEXT(poll)(&(struct pollfd){ fd, event }, 1, 0) > 0;
	return seems_ready ? has_paused(deadline) : becomes_ready(fd, event, deadline);
}

/* Takes so many bytes off the front of the message, and says whether any are left. */
static bool advance(struct msghdr *rest, size_t bytes)
{
	for (; rest->msg_iovlen > 0 && bytes >= rest->msg_iov->iov_len; rest->msg_iovlen--)
		bytes -= rest->msg_iov++->iov_len;
	if (rest->msg_iovlen == 0)
		return false;
	rest->msg_iov->iov_base += bytes;
	rest->msg_iov->iov_len -= bytes;
	*rest = (struct msghdr){ .msg_iov = rest->msg_iov, .msg_iovlen = rest->msg_iovlen };
	return true;
}

static ssize_t move_once(int fd, short event, struct msghdr *message, int flags, int64_t deadline)
{
	for (int error = errno;; errno = error) {
		ssize_t moved = event == POLLIN ? NEXT(recvmsg)(fd, message, flags | MSG_DONTWAIT) :
						  NEXT(sendmsg)(fd, message, flags | MSG_DONTWAIT);
		if (moved >= 0 || errno != EAGAIN || !is_worth_another_try(fd, event, deadline))
			return moved;
	}
}

static bool waits_for_all(int fd, short event, int flags)
{
	int type = 0;
	getsockopt(fd, SOL_SOCKET, SO_TYPE, &type, &(socklen_t){ sizeof(type) });
	bool wants_all = event == POLLOUT || (flags & (MSG_WAITALL | MSG_PEEK)) == MSG_WAITALL;
	return type == SOCK_STREAM && wants_all;
}

/* Sends or receives as the kernel would. If the time runs out half way, that half counts. */
static ssize_t move(int fd, short event, struct msghdr *message, int flags, int64_t deadline)
{
	ssize_t moved = move_once(fd, event, message, flags, deadline), total = moved;
	if (moved <= 0 || !waits_for_all(fd, event, flags))
		return moved;
	struct iovec parts[message->msg_iovlen];
	struct msghdr rest = { .msg_iov = memcpy(parts, message->msg_iov, sizeof(parts)),
			       .msg_iovlen = message->msg_iovlen };
	while (advance(&rest, moved) && (moved = move_once(fd, event, &rest, flags, deadline)) > 0)
		total += moved;
	return total;
}

/* Without a limit on the socket, the call goes on as it is. With one, it leaves `deadline`. */
#define UNLESS_LIMITED(event, flags, name, ...)           \
	int64_t deadline = deadline_of(fd, event, flags); \
	if (!deadline)                                    \
	return NEXT(name)(fd, __VA_ARGS__)

#define PARTS(parts, count) \
	(&(struct msghdr){ .msg_iov = (struct iovec *)(parts), .msg_iovlen = (count) })
#define BYTES(bytes, size) PARTS((&(struct iovec){ (void *)(bytes), (size) }), 1)

ssize_t recvmsg(int fd, struct msghdr *message, int flags)
{
	int64_t deadline = deadline_of(fd, POLLIN, flags);
	ssize_t length = deadline ? move(fd, POLLIN, message, flags, deadline) :
				    NEXT(recvmsg)(fd, message, flags);
	if (length >= 0 && clock_page())
		stamp_arrival(message);
	return length;
}

ssize_t recvfrom(int fd, void *bytes, size_t room, int flags, __SOCKADDR_ARG from, socklen_t *size)
{
	UNLESS_LIMITED(POLLIN, flags, recvfrom, bytes, room, flags, from, size);
	struct msghdr *message = BYTES(bytes, room);
	message->msg_name = from.__sockaddr__;
	message->msg_namelen = size ? *size : 0;
	ssize_t length = move(fd, POLLIN, message, flags, deadline);
	if (length >= 0 && from.__sockaddr__ && size)
		*size = message->msg_namelen;
	return length;
}

ssize_t recv(int fd, void *bytes, size_t room, int flags)
{
	UNLESS_LIMITED(POLLIN, flags, recv, bytes, room, flags);
	return move(fd, POLLIN, BYTES(bytes, room), flags, deadline);
}

ssize_t read(int fd, void *bytes, size_t room)
{
	if (!await_timerfd(fd))
		return -1;
	int at_once = room ? 0 : MSG_DONTWAIT;
	UNLESS_LIMITED(POLLIN, at_once, read, bytes, room);
	return move(fd, POLLIN, BYTES(bytes, room), 0, deadline);
}

ssize_t readv(int fd, const struct iovec *parts, int count)
{
	UNLESS_LIMITED(POLLIN, 0, readv, parts, count);
	return move(fd, POLLIN, PARTS(parts, count), 0, deadline);
}

/* What programs built with _FORTIFY_SOURCE call. The C library's own reports an overflow. */
ssize_t __read_chk(int fd, void *bytes, size_t wanted, size_t room)
{
	return wanted > room ? NEXT(__read_chk)(fd, bytes, wanted, room) : read(fd, bytes, wanted);
}

ssize_t __recv_chk(int fd, void *bytes, size_t wanted, size_t room, int flags)
{
	return wanted > room ? NEXT(__recv_chk)(fd, bytes, wanted, room, flags) :
			       recv(fd, bytes, wanted, flags);
}

ssize_t __recvfrom_chk(int fd, void *bytes, size_t wanted, size_t room, int flags,
		       __SOCKADDR_ARG from, socklen_t *size)
{
	return wanted > room ? NEXT(__recvfrom_chk)(fd, bytes, wanted, room, flags, from, size) :
			       recvfrom(fd, bytes, wanted, flags, from, size);
}

ssize_t sendmsg(int fd, const struct msghdr *message, int flags)
{
	UNLESS_LIMITED(POLLOUT, flags, sendmsg, message, flags);
	return move(fd, POLLOUT, (struct msghdr *)message, flags, deadline);
}

ssize_t sendto(int fd, const void *bytes, size_t length, int flags, __CONST_SOCKADDR_ARG to,
	       socklen_t size)
{
	UNLESS_LIMITED(POLLOUT, flags, sendto, bytes, length, flags, to, size);
	struct msghdr *message = BYTES(bytes, length);
	message->msg_name = (void *)to.__sockaddr__;
	message->msg_namelen = size;
	return move(fd, POLLOUT, message, flags, deadline);
}

ssize_t send(int fd, const void *bytes, size_t length, int flags)
{
	UNLESS_LIMITED(POLLOUT, flags, send, bytes, length, flags);
	return move(fd, POLLOUT, BYTES(bytes, length), flags, deadline);
}

ssize_t write(int fd, const void *bytes, size_t length)
{
	UNLESS_LIMITED(POLLOUT, 0, write, bytes, length);
	return move(fd, POLLOUT, BYTES(bytes, length), 0, deadline);
}

ssize_t writev(int fd, const struct iovec *parts, int count)
{
	UNLESS_LIMITED(POLLOUT, 0, writev, parts, count);
	return move(fd, POLLOUT, PARTS(parts, count), 0, deadline);
}

/* As for the kernel, the limit is for each message, and `patience` is looked at between them. */
int recvmmsg(int fd, struct mmsghdr *messages, unsigned count, int flags, struct timespec *patience)
{
	if (!deadline_of(fd, POLLIN, flags) && !(patience && clock_page()))
		return NEXT(recvmmsg)(fd, messages, count, flags, patience);
	int64_t end = after_limit(patience);
	unsigned done = 0;
	for (ssize_t length; done < count && (done == 0 || clock_page()->now < end); done++) {
		int hurry = done > 0 && flags & MSG_WAITFORONE ? MSG_DONTWAIT : 0;
		length = recvmsg(fd, &messages[done].msg_hdr, (flags & ~MSG_WAITFORONE) | hurry);
		if (length < 0)
			return done ? (int)done : -1;
		messages[done].msg_len = length;
	}
	return done;
}

int sendmmsg(int fd, struct mmsghdr *messages, unsigned count, int flags)
{
	UNLESS_LIMITED(POLLOUT, flags, sendmmsg, messages, count, flags);
	for (unsigned done = 0; done < count; done++) {
		ssize_t length = sendmsg(fd, &messages[done].msg_hdr, flags);
		if (length < 0)
			return done ? (int)done : -1;
		messages[done].msg_len = length;
	}
	return count;
}

int accept4(int fd, __SOCKADDR_ARG from, socklen_t *size, int flags)
{
	UNLESS_LIMITED(POLLIN, 0, accept4, from, size, flags);
	return becomes_ready(fd, POLLIN, deadline) ? NEXT(accept4)(fd, from, size, flags) : -1;
}

int accept(int fd, __SOCKADDR_ARG from, socklen_t *size)
{
	UNLESS_LIMITED(POLLIN, 0, accept, from, size);
	return becomes_ready(fd, POLLIN, deadline) ? NEXT(accept)(fd, from, size) : -1;
}

int connect(int fd, __CONST_SOCKADDR_ARG to, socklen_t size)
{
	UNLESS_LIMITED(POLLOUT, 0, connect, to, size);
	int status, error, mode = fcntl(fd, F_GETFL);
	fcntl(fd, F_SETFL, mode | O_NONBLOCK);
	do
		status = NEXT(connect)(fd, to, size);
	while (status < 0 && errno == EAGAIN && has_paused(deadline));
	fcntl(fd, F_SETFL, mode);
	if (status == 0 || errno != EINPROGRESS)
		return status;
	int ready = await_descriptor(fd, POLLOUT, deadline);
	if (ready <= 0)
		return errno = ready == 0 ? EINPROGRESS : errno, -1;
	getsockopt(fd, SOL_SOCKET, SO_ERROR, &error, &(socklen_t){ sizeof(error) });
	return error ? (errno = error, -1) : 0;
}
