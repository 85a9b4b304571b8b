/* The step of a circuit as decision diagrams: a product of small parts, between which each variable
 * is quantified as early as it can be. A set of states is a diagram over the latches. Except for
 * the first two, these functions are for use within holon_diagrams_work(), and the diagrams that
 * they return are to be kept with holon_diagram_set(). */
#pragma once

#include "workbench/verify/circuit/circuit.h"
#include "workbench/verify/circuit/diagrams.h"

typedef struct holon_relation holon_relation_t;

/* Opens the diagrams, with variables for what can affect the goals. */
holon_relation_t *holon_relation_new(const holon_circuit_t *circuit, const holon_bit_t *goals,
                                     int goal_count, holon_meter_t *meter);
void holon_relation_destroy(holon_relation_t **relation);

/* Comes before all of the following. */
void holon_relation_build(holon_relation_t *relation);

BDD holon_relation_start(holon_relation_t *relation);

/* The states in which some inputs make a goal true. */
BDD holon_relation_goal(holon_relation_t *relation, int goal);

BDD holon_relation_after(holon_relation_t *relation, BDD states);

/* The states of `among` that can step into `states`. */
BDD holon_relation_before(holon_relation_t *relation, BDD states, BDD among);

/* One state of a set that has some. */
BDD holon_relation_pick(holon_relation_t *relation, BDD states);

double holon_relation_count(holon_relation_t *relation, BDD states);

/* Sets inputs that lead from one state to another in `values`, which has one per node. */
void holon_relation_inputs(holon_relation_t *relation, BDD from, BDD to, bool *values);

/* Makes the relation smaller, and true only of steps from these states. */
void holon_relation_confine(holon_relation_t *relation, BDD states);
