/* A tree of runs of a circuit, which remembers for each bit a step in which it was true. It grows
 * by seeded random walks, 64 at a time, from the steps that showed something new. A step is known
 * by its number, and 0 stands for the start. */
#pragma once

#include "workbench/verify/circuit/circuit.h"
#include "workbench/verify/circuit/meter.h"

typedef struct holon_walks holon_walks_t;

holon_walks_t *holon_walks_new(const holon_circuit_t *circuit);
void holon_walks_destroy(holon_walks_t **walks);

/* Returns a step in which the bit is true, or -1. Walks on for as long as that finds anything. */
int holon_walks_seek(holon_walks_t *walks, holon_bit_t bit, holon_meter_t *meter);

/* Returns a step after which all these bits of latches are true, or -1. */
int holon_walks_find(const holon_walks_t *walks, const holon_bit_t *bits, int count);

/* Adds a step after another, and returns it. `values` has one per node; the inputs' are read. */
int holon_walks_extend(holon_walks_t *walks, int step, const bool *values);

int holon_walks_length(const holon_walks_t *walks, int step);

/* Returns the run that ends with a step. */
holon_circuit_run_t holon_walks_run(const holon_walks_t *walks, int step);
