/* Sparse linear equations, eliminated row by row as they are given. Row i is solved for unknown i,
 * so the diagonal should carry the weight. */
#pragma once

#include "workbench/fluid/net.h"

typedef struct holon_linear holon_linear_t;

holon_linear_t *holon_linear_new(int size);
void holon_linear_destroy(holon_linear_t **linear);

/* Gives the equation: diagonal * x[unknown] = constant + others. The last unknown comes first. */
void holon_linear_row(holon_linear_t *linear, int unknown, holon_amount_t diagonal,
                      holon_amount_t constant, const holon_shares_t *others);

/* After the last row. An unknown that the equations leave open is taken as zero. */
void holon_linear_solve(const holon_linear_t *linear, holon_amount_t *x);
