#include "workbench/verify/space/tree.h"

#include <stdlib.h>
#include <string.h>

holon_tree_t holon_tree(const holon_system_t *system, uint64_t most, holon_allowance_t *allowance) {
    int words = system->slot_count / 2 + 1;
    return (holon_tree_t){.system = system,
                          .store = holon_keyset(words, most, allowance),
                          .key = holon_alloc(words, sizeof(uint64_t))};
}

void holon_tree_free(holon_tree_t *tree) {
    holon_region_free(&tree->branches, tree->store.allowance);
    holon_keyset_free(&tree->store);
    free(tree->key);
}

static void make_key(holon_tree_t *tree, const int *marking, int label) {
    size_t bytes = tree->system->slot_count * sizeof(int);
    memcpy(tree->key, marking, bytes);
    memcpy((char *)tree->key + bytes, &label, sizeof label);
}

bool holon_tree_has(holon_tree_t *tree, const int *marking, int label) {
    make_key(tree, marking, label);
    return tree->store.count > 0 && holon_keyset_sift(&tree->store, tree->key, 1) == 0;
}

bool holon_tree_add(holon_tree_t *tree, const int *marking, int label, holon_branch_t branch) {
    uint32_t node = tree->store.count;
    for (int i = 0; i < tree->system->slot_count; i++) {
        if (marking[i] > HOLON_MAX_TOKENS && marking[i] != HOLON_OMEGA) {
            tree->limit = HOLON_LIMIT_TOKENS;
        }
    }
    if (!holon_region_fit(&tree->branches, (node + 1) * sizeof branch, tree->store.allowance)) {
        tree->limit = HOLON_LIMIT_MEMORY;
    }
    if (tree->limit == HOLON_WITHIN_LIMITS) {
        make_key(tree, marking, label);
        tree->limit = holon_keyset_add(&tree->store, tree->key, 1);
        ((holon_branch_t *)tree->branches.data)[node] = branch;
    }
    return tree->store.count > node;
}

typedef struct {
    const int *wanted;
    size_t bytes;
    holon_net_step_t step;
} match_t;

static bool match_step(void *context, holon_net_step_t step, const int *next) {
    match_t *match = context;
    match->step = step;
    return memcmp(next, match->wanted, match->bytes) != 0;
}

void holon_tree_follow(holon_tree_t *tree, holon_space_t *space, uint32_t state, uint32_t most) {
    uint32_t *states = NULL;
    uint32_t count = 0;
    for (;; state = holon_space_parent(space, state)) {
        states = holon_grow(states, count, sizeof *states);
        states[count++] = state;
        if (state == 0 || count > most) {
            break;
        }
    }
    int *marking = space->expander.marking;
    for (uint32_t i = 0; i < count && tree->limit == HOLON_WITHIN_LIMITS; i++) {
        holon_space_marking(space, states[count - 1 - i], marking);
        match_t match = {.wanted = marking, .bytes = tree->system->slot_count * sizeof(int)};
        if (i > 0) {
            holon_steps_visit(tree->system, holon_tree_marking(tree, i - 1), space->expander.next,
                              match_step, &match);
        }
        holon_tree_add(tree, marking, 0, (holon_branch_t){i - 1, match.step});
    }
    free(states);
}

bool holon_tree_pumps(const holon_tree_t *tree, uint32_t ancestor, holon_branch_t branch,
                      const int *marking, holon_omega_reading_t reading) {
    holon_gain_t gain = {holon_tree_marking(tree, ancestor), marking, reading == HOLON_OMEGA_ANY};
    bool gains = false;
    bool tested = false;
    for (int i = 0; i < tree->system->slot_count; i++) {
        if (marking[i] != gain.before[i] &&
            (marking[i] < gain.before[i] || tree->system->is_step[i])) {
            return false;
        }
        gains |= marking[i] > gain.before[i] && marking[i] != HOLON_OMEGA;
        tested |= tree->system->tested[i] && holon_gains(gain, i);
    }
    for (; gains && tested; branch = holon_tree_branch(tree, branch.parent)) {
        if (!holon_step_lasts(tree->system, holon_tree_marking(tree, branch.parent), branch.step,
                              gain)) {
            return false;
        }
        if (branch.parent == ancestor) {
            break;
        }
    }
    return gains;
}

static int firings_of(const holon_tree_t *tree, holon_branch_t branch, holon_firing_t *firings) {
    return holon_step_firings(tree->system, holon_tree_marking(tree, branch.parent), branch.step,
                              firings);
}

int holon_tree_firings(const holon_tree_t *tree, uint32_t node) {
    int count = 0;
    for (holon_branch_t branch = holon_tree_branch(tree, node); branch.parent != HOLON_NO_STATE;
         branch = holon_tree_branch(tree, branch.parent)) {
        count += firings_of(tree, branch, NULL);
    }
    return count;
}

holon_sequence_t holon_tree_sequence(const holon_tree_t *tree, uint32_t node,
                                     holon_arena_t *arena) {
    int places = tree->system->nets->place_count;
    int left = holon_tree_firings(tree, node);
    holon_sequence_t sequence = {.firings = holon_arena_alloc(arena, left, sizeof(holon_firing_t)),
                                 .count = left,
                                 .marking = holon_arena_alloc(arena, places, sizeof(int))};
    memcpy(sequence.marking, holon_tree_marking(tree, node), places * sizeof(int));
    for (holon_branch_t branch = holon_tree_branch(tree, node); branch.parent != HOLON_NO_STATE;
         branch = holon_tree_branch(tree, branch.parent)) {
        left -= firings_of(tree, branch, NULL);
        firings_of(tree, branch, sequence.firings + left);
    }
    return sequence;
}

holon_sequence_t holon_space_sequence(holon_space_t *space, uint32_t state, holon_arena_t *arena) {
    holon_allowance_t allowance = holon_allowance(0);
    holon_tree_t tree = holon_tree(space->system, 0, &allowance);
    holon_tree_follow(&tree, space, state, UINT32_MAX);
    holon_sequence_t sequence = {0};
    if (tree.limit == HOLON_WITHIN_LIMITS) {
        sequence = holon_tree_sequence(&tree, tree.store.count - 1, arena);
    }
    holon_tree_free(&tree);
    return sequence;
}
