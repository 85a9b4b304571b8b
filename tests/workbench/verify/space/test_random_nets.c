/* Random nets against a naive search, and against the running unit. */
#include <stdlib.h>

#include "model/random.h"
#include "reference.h"
#include "units/io/bench.h"
#include "units/supervisor/marking.h"
#include "workbench/verify/space/graph.h"

enum { NETS = 700, SCANS = 30, STATE_LIMIT = 1500, STEPS = 3 };

typedef struct {
    holon_random_t random;
    int places;
    bool plain;
    bool grafcet;
    char text[6000];
} author_t;

static int below(author_t *author, int count) {
    return holon_random_below(&author->random, count);
}

#define WRITE(author, ...) holon_append((author)->text, sizeof(author)->text, __VA_ARGS__)

static void write_condition(author_t *author) {
    static const char *const tests[] = {"> 0", "== 0", "!= 1", "< 2", ">= 2", "== 2"};
    static const char *const inputs[] = {"", "", "x and ", "x or ", "not rise(x) and "};
    WRITE(author, "%s", inputs[below(author, HOLON_COUNT(inputs))]);
    if (author->grafcet && below(author, 3) == 0) {
        WRITE(author, "g.s%d", below(author, STEPS));
        return;
    }
    WRITE(author, "n.p%d", below(author, author->places));
    if (below(author, 4) == 0) {
        WRITE(author, " %c n.p%d", "+-*"[below(author, 3)], below(author, author->places));
    }
    WRITE(author, " %s", tests[below(author, HOLON_COUNT(tests))]);
}

/* `place` is one that the transition takes nothing from. */
static void write_guards(author_t *author, int place, int timings) {
    static const char *const keys[] = {"after", "gate", "takes", "takes"};
    int guard = below(author, 8);
    if (guard == 0 || (guard == 1 && !author->plain)) {
        WRITE(author, ", %s: {n.p%d: %d}", guard == 0 ? "needs" : "unless", place,
              1 + below(author, 2));
    }
    if (!author->plain && below(author, 3) == 0) {
        WRITE(author, ", when: ");
        write_condition(author);
    }
    if (below(author, 2) == 0) {
        WRITE(author, ", %s: %ds", keys[below(author, timings)], 1 + below(author, 2));
    }
    WRITE(author, "}\n");
}

/* The first transitions form a ring, since wholly random nets die within a few firings. */
static void write_transition(author_t *author, int number) {
    int places = author->places;
    int from = number % places;
    int to = number < places ? (from + 1) % places : below(author, places);
    int weight = below(author, 6) == 0 ? 2 : 1;
    int shape = below(author, 14);
    WRITE(author, "          t%d: {from: {p%d: %d", number, from, weight);
    if (shape <= 1) {
        WRITE(author, ", p%d: 1", (from + 1) % places);
    }
    WRITE(author, "}, to: {p%d: %d", to, weight);
    if (shape == 1 || shape == 2) {
        WRITE(author, ", p%d: 1", (to + 1 + below(author, places - 1)) % places);
    }
    WRITE(author, "}");
    write_guards(author, (from + 2 + below(author, places - 2)) % places, 4);
}

static void write_grafcet(author_t *author) {
    WRITE(author, "      g:\n        kind: grafcet\n        places: {s0: 1, s1: %d, s2: 0}\n",
          below(author, 2));
    WRITE(author, "        transitions:\n");
    for (int i = 0; i <= STEPS; i++) {
        WRITE(author, "          u%d: {from: s%d, to: s%d", i, i % STEPS,
              i < STEPS ? (i + 1) % STEPS : below(author, STEPS));
        write_guards(author, below(author, author->places), 2);
    }
}

/* The last transition never fires; its condition serves as a target. */
static void invent(author_t *author) {
    author->places = 3 + below(author, 4);
    author->plain = below(author, 3) == 0;
    author->grafcet = !author->plain && below(author, 3) == 0;
    WRITE(author, "    inputs: {x: {type: bool}}\n    nets:\n");
    if (author->grafcet) {
        write_grafcet(author);
    }
    WRITE(author, "      n:\n        places:\n");
    for (int i = 0; i < author->places; i++) {
        int tokens = i == 0 ? 1 + below(author, 2) : below(author, 5) / 2 % 2;
        WRITE(author, "          p%d: {tokens: %d", i, tokens);
        if (!author->plain && below(author, 4) == 0) {
            WRITE(author, ", capacity: %d", tokens + 1 + below(author, 2));
        }
        WRITE(author, "%s}\n", below(author, 5) == 0 ? ", dwell: 1s" : "");
    }
    WRITE(author, "        transitions:\n");
    for (int i = 0, count = author->places + below(author, 3); i < count; i++) {
        write_transition(author, i);
    }
    WRITE(author, "          target: {from: p0, to: p0, when: ");
    write_condition(author);
    WRITE(author, "}\n");
}

typedef struct {
    author_t author;
    bench_t bench;
    holon_nets_t nets;
    const holon_expr_t *target;
    holon_arena_t *arena;
    reference_t reference;
} trial_t;

/* Returns false if the net has no such number. */
static bool next_trial(trial_t *trial, uint64_t seed) {
    if (seed > 0) {
        holon_arena_destroy(&trial->arena);
        bench_stop(&trial->bench);
    }
    if (seed == NETS) {
        return false;
    }
    trial->author = (author_t){.random = holon_random_stream(seed, "test", "space")};
    invent(&trial->author);
    bench_start(&trial->bench, trial->author.text);
    assert_true(trial->bench.def->signal_count <= SIGNALS);
    trial->nets = trial->bench.def->nets;
    trial->target = trial->nets.transitions[--trial->nets.transition_count].when;
    trial->arena = holon_arena_new();
    return true;
}

static holon_behaviour_t ask(trial_t *trial, holon_question_kind_t kind, uint64_t max_states) {
    holon_question_t question = {kind, .target = kind == HOLON_ASK_REACH ? trial->target : NULL};
    return holon_behaviour_find(trial->arena, &trial->nets, &question,
                                &(holon_budget_t){.max_states = max_states});
}

static unsigned future_of(const reference_t *reference, int from) {
    unsigned future = 0;
    for (int to = 0; to < reference->count; to++) {
        future |= reference->leads[from][to] ? reference->enabled[to] : 0;
    }
    return future;
}

typedef bool fault_t(const reference_t *reference, int state);

static bool is_stuck(const reference_t *reference, int state) {
    return reference->stuck[state];
}

static bool is_target(const reference_t *reference, int state) {
    return holds(reference->nets, reference->target, &reference->states[state]) > 0;
}

static bool has_lost(const reference_t *reference, int state) {
    return future_of(reference, state) + 1 != 1U << reference->nets->transition_count;
}

static bool is_astray(const reference_t *reference, int state) {
    return !reference->leads[state][0];
}

static holon_verdict_t verdict_of(bool truth) {
    return truth ? HOLON_YES : HOLON_NO;
}

/* Checks that the sequence is a shortest way to such a state, and returns that state, or -1 if the
 * reference has none. */
static int check_way(const reference_t *reference, fault_t *fault, const holon_sequence_t *way) {
    int first = 0;
    while (first < reference->count && !fault(reference, first)) {
        first++;
    }
    if (first == reference->count) {
        assert_true(way->marking == NULL || !reference->complete);
        return -1;
    }
    assert_non_null(way->marking);
    state_t state = reference->states[0];
    assert_int_equal(replay(reference, way, 0, &state), reference->depth[first]);
    assert_memory_equal(way->marking, state.tokens, reference->nets->place_count * sizeof(int));
    for (int i = 0; i < reference->count; i++) {
        if (memcmp(&reference->states[i], &state, sizeof state) == 0) {
            assert_true(fault(reference, i));
            return i;
        }
    }
    assert_false(reference->complete);
    return first;
}

static void check_verdict(const reference_t *reference, fault_t *fault, holon_verdict_t verdict,
                          const holon_sequence_t *way) {
    bool found = check_way(reference, fault, way) >= 0;
    if (found || reference->complete) {
        assert_int_equal(verdict, verdict_of(found));
    }
}

static void check_liveness(const reference_t *reference, const holon_behaviour_t *found) {
    int loss = check_way(reference, has_lost, &found->to_loss);
    assert_int_equal(found->live, verdict_of(loss < 0));
    assert_true(loss < 0 || (future_of(reference, loss) >> found->lost & 1) == 0);
    assert_int_equal(found->reversible,
                     verdict_of(check_way(reference, is_astray, &found->to_no_return) < 0));
    unsigned live = ~0U;
    for (int i = 0; i < reference->count; i++) {
        live &= future_of(reference, i);
    }
    for (int i = 0; i < reference->nets->transition_count; i++) {
        assert_int_equal(found->lives[i], verdict_of(live >> i & 1));
        assert_int_equal(found->dead[i], verdict_of(!(future_of(reference, 0) >> i & 1)));
    }
}

static void check_bounds(const reference_t *reference, const holon_behaviour_t *found) {
    for (int i = 0; i < reference->nets->place_count; i++) {
        int most = 0;
        for (int j = 0; j < reference->count; j++) {
            most = reference->states[j].tokens[i] > most ? reference->states[j].tokens[i] : most;
        }
        assert_true(reference->complete ? found->bounds[i] == most
                                        : found->bounds[i] < 0 || found->bounds[i] >= most);
        assert_true(found->bounds[i] != HOLON_UNBOUNDED ||
                    reference->nets->places[i].capacity == 0);
    }
    for (int i = 0; i < reference->nets->transition_count; i++) {
        for (int j = 0; j < reference->count; j++) {
            assert_true(!(reference->enabled[j] >> i & 1) || found->dead[i] != HOLON_YES);
        }
    }
}

/* True if a state that covers `start` is within that many steps. */
static bool grows_within(const reference_t *reference, const state_t *start, const state_t *state,
                         int length) {
    bool covers = memcmp(start, state, sizeof *state) != 0;
    for (int i = 0; i < MOST_PLACES; i++) {
        covers &= state->tokens[i] >= start->tokens[i];
    }
    step_t steps[MOST_NEXT];
    for (int i = length > 0 ? steps_from(reference, state, steps) : 0; !covers && i-- > 0;) {
        covers = grows_within(reference, start, &steps[i].to, length - 1);
    }
    return covers;
}

static void check_growth(const trial_t *trial, const holon_behaviour_t *found) {
    const reference_t *reference = &trial->reference;
    state_t state = reference->states[0];
    int length = replay(reference, &found->growth, 0, &state);
    state_t before = state;
    for (int i = 0; i < 20; i++) {
        replay(reference, &found->growth, found->growth_start, &state);
    }
    assert_memory_not_equal(&before, &state, sizeof state);
    for (int i = 0; i < trial->nets.place_count; i++) {
        assert_true(state.tokens[i] == before.tokens[i] || found->bounds[i] == HOLON_UNBOUNDED);
        assert_true(!trial->author.plain || found->bounds[i] != HOLON_BOUND_UNKNOWN);
    }
    for (int i = 0; trial->author.plain && length <= 7 && i < reference->count; i++) {
        assert_false(grows_within(reference, &reference->states[i], &reference->states[i],
                                  length - 1 - reference->depth[i]));
    }
}

static void check_graph(trial_t *trial) {
    holon_graph_t graph = holon_graph_find(trial->arena, &trial->nets, NULL, &(holon_budget_t){0});
    const reference_t *reference = &trial->reference;
    assert_int_equal(graph.state_count, reference->count);
    for (int from = 0; from < graph.state_count; from++) {
        for (size_t i = graph.first_edge[from]; i < graph.first_edge[from + 1]; i++) {
            holon_graph_edge_t edge = graph.edges[i];
            state_t state = {0};
            memcpy(state.tokens, graph.markings + from * graph.place_count,
                   graph.place_count * sizeof(int));
            if (edge.transition >= 0) {
                state = fire_alone(reference, edge.transition, false, state).to;
                assert_memory_equal(state.tokens, graph.markings + edge.to * graph.place_count,
                                    graph.place_count * sizeof(int));
            }
        }
    }
    assert_true(trial->author.grafcet ||
                (int)graph.first_edge[graph.state_count] == reference->edges);
}

static void check_all(trial_t *trial, int *tally) {
    const reference_t *reference = &trial->reference;
    holon_behaviour_t found = ask(trial, HOLON_ASK_ALL, STATE_LIMIT);
    check_bounds(reference, &found);
    check_verdict(reference, is_stuck, found.deadlock, &found.to_deadlock);
    if (reference->complete) {
        assert_true(found.complete && found.bounded == HOLON_YES);
        assert_int_equal(found.states, reference->count);
        assert_int_equal(found.edges, reference->edges);
        check_liveness(reference, &found);
        check_graph(trial);
    } else if (found.bounded == HOLON_NO) {
        check_growth(trial, &found);
    } else {
        assert_true(found.states > MOST_STATES && (found.complete || !trial->author.plain));
    }
    tally[0] += found.bounded == HOLON_NO;
    tally[1] += found.live == HOLON_YES;
    tally[2] += found.deadlock == HOLON_YES;
    tally[3] += found.deadlock == HOLON_NO && found.reversible == HOLON_NO;
}

static void every_answer_agrees_with_a_naive_search(void **state) {
    trial_t *trial = *state;
    int tally[4] = {0};
    for (uint64_t seed = 0; next_trial(trial, seed); seed++) {
        reference_search(&trial->reference, &trial->nets, NULL);
        check_all(trial, tally);
        holon_behaviour_t found = ask(trial, HOLON_ASK_DEADLOCK, STATE_LIMIT);
        check_verdict(&trial->reference, is_stuck, found.deadlock, &found.to_deadlock);
        reference_search(&trial->reference, &trial->nets, trial->target);
        found = ask(trial, HOLON_ASK_REACH, STATE_LIMIT);
        check_verdict(&trial->reference, is_target, found.reached, &found.to_target);
    }
    for (int i = 0; i < HOLON_COUNT(tally); i++) {
        assert_true(tally[i] > NETS / 50);
    }
}

static void assert_no_conflict(holon_verdict_t limited, holon_verdict_t full) {
    assert_true(limited == HOLON_UNKNOWN || full == HOLON_UNKNOWN || limited == full);
}

static void a_limit_never_changes_a_verdict(void **state) {
    trial_t *trial = *state;
    for (uint64_t seed = 0; next_trial(trial, seed); seed++) {
        holon_behaviour_t full = ask(trial, HOLON_ASK_ALL, STATE_LIMIT);
        uint64_t most = 1 + below(&trial->author, full.states < 40 ? (int)full.states : 40);
        holon_behaviour_t cut = ask(trial, HOLON_ASK_ALL, most);
        assert_true(cut.states <= most);
        assert_int_equal(cut.complete, full.complete && full.states == most);
        assert_true(cut.complete || cut.bounded == HOLON_NO || cut.limit == HOLON_LIMIT_STATES);
        assert_no_conflict(cut.bounded, full.bounded);
        assert_no_conflict(cut.deadlock, full.deadlock);
        assert_no_conflict(ask(trial, HOLON_ASK_DEADLOCK, most).deadlock, full.deadlock);
        assert_no_conflict(cut.live, full.live);
        assert_no_conflict(cut.reversible, full.reversible);
        for (int i = 0; i < trial->nets.transition_count; i++) {
            assert_no_conflict(cut.dead[i], full.dead[i]);
            assert_no_conflict(cut.lives[i], full.lives[i]);
        }
    }
}

typedef struct {
    const trial_t *trial;
    holon_behaviour_t all;
    holon_behaviour_t reach;
    int firings;
} watcher_t;

static void watch_marking(watcher_t *watcher) {
    const trial_t *trial = watcher->trial;
    const double *signals = trial->bench.state->frame.signals;
    for (int i = 0; i < trial->nets.place_count; i++) {
        int bound = watcher->all.bounds[i];
        assert_true(bound < 0 || signals[trial->nets.places[i].signal] <= bound);
    }
    assert_true(watcher->reach.reached != HOLON_NO ||
                holon_expr_value(trial->target, signals) == 0);
}

static void watch_firing(void *context, int transition) {
    watcher_t *watcher = context;
    assert_int_not_equal(watcher->all.dead[transition], HOLON_YES);
    watch_marking(watcher);
    watcher->firings++;
}

static void a_running_unit_keeps_to_the_bounds_and_away_from_the_unreachable(void **state) {
    trial_t *trial = *state;
    int firings = 0;
    for (uint64_t seed = 0; next_trial(trial, seed); seed++) {
        watcher_t watcher = {trial, ask(trial, HOLON_ASK_ALL, STATE_LIMIT),
                             ask(trial, HOLON_ASK_REACH, STATE_LIMIT), 0};
        holon_frame_t *frame = &trial->bench.state->frame;
        holon_marking_t *marking = holon_marking_new(&trial->nets, trial->bench.state);
        holon_marking_observe(marking, watch_firing, &watcher);
        for (int scan = 0; scan < SCANS && watcher.firings < 2000; scan++) {
            frame->now = scan * HOLON_SECOND;
            frame->signals[trial->bench.def->inputs[0].value] = below(&trial->author, 2);
            if (holon_marking_settle(marking) != NULL) {
                break;
            }
            watch_marking(&watcher);
        }
        holon_marking_destroy(&marking);
        firings += watcher.firings;
    }
    assert_true(firings > 10 * NETS);
}

int main(void) {
    static trial_t trial;
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_prestate(every_answer_agrees_with_a_naive_search, &trial),
        cmocka_unit_test_prestate(a_limit_never_changes_a_verdict, &trial),
        cmocka_unit_test_prestate(a_running_unit_keeps_to_the_bounds_and_away_from_the_unreachable,
                                  &trial),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
