/* Finds latches that always equal an earlier one, or stay false, because the same gates feed them
 * (van Eijk 1998, by structure alone). A unit has many: a timer and an edge of one signal both
 * remember it. */
#pragma once

#include "workbench/verify/circuit/circuit.h"

/* Returns the circuit's nodes, with each such latch turned into a gate that passes its twin on. To
 * be released with free(). */
holon_circuit_gate_t *holon_circuit_without_twins(const holon_circuit_t *circuit);
