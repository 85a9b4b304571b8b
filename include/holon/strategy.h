/* How a unit bids. Without a strategy it bids its true terms and accepts every move. Any of the
 * functions may be NULL; none may call back into Holon. */
#pragma once

#include <stdbool.h>

/* The terms of one activity, as the unit's peers will find them in its offers. */
typedef struct {
    const char *activity;
    double min;
    double max; /* a value above the true one is taken as the true one */
    double cost;
    double cost2;
} holon_activity_terms_t;

typedef struct {
    void *context;
    /* Called after each scan for each activity. It may change the terms. */
    void (*quote)(void *context, double time_s, holon_activity_terms_t *terms);
    /* Returns the seconds to bid for an operation that truly takes `seconds`; below zero refuses.
     */
    double (*bid)(void *context, const char *operation, double seconds);
    /* The leader proposes to move an operation that is already awarded to this unit, or with
     * `gaining` to move one to it. Returns true to agree. */
    bool (*accept_move)(void *context, const char *operation, bool gaining);
} holon_strategy_t;
