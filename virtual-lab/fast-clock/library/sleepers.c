/* Joins the clock's page, and keeps this process's entries in it. */
#include "library.h"
#include <fcntl.h>
#include <limits.h>
#include <linux/futex.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

static struct page *page;
static PER_THREAD struct sleeper *own;
static PER_THREAD bool is_solo;

extern char __libc_single_threaded __attribute__((weak));
extern int osmo_select_main(int polling) __attribute__((weak));

/* Other libraries may ask for the time before this one's turn to start has come. */
__attribute__((constructor)) static void join(void)
{
	static bool has_tried;
	char path[PATH_MAX];
	const char *folder = has_tried ? NULL : getenv(FOLDER_VARIABLE);

	if (!folder)
		return;
	has_tried = true;
	int error = errno;
	snprintf(path, sizeof(path), "%s/" PAGE_FILE, folder);
	int fd = open(path, O_RDWR | O_CLOEXEC);
	if (fd >= 0) {
		void *mapped = mmap(NULL, sizeof(*page), PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
		page = mapped == MAP_FAILED ? NULL : mapped;
		close(fd);
	}
	errno = error;
}

struct page *clock_page(void)
{
	if (!page)
		join();
	return page;
}

/* An entry outlives exec. The keeper frees it when its owner is gone. */
struct sleeper *sleeper_of(int32_t owner)
{
	for (int i = 0; i < page->used; i++)
		if (page->sleepers[i].owner == owner)
			return &page->sleepers[i];
	for (int i = 0; i < MOST_SLEEPERS; i++) {
		int32_t nobody = 0, used = page->used;
		if (!atomic_compare_exchange_strong(&page->sleepers[i].owner, &nobody, owner))
			continue;
		while (used <= i && !atomic_compare_exchange_weak(&page->used, &used, i + 1))
			;
		return &page->sleepers[i];
	}
	fprintf(stderr, "gsmlab: the fast clock serves at most %d threads\n", MOST_SLEEPERS);
	abort();
}

/* Only of an Osmocom daemon is it known by which calls it can wake another. */
static bool has_been_silent(void)
{
	bool is_known = osmo_select_main && &__libc_single_threaded && __libc_single_threaded;
	return is_known && is_solo && page->solo_limit && page->turns == page->solo_turn + 1;
}

struct sleeper *fall_asleep(int64_t deadline, bool naps)
{
	/* After a fork, it is still the parent's. */
	int32_t thread = gettid();
	if (!own || own->owner != thread)
		own = sleeper_of(thread);
	own->naps = naps;
	own->deadline = deadline;
	if (has_been_silent())
		page->silent_turn = page->solo_turn + 2;
	mark_awake(page, own, false);
	page->turns++;
	if (page->awake <= 0)
		NEXT(syscall)(SYS_futex, &page->turns, FUTEX_WAKE, 1);
	return own;
}

void wake_up(struct sleeper *sleeper)
{
	is_solo = page->turns++ == page->solo_turn && sleeper->deadline == 0;
	mark_awake(page, sleeper, true);
	sleeper->deadline = 0;
	sleeper->woke_at = page->now;
}

/* A BTS wakes twice for each frame, and mostly has nothing to say. This spares it the keeper. */
bool skips_to(int64_t deadline)
{
	if (!has_been_silent() || deadline >= page->solo_limit)
		return false;
	advance_to(page, deadline);
	return true;
}

void end_solo(void)
{
	is_solo = false;
}

/* A daemon's log goes out with this. */
int fflush(FILE *file)
{
	end_solo();
	return NEXT(fflush)(file);
}

/* AddressSanitizer refuses to run behind a preloaded library unless told to. */
const char *__asan_default_options(void)
{
	return "verify_asan_link_order=0";
}
