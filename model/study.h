/* What a scenario says about studying it: the figures to take from a run, and what to vary. */
#pragma once

#include "model/duration.h"
#include "model/signal.h"

enum { HOLON_MAX_METRICS = 200 };

typedef enum {
    HOLON_METRIC_THROUGHPUT,
    HOLON_METRIC_AVERAGE,
    HOLON_METRIC_INTEGRAL,
    HOLON_METRIC_MIN,
    HOLON_METRIC_MAX,
    HOLON_METRIC_FINAL,
    HOLON_METRIC_LATENESS,
    HOLON_METRIC_MAKESPAN
} holon_metric_kind_t;

typedef struct {
    const char *name;
    const char *unit; /* of measurement, or "" */
    holon_metric_kind_t kind;
    const holon_expr_t *expr; /* over all the scenario's signals; NULL for a cost and for orders */
    bool of_cost;             /* it follows the agreed cost */
    holon_indices_t orders;   /* among the scenario's goals */
    holon_time_t warmup;
    holon_time_t per; /* the time that a rate refers to */
} holon_metric_t;

/* The texts that something takes in turn. */
typedef struct {
    const char **items;
    int count;
} holon_values_t;

/* A name that `--set` takes, and its values. */
typedef struct {
    const char *name;
    holon_values_t values;
} holon_factor_t;

/* The key `sweep`. */
typedef struct {
    holon_factor_t *factors;
    int factor_count;
    holon_values_t seeds; /* none if it does not say */
    const char *best;     /* or NULL */
} holon_sweep_def_t;
