/* A SAT solver over the steps of a circuit. A gate becomes clauses only when a question first
 * depends on it. A literal is a variable's number, negative if it is inverted. */
#pragma once

#include "workbench/verify/circuit/circuit.h"
#include "workbench/verify/circuit/meter.h"

typedef struct holon_solver holon_solver_t;

/* In step 0 the latches have their first values if `from_start`, and otherwise any. */
holon_solver_t *holon_solver_new(const holon_circuit_t *circuit, bool from_start,
                                 holon_meter_t *meter);
void holon_solver_destroy(holon_solver_t **solver);

int holon_solver_variable(holon_solver_t *solver);
int holon_solver_literal(holon_solver_t *solver, int step, holon_bit_t bit);

/* Adds to the open clause; 0 closes it. */
void holon_solver_add(holon_solver_t *solver, int literal);

/* Holds for the next call of holon_solver_solve(). */
void holon_solver_assume(holon_solver_t *solver, int literal);

holon_verdict_t holon_solver_solve(holon_solver_t *solver);

/* After YES: an input's value, or a latch's in step 0. One that nothing depends on is false. */
bool holon_solver_value(holon_solver_t *solver, int step, int node);

/* After NO: whether the answer rests on this assumption. */
bool holon_solver_used(holon_solver_t *solver, int literal);
