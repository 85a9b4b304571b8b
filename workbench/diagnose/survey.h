/* A first reading of a log: how each signal behaves, and an even sample of its moments. */
#pragma once

#include "workbench/diagnose/diagnosis.h"

/* More different values than this are not counted. */
enum { HOLON_SURVEY_VALUES = 64 };

/* Between two reports of progress, in this reading and in the next. */
enum { HOLON_MOMENTS_PER_REPORT = 1 << 14 };

typedef struct {
    int64_t changes;
    double last;    /* its last good value */
    double *values; /* the different ones, in the order of their coming */
    int value_count;
    bool fractional;
    bool falls;
} holon_trait_t;

typedef struct {
    double *values;
    int count; /* the signals known by then */
} holon_survey_sample_t;

typedef struct {
    int64_t moments;
    holon_trait_t *traits; /* per signal */
    int count;
    holon_survey_sample_t *samples;
    int sample_count;
} holon_survey_t;

/* Reads the log to its end. */
holon_survey_t holon_survey_take(holon_log_t *log, const holon_diagnose_options_t *options);
void holon_survey_free(holon_survey_t *survey);

/* Returns a signal's value in a sample, or NaN. */
double holon_survey_value(const holon_survey_t *survey, int sample, int signal);

/* Cuts a signal into at most so many bands around the clusters of its values. Returns the share of
 * its variance that they explain. */
double holon_survey_bands(const holon_survey_t *survey, int signal, int bands,
                          holon_banded_t *banded);
