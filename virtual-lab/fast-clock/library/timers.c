/* Timers that the kernel would keep. */
#include "library.h"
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
	int64_t value = from_timespec(&setting->it_value);
	timer->interval = from_timespec(&setting->it_interval);
	if (value == 0)
		timer->deadline = NEVER;
	else if (flags & TFD_TIMER_ABSTIME)
		timer->deadline = deadline_at(timer->clock, &setting->it_value);
	else
		timer->deadline = after(value);
	return 0;
}

int close(int fd)
{
	struct timerfd *timer = timerfd_of(fd);
	if (timer)
		timer->is_open = false;
	return NEXT(close)(fd);
}

/* The keeper sends the SIGALRM. */
int setitimer(__itimer_which_t which, const struct itimerval *setting, struct itimerval *old)
{
	if (which != ITIMER_REAL || !clock_page())
		return NEXT(setitimer)(which, setting, old);
	struct sleeper *alarm = sleeper_of(-getpid());
	int64_t value = from_timeval(&setting->it_value), due = atomic_exchange(&alarm->deadline, 0);
	if (old) {
		int64_t left = due ? later(US, due - now()) : 0;
		*old = (struct itimerval){ to_timeval(alarm->alarm_interval), to_timeval(left) };
	}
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

/* Such a timer would keep real time. Programs such as timeout(1) fall back on alarm. */
int timer_create(clockid_t clock, struct sigevent *event, timer_t *timer)
{
	if (!is_kept(clock) || !clock_page())
		return NEXT(timer_create)(clock, event, timer);
	errno = ENOSYS;
	return -1;
}
