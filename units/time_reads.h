/* How a set of expressions depends on `time`. Comparing it with something that stands still matters
 * only around that moment; any other use may change a value in every scan. */
#pragma once

#include "model/duration.h"
#include "model/expr.h"

typedef struct {
    int time;           /* the signal */
    const bool *steady; /* per signal: it keeps one value through a scan; NULL if all others do */
    bool always;        /* time matters in every scan */
    const holon_term_t **moments;
    int moment_count;
} holon_time_reads_t;

/* Takes in an expression, which may be NULL, with its blocks. `reads` is a holon_time_reads_t. */
void holon_time_reads_add(void *reads, const holon_expr_t *expr);
void holon_time_reads_free(holon_time_reads_t *reads);

/* Returns the first time at which time itself may change a value. It counts from `margin` before a
 * moment until as long after it, so the result may be in the past. */
holon_time_t holon_time_reads_next(const holon_time_reads_t *reads, const double *signals,
                                   holon_time_t now, holon_time_t margin);
