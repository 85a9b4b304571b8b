/* Chooses inputs under which 64 states of a circuit become equal, by hill climbing. Half of them
 * are reachable, and the first of those is the start. The others are drawn at random, to stand for
 * states that take long to reach. */
#pragma once

#include "workbench/verify/circuit/circuit.h"
#include "workbench/verify/circuit/meter.h"

typedef struct holon_merging holon_merging_t;

holon_merging_t *holon_merging_new(const holon_circuit_t *circuit, const bool *cone,
                                   holon_meter_t *meter);
void holon_merging_destroy(holon_merging_t **merging);

/* Adds steps until the reachable states are one. Returns false if it gives up. */
bool holon_merging_go_on(holon_merging_t *merging);

/* Takes in a state in which the steps so far can also end. `values` has one per node. */
void holon_merging_add(holon_merging_t *merging, const bool *values);

/* The steps so far, from the start, and one more that shows where they end. */
holon_circuit_run_t holon_merging_run(const holon_merging_t *merging);
