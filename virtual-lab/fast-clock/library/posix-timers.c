/*
 * The timers of timer_create. The kernel's own timer still gives the notice, in whatever way was
 * asked for. A thread of this library sets it off when the clock says so.
 */
#include "library.h"
#include <poll.h>
#include <pthread.h>
#include <sys/eventfd.h>
#include <unistd.h>

#define MOST_TIMERS 256

static struct timer {
	bool is_open;
	timer_t id;
	clockid_t clock;
	int64_t deadline, interval;
} timers[MOST_TIMERS];
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
/* Tells the thread of a change. */
static int doorbell = -1;

#define EACH_TIMER(name) for (struct timer *name = timers; name < timers + MOST_TIMERS; name++)

/* A signal's handler may set a timer. Returns the mask for `leave`. */
static sigset_t enter(void)
{
	sigset_t all, before;
	sigfillset(&all);
	pthread_sigmask(SIG_BLOCK, &all, &before);
	pthread_mutex_lock(&lock);
	return before;
}

static void leave(sigset_t before)
{
	pthread_mutex_unlock(&lock);
	pthread_sigmask(SIG_SETMASK, &before, NULL);
}

static struct timer *timer_of(timer_t id)
{
	EACH_TIMER(timer)
		if (timer->is_open && timer->id == id)
			return timer;
	return NULL;
}

/* This thread stays busy until the kernel has given notice, so that the clock waits for that. */
static void set_off(struct timer *timer, int64_t time)
{
	struct itimerspec left = { .it_value.tv_nsec = 1 };
	NEXT(timer_settime)(timer->id, 0, &left, NULL);
	while (NEXT(timer_gettime)(timer->id, &left) == 0 && from_timespec(&left.it_value) > 0)
		;
	int64_t ticks = timer->interval ? 1 + (time - timer->deadline) / timer->interval : 0;
	timer->deadline = ticks ? timer->deadline + ticks * timer->interval : NEVER;
}

static void *tend(void *nothing)
{
	for (;;) {
		int64_t next = NEVER, time = clock_page()->now;
		sigset_t before = enter();
		EACH_TIMER(timer) {
			if (timer->is_open && timer->deadline <= time)
				set_off(timer, time);
			next = timer->is_open ? earlier(next, timer->deadline) : next;
		}
		leave(before);
		if (await_descriptor(doorbell, POLLIN, next) > 0)
			eventfd_read(doorbell, &(eventfd_t){ 0 });
	}
	return nothing;
}

/* A child has neither the timers nor the thread. */
static void forget(void)
{
	EACH_TIMER(timer)
		timer->is_open = false;
	lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
	doorbell = -1;
}

/* With the lock, and so with all signals blocked, which the thread inherits. */
static bool has_thread(void)
{
	pthread_t thread;
	if (doorbell >= 0)
		return true;
	pthread_atfork(NULL, NULL, forget);
	doorbell = eventfd(0, EFD_CLOEXEC);
	if (doorbell >= 0 && pthread_create(&thread, NULL, tend, NULL) != 0)
		doorbell = (close(doorbell), -1);
	return doorbell >= 0;
}

int timer_create(clockid_t clock, struct sigevent *event, timer_t *id)
{
	if (!is_kept(clock) || !clock_page())
		return NEXT(timer_create)(clock, event, id);
	sigset_t before = enter();
	struct timer *timer = timers;
	while (timer < timers + MOST_TIMERS && timer->is_open)
		timer++;
	bool has_room = timer < timers + MOST_TIMERS && has_thread();
	int status = has_room ? NEXT(timer_create)(clock, event, id) : (errno = EAGAIN, -1);
	if (status == 0)
		*timer = (struct timer){ true, *id, clock, NEVER };
	leave(before);
	return status;
}

static struct itimerspec setting_of(const struct timer *timer)
{
	int64_t left = timer->deadline == NEVER ? 0 : later(1, timer->deadline - now());
	return (struct itimerspec){ to_timespec(timer->interval), to_timespec(left) };
}

int timer_settime(timer_t id, int flags, const struct itimerspec *setting, struct itimerspec *old)
{
	sigset_t before = enter();
	struct timer *timer = timer_of(id);
	if (timer) {
		if (old)
			*old = setting_of(timer);
		timer->interval = from_timespec(&setting->it_interval);
		timer->deadline = first_expiry(timer->clock, flags & TIMER_ABSTIME, &setting->it_value);
		eventfd_write(doorbell, 1);
	}
	leave(before);
	return timer ? 0 : NEXT(timer_settime)(id, flags, setting, old);
}

int timer_gettime(timer_t id, struct itimerspec *setting)
{
	sigset_t before = enter();
	struct timer *timer = timer_of(id);
	if (timer)
		*setting = setting_of(timer);
	leave(before);
	return timer ? 0 : NEXT(timer_gettime)(id, setting);
}

int timer_delete(timer_t id)
{
	sigset_t before = enter();
	struct timer *timer = timer_of(id);
	if (timer)
		timer->is_open = false;
	leave(before);
	return NEXT(timer_delete)(id);
}
