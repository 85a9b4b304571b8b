#include "workbench/verify/space/expander.h"

#include <stdlib.h>

#include "workbench/verify/space/keyset.h"
#include "workbench/verify/space/step.h"

/* Keeps what one thread writes off the cache lines of another. */
enum { PADDING = 32 };

holon_expander_t holon_expander(holon_arena_t *arena, const holon_system_t *system,
                                const holon_packing_t *packing, bool stubborn) {
    return (holon_expander_t){
        .system = system,
        .packing = packing,
        .stubborn = stubborn ? holon_stubborn_new(arena, system) : NULL,
        .enabled = holon_arena_alloc(arena, packing->group_count + PADDING, sizeof(uint64_t)),
        .marking = holon_arena_alloc(arena, system->slot_count + PADDING, sizeof(int)),
        .next = holon_arena_alloc(arena, system->slot_count + PADDING, sizeof(int))};
}

HOLON_INLINE uint64_t *room_for(holon_key_list_t *keys, size_t count, int words) {
    size_t needed = (keys->count + count) * words;
    if (needed >= keys->room) {
        keys->room = needed + needed / 2 + PADDING;
        keys->items = holon_checked(realloc(keys->items, keys->room * sizeof(uint64_t)));
    }
    return keys->items + keys->count * words;
}

HOLON_INLINE uint64_t failing(const holon_field_tests_t *tests, const uint64_t *key, int words) {
    uint64_t moves = 0;
    for (int i = 0; i < tests->count; i++) {
        const holon_field_test_t *test = &tests->items[i];
        uint64_t value = key[words == 1 ? 0 : test->word] & test->mask;
        moves |= test->moves & -(uint64_t)(value - test->low > test->span);
    }
    return moves;
}

static void apply_conditions(holon_expander_t *expander, const uint64_t *key) {
    holon_packing_unpack(expander->packing, key, expander->marking);
    for (int i = 0; i < expander->packing->group_count; i++) {
        uint64_t left = expander->enabled[i] & expander->packing->groups[i].conditional;
        for (; left != 0; left &= left - 1) {
            const holon_move_t *move = &expander->system->moves[64 * i + __builtin_ctzll(left)];
            if (holon_guard_verdict(&move->when, expander->marking) == HOLON_NO) {
                expander->enabled[i] ^= left & -left;
            }
        }
    }
    if (expander->stubborn != NULL) {
        holon_stubborn_reduce(expander->stubborn, expander->marking, expander->enabled);
    }
}

typedef struct {
    const holon_packing_t *packing;
    holon_key_list_t *successors;
} packer_t;

static bool append_packed(void *context, holon_net_step_t step, const int *next) {
    const packer_t *packer = context;
    (void)step;
    holon_packing_pack(packer->packing, next,
                       room_for(packer->successors, 1, packer->packing->words));
    packer->successors->count++;
    return true;
}

HOLON_INLINE void append_sums(const uint64_t *sums, uint64_t moves, const uint64_t *key,
                              holon_key_list_t *successors, int words) {
    uint64_t *next = room_for(successors, words == 1 ? 64 : __builtin_popcountll(moves), words);
    size_t count = 0;
    for (; moves != 0; moves &= moves - 1, count++) {
        const uint64_t *sum = sums + (size_t)__builtin_ctzll(moves) * words;
        for (int i = 0; i < words; i++) {
            next[count * words + i] = key[i] + sum[i];
        }
    }
    successors->count += count;
}

HOLON_INLINE holon_expansion_t expand(holon_expander_t *expander, const uint64_t *key,
                                      holon_key_list_t *successors, int words) {
    const holon_packing_t *packing = expander->packing;
    for (int i = 0; i < packing->group_count; i++) {
        const holon_move_group_t *group = &packing->groups[i];
        expander->enabled[i] = group->possible & ~failing(&group->guards, key, words);
    }
    if (!packing->plain || expander->stubborn != NULL) {
        apply_conditions(expander, key);
    }
    bool together = false;
    for (int i = 0; i < packing->group_count; i++) {
        const holon_move_group_t *group = &packing->groups[i];
        uint64_t moves = expander->enabled[i] & group->single;
        together |= moves != expander->enabled[i];
        if (moves != 0 && (moves & failing(&group->spills, key, words)) != 0) {
            return HOLON_EXPANSION_SPILLS;
        }
        append_sums(packing->sums + (size_t)i * 64 * words, moves, key, successors, words);
    }
    if (together && !holon_steps_visit_together(expander->system, expander->marking, expander->next,
                                                append_packed, &(packer_t){packing, successors})) {
        return HOLON_EXPANSION_TOO_WIDE;
    }
    return HOLON_EXPANDED;
}

holon_expansion_t holon_expander_run(holon_expander_t *expander, const uint64_t *key,
                                     holon_key_list_t *successors) {
    size_t before = successors->count;
    int words = expander->packing->words;
    holon_expansion_t outcome = words == 1 ? expand(expander, key, successors, 1)
                                           : expand(expander, key, successors, words);
    if (outcome != HOLON_EXPANDED) {
        successors->count = before;
    }
    return outcome;
}
