/* The Capacity message of a unit: for each commodity, how much it could make and how much it does.
 * A holon shows the sum over the units inside it. */
#pragma once

#include "agents/group.h"
#include "agents/rates/terms.h"

/* Fills in the outputs, `trades` and `works`, and adds what is queued inside. `inner` may be NULL.
 */
void holon_capacity_describe(Holon__Capacity *capacity, const holon_terms_t *terms,
                             const double *rates, const holon_group_t *inner);

/* Frees what holon_capacity_describe() allocated. */
void holon_capacity_clear(Holon__Capacity *capacity);
