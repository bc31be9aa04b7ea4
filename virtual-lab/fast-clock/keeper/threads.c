#include "threads.h"
#include <dirent.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#define MOST_THREADS 8192
/* So much computing at a stretch takes no time. Beyond it, a program may be caught in a loop. */
#define FREE_WORK SECOND
/* After so long, a stopped process is taken to hang. */
#define STOP_PATIENCE (10 * SECOND)
#define LIVELY_FOR (60 * MS)
#define STATUS_EVERY (500 * MS)
/* The numbers of the fields of /proc/PID/stat, in proc(5). */
enum { STATE = 3, USER_TICKS = 14, SYSTEM_TICKS = 15, STACK_START = 28 };

static struct thread {
	int process, id, stat, wchan;
	/* Tells one program from the next in the same process. */
	unsigned long stack;
	/* Its processor time up to which nothing is left to count. */
	int64_t paid_work;
	/* The same at the last survey to the end. */
	int64_t seen_work;
	/* Until then it is enough to see that it sleeps. */
	int64_t status_due;
	int64_t stopped_at, lively_at;
} threads[MOST_THREADS];
static int count, load_file, own_id;
/* In the machine's /proc, threads have other ids than those that they know. */
static bool has_own_proc;
static int64_t tick;
static char own_namespace[64];
static const char *folder;
static const struct page *page;

int64_t real_time(void)
{
	struct timespec time;
	clock_gettime(CLOCK_MONOTONIC, &time);
	return from_timespec(&time);
}

static void read_link(int process, const char *name, char *target, size_t room)
{
	char path[64];
	snprintf(path, sizeof(path), "/proc/%d/%s", process, name);
	target[later(0, readlink(path, target, room - 1))] = '\0';
}

void watch_threads(const char *clock_folder, const struct page *clock_page)
{
	char self[16] = "";
	struct rlimit files;

	getrlimit(RLIMIT_NOFILE, &files);
	setrlimit(RLIMIT_NOFILE, &(struct rlimit){ files.rlim_max, files.rlim_max });
	folder = clock_folder;
	page = clock_page;
	tick = SECOND / sysconf(_SC_CLK_TCK);
	load_file = open("/proc/loadavg", O_RDONLY);
	own_id = readlink("/proc/self", self, sizeof(self) - 1) > 0 ? atoi(self) : 0;
	has_own_proc = own_id == getpid();
	read_link(own_id, "ns/pid", own_namespace, sizeof(own_namespace));
}

/* Zero for one that is gone. */
static int parent_of(int process)
{
	char text[512];
	int parent = 0;

	snprintf(text, sizeof(text), "/proc/%d/stat", process);
	int stat = open(text, O_RDONLY);
	text[later(0, pread(stat, text, sizeof(text) - 1, 0))] = '\0';
	close(stat);
	sscanf(strrchr(text, ')') ?: "", ") %*c %d", &parent);
	return parent;
}

static bool is_descendant(int process)
{
	while (process > 1 && process != own_id)
		process = parent_of(process);
	return process == own_id;
}

/* Where the machine allows no new /proc, it lists the machine's processes too. */
static bool is_of_the_run(int process)
{
	char namespace[64];
	if (own_id == 1 || process == own_id)
		return process != own_id;
	if (has_own_proc)
		return is_descendant(process);
	read_link(process, "ns/pid", namespace, sizeof(namespace));
	return strcmp(namespace, own_namespace) == 0;
}

static int next_number(DIR *listing)
{
	for (struct dirent *entry; listing && (entry = readdir(listing));)
		if (atoi(entry->d_name) > 0)
			return atoi(entry->d_name);
	if (listing)
		closedir(listing);
	return 0;
}

static void enter(int process, int id, int64_t now)
{
	char path[64];
	for (int i = 0; i < count; i++)
		if (threads[i].id == id)
			return;
	snprintf(path, sizeof(path), "/proc/%d/task/%d/stat", process, id);
	int stat = count < MOST_THREADS ? open(path, O_RDONLY) : -1;
	snprintf(path, sizeof(path), "/proc/%d/task/%d/wchan", process, id);
	if (stat >= 0)
		threads[count++] = (struct thread){ process, id, stat, open(path, O_RDONLY),
						    .paid_work = FREE_WORK, .lively_at = now };
}

/* Enters new threads. It says so twice, for a thread has its id a moment before /proc lists it. */
static bool take_census(int64_t now)
{
	static int latest_id;
	static bool is_settled;
	char text[128] = "";
	int before = count;

	/* The file ends with the latest id that this namespace has given out. */
	int id = pread(load_file, text, sizeof(text) - 1, 0) > 0 ? atoi(strrchr(text, ' ')) : 0;
	if (id == latest_id && is_settled)
		return false;
	DIR *processes = opendir("/proc");
	for (int process; (process = next_number(processes));) {
		snprintf(text, sizeof(text), "/proc/%d/task", process);
		DIR *tasks = is_of_the_run(process) ? opendir(text) : NULL;
		for (int thread; (thread = next_number(tasks));)
			enter(process, thread, now);
	}
	is_settled = id == latest_id && count == before;
	latest_id = id;
	return true;
}

struct status {
	char state;
	int64_t work;
	unsigned long stack;
};

/* A thread that is gone has the state X. */
static struct status status_of(const struct thread *thread)
{
	char text[512];
	struct status status = { 'X' };

	text[later(0, pread(thread->stat, text, sizeof(text) - 1, 0))] = '\0';
	/* The name before it may hold anything. */
	char *field = strrchr(text, ')');
	for (int number = STATE; field && number <= STACK_START; number++) {
		if (!(field = strchr(field + 1, ' ')))
			break;
		if (number == STATE)
			status.state = field[1];
		else if (number == USER_TICKS || number == SYSTEM_TICKS)
			status.work += atoll(field) * tick;
		else if (number == STACK_START)
			status.stack = strtoul(field, NULL, 10);
	}
	return status;
}

static bool lacks_clock(int process)
{
	char path[64], *line = NULL;
	bool has_memory = false, has_joined = false;
	size_t room;

	snprintf(path, sizeof(path), "/proc/%d/maps", process);
	FILE *maps = fopen(path, "r");
	for (; maps && !has_joined && getline(&line, &room, maps) > 0; has_memory = true)
		has_joined = strstr(line, "/" PAGE_FILE);
	free(line);
	if (maps)
		fclose(maps);
	return has_memory && !has_joined;
}

/* A program that waits without having joined the clock would keep real time. The runner is told. */
static void require_clock(const struct thread *thread)
{
	char path[PATH_MAX], program[PATH_MAX];

	if (!lacks_clock(thread->process))
		return;
	read_link(thread->process, "exe", program, sizeof(program));
	/* The one that waited may have made way meanwhile for another, which is still being loaded. */
	if (status_of(thread).stack != thread->stack)
		return;
	snprintf(path, sizeof(path), "%s/" REFUSAL_FILE, folder);
	int refusal = *program ? open(path, O_WRONLY | O_APPEND) : -1;
	if (refusal >= 0) {
		dprintf(refusal, "%s\n", program);
		close(refusal);
	}
}

static bool is_busy(struct thread *thread, struct status status, struct survey *found)
{
	/* At a debugger's breakpoint, the whole network waits. */
	found->is_debugged |= status.state == 't';
	if (status.state == 't')
		return true;
	if (status.state == 'T') {
		thread->stopped_at = thread->stopped_at ?: real_time();
		return real_time() - thread->stopped_at < STOP_PATIENCE;
	}
	thread->stopped_at = 0;
	found->is_running |= status.state == 'R';
	if (status.state == 'R' || status.state == 'D') {
		found->overtime = later(found->overtime, status.work - thread->paid_work);
		thread->paid_work = later(thread->paid_work, status.work);
		return true;
	}
	thread->paid_work = status.work + FREE_WORK;
	if (status.state == 'S' && thread->id == thread->process && status.stack != thread->stack) {
		thread->stack = status.stack;
		require_clock(thread);
	}
	return false;
}

/*
 * Where in the kernel a thread waits takes less than half as long to ask as its status. That is "0"
 * for one that can run, and wherever the kernel does not tell.
 */
static bool is_surely_asleep(const struct thread *thread)
{
	char place[64];
	place[later(0, pread(thread->wchan, place, sizeof(place) - 1, 0))] = '\0';
	return strstr(place, "poll") || strstr(place, "futex") || strstr(place, "unix_stream");
}

void note_liveliness(int id, int64_t time)
{
	for (int i = 0; i < count; i++)
		if (threads[i].id == id)
			threads[i].lively_at = later(threads[i].lively_at, time);
}

static bool is_surveyed(const struct thread *thread, enum depth depth, int64_t now)
{
	bool is_first_enough = depth == FIRST_THREADS || !has_own_proc;
	return depth >= ALL_THREADS || now - thread->lively_at < LIVELY_FOR ||
	       (is_first_enough && thread->id == thread->process);
}

struct survey survey(enum depth depth, int64_t now)
{
	struct survey found = { 0 };

	for (int i = 0; i < count && (!found.is_busy || depth == ALL_TO_THE_END); i++) {
		struct thread *thread = &threads[i];
		if (thread->process == page->standby && has_own_proc) {
			/* It is looked at as soon as its turn has come. */
			thread->lively_at = now;
			continue;
		}
		if (!is_surveyed(thread, depth, now))
			continue;
		if (depth != ALL_TO_THE_END && now < thread->status_due && is_surely_asleep(thread))
			continue;
		struct status status = status_of(thread);
		if (status.state == 'S')
			thread->status_due = now + STATUS_EVERY;
		else if (status.work + FREE_WORK != thread->paid_work)
			thread->status_due = 0;
		if (depth == ALL_TO_THE_END) {
			found.work += later(0, status.work - thread->seen_work);
			thread->seen_work = status.work;
		}
		if (status.state == 'X') {
			close(thread->stat);
			close(thread->wchan);
			threads[i--] = threads[--count];
		} else if (is_busy(thread, status, &found)) {
			found.is_busy = true;
			thread->lively_at = now;
			/* Who is busy now is likely to be so at the next look. */
			struct thread first = threads[0];
			threads[0] = *thread;
			*thread = first;
		}
	}
	if (!found.is_busy || depth == ALL_TO_THE_END)
		found.has_changed = take_census(now);
	return found;
}
