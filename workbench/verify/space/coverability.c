#include "workbench/verify/space/coverability.h"

#include <stdlib.h>
#include <string.h>

#include "workbench/verify/space/tree.h"

/* In slots looked at, roughly; a few seconds' worth. */
static const int64_t EFFORT = 2000000000;
enum { LOOK_UP = 200, COMPARISON = 8, MOST_WORDS = 64 << 20, REPORT_EVERY = 4096 };

typedef struct {
    uint32_t *nodes;
    uint32_t count;
    uint32_t taken;
} queue_t;

typedef struct {
    holon_coverability_t cover;
    holon_omega_reading_t reading;
    int slots;
    holon_tree_t tree;
    holon_tree_t patterns; /* each set of slots that some node has HOLON_OMEGA in */
    queue_t *queues;       /* by the number of such slots; the fullest nodes go first */
    int64_t effort;
    uint32_t node;
    int *current;
    int *successor;
    int *widened;
} builder_t;

/* Sets `widened` to the marking with the pattern's slots opened; false if that gains nothing. */
static bool widen(builder_t *self, const int *marking, const int *pattern) {
    bool wider = false;
    for (int i = 0; i < self->slots; i++) {
        bool opens = pattern[i] == HOLON_OMEGA && marking[i] != HOLON_OMEGA;
        if ((marking[i] == HOLON_OMEGA && pattern[i] != HOLON_OMEGA) ||
            (opens && self->reading == HOLON_OMEGA_LARGE && self->tree.system->tested[i])) {
            return false;
        }
        self->widened[i] = opens ? HOLON_OMEGA : marking[i];
        wider |= opens;
    }
    return wider;
}

/* True if another node stands for this marking too. */
static bool is_subsumed(builder_t *self, const int *marking) {
    for (uint32_t i = self->patterns.store.count; i-- > 0;) {
        self->effort += self->slots + COMPARISON;
        if (widen(self, marking, holon_tree_marking(&self->patterns, i)) &&
            holon_tree_has(&self->tree, self->widened, 0)) {
            return true;
        }
    }
    return false;
}

static void add_node(builder_t *self, const int *marking, holon_branch_t branch) {
    if (!holon_tree_add(&self->tree, marking, 0, branch)) {
        return;
    }
    int omegas = 0;
    for (int i = 0; i < self->slots; i++) {
        bool open = marking[i] == HOLON_OMEGA;
        omegas += open;
        self->widened[i] = open ? HOLON_OMEGA : 0;
        self->cover.exact &= !open || !self->tree.system->tested[i];
        self->cover.most[i] = marking[i] > self->cover.most[i] ? marking[i] : self->cover.most[i];
    }
    holon_tree_add(&self->patterns, self->widened, 0, branch);
    queue_t *queue = &self->queues[omegas];
    queue->nodes = holon_grow(queue->nodes, queue->count, sizeof(uint32_t));
    queue->nodes[queue->count++] = self->tree.store.count - 1;
}

static void accelerate(builder_t *self, holon_branch_t branch, int *marking) {
    for (uint32_t ancestor = branch.parent; ancestor != HOLON_NO_STATE;
         ancestor = holon_tree_branch(&self->tree, ancestor).parent) {
        self->effort += self->slots / 2 + COMPARISON;
        if (holon_tree_pumps(&self->tree, ancestor, branch, marking, self->reading)) {
            const int *before = holon_tree_marking(&self->tree, ancestor);
            for (int i = 0; i < self->slots; i++) {
                marking[i] = marking[i] > before[i] ? HOLON_OMEGA : marking[i];
            }
        }
    }
}

static bool is_possible(const builder_t *self, holon_net_step_t step) {
    holon_gain_t omegas = {.before = self->current, .after = self->current};
    return self->reading == HOLON_OMEGA_ANY ||
           holon_step_lasts(self->tree.system, self->current, step, omegas);
}

static bool take_step(void *context, holon_net_step_t step, const int *next) {
    builder_t *self = context;
    holon_branch_t branch = {self->node, step};
    self->effort += 4 * self->slots + LOOK_UP;
    if (is_possible(self, step) && !holon_tree_has(&self->tree, next, 0) &&
        !is_subsumed(self, next)) {
        memcpy(self->successor, next, self->slots * sizeof(int));
        accelerate(self, branch, self->successor);
        add_node(self, self->successor, branch);
    }
    return true;
}

static void note_node(builder_t *self) {
    const holon_system_t *system = self->tree.system;
    holon_gain_t omegas = {.before = self->current, .after = self->current};
    bool may_stop = true;
    for (int i = 0; i < system->move_count; i++) {
        const holon_move_t *move = &system->moves[i];
        if (holon_move_enabled(move, self->current) == HOLON_NO) {
            continue;
        }
        self->cover.fired[i] |= is_possible(self, (holon_net_step_t){.move = i});
        may_stop &= holon_move_sees(move, omegas);
    }
    self->effort += (int64_t)COMPARISON * system->move_count;
    self->cover.may_deadlock |= may_stop;
    self->cover.may_reach |= holon_guard_verdict(&system->target, self->current) != HOLON_NO;
}

static bool take_node(builder_t *self) {
    for (int omegas = self->slots; omegas >= 0; omegas--) {
        queue_t *queue = &self->queues[omegas];
        if (queue->taken < queue->count) {
            self->node = queue->nodes[queue->taken++];
            memcpy(self->current, holon_tree_marking(&self->tree, self->node),
                   self->slots * sizeof(int));
            return true;
        }
    }
    return false;
}

static holon_limit_met_t build(builder_t *self, holon_space_t *space) {
    add_node(self, space->system->initial, (holon_branch_t){.parent = HOLON_NO_STATE});
    while (self->tree.limit == HOLON_WITHIN_LIMITS && take_node(self)) {
        if (is_subsumed(self, self->current)) {
            continue;
        }
        note_node(self);
        if (self->effort > EFFORT || !holon_steps_visit(space->system, self->current,
                                                        space->expander.next, take_step, self)) {
            return HOLON_LIMIT_EFFORT;
        }
        if (self->node % REPORT_EVERY == 0) {
            holon_space_report(space, "covering markings", self->tree.store.count);
        }
    }
    bool own_limit = self->tree.limit == HOLON_LIMIT_STATES &&
                     self->tree.store.count != space->budget->max_states;
    return own_limit ? HOLON_LIMIT_EFFORT : self->tree.limit;
}

holon_coverability_t holon_coverability_find(holon_space_t *space, holon_omega_reading_t reading) {
    const holon_system_t *system = space->system;
    holon_arena_t *arena = space->arena;
    int slots = system->slot_count;
    uint64_t most = MOST_WORDS / (slots / 2 + 4) + 1;
    most = most < space->store.most ? most : space->store.most;
    builder_t self = {
        .cover = {.exact = true,
                  .most = holon_arena_alloc(arena, slots, sizeof(int)),
                  .fired = holon_arena_alloc(arena, system->move_count, sizeof(bool))},
        .reading = reading,
        .slots = slots,
        .tree = holon_tree(system, most, &space->allowance),
        .patterns = holon_tree(system, most, &space->allowance),
        .queues = holon_arena_alloc(arena, slots + 1, sizeof(queue_t)),
        .current = holon_arena_alloc(arena, slots, sizeof(int)),
        .successor = holon_arena_alloc(arena, slots, sizeof(int)),
        .widened = holon_arena_alloc(arena, slots, sizeof(int))};
    self.cover.limit = build(&self, space);
    for (int i = 0; i <= slots; i++) {
        free(self.queues[i].nodes);
    }
    holon_tree_free(&self.tree);
    holon_tree_free(&self.patterns);
    return self.cover;
}
