/* Waits for descriptors or for time alone. Each has no limit for the kernel; the bell ends it. */
#undef _FORTIFY_SOURCE
#include "library.h"
#include <poll.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/select.h>
#include <unistd.h>

/* Looks once, or without a limit waits. It returns as poll does. */
typedef int look_fn(void *subject, const struct timespec *limit, const sigset_t *mask);

/* After so many looks in a row that neither wait nor find, a thread is spinning until a timer. */
#define SPIN 3
/* Node.js looks like that between any two pieces of its work. */
#define EPOLL_SPIN 1000
#define WRITE_SPIN 1000
#define WRITE_SPIN_PAUSE (5 * MS)

static PER_THREAD volatile bool has_rung;
static PER_THREAD int vain_looks, idle_writes;
static look_fn look_epolled;

static void hear_bell(int signal)
{
	has_rung = true;
}

/* The bell is blocked but for the wait itself, so it can neither come too early nor disturb. */
static sigset_t mask_for_waiting(const sigset_t *wanted)
{
	static bool listens;
	sigset_t bell, mask;

	if (!listens)
		sigaction(BELL, &(struct sigaction){ .sa_handler = hear_bell, .sa_flags = SA_RESTART }, NULL);
	listens = true;
	sigemptyset(&bell);
	sigaddset(&bell, BELL);
	sigprocmask(SIG_BLOCK, &bell, &mask);
	if (wanted)
		mask = *wanted;
	sigdelset(&mask, BELL);
	return mask;
}

static int wait_until(int64_t deadline, look_fn *look, void *subject, const sigset_t *wanted)
{
	/* Some callers look at errno even after a success. */
	for (int error = errno;; errno = error) {
		int64_t next_timer = fire_timerfds();
		int ready = look(subject, &(struct timespec){ 0 }, wanted);
		bool is_over = deadline <= clock_page()->now;
		vain_looks = ready == 0 && is_over ? vain_looks + 1 : 0;
		/* libosmocore spins through the last millisecond before each timer. */
		if (vain_looks >= (look == look_epolled ? EPOLL_SPIN : SPIN)) {
			deadline = after(MS);
			vain_looks = 0;
		} else if (ready != 0 || is_over) {
			return ready;
		}

		if (skips_to(earlier(deadline, next_timer))) {
			if (next_timer <= deadline)
				continue;
			vain_looks = 1;
			return 0;
		}
		sigset_t mask = mask_for_waiting(wanted);
		has_rung = false;
		struct sleeper *sleeper = fall_asleep(earlier(deadline, next_timer), false);
		ready = look(subject, NULL, &mask);
		wake_up(sleeper);
		if (ready > 0 || (ready < 0 && !(errno == EINTR && has_rung)))
			return ready;
	}
}

static int64_t after_ms(int limit)
{
	return limit < 0 ? NEVER : after(limit * MS);
}

struct polled {
	struct pollfd *fds;
	nfds_t count;
};

static int look_polled(void *subject, const struct timespec *limit, const sigset_t *mask)
{
	struct polled *polled = subject;
	return NEXT(ppoll)(polled->fds, polled->count, limit, mask);
}

int await_descriptor(int fd, short event, int64_t deadline)
{
	struct polled polled = { &(struct pollfd){ fd, event }, 1 };
	return wait_until(deadline, look_polled, &polled, NULL);
}

int ppoll(struct pollfd *fds, nfds_t count, const struct timespec *limit, const sigset_t *mask)
{
	UNLESS_KEPT(ppoll, fds, count, limit, mask);
	return wait_until(after_limit(limit), look_polled, &(struct polled){ fds, count }, mask);
}

int poll(struct pollfd *fds, nfds_t count, int limit)
{
	UNLESS_KEPT(poll, fds, count, limit);
	return wait_until(after_ms(limit), look_polled, &(struct polled){ fds, count }, NULL);
}

/* What programs built with _FORTIFY_SOURCE call. */
int __poll_chk(struct pollfd *fds, nfds_t count, int limit, size_t room)
{
	return poll(fds, count, limit);
}

int __ppoll_chk(struct pollfd *fds, nfds_t count, const struct timespec *limit,
		const sigset_t *mask, size_t room)
{
	return ppoll(fds, count, limit, mask);
}

struct epolled {
	int fd, room;
	struct epoll_event *events;
};

static int look_epolled(void *subject, const struct timespec *limit, const sigset_t *mask)
{
	struct epolled *epolled = subject;
	return NEXT(epoll_pwait)(epolled->fd, epolled->events, epolled->room, limit ? 0 : -1, mask);
}

int epoll_pwait(int fd, struct epoll_event *events, int room, int limit, const sigset_t *mask)
{
	UNLESS_KEPT(epoll_pwait, fd, events, room, limit, mask);
	return wait_until(after_ms(limit), look_epolled, &(struct epolled){ fd, room, events }, mask);
}

int epoll_pwait2(int fd, struct epoll_event *events, int room, const struct timespec *limit,
		 const sigset_t *mask)
{
	UNLESS_KEPT(epoll_pwait2, fd, events, room, limit, mask);
	return wait_until(after_limit(limit), look_epolled, &(struct epolled){ fd, room, events }, mask);
}

int epoll_wait(int fd, struct epoll_event *events, int room, int limit)
{
	return epoll_pwait(fd, events, room, limit, NULL);
}

struct selected {
	int count;
	fd_set *sets[3], asked[3];
};

static size_t bytes_of(const struct selected *selected)
{
	return earlier((selected->count + NFDBITS - 1) / NFDBITS * sizeof(fd_mask), sizeof(fd_set));
}

static int look_selected(void *subject, const struct timespec *limit, const sigset_t *mask)
{
	struct selected *selected = subject;
	fd_set **sets = selected->sets;

	for (int i = 0; i < 3; i++)
		if (sets[i])
			memcpy(sets[i], &selected->asked[i], bytes_of(selected));
	return NEXT(pselect)(selected->count, sets[0], sets[1], sets[2], limit, mask);
}

static int count_in(const fd_set *set, int count)
{
	int members = 0;
	for (int fd = 0; set && fd < count; fd++)
		members += FD_ISSET(fd, set) != 0;
	return members;
}

int pselect(int count, fd_set *in, fd_set *out, fd_set *errors, const struct timespec *limit,
	    const sigset_t *mask)
{
	UNLESS_KEPT(pselect, count, in, out, errors, limit, mask);
	struct selected selected = { later(count, 0), { in, out, errors } };
	for (int i = 0; i < 3; i++)
		if (selected.sets[i])
			memcpy(&selected.asked[i], selected.sets[i], bytes_of(&selected));
	int64_t began = clock_page()->now;
	int ready = wait_until(after_limit(limit), look_selected, &selected, mask);
	bool is_at_once = clock_page()->now - began < MS;
	bool can_only_write = is_at_once && ready > 0 && ready == count_in(out, selected.count);
	/* iperf3 spins on a socket that it could write to, while it waits for its peer's figures. */
	idle_writes = can_only_write ? idle_writes + 1 : 0;
	if (idle_writes > WRITE_SPIN)
		usleep(WRITE_SPIN_PAUSE / US);
	return ready;
}

int select(int count, fd_set *in, fd_set *out, fd_set *errors, struct timeval *limit)
{
	UNLESS_KEPT(select, count, in, out, errors, limit);
	if (!limit)
		return pselect(count, in, out, errors, NULL, NULL);
	int64_t deadline = after(from_timeval(limit));
	struct timespec duration = to_timespec(from_timeval(limit));
	int ready = pselect(count, in, out, errors, &duration, NULL);
	*limit = to_timeval(later(0, deadline - clock_page()->now));
	return ready;
}

int clock_nanosleep(clockid_t clock, int flags, const struct timespec *time, struct timespec *left)
{
	if (!is_kept(clock) || !clock_page() || time->tv_sec < 0)
		return NEXT(clock_nanosleep)(clock, flags, time, left);
	int64_t deadline = flags & TIMER_ABSTIME ? deadline_at(clock, time) : after_limit(time);
	if (wait_until(deadline, look_polled, &(struct polled){ 0 }, NULL) == 0)
		return 0;
	if (left && !(flags & TIMER_ABSTIME))
		*left = to_timespec(later(0, deadline - clock_page()->now));
	return errno;
}

int nanosleep(const struct timespec *duration, struct timespec *left)
{
	int error = clock_nanosleep(CLOCK_MONOTONIC, 0, duration, left);
	return error ? (errno = error, -1) : 0;
}

int usleep(useconds_t microseconds)
{
	struct timespec duration = to_timespec(microseconds * US);
	return nanosleep(&duration, NULL);
}

unsigned sleep(unsigned seconds)
{
	struct timespec left = { seconds };
	return nanosleep(&left, &left) == 0 ? 0 : left.tv_sec;
}
