#include "workbench/verify/circuit/prover.h"

#include <stdlib.h>

#include "model/memory.h"
#include "workbench/verify/circuit/descent.h"

/* The steps of the meter that a verdict may take, and each of the two ways to shorten a run. */
#define VERDICT_STEPS UINT64_C(25000000000)
#define SHORTENING_STEPS UINT64_C(5000000000)

struct holon_prover {
    const holon_circuit_t *circuit;
    holon_budget_t budget;
    holon_meter_t meter;
    holon_walks_t *walks;
    holon_lemmas_t invariants;
};

holon_prover_t *holon_prover_new(const holon_circuit_t *circuit, const holon_budget_t *budget) {
    holon_prover_t *prover = holon_alloc(1, sizeof *prover);
    prover->circuit = circuit;
    prover->budget = *budget;
    prover->walks = holon_walks_new(circuit);
    return prover;
}

void holon_prover_destroy(holon_prover_t **prover) {
    if (*prover != NULL) {
        holon_walks_destroy(&(*prover)->walks);
        holon_lemmas_clear(&(*prover)->invariants);
        free(*prover);
        *prover = NULL;
    }
}

static void restart_meter(holon_prover_t *prover, uint64_t allowed) {
    uint64_t done = prover->meter.done;
    prover->meter = holon_meter(&prover->budget, "solver calls", allowed);
    prover->meter.done = done;
}

/* Adds the solver's run to the walks, and returns its last step. */
static int keep_run(const holon_descent_question_t *question, holon_solver_t *solver, int length) {
    bool *values = holon_alloc(question->circuit->count, sizeof(bool));
    int step = 0;
    for (int at = 0; at < length; at++) {
        for (int i = 0; i < question->circuit->count; i++) {
            values[i] = question->circuit->gates[i].kind == HOLON_GATE_INPUT &&
                        holon_solver_value(solver, at, i);
        }
        step = holon_walks_extend(question->walks, step, values);
    }
    free(values);
    return step;
}

/* Tries each length up to that of the known run. Returns false at a limit. */
static bool shorten_by_unrolling(const holon_descent_question_t *question, int *step) {
    holon_solver_t *solver = holon_solver_new(question->circuit, true, question->meter);
    holon_verdict_t found = HOLON_NO;
    int known = holon_walks_length(question->walks, *step);
    for (int length = 1; length <= known && found == HOLON_NO; length++) {
        int literal = holon_solver_literal(solver, length - 1, question->target);
        holon_solver_assume(solver, literal);
        found = holon_meter_stopped(question->meter) ? HOLON_UNKNOWN : holon_solver_solve(solver);
        if (found == HOLON_YES) {
            *step = keep_run(question, solver, length);
        } else if (found == HOLON_NO) {
            holon_solver_add(solver, -literal);
            holon_solver_add(solver, 0);
        }
    }
    holon_solver_destroy(&solver);
    return found == HOLON_YES;
}

static bool shorten(holon_prover_t *prover, const holon_descent_question_t *question, int *step) {
    restart_meter(prover, SHORTENING_STEPS);
    prover->meter.allowed = SHORTENING_STEPS; /* under any budget, as there is a second way */
    if (shorten_by_unrolling(question, step)) {
        return true;
    }
    restart_meter(prover, SHORTENING_STEPS);
    return holon_descend(question, true, step) == HOLON_YES;
}

/* A NO stands only once its proof has been checked. */
static holon_proof_t check_proof(holon_prover_t *prover, const holon_descent_question_t *question) {
    bool *needed = holon_alloc(prover->circuit->count, sizeof(bool));
    if (!holon_lemmas_prove(&prover->invariants, prover->circuit, question->target, &prover->meter,
                            needed)) {
        free(needed);
        return (holon_proof_t){.reachable = HOLON_UNKNOWN, .limit = prover->meter.limit};
    }
    for (int i = 0; i < prover->circuit->count; i++) {
        needed[i] = needed[i] && question->cone[i];
    }
    return (holon_proof_t){.reachable = HOLON_NO, .needed = needed};
}

static holon_proof_t answer(holon_prover_t *prover, holon_bit_t target, bool shortest) {
    bool *cone = holon_alloc(prover->circuit->count, sizeof(bool));
    holon_circuit_cone(prover->circuit, target, cone);
    holon_descent_question_t question = {prover->circuit,     target,        cone, prover->walks,
                                         &prover->invariants, &prover->meter};
    int step = holon_walks_seek(prover->walks, target, &prover->meter);
    holon_proof_t proof = {.reachable =
                               step >= 0 ? HOLON_YES : holon_descend(&question, false, &step)};
    if (proof.reachable == HOLON_YES) {
        proof.shortest = shortest && shorten(prover, &question, &step);
        proof.run = holon_walks_run(prover->walks, step);
    } else if (proof.reachable == HOLON_NO) {
        proof = check_proof(prover, &question);
    } else {
        proof.limit = prover->meter.limit;
    }
    free(cone);
    return proof;
}

holon_proof_t holon_prover_reach(holon_prover_t *prover, holon_bit_t target) {
    restart_meter(prover, VERDICT_STEPS);
    return answer(prover, target, true);
}

holon_proof_t holon_prover_witness(holon_prover_t *prover, holon_bit_t target) {
    restart_meter(prover, VERDICT_STEPS);
    return answer(prover, target, false);
}

holon_proof_t holon_prover_witness_within(holon_prover_t *prover, holon_bit_t target,
                                          holon_meter_t *meter) {
    prover->meter = *meter;
    holon_proof_t proof = answer(prover, target, false);
    *meter = prover->meter;
    return proof;
}

bool holon_circuit_possible(const holon_circuit_t *circuit, holon_bit_t bit) {
    if (bit == HOLON_FALSE || bit == HOLON_TRUE) {
        return bit == HOLON_TRUE;
    }
    holon_meter_t meter = holon_meter(&(holon_budget_t){0}, "solver calls", SHORTENING_STEPS);
    holon_solver_t *solver = holon_solver_new(circuit, false, &meter);
    holon_solver_assume(solver, holon_solver_literal(solver, 0, bit));
    bool possible = holon_solver_solve(solver) != HOLON_NO;
    holon_solver_destroy(&solver);
    return possible;
}
