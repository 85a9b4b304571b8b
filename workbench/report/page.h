/* The report of a simulation: one page, from its recording and its result. */
#pragma once

#include "workbench/report/recording.h"

typedef enum {
    HOLON_CHECK_NOT_REACHED,
    HOLON_CHECK_HELD,
    HOLON_CHECK_FAILED,
    HOLON_CHECK_NOT_JUDGED,
    HOLON_CHECK_KINDS
} holon_check_verdict_t;

/* What came of an expectation. */
typedef struct {
    const char *text;
    holon_check_verdict_t verdict;
    holon_time_t time;  /* of its failure */
    const char *values; /* of its signals then */
} holon_check_t;

/* A task that was done. */
typedef struct {
    const holon_goal_def_t *goal;
    const char *product;
    const char *operation;
    const holon_unit_def_t *unit;
    int item; /* from 1, like the step */
    int step;
    holon_time_t start;
    holon_time_t end;
} holon_task_done_t;

typedef struct {
    holon_time_t end;
    bool failed; /* the run itself, whatever the expectations say */
    uint64_t seed;
    uint64_t hash;
    uint64_t messages;
    const double *signals;          /* all the scenario's, at the end */
    const double *metrics;          /* one per metric; NaN for one with no value */
    const holon_check_t *checks;    /* one per expectation */
    const char *const *goal_states; /* one per goal, in words */
    const holon_task_done_t *tasks; /* in order of their start */
    int task_count;
} holon_run_result_t;

/* A failure to write shows in ferror(). */
void holon_page_write(FILE *out, const holon_recording_t *recording,
                      const holon_run_result_t *result);
