/* The coverability graph of an unbounded net (Karp and Miller), in which HOLON_OMEGA stands for the
 * tokens of a place that grows.
 *
 * Where a move is ruled out by more tokens, no one graph is exact. Read as a large number,
 * HOLON_OMEGA gives only what the net can do; read as any number, it gives all that the net can do
 * and perhaps more. */
#pragma once

#include "workbench/verify/space/space.h"
#include "workbench/verify/space/step.h"

typedef struct {
    holon_limit_met_t limit; /* HOLON_WITHIN_LIMITS if the graph is whole */
    bool exact;              /* the reading made no difference */
    int *most;               /* per slot; HOLON_OMEGA if it grows */
    bool *fired;             /* per move */
    bool may_deadlock;
    bool may_reach;
} holon_coverability_t;

/* The result lives as long as the space, whose budget it shares. */
holon_coverability_t holon_coverability_find(holon_space_t *space, holon_omega_reading_t reading);
