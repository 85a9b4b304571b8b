/* A breadth-first search of the markings, in rounds.
 *
 * In a round the threads expand shares of the waiting states and drop the successors that are
 * known; then one thread adds the rest, share by share. So the states get the same numbers with any
 * number of threads. No edge is stored: whoever needs one expands the state again. */
#pragma once

#include "workbench/verify/space/expander.h"
#include "workbench/verify/space/keyset.h"

typedef struct holon_crew holon_crew_t;

typedef struct {
    const holon_system_t *system;
    const holon_budget_t *budget;
    holon_question_kind_t kind;
    holon_arena_t *arena;
    holon_allowance_t allowance;
    holon_packing_t packing;
    int repackings;
    holon_keyset_t store;
    holon_region_t hints; /* for every few states, one from which to look for their parents */
    holon_crew_t *crew;
    holon_expander_t expander; /* for the caller's thread */
    holon_key_list_t successors;
    uint32_t *targets;
    size_t target_room;

    holon_limit_met_t limit;
    uint32_t expanded;
    uint64_t edges;
    int *most;         /* per slot, in the states found */
    uint64_t *fired;   /* a bit for each move */
    uint32_t deadlock; /* the first, or HOLON_NO_STATE, like the next */
    uint32_t target;
} holon_space_t;

holon_space_t *holon_space_new(const holon_system_t *system, holon_question_kind_t kind,
                               const holon_budget_t *budget);
void holon_space_destroy(holon_space_t **space);

/* True once it has the deadlock or the target that was asked for. */
bool holon_space_found(const holon_space_t *space);

static inline bool holon_space_complete(const holon_space_t *space) {
    return space->limit == HOLON_WITHIN_LIMITS && space->expanded == space->store.count;
}

/* Goes on until there are about that many states. Returns true if it can go further. */
bool holon_space_run(holon_space_t *space, uint64_t states);

/* Looks for a deadlock and the target among the states that were found but not expanded. */
void holon_space_finish(holon_space_t *space);

void holon_space_marking(const holon_space_t *space, uint32_t state, int *marking);

/* Returns the state from which another was first reached. */
uint32_t holon_space_parent(holon_space_t *space, uint32_t state);

/* Returns the number of successors of an expanded state, and leaves them in `targets`. */
size_t holon_space_successors(holon_space_t *space, uint32_t state);

void holon_space_report(const holon_space_t *space, const char *what, uint64_t done);
