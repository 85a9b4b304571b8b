/* Structural analysis against brute force over every subset of a small net. */
#include "support/testing.h"

#include <stdlib.h>

#include "model/random.h"
#include "workbench/verify/structure/structure.h"

enum { MOST = 7, ROUNDS = 600 };

static holon_nets_t blank(holon_arena_t *arena, int places, int transitions) {
    return (holon_nets_t){holon_arena_alloc(arena, 1, sizeof(holon_net_t)),
                          1,
                          holon_arena_alloc(arena, places, sizeof(holon_place_t)),
                          places,
                          holon_arena_alloc(arena, transitions, sizeof(holon_transition_t)),
                          transitions};
}

static void arc(holon_arena_t *arena, holon_arcs_t *arcs, int place, int weight) {
    if (holon_arc_weight(arcs, place) == 0) {
        arcs->items = holon_arena_grow(arena, arcs->items, arcs->count, sizeof *arcs->items);
        arcs->items[arcs->count++] = (holon_arc_t){place, weight};
    }
}

static holon_nets_t random_net(holon_arena_t *arena, int seed, int heaviest) {
    holon_random_t random = holon_random_stream(seed, "structure", "net");
    int places = 1 + holon_random_below(&random, MOST);
    holon_nets_t nets = blank(arena, places, holon_random_below(&random, MOST + 1));
    for (int i = 0; i < places; i++) {
        nets.places[i].tokens = holon_random_below(&random, 2) * 3;
    }
    for (int t = 0; t < nets.transition_count; t++) {
        holon_transition_t *it = &nets.transitions[t];
        holon_arcs_t *kinds[] = {&it->from, &it->to, &it->from, &it->to, &it->needs, &it->unless};
        static const int percent[] = {95, 95, 40, 40, 10, 10};
        for (int i = 0; i < HOLON_COUNT(kinds); i++) {
            int place = holon_random_below(&random, places);
            int weight = 1 + holon_random_below(&random, heaviest);
            if (holon_random_below(&random, 100) < percent[i]) {
                arc(arena, kinds[i], place, weight);
            }
        }
    }
    return nets;
}

static int change(const holon_nets_t *nets, bool of_places, int unknown, int column) {
    const holon_transition_t *transition = &nets->transitions[of_places ? column : unknown];
    int place = of_places ? unknown : column;
    return holon_arc_weight(&transition->to, place) - holon_arc_weight(&transition->from, place);
}

/* Gauss-Jordan elimination. Returns the one column without a pivot, or -1. */
static int free_column(double matrix[MOST][MOST], unsigned subset, int pivots[MOST]) {
    int spare = -1;
    unsigned used = 0;
    for (int column = 0; column < MOST; column++) {
        int row = 0;
        while (row < MOST && ((used >> row & 1) || fabs(matrix[row][column]) < 1e-9)) {
            row++;
        }
        pivots[column] = row;
        if (row == MOST && (subset >> column & 1)) {
            spare = spare == -1 ? column : -2;
        }
        for (int other = 0; row < MOST && other < MOST; other++) {
            double factor = other == row ? 0 : matrix[other][column] / matrix[row][column];
            for (int i = 0; i < MOST; i++) {
                matrix[other][i] -= factor * matrix[row][i];
            }
        }
        used |= 1U << row;
    }
    return spare < 0 ? -1 : spare;
}

/* A subset carries a minimal invariant if its solutions are one line, positive throughout. */
static bool is_support(const holon_nets_t *nets, bool of_places, unsigned subset) {
    double matrix[MOST][MOST] = {0};
    for (int row = 0; row < (of_places ? nets->transition_count : nets->place_count); row++) {
        for (int i = 0; i < MOST; i++) {
            matrix[row][i] = subset >> i & 1 ? change(nets, of_places, i, row) : 0;
        }
    }
    int pivots[MOST];
    int spare = free_column(matrix, subset, pivots);
    for (int i = 0; spare >= 0 && i < MOST; i++) {
        if (pivots[i] < MOST && matrix[pivots[i]][spare] / matrix[pivots[i]][i] > -1e-9) {
            return false;
        }
    }
    return spare >= 0;
}

static void check_balance(const holon_nets_t *nets, bool of_places, const holon_invariant_t *it) {
    for (int column = 0; column < (of_places ? nets->transition_count : nets->place_count);
         column++) {
        int64_t sum = 0;
        for (int i = 0; i < it->count; i++) {
            sum += it->terms[i].weight * change(nets, of_places, it->terms[i].index, column);
        }
        assert_int_equal(sum, 0);
    }
}

static unsigned checked_support(const holon_nets_t *nets, bool of_places,
                                const holon_invariant_t *it) {
    unsigned support = 0;
    int64_t tokens = 0;
    int64_t factor = 0;
    for (int i = 0; i < it->count; i++) {
        assert_true(it->terms[i].weight > 0);
        support |= 1U << it->terms[i].index;
        tokens += of_places ? it->terms[i].weight * nets->places[it->terms[i].index].tokens : 0;
        for (int64_t other = it->terms[i].weight, rest = 0; other != 0; other = rest) {
            rest = factor % other;
            factor = other;
        }
    }
    assert_int_equal(factor, 1);
    assert_int_equal(tokens, it->tokens);
    check_balance(nets, of_places, it);
    return support;
}

static int check_invariants(const holon_nets_t *nets, bool of_places, holon_invariants_t found) {
    int listed[1 << MOST] = {0};
    assert_int_equal(found.end, HOLON_LIST_COMPLETE);
    for (int i = 0; i < found.count; i++) {
        listed[checked_support(nets, of_places, &found.items[i])]++;
    }
    unsigned subsets = 1U << (of_places ? nets->place_count : nets->transition_count);
    for (unsigned subset = 1; subset < subsets; subset++) {
        assert_int_equal(listed[subset], is_support(nets, of_places, subset));
    }
    return found.count;
}

static void invariants_are_exactly_the_minimal_ones(void **state) {
    (void)state;
    int total = 0;
    for (int seed = 0; seed < ROUNDS; seed++) {
        holon_arena_t *arena = holon_arena_new();
        holon_nets_t nets = random_net(arena, seed, 1 + seed % 3);
        total += check_invariants(&nets, true, holon_place_invariants(arena, &nets));
        total += check_invariants(&nets, false, holon_transition_invariants(arena, &nets));
        holon_arena_destroy(&arena);
    }
    assert_true(total > ROUNDS);
}

/* The places with tokens before a firing, or after it. */
static unsigned side(const holon_transition_t *transition, bool after) {
    unsigned places = 0;
    for (int i = 0; i < MOST; i++) {
        int from = holon_arc_weight(&transition->from, i);
        int needs = holon_arc_weight(&transition->needs, i);
        int tokens = from > needs ? from : needs;
        tokens += after ? holon_arc_weight(&transition->to, i) - from : 0;
        places |= (unsigned)(tokens > 0) << i;
    }
    return places;
}

static bool is_closed(const holon_nets_t *nets, bool trap, unsigned subset) {
    for (int t = 0; t < nets->transition_count; t++) {
        if ((side(&nets->transitions[t], !trap) & subset) != 0 &&
            (side(&nets->transitions[t], trap) & subset) == 0) {
            return false;
        }
    }
    return true;
}

/* The union of the closed parts of a subset; with `proper`, the whole is not one of them. */
static unsigned closed_parts(const holon_nets_t *nets, bool trap, unsigned subset, bool proper) {
    unsigned parts = 0;
    for (unsigned part = subset; part != 0; part = (part - 1) & subset) {
        parts |= !(proper && part == subset) && is_closed(nets, trap, part) ? part : 0;
    }
    return parts;
}

static void check_sets(const holon_nets_t *nets, bool traps, holon_place_sets_t found) {
    int listed[1 << MOST] = {0};
    unsigned marked = 0;
    for (int i = 0; i < nets->place_count; i++) {
        marked |= (unsigned)(nets->places[i].tokens > 0) << i;
    }
    assert_int_equal(found.end, HOLON_LIST_COMPLETE);
    for (int i = 0; i < found.count; i++) {
        unsigned subset = 0;
        for (int j = 0; j < found.items[i].places.count; j++) {
            subset |= 1U << found.items[i].places.items[j];
        }
        listed[subset]++;
        unsigned inner = closed_parts(nets, true, subset, false);
        assert_int_equal(found.items[i].marked, (subset & marked) != 0);
        assert_int_equal(found.items[i].strict, !traps && inner == 0);
        assert_int_equal(found.items[i].holds_marked_trap, !traps && (inner & marked) != 0);
    }
    for (unsigned subset = 1; subset < 1U << nets->place_count; subset++) {
        assert_int_equal(listed[subset], is_closed(nets, traps, subset) &&
                                             closed_parts(nets, traps, subset, true) == 0);
    }
}

static void siphons_and_traps_are_exactly_the_minimal_ones(void **state) {
    (void)state;
    for (int seed = 0; seed < ROUNDS; seed++) {
        holon_arena_t *arena = holon_arena_new();
        holon_nets_t nets = random_net(arena, seed, 2);
        check_sets(&nets, false, holon_minimal_siphons(arena, &nets));
        check_sets(&nets, true, holon_minimal_traps(arena, &nets));
        holon_arena_destroy(&arena);
    }
}

static unsigned neighbours(const holon_nets_t *nets, int place, bool givers) {
    unsigned transitions = 0;
    for (int t = 0; t < nets->transition_count; t++) {
        transitions |= (side(&nets->transitions[t], givers) >> place & 1) << t;
    }
    return transitions;
}

static void classify(const holon_nets_t *nets, bool *in_class) {
    for (int t = 0; t < nets->transition_count; t++) {
        in_class[HOLON_CLASS_STATE_MACHINE] &=
            __builtin_popcount(side(&nets->transitions[t], false)) == 1 &&
            __builtin_popcount(side(&nets->transitions[t], true)) == 1;
    }
    for (int p = 0; p < nets->place_count; p++) {
        unsigned a = neighbours(nets, p, false);
        in_class[HOLON_CLASS_MARKED_GRAPH] &=
            __builtin_popcount(a) == 1 && __builtin_popcount(neighbours(nets, p, true)) == 1;
        for (int q = 0; q < p; q++) {
            unsigned b = neighbours(nets, q, false);
            in_class[HOLON_CLASS_FREE_CHOICE] &= !(a & b) || __builtin_popcount(a | b) == 1;
            in_class[HOLON_CLASS_EXTENDED_FREE_CHOICE] &= !(a & b) || a == b;
            in_class[HOLON_CLASS_ASYMMETRIC_CHOICE] &= !(a & b) || (a & b) == a || (a & b) == b;
        }
    }
}

static void classes_follow_their_definitions(void **state) {
    (void)state;
    int seen[HOLON_CLASS_COUNT] = {0};
    for (int seed = 0; seed < 2 * ROUNDS; seed++) {
        holon_arena_t *arena = holon_arena_new();
        holon_nets_t nets = random_net(arena, seed, 1);
        bool expected[HOLON_CLASS_COUNT] = {true, true, true, true, true, true};
        classify(&nets, expected);
        holon_shape_t shape = holon_shape_find(&nets);
        assert_memory_equal(shape.in_class, expected, sizeof expected);
        seen[shape.narrowest]++;
        holon_arena_destroy(&arena);
    }
    for (int i = 0; i < HOLON_CLASS_COUNT; i++) {
        assert_true(seen[i] > 0);
    }
}

static void weights_that_overflow_are_stated_and_left_out(void **state) {
    (void)state;
    holon_arena_t *arena = holon_arena_new();
    holon_nets_t nets = blank(arena, 5, 3);
    for (int t = 0; t < nets.transition_count; t++) {
        arc(arena, &nets.transitions[t].from, t, 1);
        arc(arena, &nets.transitions[t].to, t + 1, HOLON_MAX_TOKENS);
    }
    holon_structure_t found = holon_structure_find(arena, &nets);
    assert_int_equal(found.place_invariants.end, HOLON_LIST_OVERFLOW);
    assert_int_equal(found.place_invariants.count, 1);
    assert_int_equal(found.place_invariants.items[0].terms[0].index, 4);
    assert_int_equal(found.conservative, HOLON_UNKNOWN);
    nets.transition_count = 1;
    nets.places[0].tokens = HOLON_MAX_TOKENS;
    assert_int_equal(holon_place_invariants(arena, &nets).end, HOLON_LIST_OVERFLOW);
    holon_arena_destroy(&arena);
}

/* It has width^length minimal invariants, and as many siphons and traps. */
static holon_nets_t ring(holon_arena_t *arena, int length, int width) {
    holon_nets_t nets = blank(arena, length * width, length);
    for (int place = 0; place < nets.place_count; place++) {
        arc(arena, &nets.transitions[place / width].from, place, 1);
        arc(arena, &nets.transitions[(place / width + 1) % length].to, place, 1);
    }
    return nets;
}

static void long_lists_are_complete_and_explosive_ones_are_stated(void **state) {
    (void)state;
    static const struct {
        int length;
        int width;
        int count;
    } cases[] = {{1000, 1, 1}, {6, 3, 729}, {40, 2, -1}};
    for (int i = 0; i < HOLON_COUNT(cases); i++) {
        holon_arena_t *arena = holon_arena_new();
        holon_nets_t nets = ring(arena, cases[i].length, cases[i].width);
        holon_structure_t found = holon_structure_find(arena, &nets);
        assert_int_equal(found.place_invariants.end ? -1 : found.place_invariants.count,
                         cases[i].count);
        assert_int_equal(found.siphons.end ? -1 : found.siphons.count, cases[i].count);
        assert_int_equal(found.traps.end ? -1 : found.traps.count, cases[i].count);
        assert_int_equal(found.transition_invariants.count, 1);
        holon_arena_destroy(&arena);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(invariants_are_exactly_the_minimal_ones),
        cmocka_unit_test(siphons_and_traps_are_exactly_the_minimal_ones),
        cmocka_unit_test(classes_follow_their_definitions),
        cmocka_unit_test(weights_that_overflow_are_stated_and_left_out),
        cmocka_unit_test(long_lists_are_complete_and_explosive_ones_are_stated),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
