#include "workbench/verify/space/growth.h"

#include <stdlib.h>

#include "workbench/verify/space/tree.h"

enum { FIRST_LOOK = 16, SAMPLES = 256, LEAST_STEPS = 1024, STATES_PER_STEP = 256 };
enum { LEAST_PAIRS = LEAST_STEPS * LEAST_STEPS / 2, SHORTENING_WORDS = 4 << 20 };

/* From an ancestor to a node. */
typedef struct {
    uint32_t start;
    uint32_t end;
} pump_t;

/* The tree is one way. Its later part is tried first, in case there is no time for all. */
static bool find_pump(const holon_tree_t *way, uint64_t pairs, pump_t *pump) {
    for (uint32_t end = way->store.count; end-- > 1 && pairs >= end;) {
        pairs -= end;
        for (uint32_t start = end; start-- > 0;) {
            if (holon_tree_pumps(way, start, holon_tree_branch(way, end),
                                 holon_tree_marking(way, end), HOLON_OMEGA_LARGE)) {
                *pump = (pump_t){start, end};
                return true;
            }
        }
    }
    return false;
}

static bool grows_towards(holon_space_t *space, uint32_t state) {
    holon_tree_t way = holon_tree(space->system, 0, &space->allowance);
    holon_tree_follow(&way, space, state, LEAST_STEPS + space->store.count / STATES_PER_STEP);
    bool grows = find_pump(&way, LEAST_PAIRS + space->store.count / 4, &(pump_t){0});
    holon_tree_free(&way);
    return grows;
}

/* Returns the state with the most tokens in a sample of the newer half. */
static uint32_t fullest_state(holon_space_t *space) {
    uint32_t count = space->store.count;
    uint32_t fullest = 0;
    int64_t most = -1;
    for (uint32_t state = count / 2; state < count; state += count / 2 / SAMPLES + 1) {
        holon_space_marking(space, state, space->expander.marking);
        int64_t tokens = 0;
        for (int i = 0; i < space->system->slot_count; i++) {
            tokens += space->expander.marking[i];
        }
        fullest = tokens >= most ? state : fullest;
        most = tokens >= most ? tokens : most;
    }
    return fullest;
}

uint32_t holon_growth_watch(holon_space_t *space) {
    for (bool more = true; more;) {
        more = holon_space_run(space, FIRST_LOOK + 2 * (uint64_t)space->store.count);
        if (!space->system->can_grow || holon_space_complete(space) || holon_space_found(space) ||
            space->store.count == 0) {
            continue;
        }
        uint32_t suspects[] = {fullest_state(space), space->store.count - 1};
        for (int i = 0; i < HOLON_COUNT(suspects); i++) {
            if (grows_towards(space, suspects[i])) {
                return suspects[i];
            }
        }
    }
    return HOLON_NO_STATE;
}

/* A breadth-first search in which each marking is also the start of a search for one that covers
 * it. A node's label is the node where its repeated part starts, or LEADING before that. */
enum { LEADING = -1, CLOSING = -2 };

typedef struct {
    holon_tree_t tree;
    uint32_t node;
    int label;
    bool found;
    pump_t pump;
} shortening_t;

static void add_leading(holon_tree_t *tree, const int *marking, holon_branch_t branch) {
    if (holon_tree_add(tree, marking, LEADING, branch)) {
        holon_tree_add(tree, marking, (int)tree->store.count, branch);
    }
}

static bool try_step(void *context, holon_net_step_t step, const int *next) {
    shortening_t *self = context;
    holon_branch_t branch = {self->node, step};
    if (self->label == LEADING) {
        add_leading(&self->tree, next, branch);
    } else if (holon_tree_pumps(&self->tree, self->label, branch, next, HOLON_OMEGA_LARGE)) {
        self->pump = (pump_t){self->label, self->tree.store.count};
        self->found = holon_tree_add(&self->tree, next, CLOSING, branch);
    } else {
        holon_tree_add(&self->tree, next, self->label, branch);
    }
    return !self->found && self->tree.limit == HOLON_WITHIN_LIMITS;
}

static void shorten(shortening_t *self, int *next) {
    holon_tree_t *tree = &self->tree;
    int slots = tree->system->slot_count;
    add_leading(tree, tree->system->initial, (holon_branch_t){.parent = HOLON_NO_STATE});
    for (; !self->found && tree->limit == HOLON_WITHIN_LIMITS && self->node < tree->store.count;
         self->node++) {
        int *marking = holon_copy(holon_tree_marking(tree, self->node), slots + 1, sizeof(int));
        self->label = marking[slots];
        holon_steps_visit(tree->system, marking, next, try_step, self);
        free(marking);
    }
}

static void describe(const holon_tree_t *tree, pump_t pump, holon_arena_t *arena,
                     holon_behaviour_t *behaviour) {
    behaviour->growth = holon_tree_sequence(tree, pump.end, arena);
    behaviour->growth_start = holon_tree_firings(tree, pump.start);
    for (int i = 0; i < tree->system->nets->place_count; i++) {
        if (behaviour->growth.marking[i] > holon_tree_marking(tree, pump.start)[i]) {
            behaviour->bounds[i] = HOLON_UNBOUNDED;
        }
    }
}

void holon_growth_describe(holon_space_t *space, uint32_t state, holon_arena_t *arena,
                           holon_behaviour_t *behaviour) {
    const holon_system_t *system = space->system;
    uint64_t most = SHORTENING_WORDS / (system->slot_count / 2 + 8) + 1;
    shortening_t shortening = {.tree = holon_tree(system, most, &space->allowance)};
    shorten(&shortening, space->expander.next);
    if (shortening.found) {
        describe(&shortening.tree, shortening.pump, arena, behaviour);
    }
    holon_tree_free(&shortening.tree);
    if (!shortening.found) {
        holon_allowance_t allowance = holon_allowance(0);
        holon_tree_t way = holon_tree(system, 0, &allowance);
        holon_tree_follow(&way, space, state, UINT32_MAX);
        pump_t pump;
        if (way.limit == HOLON_WITHIN_LIMITS && find_pump(&way, UINT64_MAX, &pump)) {
            describe(&way, pump, arena, behaviour);
        }
        holon_tree_free(&way);
    }
}
