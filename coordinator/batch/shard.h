/* Which share of some work is this process's, by the variables that its launcher has set. */
#pragma once

#include <stdbool.h>

enum { HOLON_MAX_SHARDS = 1000000 };

typedef struct {
    int index; /* from 0 */
    int count;
} holon_shard_t;

/* Reads "K/N", with K from 1 to N. */
bool holon_shard_parse(const char *text, holon_shard_t *shard);

/* Knows Open MPI, PMI, srun and Slurm's job arrays, and ranks inside the task of an array. With no
 * launcher it gives the only shard of one. Returns NULL, or why the share cannot be told. */
const char *holon_shard_from_launcher(holon_shard_t *shard);

/* Returns the cores that this process may use, less those of other ranks on this machine. */
int holon_own_cores(void);
