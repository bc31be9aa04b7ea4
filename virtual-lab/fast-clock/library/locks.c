/* Waits for a lock or a thread, in naps. Each ends at a time on one of the clocks. */
#include "library.h"
#include <pthread.h>
#include <threads.h>

/* Defines the call with a clock, and the older one that has the wall clock. */
#define IN_NAPS(with_clock, with_wall_clock, type)                                         \
	int with_clock(type *subject, clockid_t clock, const struct timespec *time)        \
	{                                                                                  \
		UNLESS_KEPT(with_clock, subject, clock, time);                             \
		for (int64_t deadline = deadline_at(clock, time);;) {                      \
			struct nap nap = begin_nap(deadline);                              \
			int error = NEXT(with_clock)(subject, CLOCK_MONOTONIC, &nap.end);  \
			if (!end_nap(nap, deadline) || error != ETIMEDOUT)                 \
				return error;                                              \
		}                                                                          \
	}                                                                                  \
	int with_wall_clock(type *subject, const struct timespec *time)                    \
	{                                                                                  \
		return with_clock(subject, CLOCK_REALTIME, time);                          \
	}

IN_NAPS(pthread_mutex_clocklock, pthread_mutex_timedlock, pthread_mutex_t)
IN_NAPS(pthread_rwlock_clockrdlock, pthread_rwlock_timedrdlock, pthread_rwlock_t)
IN_NAPS(pthread_rwlock_clockwrlock, pthread_rwlock_timedwrlock, pthread_rwlock_t)

int pthread_clockjoin_np(pthread_t thread, void **result, clockid_t clock,
			 const struct timespec *time)
{
	if (!time || !clock_page())
		return NEXT(pthread_clockjoin_np)(thread, result, clock, time);
	for (int64_t deadline = deadline_at(clock, time);;) {
		struct nap nap = begin_nap(deadline);
		int error = NEXT(pthread_clockjoin_np)(thread, result, CLOCK_MONOTONIC, &nap.end);
		if (!end_nap(nap, deadline) || error != ETIMEDOUT)
			return error;
	}
}

int pthread_timedjoin_np(pthread_t thread, void **result, const struct timespec *time)
{
	return pthread_clockjoin_np(thread, result, CLOCK_REALTIME, time);
}

/* C11's threads are glibc's POSIX threads, but call them where no library can step in. */
static int as_c11(int error)
{
	return error == 0 ? thrd_success : error == ETIMEDOUT ? thrd_timedout : thrd_error;
}

int mtx_timedlock(mtx_t *mutex, const struct timespec *time)
{
	return as_c11(pthread_mutex_timedlock((pthread_mutex_t *)mutex, time));
}

int cnd_timedwait(cnd_t *condition, mtx_t *mutex, const struct timespec *time)
{
	return as_c11(pthread_cond_clockwait((pthread_cond_t *)condition, (pthread_mutex_t *)mutex,
					     CLOCK_REALTIME, time));
}

int thrd_sleep(const struct timespec *duration, struct timespec *left)
{
	int error = clock_nanosleep(CLOCK_REALTIME, 0, duration, left);
	return error == 0 ? 0 : error == EINTR ? -1 : -2;
}
