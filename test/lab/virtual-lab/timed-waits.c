/* Waits 20 s in each of the C library's ways, and prints how long it took and whether it ran out. */
#define _GNU_SOURCE
#include <aio.h>
#include <arpa/inet.h>
#include <errno.h>
#include <fcntl.h>
#include <mqueue.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <sys/epoll.h>
#include <sys/sem.h>
#include <sys/timerfd.h>
#include <sys/uio.h>
#include <sys/un.h>
#include <threads.h>
#include <unistd.h>

#define LIMIT (&(struct timespec){ 20 })
#define WALL end_on(CLOCK_REALTIME)
#define STEADY CLOCK_MONOTONIC, end_on(CLOCK_MONOTONIC)
#define FAILS(call, error) ((call) == -1 && errno == error)
#define TIMED(name, holds)                                                \
	do {                                                              \
		double began = seconds();                                 \
		int has_held = holds;                                     \
		printf("%s %d %.3f\n", name, has_held, seconds() - began); \
	} while (0)

static char bytes[1 << 22];
static struct iovec part = { bytes, 100 };
static struct mmsghdr message = { { .msg_iov = &part, .msg_iovlen = 1 } };

static double seconds(void)
{
	struct timespec time;
	clock_gettime(CLOCK_MONOTONIC, &time);
	return time.tv_sec + time.tv_nsec / 1e9;
}

static struct timespec *end_on(clockid_t clock)
{
	static struct timespec end;
	clock_gettime(clock, &end);
	end.tv_sec += 20;
	return &end;
}

static int limited(int fd)
{
	setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &(struct timeval){ 20 }, sizeof(struct timeval));
	setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &(struct timeval){ 20 }, sizeof(struct timeval));
	return fd;
}

static void *drain_later(void *fd)
{
	static char taken[sizeof(bytes)];
	sleep(20);
	recv(*(int *)fd, taken, sizeof(taken), MSG_WAITALL);
	return NULL;
}

static void sockets(void)
{
	int pair[2];
	volatile size_t room = 100;
	pthread_t thread;

	socketpair(AF_UNIX, SOCK_STREAM, 0, pair);
	setsockopt(pair[0], SOL_SOCKET, SO_SNDTIMEO, &(struct timeval){ 900 }, sizeof(struct timeval));
	pthread_create(&thread, NULL, drain_later, &pair[1]);
	TIMED("a-write-that-gets-through", write(pair[0], bytes, sizeof(bytes)) == sizeof(bytes));
	pthread_join(thread, NULL);

	int fd = limited(pair[0]);
	TIMED("read", FAILS(read(fd, bytes, room), EAGAIN));
	TIMED("readv", FAILS(readv(fd, &part, 1), EAGAIN));
	TIMED("recv", FAILS(recv(fd, bytes, room, 0), EAGAIN));
	TIMED("recvfrom", FAILS(recvfrom(fd, bytes, room, 0, NULL, NULL), EAGAIN));
	TIMED("recvmmsg", FAILS(recvmmsg(fd, &message, 1, 0, NULL), EAGAIN));
	send(pair[1], "abc", 3, 0);
	TIMED("half-of-MSG_WAITALL", recv(fd, bytes, room, MSG_WAITALL) == 3);
	TIMED("half-a-write", write(fd, bytes, sizeof(bytes)) > 0);
	TIMED("write", FAILS(write(fd, bytes, room), EAGAIN));
	TIMED("writev", FAILS(writev(fd, &part, 1), EAGAIN));
	TIMED("send", FAILS(send(fd, bytes, room, 0), EAGAIN));
	TIMED("sendto", FAILS(sendto(fd, bytes, room, 0, NULL, 0), EAGAIN));
	TIMED("sendmsg", FAILS(sendmsg(fd, &message.msg_hdr, 0), EAGAIN));
	TIMED("sendmmsg", FAILS(sendmmsg(fd, &message, 1, 0), EAGAIN));
}

static void connections(const char *name, const void *address, socklen_t size, int error)
{
	int family = ((struct sockaddr *)address)->sa_family;
	int server = limited(socket(family, SOCK_STREAM, 0));

	bind(server, address, size);
	listen(server, 0);
	TIMED("accept", FAILS(accept(server, NULL, NULL), EAGAIN));
	/* This one fills the queue. */
	int is_first_in = connect(limited(socket(family, SOCK_STREAM, 0)), address, size) == 0;
	TIMED(name, is_first_in && FAILS(connect(limited(socket(family, SOCK_STREAM, 0)), address, size), error));
}

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_rwlock_t rwlock = PTHREAD_RWLOCK_INITIALIZER;
static mtx_t c11_mutex;

static void *hold(void *duration)
{
	pthread_mutex_lock(&mutex);
	pthread_rwlock_wrlock(&rwlock);
	mtx_lock(&c11_mutex);
	pause();
	return duration;
}

static void locks(void)
{
	pthread_t holder;
	cnd_t condition;
	mtx_t own;

	mtx_init(&c11_mutex, mtx_timed);
	pthread_create(&holder, NULL, hold, NULL);
	TIMED("thrd_sleep", thrd_sleep(LIMIT, NULL) == 0);
	TIMED("pthread_mutex_timedlock", pthread_mutex_timedlock(&mutex, WALL) == ETIMEDOUT);
	TIMED("pthread_mutex_clocklock", pthread_mutex_clocklock(&mutex, STEADY) == ETIMEDOUT);
	TIMED("pthread_rwlock_timedrdlock", pthread_rwlock_timedrdlock(&rwlock, WALL) == ETIMEDOUT);
	TIMED("pthread_rwlock_clockwrlock", pthread_rwlock_clockwrlock(&rwlock, STEADY) == ETIMEDOUT);
	TIMED("pthread_timedjoin_np", pthread_timedjoin_np(holder, NULL, WALL) == ETIMEDOUT);
	TIMED("mtx_timedlock", mtx_timedlock(&c11_mutex, WALL) == thrd_timedout);
	cnd_init(&condition);
	mtx_init(&own, mtx_plain);
	mtx_lock(&own);
	struct timespec *end = WALL;
	TIMED("cnd_timedwait", ({ while (cnd_timedwait(&condition, &own, end) == thrd_success); 1; }));
}

static void notices(void)
{
	sigset_t none;
	int pipe_ends[2], set = semget(IPC_PRIVATE, 1, 0600);
	mqd_t queue = mq_open("/q", O_RDWR | O_CREAT, 0600, &(struct mq_attr){ 0, 1, 8 });

	sigemptyset(&none);
	TIMED("sigtimedwait", FAILS(sigtimedwait(&none, NULL, LIMIT), EAGAIN));
	TIMED("semtimedop", FAILS(semtimedop(set, &(struct sembuf){ 0, -1 }, 1, LIMIT), EAGAIN));
	TIMED("mq_timedreceive", FAILS(mq_timedreceive(queue, bytes, 8, NULL, WALL), ETIMEDOUT));
	mq_timedsend(queue, "a", 1, 0, WALL);
	TIMED("mq_timedsend", FAILS(mq_timedsend(queue, "b", 1, 0, WALL), ETIMEDOUT));
	TIMED("epoll_pwait2", epoll_pwait2(epoll_create1(0), (void *)bytes, 1, LIMIT, NULL) == 0);
	static struct aiocb request = { .aio_buf = bytes, .aio_nbytes = 1 };
	request.aio_fildes = pipe(pipe_ends) ?: pipe_ends[0];
	aio_read(&request);
	TIMED("aio_suspend", FAILS(aio_suspend((const struct aiocb *[]){ &request }, 1, LIMIT), EAGAIN));
}

static void timers(const sigset_t *alarms)
{
	int fd = timerfd_create(CLOCK_MONOTONIC, 0);
	timer_t timer;

	TIMED("timerfd", !timerfd_settime(fd, 0, &(struct itimerspec){ { 0 }, { 20 } }, NULL) && read(fd, bytes, 8) == 8);
	timer_create(CLOCK_MONOTONIC, NULL, &timer);
	TIMED("timer_create", !timer_settime(timer, 0, &(struct itimerspec){ { 10 }, { 10 } }, NULL) &&
		sigwaitinfo(alarms, NULL) == SIGALRM && sigwaitinfo(alarms, NULL) == SIGALRM);
	timer_delete(timer);
	TIMED("ualarm", !ualarm(500000, 500000) && ({ for (int i = 0; i < 40; i++) sigwaitinfo(alarms, NULL); 1; }));
}

int main(void)
{
	sigset_t alarms;

	sigemptyset(&alarms);
	sigaddset(&alarms, SIGALRM);
	sigprocmask(SIG_BLOCK, &alarms, NULL);
	setlinebuf(stdout);
	sockets();
	connections("connect-unix", &(struct sockaddr_un){ AF_UNIX, "\0waits" }, sizeof(struct sockaddr_un), EAGAIN);
	connections("connect-tcp", &(struct sockaddr_in){ AF_INET, htons(7), { htonl(INADDR_LOOPBACK) } },
		    sizeof(struct sockaddr_in), EINPROGRESS);
	locks();
	notices();
	timers(&alarms);
}
