/* Tabu search on the critical path, for one aim at a time. It lessens the greatest lateness against
 * deadlines that would beat the best schedule, and tightens them whenever they are met. It works in
 * rounds, each of which starts from a blend of two good schedules that earlier rounds found. */
#pragma once

#include "agents/orders/search_graph.h"

typedef struct holon_tabu holon_tabu_t;

holon_tabu_t *holon_tabu_new(holon_arena_t *arena, holon_aims_t *aims, holon_graph_t *graph);

/* Turns to the worst tardiness or the last end of a level, with about `steps` to spend. Returns
 * false if that cannot be improved. */
bool holon_tabu_begin(holon_tabu_t *tabu, int level, holon_shop_aim_t aim, int64_t steps);

/* Makes one move. Returns false once the steps are spent, a lower bound is reached or nothing has
 * been gained for long. */
bool holon_tabu_step(holon_tabu_t *tabu);
