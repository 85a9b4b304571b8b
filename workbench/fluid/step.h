/* One backward Euler step of a continuous net. Once each flow's tightest limit is known the step is
 * linear, so the limits are guessed, the equations solved, and the guesses mended until they hold.
 * A step of any length leaves no store below zero and keeps every place invariant. */
#pragma once

#include "workbench/fluid/linear.h"

enum { HOLON_FLOW_STOPPED = -1 };

typedef struct {
    int *binding;           /* by flow: which limit holds it, or HOLON_FLOW_STOPPED */
    holon_amount_t *moved;  /* by flow */
    holon_amount_t *levels; /* by store, at the end */
    int culprit;            /* after a failure: a flow that came to no rest */
} holon_fluid_step_t;

void holon_fluid_step_init(holon_fluid_step_t *step, const holon_fluid_net_t *net,
                           holon_arena_t *arena);

/* Steps on from the levels of `from`, whose bindings are the first guess. With 0 seconds only the
 * immediate flows run. Returns false if it finds no end to the step. */
bool holon_fluid_step_take(holon_fluid_step_t *step, const holon_fluid_net_t *net,
                           holon_linear_t *linear, const holon_fluid_step_t *from, double seconds);

/* Returns what holds a flow back at the end of a step. */
holon_flow_reason_t holon_fluid_step_reason(const holon_fluid_step_t *step,
                                            const holon_fluid_net_t *net, int flow);
