/* Works through numbered jobs in copies of this process. Each takes the next number when it is
 * free, so a job costs no new process, and one that crashes takes nothing else with it. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

enum { HOLON_MAX_WORKERS = 512 };

typedef struct {
    int workers;
    int jobs;
    size_t result_size; /* a few kilobytes at most */
    int stop;           /* a descriptor that becomes readable to end the work early */
    void *context;
    /* In a worker. The result starts as zeros. */
    void (*work)(void *context, int job, void *result);
    /* In the caller, in any order. The result is NULL for a job that two workers died of. Returning
     * false ends the work. */
    bool (*take)(void *context, int job, const void *result);
    /* In the caller, a few times a second at least. */
    void (*tick)(void *context);
} holon_pool_t;

/* Returns 0 once no worker is left, or the errno if one could not be started. The caller must have
 * no other thread. */
int holon_pool_run(const holon_pool_t *pool);
