/* A study: every combination of some values, run with the same seeds, and what came of each run.
 * Runs count from 0; the seed changes fastest, then the last factor. */
#pragma once

#include "model/range.h"

enum {
    HOLON_MAX_RUNS = 1000000,
    HOLON_MAX_FIGURES = 20000000, /* runs times metrics */
    HOLON_MAX_FACTORS = 20
};

typedef enum {
    HOLON_RUN_PENDING,
    HOLON_RUN_OK,
    HOLON_RUN_UNMET, /* an expectation failed */
    HOLON_RUN_FAILED,
    HOLON_RUN_STATUSES
} holon_run_status_t;

extern const char *const holon_run_statuses[HOLON_RUN_STATUSES];

typedef struct {
    holon_run_status_t status;
    double seconds; /* simulated */
    uint64_t hash;
    const char *note; /* one line */
} holon_run_t;

typedef struct {
    holon_arena_t *arena;
    const holon_scenario_t *scenario; /* at one of the settings */
    holon_override_t *fixed;          /* for all settings */
    int fixed_count;
    holon_factor_t *factors;
    int factor_count;
    holon_values_t seeds;
    holon_time_t duration; /* replaces the scenario's, unless it is negative */
    bool fluid;            /* the nets run as continuous ones */
    bool has_aim;
    holon_aim_t aim;

    /* From holon_study_begin(). */
    int setting_count;
    int run_count;
    uint64_t digest; /* of all that the results depend on */
    holon_run_t *runs;
    double *figures; /* each run's metrics; NaN for one with no value */
} holon_study_t;

/* Counts the settings. Returns NULL, or which limit they pass. */
const char *holon_study_count(holon_study_t *study);

/* Makes room for the results, once the scenario and the seeds are known. Returns as that does. */
const char *holon_study_begin(holon_study_t *study);

const char *holon_study_value(const holon_study_t *study, int setting, int factor);
const char *holon_study_seed(const holon_study_t *study, int run);
double *holon_study_figures(const holon_study_t *study, int run);

/* Appends "line.k=3, line.speed=2". */
void holon_study_describe(const holon_study_t *study, int setting, char *text, size_t size);

/* Loads a scenario at one setting: from `sources` if that is not NULL, so that a file that is
 * edited meanwhile changes nothing. */
holon_scenario_t *holon_study_load(const holon_study_t *study, const char *path, int setting,
                                   const holon_scenario_t *sources,
                                   holon_diagnostics_t *diagnostics);

/* Keeps a copy of a run's result. */
void holon_study_record(holon_study_t *study, int number, holon_run_t run, const double *figures);
