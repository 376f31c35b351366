/* What the peers in C share. They are short-lived, so they leave their memory to the end of the process. */
#pragma once

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static inline _Noreturn void fail(const char *what) {
    fprintf(stderr, "error: %s\n", what);
    exit(EXIT_FAILURE);
}

static inline void *zeroed(int count, size_t size) {
    void *memory = calloc((size_t)count, size);
    if (!memory) fail("out of memory");
    return memory;
}

/* From the high bits of a linear congruential generator, with Knuth's constants. */
static inline int random_below(uint64_t *state, int bound) {
    *state = *state * 6364136223846793005u + 1442695040888963407u;
    return (int)((*state >> 32) * (uint64_t)bound >> 32);
}

/* In seconds. */
static inline double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

/* Ends the line of output. */
static inline void print_sites(const int *site, int fragments) {
    for (int j = 0; j < fragments; j++) printf(" %d", site[j]);
    printf("\n");
}
