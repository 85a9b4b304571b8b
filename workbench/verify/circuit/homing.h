/* Looks for inputs that bring every reachable state of a circuit to one and the same, its home, as
 * stopping and resetting everything does in a plant. A goal then stays possible for ever exactly if
 * it can be reached from there, which the prover can tell in circuits too large for diagrams. */
#pragma once

#include "workbench/verify/circuit/circuit.h"
#include "workbench/verify/circuit/meter.h"

typedef struct holon_homing holon_homing_t;

/* `cone` marks the nodes that matter. Returns NULL unless such inputs are found and proved. */
holon_homing_t *holon_homing_new(const holon_circuit_t *circuit, const bool *cone,
                                 holon_meter_t *meter);
void holon_homing_destroy(holon_homing_t **homing);

/* Does the goal stay possible for ever? */
holon_verdict_t holon_homing_keeps(holon_homing_t *homing, holon_bit_t goal);

/* After NO: as much of the run from the start to the home as it takes to lose the goal. */
holon_circuit_run_t holon_homing_loss(holon_homing_t *homing, holon_bit_t goal);
