/* Monitor places by place invariants. For `L . m <= b` the monitor has the incidence `-L . D` and
 * starts with `b - L . m0` tokens, so it always holds the constraint's slack. One that only mirrors
 * a place becomes read arcs from that place. */
#pragma once

#include "model/monitor_admissible.h"

/* A read arc, or an inhibitor arc. */
typedef struct {
    int transition;
    holon_arc_t arc;
    bool inhibits;
} holon_guard_t;

/* How one constraint is kept. With no place and no guards, the net keeps it by itself. */
typedef struct holon_monitor {
    const char *constraint;
    const char *tightened; /* what is kept in its stead, or NULL */
    const char *reason;    /* for that */
    const char *place;     /* the monitor's name, or NULL */
    holon_guard_t *guards;
    int guard_count;
} holon_monitor_t;

typedef struct {
    holon_arena_t *arena;
    holon_nets_t *nets;
    int net; /* that gets the monitors, and lists them */
    /* The constraints are known never to block an uncontrollable transition, whatever their arcs.
     */
    bool trusted;
    long steps; /* of work done */
} holon_supervision_t;

/* Makes the nets keep a constraint. Returns NULL, or why that cannot be done. A monitor is added
 * after all other places, with no signal. */
const char *holon_supervise(holon_supervision_t *supervision, holon_constraint_t *constraint);

/* Adds an arc or replaces the one at its place, in a new array. */
void holon_arcs_set(holon_arena_t *arena, holon_arcs_t *arcs, holon_arc_t arc);

/* Renumbers the places so that each net's are together again, after the last constraint. */
void holon_monitors_gather(holon_nets_t *nets);
