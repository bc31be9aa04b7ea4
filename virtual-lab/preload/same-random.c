/*
 * Preloaded into each daemon. With GSMLAB_SEED, its random numbers follow from that text, so that
 * two builds give out the same TMSIs, RANDs and connection ids.
 */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/random.h>

#define NEXT(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))
#define SEED_VARIABLE "GSMLAB_SEED"
/* Each length has a stream of its own, so that one more TMSI leaves the RANDs as they were. */
#define STREAMS 64

/* The finalizer of SplitMix64. */
static uint64_t mixed(uint64_t value)
{
	value = (value ^ (value >> 30)) * 0xbf58476d1ce4e5b9;
	value = (value ^ (value >> 27)) * 0x94d049bb133111eb;
	return value ^ (value >> 31);
}

static uint64_t hash_of(const char *seed, uint64_t hash)
{
	while (*seed)
		hash = mixed(hash + *seed++);
	return hash;
}

ssize_t getrandom(void *bytes, size_t length, unsigned flags)
{
	static atomic_uint drawn[STREAMS];
	const char *seed = getenv(SEED_VARIABLE);

	if (!seed)
		return NEXT(getrandom)(bytes, length, flags);
	uint64_t stream = hash_of(seed, length % STREAMS);
	for (size_t i = 0; i < length; i++)
		((uint8_t *)bytes)[i] = mixed(stream + drawn[length % STREAMS]++);
	return length;
}

/* Daemons give these the time. */
void srandom(unsigned given)
{
	const char *seed = getenv(SEED_VARIABLE);
	NEXT(srandom)(seed ? hash_of(seed, 0) : given);
}

void srand(unsigned given)
{
	srandom(given);
}
