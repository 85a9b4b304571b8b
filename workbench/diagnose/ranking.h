/* Ranks units as bottlenecks by the active period method (Roser, Nakano and Tanaka, 2001 and 2002):
 * at any moment the bottleneck is the unit whose unbroken active period, past and to come, is the
 * longest. Memory follows the number of units alone. */
#pragma once

#include "model/duration.h"

typedef struct {
    const char *name;
    double utilisation; /* the mean over time, from 0 to 1 like the next two */
    double active_share;
    double bottleneck_share; /* units with the very same period both count */
    int64_t periods;
    double mean_active_s;
    holon_time_t longest_active;
    int rank_by_longest; /* from 1; equals share one */
} holon_unit_rank_t;

typedef struct holon_ranking holon_ranking_t;

/* The names must outlast the result. A pause of up to `bridged` does not break a period. */
holon_ranking_t *holon_ranking_new(const char *const *names, int count, holon_time_t bridged);
void holon_ranking_destroy(holon_ranking_t **ranking);

/* Each unit's utilisation from this time on, which never goes back. A unit is active at 1. */
void holon_ranking_step(holon_ranking_t *ranking, holon_time_t now, const double *utilisations);

/* Ends at the last step, and fills in one rank per unit: by utilisation, then by longest period. */
void holon_ranking_finish(holon_ranking_t *ranking, holon_unit_rank_t *ranks);
