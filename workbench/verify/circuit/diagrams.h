/* BuDDy's binary decision diagrams under a budget. The library is global, and so is this. */
#pragma once

#include <bdd.h>

#include "workbench/verify/circuit/meter.h"

void holon_diagrams_open(int variables, holon_meter_t *meter);
void holon_diagrams_close(void);

/* All work on diagrams happens within this call. At a limit the work is abandoned where it stands,
 * so it may own no memory but through `context`. The result is then false, as on any later call. */
bool holon_diagrams_work(void (*work)(void *context), void *context);

/* Replaces a diagram that is kept from the garbage collector. Checks the limits. */
void holon_diagram_set(BDD *kept, BDD value);

/* Conjoins two diagrams and quantifies a set of variables away. */
BDD holon_diagram_product(BDD a, BDD b, BDD variables);

/* Counts the solutions of a diagram over the variables marked in `counted`, which must include all
 * that it reads. */
double holon_diagram_count(BDD diagram, const bool *counted);
