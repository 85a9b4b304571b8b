/* Nets reduced to counters and moves. A slot is a place or a hidden count; a move tests ranges of
 * slots and adds to slots.
 *
 * A transition with `takes` is one move unless something could tell that its tokens are still on
 * their way. Then it is two, with a hidden count of its firings between them. */
#pragma once

#include "workbench/verify/behaviour.h"
#include "workbench/verify/space/condition.h"

typedef struct {
    int slot;
    int low;
    int high; /* HOLON_OMEGA for none */
} holon_slot_range_t;

typedef struct {
    int transition;
    bool ends;
    bool grafcet;
    bool waits; /* for a timer, so in a GRAFCET it need not join the others */
    holon_slot_range_t *ranges;
    int range_count;
    holon_arcs_t changes; /* by slot; in a GRAFCET -1 clears a step and 1 sets it */
    holon_guard_condition_t when;
    holon_indices_t reads; /* the places in `when` */
} holon_move_t;

typedef struct {
    const holon_nets_t *nets;
    int slot_count; /* the places come first */
    int *initial;
    holon_move_t *moves; /* the transitions come first */
    int move_count;
    holon_indices_t together; /* the GRAFCET moves */
    bool *tested;             /* per slot: more tokens in it can rule out a step */
    bool *is_step;            /* per slot: a GRAFCET sets it, so it never grows */
    bool can_grow;            /* some move gives more tokens than it takes */
    holon_guard_condition_t target;
} holon_system_t;

const holon_system_t *holon_system_new(holon_arena_t *arena, const holon_nets_t *nets,
                                       const holon_question_t *question);

/* Appends to a list in the arena, unless the list ends with that index. */
void holon_system_list(holon_arena_t *arena, holon_indices_t *list, int index);
