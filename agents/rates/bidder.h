/* A unit's own problem: the rates that earn it most at given prices. */
#pragma once

#include "agents/rates/terms.h"

/* The caller owns both arrays, which hold one rate per activity. */
typedef struct {
    double *plan;
    double *direction; /* a way to earn without limit, if `unbounded`; otherwise zeros */
    bool unbounded;
    bool limited; /* with more capacity it would earn more */
} holon_bid_t;

/* Returns false if no rates keep all the unit's limits. */
bool holon_bid(const holon_terms_t *terms, const Holon__Price *price, holon_bid_t *bid);
