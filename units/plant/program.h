/* Some assignments of a plant, as a flat list of operations. The stepper evaluates them many times
 * in a scan, so what stays the same through a scan is worked out once. The arithmetic and its order
 * are those of the expressions. */
#pragma once

#include "model/expr.h"

typedef struct holon_program holon_program_t;

/* `moving` says of each signal whether it changes between two preparations; it is read only while
 * assignments are added. */
holon_program_t *holon_program_new(double *signals, const bool *moving);
void holon_program_destroy(holon_program_t **program);

/* Appends an assignment. Returns true if its value moves; if not, it is made on preparing. */
bool holon_program_add(holon_program_t *program, double *target, const holon_term_t *term);

/* Call it whenever a signal that is not moving may have changed. */
void holon_program_prepare(const holon_program_t *program);
void holon_program_run(const holon_program_t *program);
