/* Unpacked markings, each with the step that first led to it: for traces, and for the searches that
 * compare a marking with those before it. */
#pragma once

#include "workbench/verify/space/space.h"
#include "workbench/verify/space/step.h"

typedef struct {
    uint32_t parent; /* HOLON_NO_STATE at the root */
    holon_net_step_t step;
} holon_branch_t;

/* A node is a marking and a label; the label follows the last slot. */
typedef struct {
    const holon_system_t *system;
    holon_keyset_t store;
    holon_region_t branches;
    uint64_t *key;
    holon_limit_met_t limit;
} holon_tree_t;

holon_tree_t holon_tree(const holon_system_t *system, uint64_t most, holon_allowance_t *allowance);
void holon_tree_free(holon_tree_t *tree);

/* Returns true if the node is new and there was room for it. Earlier markings may move. */
bool holon_tree_add(holon_tree_t *tree, const int *marking, int label, holon_branch_t branch);
bool holon_tree_has(holon_tree_t *tree, const int *marking, int label);

static inline const int *holon_tree_marking(const holon_tree_t *tree, uint32_t node) {
    return (const int *)holon_keyset_key(&tree->store, node);
}

static inline holon_branch_t holon_tree_branch(const holon_tree_t *tree, uint32_t node) {
    return ((const holon_branch_t *)tree->branches.data)[node];
}

/* Fills an empty tree with the last `most` steps of a shortest way to a state. */
void holon_tree_follow(holon_tree_t *tree, holon_space_t *space, uint32_t state, uint32_t most);

/* True if `marking`, reached by `branch`, has more tokens than an ancestor and the steps between
 * them can be repeated for ever. */
bool holon_tree_pumps(const holon_tree_t *tree, uint32_t ancestor, holon_branch_t branch,
                      const int *marking, holon_omega_reading_t reading);

/* The number of firings, and the firings, from the root to a node. */
int holon_tree_firings(const holon_tree_t *tree, uint32_t node);
holon_sequence_t holon_tree_sequence(const holon_tree_t *tree, uint32_t node, holon_arena_t *arena);

/* Returns a shortest sequence to a state; none if the machine has no room for it. */
holon_sequence_t holon_space_sequence(holon_space_t *space, uint32_t state, holon_arena_t *arena);
