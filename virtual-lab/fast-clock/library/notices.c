/* Waits for a signal, a message, another process's semaphore or the end of a request. */
#include "library.h"
#include <aio.h>
#include <fcntl.h>
#include <mqueue.h>
#include <netdb.h>
#include <poll.h>
#include <sys/sem.h>

/* Makes the call, whose limit is `nap.length`, until it has not run out or the time is over. */
#define IN_NAPS(call, has_run_out)                            \
	for (int64_t deadline = after_limit(limit);;) {       \
		struct nap nap = begin_nap(deadline);         \
		int status = call;                            \
		if (!end_nap(nap, deadline) || !(has_run_out)) \
			return status;                        \
	}

int sigtimedwait(const sigset_t *signals, siginfo_t *info, const struct timespec *limit)
{
	if (!limit || !clock_page())
		return NEXT(sigtimedwait)(signals, info, limit);
	/* One may be left from an earlier wait. */
	sigset_t wanted = *signals;
	sigdelset(&wanted, BELL);
	IN_NAPS(NEXT(sigtimedwait)(&wanted, info, &nap.length), status < 0 && errno == EAGAIN)
}

int semtimedop(int set, struct sembuf *steps, size_t count, const struct timespec *limit)
{
	/* Such a step fails at once, and with the error of a limit that has run out. */
	bool may_not_wait = false;
	for (size_t i = 0; i < count; i++)
		may_not_wait |= steps[i].sem_flg & IPC_NOWAIT;
	if (!limit || may_not_wait || !clock_page())
		return NEXT(semtimedop)(set, steps, count, limit);
	IN_NAPS(NEXT(semtimedop)(set, steps, count, &nap.length), status < 0 && errno == EAGAIN)
}

int aio_suspend(const struct aiocb *const list[], int count, const struct timespec *limit)
{
	if (!limit || !clock_page())
		return NEXT(aio_suspend)(list, count, limit);
	IN_NAPS(NEXT(aio_suspend)(list, count, &nap.length), status < 0 && errno == EAGAIN)
}

int aio_suspend64(const struct aiocb64 *const list[], int count, const struct timespec *limit)
{
	return aio_suspend((const struct aiocb *const *)list, count, limit);
}

int gai_suspend(const struct gaicb *const list[], int count, const struct timespec *limit)
{
	if (!limit || !clock_page())
		return NEXT(gai_suspend)(list, count, limit);
	IN_NAPS(NEXT(gai_suspend)(list, count, &nap.length), status == EAI_AGAIN)
}

/* A message queue is a descriptor. Each try has a time that is long past, and so never waits. */
static const struct timespec long_ago;

static bool is_worth_another_try(mqd_t queue, short event, const struct timespec *time)
{
	if (errno != ETIMEDOUT)
		return false;
	int ready = await_descriptor(queue, event, deadline_at(CLOCK_REALTIME, time));
	if (ready == 0)
		errno = ETIMEDOUT;
	return ready > 0;
}

ssize_t mq_timedreceive(mqd_t queue, char *bytes, size_t room, unsigned *priority,
			const struct timespec *time)
{
	UNLESS_KEPT(mq_timedreceive, queue, bytes, room, priority, time);
	for (;;) {
		ssize_t length = NEXT(mq_timedreceive)(queue, bytes, room, priority, &long_ago);
		if (length >= 0 || !is_worth_another_try(queue, POLLIN, time))
			return length;
	}
}

int mq_timedsend(mqd_t queue, const char *bytes, size_t length, unsigned priority,
		 const struct timespec *time)
{
	UNLESS_KEPT(mq_timedsend, queue, bytes, length, priority, time);
	for (;;) {
		int status = NEXT(mq_timedsend)(queue, bytes, length, priority, &long_ago);
		if (status == 0 || !is_worth_another_try(queue, POLLOUT, time))
			return status;
	}
}
