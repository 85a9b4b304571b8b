/* A log of signals from any PLC or SCADA, read as a stream of moments. Memory does not grow with
 * its rows. */
#pragma once

#include <stdint.h>

#include "model/diagnostics.h"
#include "model/duration.h"

enum { HOLON_MAX_LOG_SIGNALS = 100000 };

typedef enum {
    HOLON_DATES_DETECT,
    HOLON_DATES_DAY_FIRST,
    HOLON_DATES_MONTH_FIRST
} holon_date_order_t;

/* What to do where time runs backwards. */
typedef enum {
    HOLON_BACKWARDS_REFUSE,
    HOLON_BACKWARDS_SORT,  /* the rows are out of order, or the newest comes first */
    HOLON_BACKWARDS_SHIFT, /* the clock was put back: what follows goes on from the row before */
    HOLON_BACKWARDS_SKIP
} holon_backwards_t;

/* All zero detects everything. */
typedef struct {
    holon_date_order_t dates;
    holon_backwards_t backwards;
    const char *time_column;
    double time_unit; /* the seconds in 1 of a time that is a number */
} holon_log_options_t;

/* All the rows of a log with a row per sample that have one time are one moment. */
typedef struct {
    /* Plain seconds from 0 to 1e8 are as the log has them; other times count from its first. */
    holon_time_t time;
    /* Per signal. An empty cell keeps the value before; NaN until there is one, and for a bad one.
     * TRUE and ON are 1. Any other word is a number of its own; see holon_log_word(). */
    const double *values;
    /* The signals whose values differ from the moment before. */
    const int *changes;
    int change_count;
    int line;
} holon_moment_t;

typedef struct holon_log holon_log_t;

/* A path of "-" is standard input. Reports and returns NULL if it is no log. `diagnostics` also
 * takes the errors of later calls. */
holon_log_t *holon_log_open(const char *path, const holon_log_options_t *options,
                            holon_diagnostics_t *diagnostics);
void holon_log_close(holon_log_t **log);

/* Returns false at the end, and after reporting an error. The moment lasts until the next call. */
bool holon_log_next(holon_log_t *log, holon_moment_t *moment);

/* Starts again, with the same signals and words. From here on only these signals need be read; the
 * others may stay NaN. NULL is for all. */
bool holon_log_rewind(holon_log_t *log, const bool *wanted);

/* In the order in which they first appear. With a row per sample, more come while it is read. */
int holon_log_signal_count(const holon_log_t *log);
const char *holon_log_signal_name(const holon_log_t *log, int signal);

/* Returns the word that a value stands for, or NULL if it is a number. A word has the value that
 * holon_word_value() gives it. */
const char *holon_log_word(const holon_log_t *log, double value);

/* From 0 to 1. */
double holon_log_progress(const holon_log_t *log);

/* Appends how the file was read, such as "a column per signal, semicolons, day-first dates". */
void holon_log_describe(const holon_log_t *log, char *text, size_t size);

/* Appends a time as the log would give it, such as "2020-03-09 10:14:33", or nothing for plain
 * seconds. */
void holon_log_date(const holon_log_t *log, holon_time_t time, char *text, size_t size);
