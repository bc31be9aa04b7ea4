/* What the kernel says of the threads in the run's PID namespace. */
#pragma once
#include "../page.h"

struct survey {
	/* Some thread computes, waits for a processor or a disk, or has only just been stopped. */
	bool is_busy;
	bool is_debugged;
	/* How much longer than it may, since the last survey, one has computed without a pause. */
	int64_t overtime;
	/* A thread has or wants a processor. */
	bool is_running;
	/* The processor time of all since the last survey to the end. */
	int64_t work;
	/* Threads have come, so others may have gone. */
	bool has_changed;
};

enum depth {
	/* Those that have lately had something to do. */
	LIVELY_THREADS,
	/* And the first thread of each process. Only its own process wakes any other. */
	FIRST_THREADS,
	ALL_THREADS,
	/* It goes on past the first busy one, and so learns the overtime. */
	ALL_TO_THE_END,
};

void watch_threads(const char *clock_folder, const struct page *clock_page);
void note_liveliness(int id, int64_t time);
struct survey survey(enum depth depth, int64_t now);
int64_t real_time(void);
