/* Reads signals back from the history. */
#pragma once

#include <jansson.h>

#include "model/scenario.h"

enum { HOLON_MAX_TREND_SIGNALS = 32, HOLON_MAX_TREND_BUCKETS = 5000, HOLON_MAX_CSV_ROWS = 500000 };

typedef struct {
    const char *history; /* the file */
    const char *names[HOLON_MAX_TREND_SIGNALS];
    const holon_signal_def_t *defs[HOLON_MAX_TREND_SIGNALS];
    int count;
    double from;
    double to;
} holon_trend_t;

/* Returns a series for each signal. Of each bucket's samples it keeps the lowest, the highest, a
 * gap and the last. Returns NULL if the file cannot be read. */
json_t *holon_trend_series(const holon_trend_t *trend, int buckets);

/* Writes a row for each time at which a signal changed. Returns NULL, or why it could not. */
const char *holon_trend_write_csv(const holon_trend_t *trend, FILE *file);
