/* The parts of `holon sweep`. Those that can fail print what is wrong and return false. */
#pragma once

#include "cli/fluid.h"
#include "coordinator/batch/shard.h"
#include "workbench/study/store.h"

typedef struct {
    const holon_arguments_t *arguments;
    holon_study_t study;
    holon_scenario_t *scenario; /* the study's */
    holon_study_store_t store;
    holon_shard_t shard;
} holon_sweep_t;

/* Complains of a problem that is not NULL, and returns true if there is none. */
bool holon_sweep_accept(const holon_sweep_t *sweep, const char *problem);

/* False for no path, and for a pipe or a device, which get the rows at the end. */
bool holon_sweep_can_resume(const char *path);

/* sweep_design.c */

extern const holon_option_t holon_option_vary;
extern const holon_option_t holon_option_seeds;
extern const holon_option_t holon_option_warmup;
extern const holon_option_t holon_option_best;
extern const holon_option_t holon_option_maximize;
extern const holon_option_t holon_option_minimize;

/* Makes the study from the options and the scenario's `sweep`. */
bool holon_sweep_design(holon_sweep_t *sweep);

/* sweep_shards.c */
extern const holon_option_t holon_option_shard;
extern const holon_option_t holon_option_merge;

/* Sets the shard, and the file that its rows go to. Returns NULL, or what is wrong. */
const char *holon_sweep_find_share(holon_sweep_t *sweep, const char **path);

/* Records the rows of the shards that are named, or else of those beside `path`. None may be
 * missing. */
bool holon_sweep_gather(holon_sweep_t *sweep, const char *path);

/* sweep_run.c */

/* Does the shard's runs that are not done yet. Returns false if any is left. */
bool holon_sweep_run(holon_sweep_t *sweep, int jobs);

/* sweep_print.c */

void holon_sweep_print(const holon_sweep_t *sweep);
void holon_sweep_print_json(const holon_sweep_t *sweep);

/* Lists the first runs that went wrong on standard error. */
void holon_sweep_print_problems(const holon_study_t *study);
