/* Decides whether a circuit can always get somewhere again, with binary decision diagrams and, in a
 * large one, by homing. The diagrams' library is global, so only one of these may exist at a time.
 */
#pragma once

#include "workbench/verify/budget.h"
#include "workbench/verify/circuit/circuit.h"

typedef struct {
    holon_verdict_t always; /* from every reachable state, some run makes the goal true */
    holon_limit_met_t limit;
    holon_circuit_run_t
        run;       /* if not: a shortest one after whose last step none does; may have 0 steps */
    bool shortest; /* false if the circuit was too large to rule out a shorter run */
} holon_prospect_t;

typedef struct holon_futures holon_futures_t;

/* Leaves out what cannot affect any of the goals. The circuit must not change meanwhile. */
holon_futures_t *holon_futures_new(const holon_circuit_t *circuit, const holon_bit_t *goals,
                                   int goal_count, const holon_budget_t *budget);
void holon_futures_destroy(holon_futures_t **futures);

/* Returns the number of reachable values of the latches that were kept, or 0 at a limit. */
double holon_futures_states(holon_futures_t *futures);

holon_prospect_t holon_futures_ask(holon_futures_t *futures, int goal);
