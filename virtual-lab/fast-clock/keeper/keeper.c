/*
 * Usage: keeper FOLDER LIBRARY COMMAND...
 *
 * It runs the command with the library preloaded, keeps the clock until that ends, and exits with its
 * status, or with 128 and its signal. It is the first process of the run's PID namespace, or else in
 * a container that ends with the run: nothing else would end the processes that it leaves.
 */
#include "threads.h"
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <linux/futex.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

/* A longer quiet is crossed in strides with a rest after each, in case the kernel has work pending. */
#define STRIDE (100 * MS)
#define REST (100 * US)
#define REAL_SPEED_STRIDE (5 * MS)
/*
 * Asking the kernel is most of the keeper's work. So a thread that has long been idle is looked at
 * only this often, which is how late its first answer can be on a busy machine.
 */
#define FIRST_THREADS_EVERY (15 * MS)
#define ALL_THREADS_EVERY (50 * MS)
/* While nothing has woken any, they are looked at only for what comes from outside the run. */
#define IN_SILENCE_EVERY (250 * MS)
#define SHORTEST_PAUSE (20 * US)
#define LONGEST_PAUSE MS
/* On a busy host every turn lasts long. So the pauses grow to this fraction of its length. */
#define PAUSE_SHARE 8
/* A standstill that lasts is looked into this often, and at first more seldom. */
#define INQUIRY_EVERY (10 * MS)
#define EARLY_INQUIRY_EVERY (100 * MS)
#define SUSPICION (500 * MS)
/* After so long a standstill the clock goes at real speed, so that every wait still ends. */
#define PATIENCE (10 * SECOND)
/* Time spent waiting for a processor counts for only this fraction of that. */
#define STARVED_SHARE 10
/* The clock stands for a debugger, but for waits so short that they may be its own. */
#define DEBUGGER_WAIT MS
/* A napping thread that has not woken by then never will. */
#define NAP_PATIENCE (100 * MS)

static struct page *page;
static int real_speed;
static pid_t command;
/* From when on a thread may have had work that no survey of that depth has seen, or NEVER. */
static int64_t firsts_in_doubt, all_in_doubt;
static int64_t all_seen_at;
static volatile sig_atomic_t has_ended;

static void require(bool holds, const char *what)
{
	if (holds)
		return;
	fprintf(stderr, "The fast clock cannot start: %s: %m\n", what);
	exit(125);
}

static void open_clock(const char *folder)
{
	struct timespec wall;
	int inside = open(folder, O_DIRECTORY | O_CLOEXEC);
	int file = openat(inside, PAGE_FILE, O_RDWR | O_CREAT | O_CLOEXEC, 0600);

	require(file >= 0 && posix_fallocate(file, 0, sizeof(*page)) == 0, PAGE_FILE);
	page = mmap(NULL, sizeof(*page), PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
	require(page != MAP_FAILED, PAGE_FILE);
	clock_gettime(CLOCK_REALTIME, &wall);
	page->now = real_time();
	page->creep_limit = page->now + CREEP;
	page->wall_offset = from_timespec(&wall) - page->now;
	mkfifoat(inside, REAL_SPEED_FILE, 0600);
	real_speed = openat(inside, REAL_SPEED_FILE, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
	require(real_speed >= 0, REAL_SPEED_FILE);
	require(openat(inside, REFUSAL_FILE, O_CREAT | O_CLOEXEC, 0600) >= 0, REFUSAL_FILE);
}

static void on_signal(int signal)
{
	if (signal == SIGCHLD)
		has_ended = true;
	else if (command > 0)
		kill(command, signal);
}

static void start(const char *folder, const char *library, char **words)
{
	int signals[] = { SIGCHLD, SIGTERM, SIGINT, SIGHUP };
	for (int i = 0; i < 4; i++)
		signal(signals[i], on_signal);
	require((command = fork()) >= 0, "fork");
	if (command > 0)
		return;
	setenv(FOLDER_VARIABLE, folder, true);
	setenv("LD_PRELOAD", library, true);
	execvp(words[0], words);
	require(false, words[0]);
}

static void reap(void)
{
	int status;
	has_ended = false;
	for (pid_t ended; (ended = waitpid(-1, &status, WNOHANG)) > 0;)
		if (ended == command)
			exit(WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status));
}

#define EACH_SLEEPER(name) \
	for (struct sleeper *name = page->sleepers; name < page->sleepers + page->used; name++)

static void forget_the_gone(void)
{
	EACH_SLEEPER(sleeper) {
		if (!sleeper->owner || syscall(SYS_tkill, abs(sleeper->owner), 0) == 0 || errno != ESRCH)
			continue;
		mark_awake(page, sleeper, false);
		sleeper->deadline = sleeper->alarm_interval = sleeper->naps = 0;
		sleeper->owner = 0;
	}
}

/* Wakes those whose time has come, and says whether there were any. */
static bool ring(void)
{
	bool has_rung = false;
	EACH_SLEEPER(sleeper) {
		int64_t due = sleeper->deadline, interval = sleeper->alarm_interval;
		if (due == 0 || due > page->now || sleeper->naps)
			continue;
		if (!atomic_compare_exchange_strong(&sleeper->deadline, &due, interval ? due + interval : 0))
			continue;
		has_rung = true;
		if (sleeper->owner < 0) {
			kill(-sleeper->owner, SIGALRM);
		} else {
			mark_awake(page, sleeper, true);
			syscall(SYS_tkill, sleeper->owner, BELL);
		}
	}
	return has_rung;
}

static int64_t next_deadline(void)
{
	int64_t next = NEVER;
	EACH_SLEEPER(sleeper)
		next = earlier(next, sleeper->deadline ?: NEVER);
	return next;
}

/* Returns early when all sleepers have gone to sleep. */
static void pause_for(uint32_t turns, int64_t duration)
{
	struct timespec limit = to_timespec(duration);
	syscall(SYS_futex, &page->turns, FUTEX_WAIT, turns, &limit);
}

/*
 * Moves the clock on for a thread that may never pause, as fast as that thread works. Returns how
 * soon it wants to be called again.
 */
static int64_t inquire(int64_t *standstill, int64_t since_last)
{
	struct survey found = survey(ALL_TO_THE_END, page->now);
	int64_t worked = later(earlier(found.work, since_last), since_last / STARVED_SHARE);

	*standstill += found.is_running ? worked : since_last;
	int64_t step = *standstill > PATIENCE ? earlier(since_last, 2 * INQUIRY_EVERY) : 0;
	int64_t until_next = next_deadline() - page->now;

	if (found.has_changed)
		forget_the_gone();
	if (found.is_debugged)
		step = until_next <= DEBUGGER_WAIT ? until_next : 0;
	advance_to(page, page->now + later(step, found.overtime));
	ring();
	return *standstill > SUSPICION || found.is_debugged ? INQUIRY_EVERY : EARLY_INQUIRY_EVERY;
}

static int64_t longest_pause(int64_t began)
{
	return later(LONGEST_PAUSE, earlier((real_time() - began) / PAUSE_SHARE, INQUIRY_EVERY));
}

/* The clock goes no further without a survey of that depth. */
static int64_t survey_due(enum depth depth)
{
	int64_t since = depth == ALL_THREADS ? all_in_doubt : firsts_in_doubt;
	int64_t every = depth == ALL_THREADS ? ALL_THREADS_EVERY : FIRST_THREADS_EVERY;
	return earlier(all_seen_at + IN_SILENCE_EVERY, since == NEVER ? NEVER : since + every);
}

/* Returns the next deadline, once nothing more can happen before it. */
static int64_t await_quiet(void)
{
	static int64_t interval = EARLY_INQUIRY_EVERY;
	int64_t began = real_time(), inquired = began, standstill = 0, pause = 0;

	for (;;) {
		if (has_ended)
			reap();
		uint32_t turns = page->turns;
		if (page->awake > 0) {
			pause_for(turns, longest_pause(began));
			if (page->awake > 0 && page->turns != turns && real_time() - inquired < interval)
				continue;
			turns = page->turns;
		}
		int64_t next = next_deadline();
		bool was_silent = turns == page->silent_turn && turns == page->solo_turn + 2;
		if (!was_silent) {
			firsts_in_doubt = earlier(firsts_in_doubt, page->now);
			all_in_doubt = earlier(all_in_doubt, page->now);
		}
		enum depth depth = next > survey_due(ALL_THREADS)   ? ALL_THREADS :
				   next > survey_due(FIRST_THREADS) ? FIRST_THREADS :
								      LIVELY_THREADS;
		if (was_silent && depth == LIVELY_THREADS && turns == page->turns)
			return next;
		EACH_SLEEPER(sleeper)
			note_liveliness(sleeper->owner, sleeper->woke_at);
		struct survey found = survey(depth, page->now);
		if (found.has_changed)
			forget_the_gone();
		if (!found.is_busy && !found.has_changed && turns == page->turns) {
			firsts_in_doubt = depth >= FIRST_THREADS ? NEVER : firsts_in_doubt;
			all_in_doubt = depth == ALL_THREADS ? NEVER : all_in_doubt;
			all_seen_at = depth == ALL_THREADS ? page->now : all_seen_at;
			return next;
		}
		int64_t time = real_time();
		if (time - inquired >= interval) {
			interval = inquire(&standstill, time - inquired);
			inquired = time;
		}
		if (found.is_busy && page->awake <= 0) {
			pause ? pause_for(turns, pause) : (void)sched_yield();
			pause = earlier(2 * pause + SHORTEST_PAUSE, longest_pause(began));
		}
	}
}

/* Gives a napping thread whose time has come the chance to notice. */
static void await_nappers(void)
{
	EACH_SLEEPER(sleeper) {
		int64_t due = sleeper->deadline, began = real_time();
		if (due == 0 || due > page->now || !sleeper->naps)
			continue;
		while (sleeper->deadline == due && real_time() - began < NAP_PATIENCE)
			pause_for(page->turns, REST);
		atomic_compare_exchange_strong(&sleeper->deadline, &due, 0);
	}
}

/* A lone thread that is due may go on by itself until another is, or the next look at the others. */
static void offer_solo(bool is_paced)
{
	int64_t limit = earlier(survey_due(FIRST_THREADS), survey_due(ALL_THREADS));
	int due = 0;

	EACH_SLEEPER(sleeper) {
		int64_t deadline = sleeper->deadline ?: NEVER;
		due += deadline <= page->now;
		limit = deadline > page->now ? earlier(limit, deadline) : limit;
	}
	page->solo_turn = page->turns;
	page->solo_limit = due == 1 && !is_paced ? limit : 0;
}

/* Makes a step take as long as it is. */
static int64_t keep_pace(int64_t step)
{
	static int64_t due;
	step = earlier(step, REAL_SPEED_STRIDE);
	due = later(due, real_time() - 2 * REAL_SPEED_STRIDE) + step;
	struct timespec until = to_timespec(due);
	clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &until, NULL);
	return step;
}

int main(int count, char **words)
{
	errno = EINVAL;
	require(count > 3, "expected FOLDER LIBRARY COMMAND");
	require(getpid() == 1 || prctl(PR_SET_CHILD_SUBREAPER, 1) == 0, "adopting orphans");
	open_clock(words[1]);
	start(words[1], words[2], words + 3);
	/* Its pauses end when others go to sleep, which it must let them do. */
	sched_setscheduler(0, SCHED_BATCH, &(struct sched_param){ 0 });
	watch_threads(words[1], page);
	for (;;) {
		int64_t next = await_quiet(), from = page->now;
		page->solo_limit = 0;
		/* A thread may be blocked in a call that the library does not see. */
		EACH_SLEEPER(sleeper)
			mark_awake(page, sleeper, false);
		int64_t step = later(0, earlier(next - from, STRIDE));
		/* So it is while anybody holds the FIFO open. */
		bool is_paced = read(real_speed, &(char){ 0 }, 1) != 0;
		step = is_paced ? keep_pace(step) : step;
		advance_to(page, from + step);
		offer_solo(is_paced);
		if (!ring() && step == STRIDE)
			pause_for(page->turns, REST);
		await_nappers();
	}
}
