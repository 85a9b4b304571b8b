/* The searches that have run out of steps. Units of one type have the same circuit, so a search
 * that was hopeless for one is not repeated for the next. This can only ever give "unknown". */
#pragma once

#include "model/memory.h"
#include "workbench/verify/circuit/circuit.h"

typedef struct holon_setbacks holon_setbacks_t;

holon_setbacks_t *holon_setbacks_new(holon_arena_t *arena);

/* `search` is any number that tells the searches on one circuit apart. `setbacks` may be NULL. */
void holon_setbacks_add(holon_setbacks_t *setbacks, const holon_circuit_t *circuit, long search);
bool holon_setbacks_have(const holon_setbacks_t *setbacks, const holon_circuit_t *circuit,
                         long search);
