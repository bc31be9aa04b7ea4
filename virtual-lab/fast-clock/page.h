/*
 * The fast clock is a number in a page of shared memory. Each process of a run reads it through the
 * preloaded library, and enters there when it next wants to wake. The keeper moves it to the
 * earliest such time, but only while no thread of the run has anything to do.
 */
#pragma once
#define _GNU_SOURCE
#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <time.h>

/* A 32-bit C library has two of each call that takes a time, and this one knows only one. */
_Static_assert(sizeof(long) == 8, "the fast clock needs a 64-bit system");

/* The folder that this variable names has these files. core/virtual-link/fast-clock.ts agrees. */
#define FOLDER_VARIABLE "GSMLAB_CLOCK"
#define PAGE_FILE "clock-page"
#define REAL_SPEED_FILE "real-speed"
#define REFUSAL_FILE "refusal"

#define US INT64_C(1000)
#define MS (1000 * US)
#define SECOND (1000 * MS)
#define NEVER INT64_MAX
#define CREEP (500 * US)
#define MOST_SLEEPERS 4096
/* Ends a wait. It is ignored by default, so a late one harms no program that has lost its handler. */
#define BELL SIGURG

struct sleeper {
	/* A thread's id; for the alarm of a process, its id negated; 0 if the entry is free. */
	_Atomic int32_t owner;
	atomic_bool is_awake;
	/* No signal can end its wait, so it looks at the clock now and then. */
	atomic_bool naps;
	/* 0 while it does not wait. */
	_Atomic int64_t deadline;
	_Atomic int64_t alarm_interval;
	_Atomic int64_t woke_at;
};

struct page {
	/* A process that prepares for later work, and that the clock does not wait for. It comes first. */
	_Atomic int32_t standby;
	/* The monotonic clock, in nanoseconds. */
	_Atomic int64_t now;
	/* Up to here, each reading moves the clock a little, so that no two events have one time. */
	_Atomic int64_t creep_limit;
	int64_t wall_offset;
	/* A thread that the keeper has woken alone may move the clock itself, to any time before this. */
	_Atomic int64_t solo_limit;
	/* The count of turns at which it was woken. */
	_Atomic uint32_t solo_turn;
	/* The count at which it fell asleep again, if it has given no other thread anything to do. */
	_Atomic uint32_t silent_turn;
	/* Counts the waits that begin and end. The keeper sleeps on it. */
	_Atomic uint32_t turns;
	/* How many sleepers are awake. It tells the keeper when to look; the kernel has the truth. */
	_Atomic int32_t awake;
	/* The entries from here on have never been used. */
	_Atomic int32_t used;
	struct sleeper sleepers[MOST_SLEEPERS];
};

static inline int64_t earlier(int64_t a, int64_t b)
{
	return a < b ? a : b;
}

static inline int64_t later(int64_t a, int64_t b)
{
	return a > b ? a : b;
}

static inline int64_t from_timespec(const struct timespec *time)
{
	return time->tv_sec >= NEVER / SECOND ? NEVER : time->tv_sec * SECOND + time->tv_nsec;
}

static inline struct timespec to_timespec(int64_t time)
{
	return (struct timespec){ time / SECOND, time % SECOND };
}

static inline void mark_awake(struct page *page, struct sleeper *sleeper, bool is_awake)
{
	if (atomic_exchange(&sleeper->is_awake, is_awake) != is_awake)
		page->awake += is_awake ? 1 : -1;
}

static inline void advance_to(struct page *page, int64_t time)
{
	for (int64_t seen = page->now; seen < time;)
		atomic_compare_exchange_weak(&page->now, &seen, time);
	page->creep_limit = page->now + CREEP;
}
