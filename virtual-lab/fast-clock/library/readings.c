/* What time it is. */
#include "library.h"

int64_t now(void)
{
	struct page *page = clock_page();
	return page->now < page->creep_limit ? (page->now += US) : page->now;
}

int64_t after(int64_t duration)
{
	int64_t start = clock_page()->now;
	return duration >= NEVER - start ? NEVER : start + duration;
}

int64_t after_limit(const struct timespec *limit)
{
	return limit ? after(from_timespec(limit)) : NEVER;
}

bool is_kept(clockid_t clock)
{
	return clock >= 0 && clock != CLOCK_PROCESS_CPUTIME_ID && clock != CLOCK_THREAD_CPUTIME_ID;
}

static int64_t offset_of(clockid_t clock)
{
	bool is_wall = clock == CLOCK_REALTIME || clock == CLOCK_REALTIME_COARSE ||
		       clock == CLOCK_REALTIME_ALARM || clock == CLOCK_TAI;
	return is_wall ? clock_page()->wall_offset : 0;
}

int64_t deadline_at(clockid_t clock, const struct timespec *time)
{
	int64_t reading = from_timespec(time);
	return reading == NEVER ? NEVER : later(1, reading - offset_of(clock));
}

int64_t first_expiry(clockid_t clock, bool is_absolute, const struct timespec *value)
{
	if (from_timespec(value) == 0)
		return NEVER;
	return is_absolute ? deadline_at(clock, value) : after_limit(value);
}

int clock_gettime(clockid_t clock, struct timespec *time)
{
	if (!is_kept(clock) || !clock_page())
		return NEXT(clock_gettime)(clock, time);
	*time = to_timespec(now() + offset_of(clock));
	return 0;
}

/* glibc declares that `time` is never null, yet some callers want only the zone. */
int kept_gettimeofday(struct timeval *time, void *zone) __asm__("gettimeofday");
int kept_gettimeofday(struct timeval *time, void *zone)
{
	int status = zone || !clock_page() ? NEXT(gettimeofday)(time, zone) : 0;
	if (time && clock_page())
		*time = to_timeval(now() + offset_of(CLOCK_REALTIME));
	return status;
}

time_t time(time_t *copy)
{
	UNLESS_KEPT(time, copy);
	time_t seconds = (now() + offset_of(CLOCK_REALTIME)) / SECOND;
	return copy ? (*copy = seconds) : seconds;
}

int timespec_get(struct timespec *time, int base)
{
	return base == TIME_UTC && clock_gettime(CLOCK_REALTIME, time) == 0 ? base : 0;
}
