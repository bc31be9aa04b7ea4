/*
 * Preloaded into each daemon. When that crashes, this writes its return addresses to the file
 * $GSMLAB_BACKTRACE, one a line as "OFFSET SYMBOL PATH", and then lets it die as it would have.
 * A core would hold keys, so it leaves none unless $GSMLAB_CORE is set.
 */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <execinfo.h>
#include <fcntl.h>
#include <limits.h>
#include <link.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <unistd.h>

#define NEXT(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))
#define MOST_FRAMES 32
/* The handler itself, and the kernel's return from it. */
#define OWN_FRAMES 2

static const int CRASHES[] = { SIGABRT, SIGBUS, SIGFPE, SIGILL, SIGSEGV, SIGSYS };
static __typeof__(&sigaction) set_action;
static const char *file;
static char program[PATH_MAX], spare_stack[65536];
static bool wants_core;

/* It must not allocate: the heap may be what is broken. */
static void write_frame(int fd, char *address)
{
	char line[PATH_MAX + 256];
	struct link_map *module;
	Dl_info found;

	if (!dladdr1(address, &found, (void **)&module, RTLD_DL_LINKMAP))
		return;
	/* Under a loader of its own, a program is not what /proc says. */
	const char *path = strchr(found.dli_fname, '/') ? found.dli_fname : program;
	int length = snprintf(line, sizeof(line), "%#lx %.200s %s\n", (long)(address - module->l_addr),
			      found.dli_sname ?: "?", path);
	if (write(fd, line, length) < 0)
		return;
}

static void on_crash(int signal)
{
	void *frames[MOST_FRAMES];
	struct rlimit core;

	set_action(signal, &(struct sigaction){ .sa_handler = SIG_DFL }, NULL);
	if (!wants_core)
		prctl(PR_SET_DUMPABLE, 0);
	else if (getrlimit(RLIMIT_CORE, &core) == 0)
		setrlimit(RLIMIT_CORE, &(struct rlimit){ core.rlim_max, core.rlim_max });
	/* The first crash is the cause of any others. */
	int fd = open(file, O_WRONLY | O_CREAT | O_EXCL, 0600);
	int count = fd >= 0 ? backtrace(frames, MOST_FRAMES) : 0;
	/* A return address belongs to the line after the call. */
	for (int i = OWN_FRAMES; i < count; i++)
		write_frame(fd, (char *)frames[i] - (i > OWN_FRAMES));
	raise(signal);
}

static const struct sigaction TRACING = { .sa_handler = on_crash, .sa_flags = SA_ONSTACK };

static bool is_traced(int signal)
{
	for (size_t i = 0; file && i < sizeof(CRASHES) / sizeof(*CRASHES); i++)
		if (CRASHES[i] == signal)
			return true;
	return false;
}

__attribute__((constructor)) static void begin(void)
{
	struct sigaction now;
	stack_t stack;

	set_action = NEXT(sigaction);
	file = getenv("GSMLAB_BACKTRACE");
	wants_core = getenv("GSMLAB_CORE");
	if (!file || readlink("/proc/self/exe", program, sizeof(program) - 1) < 0)
		return;
	/* The first call loads the unwinder. */
	backtrace(&(void *){ NULL }, 1);
	if (sigaltstack(NULL, &stack) == 0 && stack.ss_flags & SS_DISABLE)
		sigaltstack(&(stack_t){ .ss_sp = spare_stack, .ss_size = sizeof(spare_stack) }, NULL);
	/* A sanitizer's handler stays, and gives a backtrace of its own. */
	for (int signal = 1; signal < NSIG; signal++)
		if (is_traced(signal) && set_action(signal, NULL, &now) == 0 && now.sa_handler == SIG_DFL)
			set_action(signal, &TRACING, NULL);
}

/* A daemon's own handler of SIGABRT ends by restoring the default, and raising the signal again. */
sighandler_t signal(int number, sighandler_t handler)
{
	struct sigaction old;
	if (handler != SIG_DFL || !is_traced(number))
		return NEXT(signal)(number, handler);
	return set_action(number, &TRACING, &old) == 0 ? old.sa_handler : SIG_ERR;
}

int sigaction(int signal, const struct sigaction *action, struct sigaction *old)
{
	bool is_default = action && action->sa_handler == SIG_DFL && is_traced(signal);
	return NEXT(sigaction)(signal, is_default ? &TRACING : action, old);
}
