/* Decides whether a bit of a circuit can ever be true, with a SAT solver. It looks only at what can
 * affect that bit. */
#pragma once

#include "workbench/verify/budget.h"
#include "workbench/verify/circuit/circuit.h"
#include "workbench/verify/circuit/meter.h"

typedef struct {
    holon_verdict_t reachable;
    holon_limit_met_t limit;
    holon_circuit_run_t run; /* if it is: a shortest one in whose last step the bit is true */
    bool *needed;  /* if it is not: per node, the latches that the proof speaks of; free() it */
    bool shortest; /* false if the run is a witness, or a limit ended the search for a shorter */
} holon_proof_t;

/* Keeps what it has learnt from one question to the next. The circuit must not change meanwhile. */
typedef struct holon_prover holon_prover_t;

holon_prover_t *holon_prover_new(const holon_circuit_t *circuit, const holon_budget_t *budget);
void holon_prover_destroy(holon_prover_t **prover);

holon_proof_t holon_prover_reach(holon_prover_t *prover, holon_bit_t target);

/* As that, but much cheaper: the run may be any, and a long one. */
holon_proof_t holon_prover_witness(holon_prover_t *prover, holon_bit_t target);

/* As that, on a meter that several questions share. */
holon_proof_t holon_prover_witness_within(holon_prover_t *prover, holon_bit_t target,
                                          holon_meter_t *meter);

/* False if the bit is false for all values of the inputs and the latches, reachable or not. */
bool holon_circuit_possible(const holon_circuit_t *circuit, holon_bit_t bit);
