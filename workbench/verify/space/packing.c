#include "workbench/verify/space/packing.h"

#include <string.h>

enum { WORD_BITS = 64, WIDEST = 30, GUESSING_ROUNDS = 8 };

static int width_for(int most) {
    return most <= 1 ? 1 : 32 - __builtin_clz((unsigned)most);
}

/* Returns how often a move could fire in a row if its inputs had these tokens. */
static int64_t firings_from(const holon_move_t *move, const int *tokens) {
    int64_t firings = HOLON_MAX_TOKENS;
    for (int i = 0; i < move->changes.count; i++) {
        const holon_arc_t *change = &move->changes.items[i];
        if (change->weight < 0 && tokens[change->place] / -change->weight < firings) {
            firings = tokens[change->place] / -change->weight;
        }
    }
    return firings;
}

/* Guesses at the tokens to come by pushing those seen through the moves. */
static const int *expect_tokens(holon_arena_t *arena, const holon_system_t *system,
                                const int *most) {
    int *expected = holon_arena_alloc(arena, system->slot_count, sizeof(int));
    memcpy(expected, most, system->slot_count * sizeof(int));
    for (int i = 0; i < GUESSING_ROUNDS * system->move_count; i++) {
        const holon_move_t *move = &system->moves[i % system->move_count];
        int64_t firings = firings_from(move, expected);
        for (int j = 0; j < move->changes.count; j++) {
            int64_t tokens = firings * move->changes.items[j].weight;
            int *slot = &expected[move->changes.items[j].place];
            *slot = tokens > *slot && tokens <= HOLON_MAX_TOKENS ? (int)tokens : *slot;
        }
    }
    return expected;
}

/* Gives spare bits to the narrowest fields, up to what is expected of them unless that is NULL.
 * Returns the bits left. */
static int spread_bits(int *widths, const int *expected, int count, int spare) {
    for (int width = 1; width < WIDEST; width++) {
        for (int i = 0; i < count && spare > 0; i++) {
            if (widths[i] == width && (expected == NULL || width < width_for(expected[i]))) {
                widths[i]++;
                spare--;
            }
        }
    }
    return spare;
}

/* Lays out one word and uses all its bits, which saves most repacking. */
static void place_fields(holon_packing_t *packing, int *widths, const int *expected, int first,
                         int end, int spare) {
    spare = spread_bits(widths + first, expected + first, end - first, spare);
    spread_bits(widths + first, NULL, end - first, spare);
    int shift = 0;
    for (int i = first; i < end; i++) {
        packing->fields[i] =
            (holon_bit_field_t){packing->words, shift, ((UINT64_C(1) << widths[i]) - 1) << shift};
        shift += widths[i];
    }
    packing->words++;
}

static void lay_out(holon_packing_t *packing, const int *most, const int *expected,
                    int least_most) {
    int *widths = holon_arena_alloc(packing->arena, packing->slot_count, sizeof(int));
    int first = 0;
    int spare = WORD_BITS;
    for (int i = 0; i < packing->slot_count; i++) {
        widths[i] = width_for(most[i] > least_most ? most[i] : least_most);
        if (widths[i] > spare) {
            place_fields(packing, widths, expected, first, i, spare);
            first = i;
            spare = WORD_BITS;
        }
        spare -= widths[i];
    }
    place_fields(packing, widths, expected, first, packing->slot_count, spare);
}

static int most_in(const holon_bit_field_t *field) {
    uint64_t most = field->mask >> field->shift;
    return most < HOLON_MAX_TOKENS ? (int)most : HOLON_MAX_TOKENS;
}

/* Moves that ask the same of a field share one test. */
static void add_test(holon_packing_t *packing, holon_field_tests_t *tests, holon_slot_range_t range,
                     uint64_t move) {
    const holon_bit_field_t *field = &packing->fields[range.slot];
    int high = range.high < most_in(field) ? range.high : most_in(field);
    holon_field_test_t test = {.low = 1, .moves = move}; /* always fails */
    if (range.low <= high) {
        test =
            (holon_field_test_t){field->mask, (uint64_t)range.low << field->shift,
                                 (uint64_t)(high - range.low) << field->shift, move, field->word};
    }
    for (int i = 0; i < tests->count; i++) {
        holon_field_test_t *other = &tests->items[i];
        if (other->word == test.word && other->mask == test.mask && other->low == test.low &&
            other->span == test.span) {
            other->moves |= move;
            return;
        }
    }
    tests->items = holon_arena_grow(packing->arena, tests->items, tests->count, sizeof test);
    tests->items[tests->count++] = test;
}

static void add_move(holon_packing_t *packing, const holon_system_t *system, int number) {
    const holon_move_t *move = &system->moves[number];
    holon_move_group_t *group = &packing->groups[number / WORD_BITS];
    uint64_t bit = UINT64_C(1) << number % WORD_BITS;
    if (move->reads.count == 0 && holon_guard_verdict(&move->when, system->initial) == HOLON_NO) {
        return;
    }
    group->possible |= bit;
    group->single |= move->grafcet ? 0 : bit;
    group->conditional |= move->reads.count > 0 ? bit : 0;
    packing->plain &= !move->grafcet && move->reads.count == 0;
    for (int i = 0; i < move->range_count; i++) {
        add_test(packing, &group->guards, move->ranges[i], bit);
    }
    for (int i = 0; !move->grafcet && i < move->changes.count; i++) {
        const holon_arc_t *change = &move->changes.items[i];
        const holon_bit_field_t *field = &packing->fields[change->place];
        packing->sums[(size_t)number * packing->words + field->word] +=
            (uint64_t)(int64_t)change->weight << field->shift;
        if (change->weight > 0) {
            add_test(packing, &group->spills,
                     (holon_slot_range_t){change->place, 0, most_in(field) - change->weight}, bit);
        }
    }
}

holon_packing_t holon_packing(const holon_system_t *system, const int *most, int least_most) {
    holon_arena_t *arena = holon_arena_new();
    int group_count = (system->move_count + WORD_BITS - 1) / WORD_BITS;
    holon_packing_t packing = {
        .arena = arena,
        .slot_count = system->slot_count,
        .fields = holon_arena_alloc(arena, system->slot_count, sizeof(holon_bit_field_t)),
        .groups = holon_arena_alloc(arena, group_count, sizeof(holon_move_group_t)),
        .group_count = group_count,
        .plain = true};
    lay_out(&packing, most, expect_tokens(arena, system, most), least_most);
    packing.sums =
        holon_arena_alloc(arena, (size_t)system->move_count * packing.words, sizeof(uint64_t));
    for (int i = 0; i < system->move_count; i++) {
        add_move(&packing, system, i);
    }
    return packing;
}

void holon_packing_free(holon_packing_t *packing) {
    holon_arena_destroy(&packing->arena);
}

void holon_packing_pack(const holon_packing_t *packing, const int *marking, uint64_t *key) {
    memset(key, 0, packing->words * sizeof *key);
    for (int i = 0; i < packing->slot_count; i++) {
        key[packing->fields[i].word] |= (uint64_t)marking[i] << packing->fields[i].shift;
    }
}

void holon_packing_unpack(const holon_packing_t *packing, const uint64_t *key, int *marking) {
    for (int i = 0; i < packing->slot_count; i++) {
        const holon_bit_field_t *field = &packing->fields[i];
        marking[i] = (int)((key[field->word] & field->mask) >> field->shift);
    }
}

void holon_packing_measure(const holon_packing_t *packing, const uint64_t *keys, size_t count,
                           int *most) {
    for (int i = 0; i < packing->slot_count; i++) {
        holon_bit_field_t field = packing->fields[i];
        uint64_t greatest = (uint64_t)most[i] << field.shift;
        for (size_t j = greatest == field.mask ? count : 0; j < count; j++) {
            uint64_t value = keys[j * packing->words + field.word] & field.mask;
            greatest = value > greatest ? value : greatest;
        }
        most[i] = (int)(greatest >> field.shift);
    }
}
