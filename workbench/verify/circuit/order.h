/* An order of a circuit's nodes in which its decision diagrams tend to stay small. */
#pragma once

#include "workbench/verify/circuit/circuit.h"

/* Rearranges a list that holds all that its nodes read, except for the constant. */
void holon_circuit_order(const holon_circuit_t *circuit, int *nodes, int count);
