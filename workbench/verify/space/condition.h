/* Conditions on a marking, in three values: what is neither a place nor a constant is free. */
#pragma once

#include <limits.h>

#include "model/expr.h"
#include "workbench/verify/budget.h"

/* In a marking that stands for many: as many tokens as one likes. */
enum { HOLON_OMEGA = INT_MAX };

typedef struct {
    const holon_term_t *root; /* NULL always holds */
    const int *places;        /* per signal below `signal_count`: its place, or -1 */
    int signal_count;
    const double *constants;
    int offset;
} holon_guard_condition_t;

/* The change from one marking to another that covers it. */
typedef struct {
    const int *before;
    const int *after;
    bool finite; /* a slot with HOLON_OMEGA does not count as one that gains */
} holon_gain_t;

static inline bool holon_gains(holon_gain_t gain, int slot) {
    return gain.after[slot] == HOLON_OMEGA ? !gain.finite : gain.after[slot] > gain.before[slot];
}

/* Returns the place that a term names, or -1. */
int holon_guard_place(const holon_guard_condition_t *condition, const holon_term_t *term);

/* A place with HOLON_OMEGA is free. */
holon_verdict_t holon_guard_verdict(const holon_guard_condition_t *condition, const int *marking);

/* True only if the condition can be `truth` at `marking`, and with any more tokens in the places
 * that gain. */
bool holon_guard_lasts(const holon_guard_condition_t *condition, const int *marking,
                       holon_gain_t gain, bool truth);
