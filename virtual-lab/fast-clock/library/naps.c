/* Waits for other threads. The bell cannot end these, so they go in short naps of real time. */
#include "library.h"
#include <linux/futex.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdarg.h>
#include <sys/syscall.h>
#include <unistd.h>

#define SHORTEST_NAP (200 * US)
#define LONGEST_NAP (20 * MS)
/* A nap is this much shorter than what is left of the wait. */
#define HASTE 64

struct nap begin_nap(int64_t deadline)
{
	struct timespec real;
	int64_t left = deadline - clock_page()->now;
	int64_t length = left <= 0 ? 0 : later(SHORTEST_NAP, earlier(left / HASTE, LONGEST_NAP));

	NEXT(clock_gettime)(CLOCK_MONOTONIC, &real);
	return (struct nap){ fall_asleep(deadline, true), to_timespec(length),
			     to_timespec(from_timespec(&real) + length) };
}

bool end_nap(struct nap nap, int64_t deadline)
{
	wake_up(nap.sleeper);
	return clock_page()->now < deadline;
}

/* Its callers allow for waking early. Another nap in here could miss a signal. */
int pthread_cond_clockwait(pthread_cond_t *condition, pthread_mutex_t *mutex, clockid_t clock,
			   const struct timespec *time)
{
	UNLESS_KEPT(pthread_cond_clockwait, condition, mutex, clock, time);
	int64_t deadline = deadline_at(clock, time);
	struct nap nap = begin_nap(deadline);
	int error = NEXT(pthread_cond_clockwait)(condition, mutex, CLOCK_MONOTONIC, &nap.end);
	return end_nap(nap, deadline) && error == ETIMEDOUT ? 0 : error;
}

int pthread_cond_timedwait(pthread_cond_t *condition, pthread_mutex_t *mutex,
			   const struct timespec *time)
{
	UNLESS_KEPT(pthread_cond_timedwait, condition, mutex, time);
	/* A condition does not tell which clock it has, but the two are decades apart. */
	bool is_wall = from_timespec(time) > clock_page()->wall_offset;
	return pthread_cond_clockwait(condition, mutex, is_wall ? CLOCK_REALTIME : CLOCK_MONOTONIC, time);
}

int sem_clockwait(sem_t *semaphore, clockid_t clock, const struct timespec *time)
{
	UNLESS_KEPT(sem_clockwait, semaphore, clock, time);
	for (int64_t deadline = deadline_at(clock, time);;) {
		struct nap nap = begin_nap(deadline);
		int status = NEXT(sem_clockwait)(semaphore, CLOCK_MONOTONIC, &nap.end);
		if (!end_nap(nap, deadline) || status == 0 || errno != ETIMEDOUT)
			return status;
	}
}

int sem_timedwait(sem_t *semaphore, const struct timespec *time)
{
	return sem_clockwait(semaphore, CLOCK_REALTIME, time);
}

static long wait_on_futex(long word, int operation, long value, struct timespec *time, long bits)
{
	bool is_relative = (operation & FUTEX_CMD_MASK) == FUTEX_WAIT;
	clockid_t clock = operation & FUTEX_CLOCK_REALTIME ? CLOCK_REALTIME : CLOCK_MONOTONIC;
	int64_t deadline = is_relative ? after(from_timespec(time)) : deadline_at(clock, time);

	for (;;) {
		struct nap nap = begin_nap(deadline);
		long status = NEXT(syscall)(SYS_futex, word,
					    FUTEX_WAIT_BITSET | (operation & FUTEX_PRIVATE_FLAG), value,
					    &nap.end, NULL, is_relative ? FUTEX_BITSET_MATCH_ANY : bits);
		if (!end_nap(nap, deadline) || status == 0 || errno != ETIMEDOUT)
			return status;
	}
}

/* The C++ libraries in Node.js wait on futexes by themselves. */
long syscall(long number, ...)
{
	long given[6];
	va_list list;

	va_start(list, number);
	for (int i = 0; i < 6; i++)
		given[i] = va_arg(list, long);
	va_end(list);
	int command = (int)given[1] & FUTEX_CMD_MASK;
	bool is_wait = number == SYS_futex && (command == FUTEX_WAIT || command == FUTEX_WAIT_BITSET);
	if (is_wait && given[3] && clock_page())
		return wait_on_futex(given[0], given[1], given[2], (void *)given[3], given[5]);
	return NEXT(syscall)(number, given[0], given[1], given[2], given[3], given[4], given[5]);
}
