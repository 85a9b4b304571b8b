/* Sets of states that are known to be out of reach, and the check of a proof made of them. */
#pragma once

#include <limits.h>

#include "workbench/verify/circuit/solver.h"

/* The states in which all these bits of latches are true. They stand in rising order. */
typedef struct {
    holon_bit_t *bits;
    int count;
} holon_cube_t;

enum { HOLON_EVERY_LEVEL = INT_MAX };

/* No run gets into the cube within `level` steps. */
typedef struct {
    holon_cube_t cube;
    int level;
} holon_lemma_t;

typedef struct {
    holon_lemma_t *items;
    int count;
} holon_lemmas_t;

holon_cube_t holon_cube_copy(holon_cube_t cube);
bool holon_cube_has_start(holon_cube_t cube);
bool holon_cube_contains(holon_cube_t outer, holon_cube_t inner);

/* Tells a solver that step 0 is outside the cube whenever the literal `when` is true. */
void holon_cube_exclude(holon_cube_t cube, holon_solver_t *solver, int when);

/* Assumes that step 1 is in the cube. */
void holon_cube_assume_next(holon_cube_t cube, holon_solver_t *solver);

/* Copies the cube. */
void holon_lemmas_add(holon_lemmas_t *lemmas, holon_cube_t cube, int level);
void holon_lemmas_clear(holon_lemmas_t *lemmas);

/* Checks with a solver of its own that some of the lemmas rule out the target, hold at the start,
 * and together survive every step. Marks their latches in `needed`, which has one per node. */
bool holon_lemmas_prove(const holon_lemmas_t *lemmas, const holon_circuit_t *circuit,
                        holon_bit_t target, holon_meter_t *meter, bool *needed);
