/* What a constraint's monitor does at each transition, and the tightening of a constraint whose
 * monitor would block what cannot be blocked or see what cannot be seen (Moody and Antsaklis). */
#pragma once

#include "model/monitor_constraint.h"

/* Holds any sum of products of two counts of tokens. */
typedef __int128 holon_wide_t;

/* A monitor's arcs at one transition. */
typedef struct {
    holon_wide_t taken;
    holon_wide_t given;
    holon_wide_t needed; /* at least `taken` */
} holon_exchange_t;

/* With `takes`, the monitor pays at the start for the worst moment of the firing. */
holon_exchange_t holon_monitor_exchange(const holon_nets_t *nets,
                                        const holon_constraint_t *constraint, int transition);

/* Returns the monitor's tokens at the start, negative if the constraint is broken there. */
holon_wide_t holon_monitor_tokens(const holon_nets_t *nets, const holon_constraint_t *constraint);

/* Returns the first transition at which the monitor is not admissible, or -1. */
int holon_monitor_offence(const holon_nets_t *nets, const holon_constraint_t *constraint);

/* Changes a constraint into an admissible one that implies it and holds at the start. Returns false
 * if it finds none. Adds its work, which is limited, to `steps`. */
bool holon_constraint_tighten(const holon_nets_t *nets, holon_constraint_t *constraint,
                              long *steps);

/* Returns what a firing adds to a place. */
static inline int holon_incidence(const holon_transition_t *transition, int place) {
    return holon_arc_weight(&transition->to, place) - holon_arc_weight(&transition->from, place);
}

/* Returns the tokens that a place must hold for a firing. */
static inline int holon_demand(const holon_transition_t *transition, int place) {
    int taken = holon_arc_weight(&transition->from, place);
    int needed = holon_arc_weight(&transition->needs, place);
    return taken > needed ? taken : needed;
}
