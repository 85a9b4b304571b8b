#include "workbench/verify/circuit/homing.h"

#include <stdlib.h>

#include "model/memory.h"
#include "workbench/verify/circuit/merging.h"
#include "workbench/verify/circuit/prover.h"

/* The steps of the meter to make a gate, and the most that looking ahead may make. */
enum { GATE_STEPS = 300, MOST_GATES = 1000000 };

/* The cone, as a circuit that starts from another state. */
typedef struct {
    holon_circuit_t *circuit;
    holon_bit_t *bits; /* per node of the original */
    holon_prover_t *prover;
} copy_t;

struct holon_homing {
    const holon_circuit_t *circuit;
    const bool *cone;
    holon_meter_t *meter;
    holon_circuit_run_t run; /* its last step is taken from the home */
    copy_t home;
};

static holon_bit_t bit_in(const copy_t *copy, holon_bit_t bit) {
    return copy->bits[bit / 2] ^ (bit % 2);
}

static bool is_kept(const holon_homing_t *homing, int node, holon_gate_kind_t kind) {
    return homing->cone[node] && homing->circuit->gates[node].kind == kind;
}

/* Starts from where the run stands in `step`. */
static copy_t copy_from(const holon_homing_t *homing, int step) {
    const holon_circuit_t *circuit = homing->circuit;
    copy_t copy = {holon_circuit_new(), holon_alloc(circuit->count, sizeof(holon_bit_t)), NULL};
    for (int i = 0; i < circuit->count; i++) {
        const holon_circuit_gate_t *gate = &circuit->gates[i];
        if (is_kept(homing, i, HOLON_GATE_INPUT)) {
            copy.bits[i] = holon_circuit_input(copy.circuit);
        } else if (is_kept(homing, i, HOLON_GATE_LATCH)) {
            bool value = holon_run_bit(&homing->run, step, 2 * i);
            copy.bits[i] = holon_circuit_latch(copy.circuit, value);
        } else if (is_kept(homing, i, HOLON_GATE_AND)) {
            copy.bits[i] = holon_and(copy.circuit, bit_in(&copy, gate->a), bit_in(&copy, gate->b));
        }
    }
    for (int i = 0; i < circuit->count; i++) {
        if (is_kept(homing, i, HOLON_GATE_LATCH)) {
            holon_circuit_set_next(copy.circuit, copy.bits[i], bit_in(&copy, circuit->gates[i].a));
        }
    }
    return copy;
}

static void release_copy(copy_t *copy) {
    holon_prover_destroy(&copy->prover);
    holon_circuit_destroy(&copy->circuit);
    free(copy->bits);
}

static holon_proof_t ask(const holon_homing_t *homing, copy_t *copy, holon_bit_t target) {
    if (copy->prover == NULL) {
        copy->prover = holon_prover_new(copy->circuit, &homing->meter->budget);
    }
    holon_proof_t proof = holon_prover_witness_within(copy->prover, target, homing->meter);
    free(proof.needed);
    return proof;
}

/* Moves the copy's bits a step on, with the inputs that the run has in `step`. */
static void look_ahead(const holon_homing_t *homing, copy_t *copy, int step) {
    const holon_circuit_t *circuit = homing->circuit;
    for (int i = 0; i < circuit->count; i++) {
        const holon_circuit_gate_t *gate = &circuit->gates[i];
        if (is_kept(homing, i, HOLON_GATE_INPUT)) {
            copy->bits[i] = holon_run_bit(&homing->run, step, 2 * i);
        } else if (is_kept(homing, i, HOLON_GATE_AND)) {
            copy->bits[i] = holon_and(copy->circuit, bit_in(copy, gate->a), bit_in(copy, gate->b));
        }
    }
    holon_bit_t *next = holon_alloc(circuit->count, sizeof *next);
    for (int i = 0; i < circuit->count; i++) {
        next[i] = is_kept(homing, i, HOLON_GATE_LATCH) ? bit_in(copy, circuit->gates[i].a) : 0;
    }
    free(copy->bits);
    copy->bits = next;
}

/* Is there a reachable state that the run's inputs do not bring home? If so, tells the merging. */
static holon_verdict_t find_stray(const holon_homing_t *homing, holon_merging_t *merging) {
    int last = homing->run.steps - 1;
    copy_t copy = copy_from(homing, 0);
    for (int step = 0; step < last; step++) {
        int before = copy.circuit->count;
        look_ahead(homing, &copy, step);
        holon_meter_spend(homing->meter, GATE_STEPS * (uint64_t)(copy.circuit->count - before));
        if (holon_meter_stopped(homing->meter) || copy.circuit->count > MOST_GATES) {
            release_copy(&copy);
            return HOLON_UNKNOWN;
        }
    }
    holon_bit_t strays = HOLON_FALSE;
    for (int i = 0; i < homing->circuit->count; i++) {
        if (is_kept(homing, i, HOLON_GATE_LATCH)) {
            strays = holon_or(copy.circuit, strays,
                              copy.bits[i] ^ holon_run_bit(&homing->run, last, 2 * i));
        }
    }
    holon_proof_t proof = ask(homing, &copy, strays);
    if (proof.reachable == HOLON_YES) {
        bool *values = holon_alloc(homing->circuit->count, sizeof(bool));
        for (int i = 0; i < homing->circuit->count; i++) {
            values[i] = holon_run_bit(&proof.run, proof.run.steps - 1, copy.bits[i]);
        }
        holon_merging_add(merging, values);
        free(values);
    }
    free(proof.run.values);
    release_copy(&copy);
    return proof.reachable;
}

holon_homing_t *holon_homing_new(const holon_circuit_t *circuit, const bool *cone,
                                 holon_meter_t *meter) {
    holon_homing_t *homing = holon_alloc(1, sizeof *homing);
    *homing = (holon_homing_t){.circuit = circuit, .cone = cone, .meter = meter};
    holon_merging_t *merging = holon_merging_new(circuit, cone, meter);
    holon_verdict_t stray = HOLON_YES;
    while (stray == HOLON_YES && holon_merging_go_on(merging)) {
        holon_circuit_run_t run = holon_merging_run(merging);
        free(homing->run.values);
        homing->run = run;
        stray = find_stray(homing, merging);
    }
    holon_merging_destroy(&merging);
    if (stray == HOLON_NO) {
        homing->home = copy_from(homing, homing->run.steps - 1);
    } else {
        holon_homing_destroy(&homing);
    }
    return homing;
}

void holon_homing_destroy(holon_homing_t **homing) {
    if (*homing != NULL) {
        release_copy(&(*homing)->home);
        free((*homing)->run.values);
        free(*homing);
        *homing = NULL;
    }
}

static holon_verdict_t reaches(const holon_homing_t *homing, copy_t *copy, holon_bit_t goal) {
    holon_proof_t proof = ask(homing, copy, bit_in(copy, goal));
    free(proof.run.values);
    return proof.reachable;
}

holon_verdict_t holon_homing_keeps(holon_homing_t *homing, holon_bit_t goal) {
    return reaches(homing, &homing->home, goal);
}

holon_circuit_run_t holon_homing_loss(holon_homing_t *homing, holon_bit_t goal) {
    holon_circuit_run_t run = homing->run;
    run.steps--;
    for (int least = 0; least < run.steps;) {
        int step =
            least == 0 ? 0 : (least + run.steps) / 2; /* most lost goals never were possible */
        copy_t copy = copy_from(homing, step);
        if (reaches(homing, &copy, goal) == HOLON_NO) {
            run.steps = step;
        } else {
            least = step + 1;
        }
        release_copy(&copy);
    }
    run.values = holon_copy(run.values, (size_t)run.steps * run.width, sizeof(bool));
    return run;
}
