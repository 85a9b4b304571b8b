/* An order of a circuit's inputs and latches in which its decision diagrams tend to stay small. */
#pragma once

#include "workbench/verify/circuit/circuit.h"

/* Lists the inputs and latches that are marked in `cone`, and returns their number. */
int holon_circuit_order(const holon_circuit_t *circuit, const bool *cone, int *nodes);
