/* The minimal invariants of nets, with weights above zero.
 *
 * Only `from` and `to` move tokens, so read arcs, inhibitor arcs, capacities and conditions play no
 * part. The tokens of a transition with `takes` count as arrived while they are under way. A
 * GRAFCET does not add and subtract tokens, so its steps and transitions are in no invariant. */
#pragma once

#include <stdint.h>

#include "model/net.h"

typedef enum {
    HOLON_LIST_COMPLETE,
    HOLON_LIST_TOO_LONG, /* the search met its limit of steps or of memory */
    HOLON_LIST_OVERFLOW  /* a number passed 2^53 */
} holon_list_end_t;

typedef struct {
    int index; /* of a place or a transition */
    int64_t weight;
} holon_weight_t;

typedef struct {
    holon_weight_t *terms; /* by rising index; the weights have no common factor */
    int count;
    int64_t tokens; /* of a place invariant: the weighted sum in every marking */
} holon_invariant_t;

/* Those listed are true and minimal even if the list is not complete. */
typedef struct {
    holon_invariant_t *items;
    int count;
    holon_list_end_t end;
} holon_invariants_t;

/* Each gives up within a fraction of a second. The result lives in the arena. */
holon_invariants_t holon_place_invariants(holon_arena_t *arena, const holon_nets_t *nets);
holon_invariants_t holon_transition_invariants(holon_arena_t *arena, const holon_nets_t *nets);

/* Fills in the bounds that are negative, where a capacity, a GRAFCET or an invariant gives one. */
void holon_bound_by_structure(holon_arena_t *arena, const holon_nets_t *nets, int *bounds);
