/* What the complex is asked to achieve. */
#pragma once

#include "model/duration.h"
#include "model/work.h"

typedef struct {
    const char *name;               /* a commodity or a product */
    const holon_product_t *product; /* or NULL */
    double amount;
    int signal; /* shows the amount, in the scenario's own signals */
} holon_demand_t;

typedef struct {
    const char *name;
    holon_origin_t origin;
    int priority; /* higher is served first */
    bool is_order;
    holon_time_t release;
    holon_time_t due; /* or HOLON_NEVER */
    holon_demand_t *demands;
    int demand_count;

    /* Indices into the scenario's own signals. */
    int met;       /* `done`, for an order */
    int shortfall; /* for an order, the items still to make */
    int late;      /* an order's seconds past its due time */
} holon_goal_def_t;

/* The largest rate that a goal can ask for. */
#define HOLON_MAX_AMOUNT 1e15

static inline bool holon_goal_accepts(const holon_goal_def_t *goal, double amount) {
    bool in_range = amount >= 0 && amount <= (goal->is_order ? HOLON_MAX_TASKS : HOLON_MAX_AMOUNT);
    return in_range && (!goal->is_order || amount == (int)amount);
}
