/* How a set of expressions depends on `time`. Comparing it, or its distance from something that
 * stands still, with something that stands still matters only around one moment. Any other use is
 * *loose*, and may change a value in every scan. */
#pragma once

#include "model/duration.h"
#include "model/expr.h"

/* The time `base + sign * offset`. */
typedef struct {
    const holon_term_t *base;
    const holon_term_t *offset; /* or NULL */
    double sign;
} holon_turning_point_t;

typedef struct {
    int time;           /* the signal */
    const bool *steady; /* per signal: it keeps one value through a scan; NULL if all others do */
    int loose;          /* while there are such uses, time matters in every scan */
    holon_turning_point_t *moments;
    int moment_count;
} holon_time_reads_t;

/* Takes in an expression, which may be NULL, with its blocks. `reads` is a holon_time_reads_t. */
void holon_time_reads_add(void *reads, const holon_expr_t *expr);
void holon_time_reads_free(holon_time_reads_t *reads);

/* Takes back the loose uses in an expression that was added, but not those in its blocks. Returns
 * true if it had any. */
bool holon_time_reads_excuse(holon_time_reads_t *reads, const holon_expr_t *expr);

/* Walks the terms on which the moments depend. */
void holon_time_reads_walk(const holon_time_reads_t *reads, holon_term_visitor_t *visit,
                           void *context);

/* Returns the first time at which time itself may change a value. It counts from `margin` before a
 * moment until as long after it, so the result may be in the past. */
holon_time_t holon_time_reads_next(const holon_time_reads_t *reads, const double *signals,
                                   holon_time_t now, holon_time_t margin);
