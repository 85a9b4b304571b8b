/* The terms on which a unit can work at one moment: its activities' bounds, costs and yields, and
 * its limits, as plain numbers. They never leave the unit. */
#pragma once

#include "agents/post.h"
#include "model/unit.h"

typedef struct {
    const holon_unit_def_t *def;
    int count;       /* of activities */
    int size;        /* of `numbers` */
    double *numbers; /* the arrays below, one after another */
    double *max;
    double *min;
    double *cost;
    double *cost2;
    double *yields; /* each activity's in turn; below zero for what it uses */
    double *limits; /* for each limit, one coefficient per activity and then the constant */
} holon_terms_t;

void holon_terms_init(holon_terms_t *terms, const holon_unit_def_t *def);
void holon_terms_free(holon_terms_t *terms);
void holon_terms_copy(holon_terms_t *terms, const holon_terms_t *from);

/* Reads them from a unit's signals. */
void holon_terms_read(holon_terms_t *terms, const double *signals);

/* Makes them sound: an activity with a number that makes no sense gets no capacity, and `max` wins
 * over `min`. */
void holon_terms_tidy(holon_terms_t *terms);

/* Leaves the unit nothing to offer. */
void holon_terms_withdraw(holon_terms_t *terms);

static inline const double *holon_terms_limit(const holon_terms_t *terms, int limit) {
    return &terms->limits[(size_t)limit * (terms->count + 1)];
}

double holon_terms_cost(const holon_terms_t *terms, const double *rates);

/* A quadratic cost has no price per step of a direction. It gets a dear one, too high for any rate
 * below HOLON_FAR_RATE, so that the leader goes on to replace the direction by plans. */
double holon_terms_direction_cost(const holon_terms_t *terms, const double *direction);

#define HOLON_FAR_RATE 1e7

/* Adds what the rates make, less what they use. */
void holon_terms_add_flows(const holon_terms_t *terms, const double *rates, holon_amounts_t *flows);

/* True if the rates keep every bound, and every limit to within the fraction `slack`. */
bool holon_terms_allow(const holon_terms_t *terms, const double *rates, double slack);

/* The slack that covers the solver's rounding. */
#define HOLON_ROUNDING 1e-6

bool holon_terms_equal(const holon_terms_t *a, const holon_terms_t *b);
bool holon_terms_same_yields(const holon_terms_t *a, const holon_terms_t *b);
