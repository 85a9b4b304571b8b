#include "workbench/verify/space/space.h"

#include <stdlib.h>

#include "workbench/verify/space/crew.h"
#include "workbench/verify/space/step.h"

enum { HINT_EVERY = 32, REPORT_EVERY = 4096, REPACKINGS_PER_BIT = 24 };

/* Adds the successors of states that begin at `source`. */
static void add_states(holon_space_t *space, const holon_key_list_t *keys, uint32_t source) {
    holon_keyset_t *store = &space->store;
    uint32_t before = store->count;
    size_t hint_bytes = ((before + keys->count) / HINT_EVERY + 1) * sizeof(uint32_t);
    if (!holon_region_fit(&space->hints, hint_bytes, &space->allowance)) {
        space->limit = HOLON_LIMIT_MEMORY;
        return;
    }
    space->limit = holon_keyset_add(store, keys->items, keys->count);
    uint32_t *hints = space->hints.data;
    for (uint32_t i = (before + HINT_EVERY - 1) / HINT_EVERY; i * HINT_EVERY < store->count; i++) {
        hints[i] = source;
    }
    if (store->count > before) {
        holon_packing_measure(&space->packing, holon_keyset_key(store, before),
                              store->count - before, space->most);
    }
}

holon_space_t *holon_space_new(const holon_system_t *system, holon_question_kind_t kind,
                               const holon_budget_t *budget) {
    holon_space_t *space = holon_alloc(1, sizeof *space);
    *space = (holon_space_t){.system = system,
                             .budget = budget,
                             .kind = kind,
                             .arena = holon_arena_new(),
                             .allowance = holon_allowance(budget->max_bytes),
                             .packing = holon_packing(system, system->initial, 1),
                             .deadlock = HOLON_NO_STATE,
                             .target = HOLON_NO_STATE};
    space->store = holon_keyset(space->packing.words, budget->max_states, &space->allowance);
    space->most = holon_arena_alloc(space->arena, system->slot_count, sizeof(int));
    space->fired = holon_arena_alloc(space->arena, space->packing.group_count, sizeof(uint64_t));
    space->expander =
        holon_expander(space->arena, system, &space->packing, kind == HOLON_ASK_DEADLOCK);
    space->crew = holon_crew_new(space);
    (void)holon_allowance_take(&space->allowance, holon_crew_bytes(space->crew));
    uint64_t *key = holon_arena_alloc(space->arena, space->packing.words, sizeof *key);
    holon_packing_pack(&space->packing, system->initial, key);
    add_states(space, &(holon_key_list_t){.items = key, .count = 1}, 0);
    return space;
}

void holon_space_destroy(holon_space_t **space) {
    holon_space_t *self = *space;
    holon_crew_destroy(&self->crew);
    holon_keyset_free(&self->store);
    holon_region_free(&self->hints, &self->allowance);
    holon_packing_free(&self->packing);
    holon_arena_destroy(&self->arena);
    free(self->successors.items);
    free(self->targets);
    free(self);
    *space = NULL;
}

void holon_space_marking(const holon_space_t *space, uint32_t state, int *marking) {
    holon_packing_unpack(&space->packing, holon_keyset_key(&space->store, state), marking);
}

static size_t expand_again(holon_space_t *space, uint32_t state) {
    space->successors.count = 0;
    holon_expander_run(&space->expander, holon_keyset_key(&space->store, state),
                       &space->successors);
    return space->successors.count;
}

/* In place, and so from the far end if the keys grow. */
static void repack(holon_space_t *space, holon_packing_t packing) {
    holon_keyset_t *store = &space->store;
    size_t bytes = (size_t)store->count * packing.words * sizeof(uint64_t);
    if (!holon_region_fit(&store->keys, bytes, &space->allowance)) {
        space->limit = HOLON_LIMIT_MEMORY;
        holon_packing_free(&packing);
        return;
    }
    uint64_t *keys = store->keys.data;
    for (uint32_t i = 0; i < store->count; i++) {
        uint32_t state = packing.words > store->words ? store->count - 1 - i : i;
        holon_space_marking(space, state, space->expander.marking);
        holon_packing_pack(&packing, space->expander.marking, keys + (size_t)state * packing.words);
    }
    holon_packing_free(&space->packing);
    space->packing = packing;
    store->words = packing.words;
    holon_keyset_rehash(store);
}

/* Makes the successors of the next state fit. A net that asks often has all its fields widened. */
static void widen(holon_space_t *space) {
    const holon_system_t *system = space->system;
    holon_expander_t *expander = &space->expander;
    expand_again(space, space->expanded);
    holon_space_marking(space, space->expanded, expander->marking);
    int *most = holon_copy(space->most, system->slot_count, sizeof(int));
    int greatest = 0;
    for (int i = 0; i < system->move_count; i++) {
        const holon_move_t *move = &system->moves[i];
        bool adds = !move->grafcet && holon_has_move(expander->enabled, i);
        for (int j = 0; adds && j < move->changes.count; j++) {
            int slot = move->changes.items[j].place;
            int tokens = expander->marking[slot] + move->changes.items[j].weight;
            most[slot] = tokens > most[slot] ? tokens : most[slot];
            greatest = tokens > greatest ? tokens : greatest;
        }
    }
    if (greatest > HOLON_MAX_TOKENS) {
        space->limit = HOLON_LIMIT_TOKENS;
    } else {
        int bits = ++space->repackings / REPACKINGS_PER_BIT;
        repack(space, holon_packing(system, most, bits < 29 ? 1 << bits : HOLON_MAX_TOKENS));
    }
    free(most);
}

bool holon_space_found(const holon_space_t *space) {
    return (space->kind == HOLON_ASK_DEADLOCK && space->deadlock != HOLON_NO_STATE) ||
           (space->kind == HOLON_ASK_REACH && space->target != HOLON_NO_STATE);
}

/* Returns true if the next share is of use. */
static bool take_share(holon_space_t *space, const holon_crew_share_t *share) {
    space->edges += share->edges;
    space->expanded = share->end;
    space->deadlock = share->deadlock < space->deadlock ? share->deadlock : space->deadlock;
    space->target = share->target < space->target ? share->target : space->target;
    for (int i = 0; i < space->packing.group_count; i++) {
        space->fired[i] |= share->fired[i];
    }
    add_states(space, &share->fresh, share->first);
    if (space->limit != HOLON_WITHIN_LIMITS || holon_space_found(space)) {
        return false;
    }
    if (share->outcome == HOLON_EXPANSION_SPILLS) {
        widen(space);
    } else if (share->outcome == HOLON_EXPANSION_TOO_WIDE) {
        space->limit = HOLON_LIMIT_EFFORT;
    }
    return !share->cut;
}

void holon_space_report(const holon_space_t *space, const char *what, uint64_t done) {
    if (space->budget->progress != NULL) {
        space->budget->progress(space->budget->context, what, done);
    }
}

static bool can_go_on(const holon_space_t *space) {
    return space->limit == HOLON_WITHIN_LIMITS && space->expanded < space->store.count &&
           !holon_space_found(space);
}

bool holon_space_run(holon_space_t *space, uint64_t states) {
    while (can_go_on(space) && space->store.count < states) {
        uint32_t before = space->expanded;
        int count = 0;
        const holon_crew_share_t *shares = holon_crew_round(space->crew, &count);
        for (int i = 0; i < count && take_share(space, &shares[i]); i++) {
        }
        if (before == 0 || count > 1 || before / REPORT_EVERY != space->expanded / REPORT_EVERY) {
            holon_space_report(space, "states", space->store.count);
        }
    }
    return can_go_on(space);
}

void holon_space_finish(holon_space_t *space) {
    const holon_system_t *system = space->system;
    int *marking = space->expander.marking;
    for (uint32_t state = space->expanded; state < space->store.count && !holon_space_found(space);
         state++) {
        holon_space_marking(space, state, marking);
        bool stuck = true;
        for (int i = 0; i < system->move_count; i++) {
            if ((stuck || !holon_has_move(space->fired, i)) &&
                holon_move_enabled(&system->moves[i], marking) != HOLON_NO) {
                space->fired[i / 64] |= UINT64_C(1) << i % 64;
                stuck = false;
            }
        }
        if (stuck && space->deadlock == HOLON_NO_STATE) {
            space->deadlock = state;
        }
        if (system->target.root != NULL && space->target == HOLON_NO_STATE &&
            holon_guard_verdict(&system->target, marking) != HOLON_NO) {
            space->target = state;
        }
    }
}

uint32_t holon_space_parent(holon_space_t *space, uint32_t state) {
    const uint64_t *key = holon_keyset_key(&space->store, state);
    int words = space->store.words;
    for (uint32_t parent = ((uint32_t *)space->hints.data)[state / HINT_EVERY];; parent++) {
        size_t count = expand_again(space, parent);
        for (size_t i = 0; i < count; i++) {
            if (holon_key_equal(space->successors.items + i * words, key, words)) {
                return parent;
            }
        }
    }
}

size_t holon_space_successors(holon_space_t *space, uint32_t state) {
    size_t count = expand_again(space, state);
    if (count > space->target_room) {
        space->target_room = 2 * count;
        free(space->targets);
        space->targets = holon_alloc(space->target_room, sizeof(uint32_t));
    }
    holon_keyset_find(&space->store, space->successors.items, count, space->targets);
    return count;
}
