/* The whole reachability graph of a bounded net, for work that needs more than verdicts. */
#pragma once

#include "workbench/verify/behaviour.h"

typedef struct {
    int transition; /* -1 if GRAFCET transitions fire together, or tokens on their way arrive */
    int to;
} holon_graph_edge_t;

/* States are numbered breadth first, so state 0 is the initial marking. */
typedef struct {
    holon_limit_met_t limit;
    holon_verdict_t bounded; /* there is a graph only with HOLON_YES */
    int state_count;
    int place_count;
    int *markings;      /* `place_count` numbers for each state */
    size_t *first_edge; /* state s has the edges from first_edge[s] up to first_edge[s + 1] */
    holon_graph_edge_t *edges;
} holon_graph_t;

/* The graph lives in the arena and counts towards the budget. `constants` is as in a question. */
holon_graph_t holon_graph_find(holon_arena_t *arena, const holon_nets_t *nets,
                               const double *constants, const holon_budget_t *budget);
