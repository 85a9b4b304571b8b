/* The places to which a task can move, each with an estimate from heads and tails (after
 * Mastrolilli and Gambardella, 2000). No listed move closes a cycle. The graph's tails must be up
 * to date. */
#pragma once

#include "agents/orders/search_graph.h"

/* The most places that one listing looks at, and so the room that `moves` needs. */
enum { HOLON_MOVE_REACH = 48 };

/* Lists moves along the task's own lane, later if `direction` is 1 and earlier if it is -1. The
 * nearest comes first, and each passes one more task. Returns their number. */
int holon_moves_along(holon_graph_t *graph, int task, int direction, int reach,
                      holon_move_t *moves);

/* Lists moves to another lane, from the place where the task could start first. Unless `all` is
 * set, it stops where later places cannot lessen the greatest lateness. Returns their number. */
int holon_moves_across(holon_graph_t *graph, int task, holon_shop_bid_t bid, bool all,
                       holon_move_t *moves);
