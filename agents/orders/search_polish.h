/* Local search that judges each move by its exact score, for the aims that no critical path shows:
 * total tardiness, working time and each job's end. Where no single move helps, it disturbs the
 * best schedule at random and descends again. */
#pragma once

#include "agents/orders/search_graph.h"

typedef struct holon_polish holon_polish_t;

holon_polish_t *holon_polish_new(holon_arena_t *arena, holon_aims_t *aims, holon_graph_t *graph);

/* Starts from the best schedule, with about `steps` to spend. */
void holon_polish_begin(holon_polish_t *polish, int64_t steps);

/* Tries one task on one lane. Returns false once the steps are spent or nothing has been gained for
 * long. */
bool holon_polish_step(holon_polish_t *polish);
