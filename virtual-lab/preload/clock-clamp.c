/*
 * Preloaded into an osmo-bts-trx that runs on the software transceiver.
 *
 * That daemon shuts down when its frame timer is 231 ms late, because a radio could not make up
 * for that. The software transceiver can. So while the frame timer runs, this hides long steps of
 * the monotonic clock. The timer still counts the frames that were missed, and the BTS catches up.
 */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/timerfd.h>
#include <time.h>

#define MS INT64_C(1000000)
#define SECOND (1000 * MS)
#define LONGEST_STEP (100 * MS)

static __thread bool counts_frames;
static __thread int64_t latest, hidden;

int timerfd_settime(int fd, int flags, const struct itimerspec *value, struct itimerspec *old)
{
	static typeof(timerfd_settime) *real;
	if (!real)
		real = dlsym(RTLD_NEXT, "timerfd_settime");

	/* A TDMA frame lasts 4.6 ms. */
	if (value->it_interval.tv_sec == 0 && value->it_interval.tv_nsec / MS == 4)
		counts_frames = true;
	return real(fd, flags, value, old);
}

int clock_gettime(clockid_t clock, struct timespec *time)
{
	static typeof(clock_gettime) *real;
	if (!real)
		real = dlsym(RTLD_NEXT, "clock_gettime");

	int status = real(clock, time);
	if (status != 0 || clock != CLOCK_MONOTONIC)
		return status;

	int64_t now = time->tv_sec * SECOND + time->tv_nsec;
	if (counts_frames && latest != 0 && now - latest > LONGEST_STEP)
		hidden += now - latest - LONGEST_STEP;
	latest = now;
	time->tv_sec = (now - hidden) / SECOND;
	time->tv_nsec = (now - hidden) % SECOND;
	return 0;
}
