/* Timers that the kernel would keep. */
#include "library.h"
#include <fcntl.h>
#include <poll.h>
#include <sys/eventfd.h>
#include <sys/timerfd.h>
#include <unistd.h>

#define MOST_TIMERFDS 256

/* An eventfd reads just as a timerfd does. It is counted up whenever its process waits. */
static struct timerfd {
	atomic_bool is_open;
	int fd;
	clockid_t clock;
	_Atomic int64_t deadline;
	int64_t interval;
} timerfds[MOST_TIMERFDS];
static _Atomic int used;

static struct timerfd *timerfd_of(int fd)
{
	for (int i = 0; i < used; i++)
		if (timerfds[i].is_open && timerfds[i].fd == fd)
			return &timerfds[i];
	return NULL;
}

int64_t fire_timerfds(void)
{
	int64_t next = NEVER, time = clock_page()->now;

	for (struct timerfd *timer = timerfds; timer < timerfds + used; timer++) {
		int64_t due = timer->deadline;
		if (!timer->is_open)
			continue;
		if (due <= time) {
			int64_t ticks = timer->interval ? 1 + (time - due) / timer->interval : 1;
			int64_t again = timer->interval ? due + ticks * timer->interval : NEVER;
			if (atomic_compare_exchange_strong(&timer->deadline, &due, again))
				eventfd_write(timer->fd, ticks);
		}
		next = earlier(next, timer->deadline);
	}
	return next;
}

int timerfd_create(clockid_t clock, int flags)
{
	UNLESS_KEPT(timerfd_create, clock, flags);
	for (int i = 0; i < MOST_TIMERFDS; i++) {
		struct timerfd *timer = &timerfds[i];
		if (atomic_exchange(&timer->is_open, true))
			continue;
		timer->deadline = NEVER;
		timer->interval = 0;
		timer->clock = clock;
		timer->fd = eventfd(0, flags);
		timer->is_open = timer->fd >= 0;
		used = later(used, i + 1);
		return timer->fd;
	}
	errno = EMFILE;
	return -1;
}

int timerfd_gettime(int fd, struct itimerspec *setting)
{
	struct timerfd *timer = timerfd_of(fd);
	if (!timer)
		return NEXT(timerfd_gettime)(fd, setting);
	fire_timerfds();
	int64_t left = timer->deadline == NEVER ? 0 : later(1, timer->deadline - now());
	*setting = (struct itimerspec){ to_timespec(timer->interval), to_timespec(left) };
	return 0;
}

int timerfd_settime(int fd, int flags, const struct itimerspec *setting, struct itimerspec *old)
{
	struct timerfd *timer = timerfd_of(fd);
	if (!timer)
		return NEXT(timerfd_settime)(fd, flags, setting, old);
	if (old)
		timerfd_gettime(fd, old);
	if (NEXT(poll)(&(struct pollfd){ fd, POLLIN }, 1, 0) == 1)
		eventfd_read(fd, &(eventfd_t){ 0 });
	timer->interval = from_timespec(&setting->it_interval);
	timer->deadline = first_expiry(timer->clock, flags & TFD_TIMER_ABSTIME, &setting->it_value);
	return 0;
}

bool await_timerfd(int fd)
{
	if (!timerfd_of(fd))
		return true;
	fire_timerfds();
	return fcntl(fd, F_GETFL) & O_NONBLOCK || await_descriptor(fd, POLLIN, NEVER) > 0;
}

int close(int fd)
{
	struct timerfd *timer = timerfd_of(fd);
	if (timer)
		timer->is_open = false;
	end_solo();
	return NEXT(close)(fd);
}

static struct itimerval setting_of(const struct sleeper *alarm, int64_t due)
{
	int64_t left = due ? later(US, due - now()) : 0;
	return (struct itimerval){ to_timeval(alarm->alarm_interval), to_timeval(left) };
}

int getitimer(__itimer_which_t which, struct itimerval *setting)
{
	if (which != ITIMER_REAL || !clock_page())
		return NEXT(getitimer)(which, setting);
	struct sleeper *alarm = sleeper_of(-getpid());
	*setting = setting_of(alarm, alarm->deadline);
	return 0;
}

/* The keeper sends the SIGALRM. */
int setitimer(__itimer_which_t which, const struct itimerval *setting, struct itimerval *old)
{
	if (which != ITIMER_REAL || !clock_page())
		return NEXT(setitimer)(which, setting, old);
	struct sleeper *alarm = sleeper_of(-getpid());
	int64_t value = from_timeval(&setting->it_value), due = atomic_exchange(&alarm->deadline, 0);
	if (old)
		*old = setting_of(alarm, due);
	alarm->alarm_interval = from_timeval(&setting->it_interval);
	alarm->deadline = value ? after(value) : 0;
	return 0;
}

unsigned alarm(unsigned seconds)
{
	struct itimerval old;
	setitimer(ITIMER_REAL, &(struct itimerval){ .it_value.tv_sec = seconds }, &old);
	return old.it_value.tv_sec + (old.it_value.tv_usec > 0);
}

useconds_t ualarm(useconds_t first, useconds_t interval)
{
	struct itimerval old, setting = { to_timeval(interval * US), to_timeval(first * US) };
	setitimer(ITIMER_REAL, &setting, &old);
	return from_timeval(&old.it_value) / US;
}
