/* All that the arcs of nets tell without visiting a marking. */
#pragma once

#include "workbench/verify/budget.h"
#include "workbench/verify/structure/shape.h"
#include "workbench/verify/structure/siphons.h"

typedef struct {
    holon_shape_t shape;
    holon_invariants_t place_invariants;
    holon_invariants_t transition_invariants;
    holon_verdict_t conservative; /* every place is in an invariant */
    holon_verdict_t consistent;   /* every transition is */
    holon_place_sets_t siphons;
    holon_place_sets_t traps;
    holon_conflicts_t conflicts;
    bool complete; /* no list was cut short */
} holon_structure_t;

/* The result lives in the arena. */
holon_structure_t holon_structure_find(holon_arena_t *arena, const holon_nets_t *nets);

/* Copies one net out of several; its places keep their signals. Returns NULL, or a transition with
 * an arc that ties the net to another. */
const holon_transition_t *holon_net_alone(holon_arena_t *arena, const holon_nets_t *nets, int net,
                                          holon_nets_t *alone);
