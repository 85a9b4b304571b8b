/* The state evolution diagram of a log (Gómez, Baeyens, Cárdenas and Moya, 2011): each distinct
 * vector of the chosen signals is a state, numbered as first seen. */
#pragma once

#include "model/routine.h"
#include "units/supervisor/watcher.h"
#include "workbench/diagnose/excerpt.h"
#include "workbench/diagnose/log/log.h"
#include "workbench/report/series.h"

enum {
    HOLON_MAX_LOG_STATES = 1000000,
    HOLON_MAX_LOG_SEQUENCES = 2000,
    HOLON_MAX_DEVIATIONS = 10000,
    HOLON_MAX_DRAWN_SIGNALS = 64
};

typedef struct {
    const char *name;
    const char *reason; /* "never changes", "analogue" */
} holon_left_out_t;

typedef struct {
    holon_banded_t *signals;
    int *columns; /* in the log */
    int count;
    bool automatic;
    holon_left_out_t *left_out; /* by an automatic choice */
    int left_out_count;
} holon_choice_t;

typedef struct {
    int id;
    const double *levels;
    int64_t visits;
    holon_time_t first_start;
    holon_time_t last_start;
    holon_time_t total; /* the time in it */
    /* Of the visits that were seen whole, which the first and the last of a log are not. */
    int64_t timed;
    holon_time_t shortest;
    holon_time_t longest;
    double mean_s;
    double deviation_s;
    double between_s;          /* the mean time from one visit to the next; NaN with only one */
    holon_time_t longest_part; /* of a visit that was not seen whole */
    bool bottleneck;
    bool known; /* to the routine that the log is judged by */
} holon_log_state_t;

typedef struct {
    int from; /* positions among the states, like those below */
    int to;
    int64_t count;
} holon_succession_t;

typedef struct {
    int *states;
    int count;
    int then; /* the state that followed, or HOLON_SEQUENCE_ENDS */
    int64_t seen;
    double mean_s;
    bool cycle; /* it leads back to its first state; otherwise it is the log's start or end */
} holon_log_sequence_t;

typedef struct {
    holon_deviation_kind_t kind;
    holon_time_t time;
    holon_time_t entered;
    holon_time_t lasted; /* the visit, or what the log has of it */
    int state;           /* an id, like the next two; -1 for none */
    int successor;       /* that came instead */
    int expected;
    const char *signal;   /* or NULL */
    const char **signals; /* all that should have changed */
    int signal_count;
    const char *text;
} holon_finding_in_log_t;

typedef struct {
    holon_arena_t *arena;
    const holon_log_t *log;
    holon_choice_t choice;
    holon_time_t debounce;
    int64_t moments;
    holon_time_t start;
    holon_time_t end;
    holon_time_t resolution;   /* the usual time between two moments */
    holon_log_state_t *states; /* by rising id; those of a routine come first, even if unvisited */
    int state_count;
    int64_t visits;
    holon_succession_t *successions; /* by `from`, then `to` */
    int succession_count;
    holon_log_sequence_t *sequences; /* the cycles first, and the most frequent of them first */
    int sequence_count;
    int64_t sequences_left_out;
    bool loose; /* the paths between returns to the most visited state do not repeat, so these are
                 * the simple cycles in them */
    const holon_routine_t *routine;     /* that it is judged by, or NULL */
    holon_finding_in_log_t *deviations; /* in order of time */
    int deviation_count;
    int64_t deviations_left_out;
    /* For drawing, if that was asked for. Times count from `start`. */
    holon_series_t evolution; /* the id of the state */
    holon_series_t *drawn;    /* the values of the chosen signals, and then of others that change */
    int *drawn_columns;
    int drawn_count;
    holon_excerpts_t excerpts; /* with the times of the log */
} holon_diagnosis_t;

typedef struct {
    const char *const *patterns; /* of the signals to take, with * and ?; NULL-ended, or NULL */
    const char *const *ignored;  /* likewise */
    const char *const *bands;    /* "NAME=10,20" or "NAME:3", likewise */
    holon_time_t debounce;
    const holon_routine_t *routine; /* which then settles all the above */
    bool draws;
    void (*progress)(void *context, double share); /* may be NULL */
    void *context;
} holon_diagnose_options_t;

typedef enum {
    HOLON_DIAGNOSED,
    HOLON_DIAGNOSIS_REFUSED,
    HOLON_DIAGNOSIS_TOO_LARGE
} holon_diagnosis_end_t;

/* Reads the log, and reports to the diagnostics that it was opened with if that fails. The
 * diagnosis is to be freed in any case, and before the log is closed. */
holon_diagnosis_end_t holon_diagnose(holon_log_t *log, const char *path,
                                     const holon_diagnose_options_t *options,
                                     holon_diagnosis_t *diagnosis,
                                     holon_diagnostics_t *diagnostics);
void holon_diagnosis_free(holon_diagnosis_t *diagnosis);

/* Appends the level of one of the chosen signals. */
void holon_diagnosis_level(const holon_diagnosis_t *diagnosis, int signal, double level, char *text,
                           size_t size);

/* Appends how a state differs from another, such as "part 1, lift 1"; with `from` -1, the signals
 * that are not 0 in it. Both are positions. */
void holon_diagnosis_change(const holon_diagnosis_t *diagnosis, int from, int to, char *text,
                            size_t size);
