/* The prover and the futures against a search that lists every state. */
#include <stdlib.h>
#include <string.h>

#include "model/memory.h"
#include "model/random.h"
#include "support/testing.h"
#include "workbench/verify/circuit/descent.h"
#include "workbench/verify/circuit/futures.h"
#include "workbench/verify/circuit/homing.h"
#include "workbench/verify/circuit/prover.h"

enum {
    INPUTS = 2,
    LATCHES = 8,
    GATES = 40,
    GOALS = 6,
    CHOICES = 1 << INPUTS,
    STATES = 1 << LATCHES
};

/* The solver's many allocations make it ten times slower under the sanitizers. */
#ifdef __SANITIZE_ADDRESS__
enum { SAMPLES = 20, COUNTER_TOP = 40 };
#else
enum { SAMPLES = 100, COUNTER_TOP = 200 };
#endif

static const holon_budget_t unlimited = {0};

typedef struct {
    holon_circuit_t *circuit;
    holon_bit_t goals[GOALS];
    int next[STATES][CHOICES];
    bool meets[GOALS][STATES];
    int distance[STATES]; /* -1 if it is out of reach */
    int reachable;
} sample_t;

static holon_bit_t any_bit(holon_random_t *random, const holon_circuit_t *circuit) {
    return 2 + holon_random_below(random, 2 * circuit->count - 2);
}

static holon_bit_t any_latch(holon_random_t *random) {
    return 2 * (1 + INPUTS) + holon_random_below(random, 2 * LATCHES);
}

/* The inputs are the nodes from 1 on, and the latches follow them. */
static void draw_circuit(sample_t *sample, int seed) {
    holon_random_t random = holon_random_stream(seed, "test", "circuit");
    holon_circuit_t *circuit = sample->circuit = holon_circuit_new();
    for (int i = 0; i < INPUTS + LATCHES; i++) {
        (void)(i < INPUTS ? holon_circuit_input(circuit) : holon_circuit_latch(circuit, false));
    }
    for (int i = 0; i < GATES; i++) {
        holon_bit_t a = any_bit(&random, circuit);
        (i % 5 == 0 ? holon_xor : holon_and)(circuit, a, any_bit(&random, circuit));
    }
    for (int i = 0; i < LATCHES; i++) {
        holon_circuit_set_next(circuit, 2 * (1 + INPUTS + i), any_bit(&random, circuit));
    }
    for (int i = 0; i < GOALS; i++) {
        sample->goals[i] = any_bit(&random, circuit);
        for (int k = 0; k < i; k++) {
            sample->goals[i] = holon_and(circuit, sample->goals[i], any_latch(&random));
        }
    }
}

static int state_after(const holon_circuit_t *circuit, const holon_circuit_run_t *run) {
    int state = 0;
    for (int i = 0; i < LATCHES && run->steps > 0; i++) {
        state |= holon_run_bit(run, run->steps - 1, circuit->gates[1 + INPUTS + i].a) << i;
    }
    return state;
}

static void tabulate(sample_t *sample, int state, int choice) {
    const holon_circuit_t *circuit = sample->circuit;
    holon_circuit_run_t run = {1, circuit->count, holon_alloc(circuit->count, sizeof(bool))};
    for (int i = 1; i < circuit->count; i++) {
        const holon_circuit_gate_t *gate = &circuit->gates[i];
        run.values[i] = gate->kind == HOLON_GATE_AND
                            ? holon_run_bit(&run, 0, gate->a) && holon_run_bit(&run, 0, gate->b)
                            : ((state << INPUTS | choice) >> (i - 1) & 1) != 0;
    }
    sample->next[state][choice] = state_after(circuit, &run);
    for (int i = 0; i < GOALS; i++) {
        sample->meets[i][state] |= holon_run_bit(&run, 0, sample->goals[i]);
    }
    free(run.values);
}

static sample_t draw_sample(int seed) {
    sample_t sample = {.reachable = 1};
    draw_circuit(&sample, seed);
    memset(&sample.distance[1], -1, (STATES - 1) * sizeof(int));
    int queue[STATES] = {0};
    for (int at = 0; at < sample.reachable * CHOICES; at++) {
        int state = queue[at / CHOICES];
        tabulate(&sample, state, at % CHOICES);
        int next = sample.next[state][at % CHOICES];
        if (sample.distance[next] < 0) {
            sample.distance[next] = sample.distance[state] + 1;
            queue[sample.reachable++] = next;
        }
    }
    return sample;
}

/* Returns the distance to the nearest reachable state whose mark is `wanted`, or -1. */
static int nearest(const sample_t *sample, const bool *marks, bool wanted) {
    int best = -1;
    for (int state = 0; state < STATES; state++) {
        int distance = sample->distance[state];
        if (distance >= 0 && marks[state] == wanted && (best < 0 || distance < best)) {
            best = distance;
        }
    }
    return best;
}

static void assert_replays(const holon_circuit_t *circuit, const holon_circuit_run_t *run) {
    size_t size = (size_t)run->steps * run->width;
    holon_circuit_run_t again = {run->steps, run->width,
                                 holon_copy(run->values, size, sizeof(bool))};
    holon_run_replay(&again, circuit, 0);
    assert_memory_equal(again.values, run->values, size);
    free(again.values);
}

/* `length` is that of a shortest run, or 0 if there is none. */
static void check_proof(const holon_circuit_t *circuit, holon_bit_t target, holon_proof_t proof,
                        int length) {
    assert_int_equal(proof.reachable, length > 0 ? HOLON_YES : HOLON_NO);
    if (length > 0) {
        assert_replays(circuit, &proof.run);
        assert_true(holon_run_bit(&proof.run, proof.run.steps - 1, target));
        assert_true(proof.shortest ? proof.run.steps == length : proof.run.steps >= length);
    }
    free(proof.run.values);
    free(proof.needed);
}

static void the_prover_agrees_with_explicit_search(void **state) {
    (void)state;
    for (int seed = 0; seed < SAMPLES; seed++) {
        sample_t sample = draw_sample(seed);
        holon_prover_t *prover = holon_prover_new(sample.circuit, &unlimited);
        for (int i = 0; i < GOALS; i++) {
            holon_bit_t goal = sample.goals[i];
            int length = nearest(&sample, sample.meets[i], true) + 1;
            check_proof(sample.circuit, goal, holon_prover_witness(prover, goal), length);
            holon_proof_t proof = holon_prover_reach(prover, goal);
            assert_int_equal(proof.shortest, length > 0);
            check_proof(sample.circuit, goal, proof, length);
        }
        holon_prover_destroy(&prover);
        holon_circuit_destroy(&sample.circuit);
    }
}

static void check_descent(const sample_t *sample, int goal, bool shortest) {
    const holon_circuit_t *circuit = sample->circuit;
    bool *cone = holon_alloc(circuit->count, sizeof(bool));
    holon_circuit_cone(circuit, sample->goals[goal], cone);
    holon_meter_t meter = holon_meter(&unlimited, "calls", UINT64_MAX);
    holon_lemmas_t invariants = {0};
    holon_descent_question_t question = {
        circuit, sample->goals[goal], cone, holon_walks_new(circuit), &invariants, &meter};
    int step = 0;
    holon_proof_t proof = {holon_descend(&question, shortest, &step), .shortest = shortest};
    proof.run = holon_walks_run(question.walks, step);
    check_proof(circuit, question.target, proof, nearest(sample, sample->meets[goal], true) + 1);
    assert_int_equal(holon_lemmas_prove(&invariants, circuit, question.target, &meter, cone),
                     proof.reachable == HOLON_NO);
    holon_walks_destroy(&question.walks);
    holon_lemmas_clear(&invariants);
    free(cone);
}

/* In circuits this small the random walks find every run, so the descent is also asked alone. */
static void the_descent_agrees_with_explicit_search(void **state) {
    (void)state;
    for (int seed = 0; seed < SAMPLES; seed++) {
        sample_t sample = draw_sample(seed);
        for (int i = 0; i < 2 * GOALS; i++) {
            check_descent(&sample, i / 2, i % 2 == 0);
        }
        holon_circuit_destroy(&sample.circuit);
    }
}

static void check_prospect(const sample_t *sample, int goal, holon_prospect_t prospect) {
    bool hopeful[STATES];
    memcpy(hopeful, sample->meets[goal], sizeof hopeful);
    for (int round = 0; round < sample->reachable; round++) {
        for (int at = 0; at < STATES * CHOICES; at++) {
            hopeful[at / CHOICES] |= hopeful[sample->next[at / CHOICES][at % CHOICES]];
        }
    }
    int length = nearest(sample, hopeful, false);
    assert_int_equal(prospect.always, length < 0 ? HOLON_YES : HOLON_NO);
    if (length >= 0) {
        assert_true(prospect.shortest ? prospect.run.steps == length
                                      : prospect.run.steps >= length);
        assert_replays(sample->circuit, &prospect.run);
        assert_false(hopeful[state_after(sample->circuit, &prospect.run)]);
    }
    free(prospect.run.values);
}

static void the_futures_agree_with_explicit_search(void **state) {
    (void)state;
    for (int seed = 0; seed < SAMPLES; seed++) {
        sample_t sample = draw_sample(seed);
        holon_bit_t goals[GOALS + LATCHES];
        for (int i = 0; i < HOLON_COUNT(goals); i++) {
            goals[i] = i < GOALS ? sample.goals[i] : 2 * (1 + INPUTS + i - GOALS);
        }
        bool whole = seed % 2 == 0;
        holon_futures_t *futures =
            holon_futures_new(sample.circuit, goals, GOALS + whole * LATCHES, &unlimited);
        double states = holon_futures_states(futures);
        assert_true(whole ? states == sample.reachable : states <= sample.reachable);
        for (int i = 0; i < GOALS; i++) {
            holon_prospect_t prospect = holon_futures_ask(futures, i);
            assert_true(prospect.shortest);
            check_prospect(&sample, i, prospect);
        }
        holon_futures_destroy(&futures);
        holon_circuit_destroy(&sample.circuit);
    }
}

static void homing_agrees_with_explicit_search(void **state) {
    (void)state;
    int homes = 0;
    bool cone[1 + INPUTS + LATCHES + 3 * GATES + GOALS * GOALS];
    memset(cone, true, sizeof cone);
    for (int seed = 0; seed < SAMPLES; seed++) {
        sample_t sample = draw_sample(seed);
        holon_meter_t meter = holon_meter(&unlimited, "calls", UINT64_MAX);
        holon_homing_t *homing = holon_homing_new(sample.circuit, cone, &meter);
        for (int i = 0; i < GOALS && homing != NULL; i++) {
            holon_prospect_t prospect = {.always = holon_homing_keeps(homing, sample.goals[i])};
            if (prospect.always == HOLON_NO) {
                prospect.run = holon_homing_loss(homing, sample.goals[i]);
            }
            check_prospect(&sample, i, prospect);
        }
        homes += homing != NULL;
        holon_homing_destroy(&homing);
        holon_circuit_destroy(&sample.circuit);
    }
    assert_in_range(homes, SAMPLES / 3, SAMPLES);
}

/* Counts the steps in which an input is true, up to `top`. Returns the bit for being there. */
static holon_bit_t add_counter(holon_circuit_t *circuit, int width, uint64_t top) {
    holon_bit_t bits[64];
    holon_bit_t full = HOLON_TRUE;
    for (int i = 0; i < width; i++) {
        bits[i] = holon_circuit_latch(circuit, false);
        full = holon_and(circuit, full, (top >> i & 1) != 0 ? bits[i] : holon_not(bits[i]));
    }
    holon_bit_t carry = holon_and(circuit, holon_circuit_input(circuit), holon_not(full));
    for (int i = 0; i < width; i++) {
        holon_circuit_set_next(circuit, bits[i], holon_xor(circuit, bits[i], carry));
        carry = holon_and(circuit, carry, bits[i]);
    }
    return full;
}

static void a_counter_gives_long_shortest_runs(void **state) {
    (void)state;
    holon_circuit_t *circuit = holon_circuit_new();
    holon_bit_t full = add_counter(circuit, 8, COUNTER_TOP);
    holon_prover_t *prover = holon_prover_new(circuit, &unlimited);
    holon_proof_t proof = holon_prover_reach(prover, full);
    assert_true(proof.shortest);
    check_proof(circuit, full, proof, COUNTER_TOP + 1);
    holon_prover_destroy(&prover);
    holon_futures_t *futures = holon_futures_new(circuit, &(int){holon_not(full)}, 1, &unlimited);
    holon_prospect_t prospect = holon_futures_ask(futures, 0);
    assert_int_equal(prospect.run.steps, COUNTER_TOP);
    free(prospect.run.values);
    holon_futures_destroy(&futures);
    holon_circuit_destroy(&circuit);
}

static void a_trap_that_chance_does_not_find_is_no_home(void **state) {
    (void)state;
    holon_circuit_t *circuit = holon_circuit_new();
    holon_bit_t trapped = holon_circuit_latch(circuit, false);
    holon_bit_t code = HOLON_TRUE;
    for (int i = 0; i < 40; i++) {
        holon_bit_t key = holon_circuit_latch(circuit, false);
        holon_circuit_set_next(circuit, key, holon_circuit_input(circuit));
        code = holon_and(circuit, code, key ^ (i % 2));
    }
    holon_circuit_set_next(circuit, trapped, holon_or(circuit, trapped, code));
    holon_bit_t goals[] = {holon_not(trapped), code};
    holon_futures_t *futures = holon_futures_new(circuit, goals, 2, &unlimited);
    assert_true(holon_futures_states(futures) == ldexp(1, 41));
    holon_prospect_t prospect = holon_futures_ask(futures, 0);
    assert_int_equal(prospect.always, HOLON_NO);
    assert_int_equal(prospect.run.steps, 2);
    assert_int_equal(holon_futures_ask(futures, 1).always, HOLON_YES);
    free(prospect.run.values);
    holon_futures_destroy(&futures);
    holon_circuit_destroy(&circuit);
}

static void a_proof_names_only_the_latches_that_it_rests_on(void **state) {
    (void)state;
    holon_circuit_t *circuit = holon_circuit_new();
    holon_bit_t full = add_counter(circuit, 4, 9);
    holon_bit_t open = holon_circuit_latch(circuit, false);
    holon_bit_t shut = holon_circuit_latch(circuit, true);
    holon_circuit_set_next(circuit, open, full);
    holon_circuit_set_next(circuit, shut, holon_not(full));
    holon_bit_t both = holon_and(circuit, open, shut);
    holon_bit_t absurd = holon_and(circuit, holon_xor(circuit, open, shut), both);
    assert_true(holon_circuit_possible(circuit, both));
    assert_false(holon_circuit_possible(circuit, absurd));
    holon_prover_t *prover = holon_prover_new(circuit, &unlimited);
    holon_proof_t proof = holon_prover_reach(prover, both);
    assert_int_equal(proof.reachable, HOLON_NO);
    for (int i = 0; i < circuit->count; i++) {
        assert_int_equal(proof.needed[i], i == open / 2 || i == shut / 2);
    }
    free(proof.needed);
    holon_prover_destroy(&prover);
    holon_circuit_destroy(&circuit);
}

static void count_report(void *context, const char *what, uint64_t done) {
    *(int *)context += what != NULL && done > 0;
}

static void check_limit(holon_budget_t budget, holon_limit_met_t limit) {
    holon_circuit_t *circuit = holon_circuit_new();
    holon_bit_t full = add_counter(circuit, 30, (1 << 30) - 1);
    holon_prover_t *prover = holon_prover_new(circuit, &budget);
    holon_proof_t proof = holon_prover_reach(prover, full);
    assert_int_equal(proof.reachable, HOLON_UNKNOWN);
    assert_int_equal(proof.limit, limit);
    holon_prover_destroy(&prover);
    holon_futures_t *futures = holon_futures_new(circuit, &full, 1, &budget);
    holon_prospect_t prospect = holon_futures_ask(futures, 0);
    assert_int_equal(prospect.always, HOLON_UNKNOWN);
    assert_int_equal(prospect.limit, limit);
    assert_true(holon_futures_states(futures) == 0);
    holon_futures_destroy(&futures);
    holon_circuit_destroy(&circuit);
}

static void limits_end_a_hopeless_search_in_unknown(void **state) {
    (void)state;
    int reports = 0;
    check_limit((holon_budget_t){.max_states = 200, .progress = count_report, .context = &reports},
                HOLON_LIMIT_STATES);
    assert_true(reports > 0);
    check_limit((holon_budget_t){.max_bytes = 1}, HOLON_LIMIT_MEMORY);
    check_limit((holon_budget_t){.max_bytes = 100000}, HOLON_LIMIT_MEMORY);
}

static holon_limit_met_t limit_after(uint64_t steps, uint64_t max_states) {
    holon_meter_t meter = holon_meter(&(holon_budget_t){.max_states = max_states}, "steps", 1000);
    holon_meter_spend(&meter, steps);
    return meter.limit;
}

static void a_limit_on_states_also_bounds_the_steps(void **state) {
    (void)state;
    assert_int_equal(limit_after(2000, 0), HOLON_LIMIT_EFFORT);
    assert_int_equal(limit_after(2000, 10), HOLON_WITHIN_LIMITS);
    assert_int_equal(limit_after(UINT64_C(1) << 40, 10), HOLON_LIMIT_STATES);
    assert_int_equal(limit_after(UINT64_C(1) << 62, UINT64_MAX), HOLON_WITHIN_LIMITS);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_prover_agrees_with_explicit_search),
        cmocka_unit_test(the_descent_agrees_with_explicit_search),
        cmocka_unit_test(limits_end_a_hopeless_search_in_unknown),
        cmocka_unit_test(a_limit_on_states_also_bounds_the_steps),
        cmocka_unit_test(the_futures_agree_with_explicit_search),
        cmocka_unit_test(homing_agrees_with_explicit_search),
        cmocka_unit_test(a_trap_that_chance_does_not_find_is_no_home),
        cmocka_unit_test(a_counter_gives_long_shortest_runs),
        cmocka_unit_test(a_proof_names_only_the_latches_that_it_rests_on),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
