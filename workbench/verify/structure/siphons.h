/* Minimal siphons, which stay empty once they are, and minimal traps, which stay marked.
 *
 * A read arc counts as taking the tokens and giving them back. Inhibitor arcs, capacities and
 * conditions only prevent firings, so they play no part. */
#pragma once

#include "workbench/verify/structure/invariants.h"

typedef struct {
    holon_indices_t places; /* in rising order */
    bool marked;            /* at the start */
    bool strict;            /* a siphon with no trap inside it */
    bool holds_marked_trap; /* a siphon that therefore never empties */
} holon_place_set_t;

/* Those listed are true and minimal even if the list is not complete. */
typedef struct {
    holon_place_set_t *items;
    int count;
    holon_list_end_t end;
} holon_place_sets_t;

/* Each gives up within a fraction of a second. The result lives in the arena. */
holon_place_sets_t holon_minimal_siphons(holon_arena_t *arena, const holon_nets_t *nets);
holon_place_sets_t holon_minimal_traps(holon_arena_t *arena, const holon_nets_t *nets);
