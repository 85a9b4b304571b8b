/* What a study's runs say: means with their 95 % confidence intervals, and the best setting. */
#pragma once

#include "workbench/study/study.h"

typedef struct {
    int count;         /* the runs that gave a value */
    double mean;       /* NaN with none */
    double deviation;  /* NaN with fewer than two, like the next */
    double half_width; /* of the interval */
} holon_estimate_t;

/* Returns the value that Student's t stays within, to either side, 95 % of the time. */
double holon_student_95(int freedom);

/* Leaves out the runs that failed. */
holon_estimate_t holon_study_estimate(const holon_study_t *study, int setting, int metric);

/* Appends "0.8333 ± 0.0012", the mean alone if it has no interval, or "no value". */
void holon_estimate_describe(const holon_estimate_t *estimate, int runs, char *text, size_t size);

/* Counts the runs with that status: of one setting, or of all for -1. */
int holon_study_tally(const holon_study_t *study, int setting, holon_run_status_t status);

/* Appends "60 runs: 6 settings with 10 seeds each", and how many went wrong. */
void holon_study_headline(const holon_study_t *study, char *text, size_t size);

typedef struct {
    int setting; /* the first of those that tie; -1 if none has a value from every run */
    int extreme; /* the one with the best mean */
    int *ties;   /* the others, in order */
    int tie_count;
    bool exact;   /* they all have the same mean */
    int left_out; /* settings that lack a value from some run */
} holon_best_t;

/* Follows the study's aim, and finds no setting without one. The result lives in its arena. */
holon_best_t holon_study_best(const holon_study_t *study);

/* Appends the finding as sentences. */
void holon_best_describe(const holon_study_t *study, const holon_best_t *best, char *text,
                         size_t size);

/* Returns a setting's row for a table, in the study's arena: its values, its estimates, a remark
 * that may be "", and NULL. */
const char **holon_study_cells(const holon_study_t *study, int setting, const holon_best_t *best);
