/* The search of property-directed reachability. It follows the states that make a target true
 * backwards, until it meets a known run or the frames rule them out for good. */
#pragma once

#include "workbench/verify/circuit/lemmas.h"
#include "workbench/verify/circuit/walks.h"

typedef struct {
    const holon_circuit_t *circuit;
    holon_bit_t target;
    const bool *cone; /* of the target */
    holon_walks_t *walks;
    holon_lemmas_t *invariants;
    holon_meter_t *meter;
} holon_descent_question_t;

/* For YES, adds a run to the walks and sets its last `step`. For NO, adds to the invariants until
 * they rule the target out. */
holon_verdict_t holon_descend(const holon_descent_question_t *question, bool shortest, int *step);
