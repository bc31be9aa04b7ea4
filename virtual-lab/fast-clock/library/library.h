/* What the parts of the preloaded library share. */
#pragma once
#include "../page.h"
#include <dlfcn.h>
#include <errno.h>
#include <sys/socket.h>
#include <sys/time.h>

/* The function that this library's own of that name hides. */
#define NEXT(name)                                      \
	({                                              \
		static __typeof__(&name) next;          \
		if (!next)                              \
			next = dlsym(RTLD_NEXT, #name); \
		next;                                   \
	})

#define PER_THREAD __thread __attribute__((tls_model("initial-exec")))

/* Where the process has no clock, as before the C library has started, the call goes on as it is. */
#define UNLESS_KEPT(name, ...) \
	if (!clock_page())     \
	return NEXT(name)(__VA_ARGS__)

#pragma GCC visibility push(hidden)

struct page *clock_page(void);
int64_t now(void);
/* The deadline that lies so far ahead. */
int64_t after(int64_t duration);
/* The same for a limit, of which there may be none. */
int64_t after_limit(const struct timespec *limit);
/* Whether it counts time, and not a processor's work. */
bool is_kept(clockid_t clock);
/* The deadline at which that clock reads this. */
int64_t deadline_at(clockid_t clock, const struct timespec *time);
/* Of a timer that is set to this value. */
int64_t first_expiry(clockid_t clock, bool is_absolute, const struct timespec *value);

struct sleeper *sleeper_of(int32_t owner);
struct sleeper *fall_asleep(int64_t deadline, bool naps);
void wake_up(struct sleeper *sleeper);
/* Moves the clock to the deadline, if this thread has it to itself until then. */
bool skips_to(int64_t deadline);
/* For whatever may give another thread something to do. */
void end_solo(void);

/* Returns as poll does. */
int await_descriptor(int fd, short event, int64_t deadline);

/* A short sleep in real time, for a wait that the bell cannot end. */
struct nap {
	struct sleeper *sleeper;
	/* The end is on the real monotonic clock. */
	struct timespec length, end;
};

struct nap begin_nap(int64_t deadline);
/* Whether the wait has time left. */
bool end_nap(struct nap nap, int64_t deadline);

/* Puts the clock's time in the place of the kernel's. */
void stamp_arrival(struct msghdr *message);

/* Waits until a read of it would not, if it is a timerfd. False if a signal has come first. */
bool await_timerfd(int fd);
/* Counts up the timerfds that are due, and returns when the next one is. */
int64_t fire_timerfds(void);

#pragma GCC visibility pop

static inline int64_t from_timeval(const struct timeval *time)
{
	return from_timespec(&(struct timespec){ time->tv_sec, time->tv_usec * US });
}

static inline struct timeval to_timeval(int64_t time)
{
	return (struct timeval){ time / SECOND, time % SECOND / US };
}
