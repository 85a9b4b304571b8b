/* Nets whose answers are known: large, wide and unbounded ones, and the limits. */
#include <stdlib.h>

#include "units/io/bench.h"
#include "workbench/verify/behaviour.h"

typedef struct {
    holon_arena_t *arena;
    holon_scenario_t *scenario;
    const holon_nets_t *nets;
    char places[16384];
    char transitions[32768];
} fixture_t;

static int set_up(void **state) {
    fixture_t *fixture = holon_alloc(1, sizeof *fixture);
    fixture->arena = holon_arena_new();
    *state = fixture;
    return 0;
}

static int tear_down(void **state) {
    fixture_t *fixture = *state;
    holon_arena_destroy(&fixture->arena);
    holon_scenario_destroy(&fixture->scenario);
    free(fixture);
    return 0;
}

#define PLACES(fixture, ...) holon_append((fixture)->places, sizeof(fixture)->places, __VA_ARGS__)
#define TRANSITIONS(fixture, ...)                                                                  \
    holon_append((fixture)->transitions, sizeof(fixture)->transitions, __VA_ARGS__)

static void load(fixture_t *fixture, const char *kind) {
    fixture->scenario = load_text(
        holon_arena_format(fixture->arena,
                           "holon: 1\nunits:\n  u:\n    inputs: {x: {type: bool}}\n    nets:\n"
                           "      n: {%splaces: {%s}, transitions: {%s}}\n",
                           kind, fixture->places, fixture->transitions));
    fixture->nets = &fixture->scenario->units[0]->nets;
}

static holon_behaviour_t ask(fixture_t *fixture, holon_question_kind_t kind,
                             holon_budget_t budget) {
    if (fixture->nets == NULL) {
        load(fixture, "");
    }
    return holon_behaviour_find(fixture->arena, fixture->nets, &(holon_question_t){.kind = kind},
                                &budget);
}

static holon_behaviour_t ask_all(fixture_t *fixture, const char *places, const char *transitions) {
    PLACES(fixture, "%s", places);
    TRANSITIONS(fixture, "%s", transitions);
    return ask(fixture, HOLON_ASK_ALL, (holon_budget_t){0});
}

/* Independent tanks that drain a token at a time: (tokens + 1) ^ count states. */
static void add_tanks(fixture_t *fixture, int count, int tokens) {
    for (int i = 0; i < count; i++) {
        PLACES(fixture, "full%d: %d, drained%d: 0, ", i, tokens, i);
        TRANSITIONS(fixture, "drain%d: {from: full%d, to: {drained%d: 1000}}, ", i, i, i);
    }
}

static void count_reports(void *context, const char *what, uint64_t done) {
    assert_true(what[0] != '\0' && done > 0);
    ++*(int *)context;
}

static void any_number_of_threads_gives_the_same_trace(void **state) {
    add_tanks(*state, 8, 3);
    int reports = 0;
    holon_budget_t budget = {.threads = 1, .progress = count_reports, .context = &reports};
    holon_behaviour_t one = ask(*state, HOLON_ASK_ALL, budget);
    holon_behaviour_t many = ask(*state, HOLON_ASK_ALL, (holon_budget_t){.threads = 4});
    assert_true(reports > 5);
    assert_int_equal(many.states, 65536);
    assert_int_equal(many.edges, 65536 / 4 * 3 * 8);
    assert_int_equal(many.bounds[15], 3000);
    assert_int_equal(many.to_deadlock.count, 24);
    assert_int_equal(many.to_loss.count, 3);
    assert_int_equal(one.peak_bytes, many.peak_bytes);
    for (int i = 0; i < 24; i++) {
        assert_int_equal(one.to_deadlock.firings[i].transition,
                         many.to_deadlock.firings[i].transition);
    }
}

static void stubborn_sets_follow_one_order_of_independent_firings(void **state) {
    add_tanks(*state, 100, 3);
    holon_behaviour_t found = ask(*state, HOLON_ASK_DEADLOCK, (holon_budget_t){0});
    assert_int_equal(found.states, 301);
    assert_int_equal(found.to_deadlock.count, 300);
}

static void liveness_is_judged_beyond_the_first_64_transitions(void **state) {
    fixture_t *fixture = *state;
    for (int i = 0; i < 150; i++) {
        PLACES(fixture, "p%d: %d, ", i, i == 0 ? 2 : 0);
        TRANSITIONS(fixture, "t%d: {from: p%d, to: p%d}, ", i, i, (i + 1) % 150);
    }
    holon_behaviour_t found = ask_all(fixture, "once: 1", "spend: {from: once, needs: {p3: 2}}");
    assert_int_equal(found.states, 150 * 151);
    assert_int_equal(found.lost, 150);
    assert_int_equal(found.to_loss.count, 7);
    assert_int_equal(found.lives[149], HOLON_YES);
    assert_int_equal(found.lives[150], HOLON_NO);
}

static void a_memory_limit_is_kept_and_leaves_only_what_is_certain(void **state) {
    add_tanks(*state, 7, 3);
    TRANSITIONS((fixture_t *)*state, "jam: {from: {full0: 3, full1: 3, full2: 3, full3: 3, "
                                     "full4: 3, full5: 3, full6: 3}}");
    holon_limit_met_t limit = HOLON_LIMIT_MEMORY;
    for (size_t bytes = 1000; limit != HOLON_WITHIN_LIMITS; bytes += bytes / 4) {
        holon_behaviour_t found = ask(*state, HOLON_ASK_ALL, (holon_budget_t){.max_bytes = bytes});
        limit = found.limit;
        assert_true(found.peak_bytes <= bytes);
        assert_true(found.complete ? found.states == 16385 : limit == HOLON_LIMIT_MEMORY);
        assert_int_equal(found.bounded, found.complete ? HOLON_YES : HOLON_UNKNOWN);
        assert_int_equal(found.deadlock, found.states > 8 ? HOLON_YES : HOLON_UNKNOWN);
    }
}

static void too_many_tokens_leave_the_answer_open(void **state) {
    holon_behaviour_t found = ask_all(*state, "a: 2, b: 0", "t: {from: a, to: {b: 600000000}}");
    assert_int_equal(found.limit, HOLON_LIMIT_TOKENS);
    assert_int_equal(found.bounded, HOLON_UNKNOWN);
    assert_int_equal(found.deadlock, HOLON_UNKNOWN);
}

static void growth_that_a_test_ends_is_not_unbounded(void **state) {
    holon_behaviour_t found = ask_all(*state, "a: 0, b: {capacity: 90}, c: 0",
                                      "s: {to: a, unless: {a: 70}}, t: {to: b, needs: {a: 70}}, "
                                      "v: {to: c, needs: {b: 90}, when: x and n.c != 80}");
    assert_int_equal(found.bounded, HOLON_YES);
    assert_int_equal(found.to_deadlock.count, 240);
}

static void every_growing_place_is_named_and_the_others_have_bounds(void **state) {
    holon_behaviour_t found =
        ask_all(*state, "a: 0, b: 0, key: 1, late: 0, empty: 0",
                "make: {to: a}, pack: {from: {a: 500}, to: b}, never: {from: empty}, "
                "open: {from: {b: 500, key: 1}, to: {late: 7}}");
    const int bounds[] = {HOLON_UNBOUNDED, HOLON_UNBOUNDED, 1, 7, 0};
    const holon_verdict_t dead[] = {HOLON_NO, HOLON_NO, HOLON_YES, HOLON_NO};
    assert_memory_equal(found.bounds, bounds, sizeof bounds);
    assert_memory_equal(found.dead, dead, sizeof dead);
    assert_int_equal(found.deadlock, HOLON_NO);
    assert_int_equal(found.live, HOLON_NO);
    assert_int_equal(found.reversible, HOLON_UNKNOWN);
}

static void many_growing_places_do_not_multiply(void **state) {
    fixture_t *fixture = *state;
    for (int i = 0; i < 40; i++) {
        PLACES(fixture, "p%d: 0, ", i);
        TRANSITIONS(fixture, "t%d: {to: p%d}, ", i, i);
    }
    holon_behaviour_t found = ask_all(fixture, "still: 3", "");
    assert_int_equal(found.bounds[39], HOLON_UNBOUNDED);
    assert_int_equal(found.bounds[40], 3);
}

/* `b` can only follow an `a` that is empty, so it stays at 1. */
static void a_growing_place_that_inhibits_gives_no_false_growth(void **state) {
    holon_behaviour_t found = ask_all(
        *state, "a: 0, b: 0", "make: {to: a, when: n.a >= 0}, once: {to: [a, b], unless: a}");
    assert_int_equal(found.bounds[0], HOLON_UNBOUNDED);
    assert_true(found.bounds[1] == 1 || found.bounds[1] == HOLON_BOUND_UNKNOWN);
}

static void constants_and_an_offset_target_are_read_by_signal(void **state) {
    fixture_t *fixture = *state;
    ask_all(fixture, "a: 1, b: 0", "t: {from: a, to: b, when: x}");
    const holon_unit_def_t *unit = fixture->scenario->units[0];
    double *constants = holon_arena_alloc(fixture->arena, unit->signal_count, sizeof(double));
    holon_term_t b = {.op = HOLON_OP_SIGNAL, .signal = fixture->nets->places[1].signal + 100};
    holon_question_t question = {HOLON_ASK_REACH, constants, &(holon_expr_t){.root = &b}, 100};
    for (int x = 0; x < 2; x++) {
        constants[unit->inputs[0].value] = x;
        holon_behaviour_t found =
            holon_behaviour_find(fixture->arena, fixture->nets, &question, &(holon_budget_t){0});
        assert_int_equal(found.reached, x ? HOLON_YES : HOLON_NO);
    }
}

static void a_grafcet_with_too_many_free_choices_is_given_up(void **state) {
    fixture_t *fixture = *state;
    for (int i = 0; i < 40; i++) {
        PLACES(fixture, "s%d: 1, ", i);
        TRANSITIONS(fixture, "t%d: {from: s%d, when: x}, ", i, i);
    }
    load(fixture, "kind: grafcet, ");
    holon_behaviour_t found = ask(fixture, HOLON_ASK_ALL, (holon_budget_t){0});
    assert_int_equal(found.limit, HOLON_LIMIT_EFFORT);
    assert_int_equal(found.deadlock, HOLON_UNKNOWN);
}

static void a_step_that_is_set_again_and_again_does_not_grow(void **state) {
    fixture_t *fixture = *state;
    fixture->scenario =
        load_text("holon: 1\nunits:\n  u:\n    nets:\n"
                  "      g: {kind: grafcet, places: {run: 1, seen: 0},\n"
                  "          transitions: {t: {from: run, to: [run, seen], after: 1s}}}\n"
                  "      n: {places: {count: 0}, transitions: {t: {to: count, needs: g.seen}}}\n");
    fixture->nets = &fixture->scenario->units[0]->nets;
    const int bounds[] = {1, 1, HOLON_UNBOUNDED};
    assert_memory_equal(ask_all(fixture, "", "").bounds, bounds, sizeof bounds);
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void) {
    const struct CMUnitTest tests[] = {
        TEST(any_number_of_threads_gives_the_same_trace),
        TEST(stubborn_sets_follow_one_order_of_independent_firings),
        TEST(liveness_is_judged_beyond_the_first_64_transitions),
        TEST(a_memory_limit_is_kept_and_leaves_only_what_is_certain),
        TEST(too_many_tokens_leave_the_answer_open),
        TEST(growth_that_a_test_ends_is_not_unbounded),
        TEST(every_growing_place_is_named_and_the_others_have_bounds),
        TEST(many_growing_places_do_not_multiply),
        TEST(a_growing_place_that_inhibits_gives_no_false_growth),
        TEST(constants_and_an_offset_target_are_read_by_signal),
        TEST(a_grafcet_with_too_many_free_choices_is_given_up),
        TEST(a_step_that_is_set_again_and_again_does_not_grow),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
