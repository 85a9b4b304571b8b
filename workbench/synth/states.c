#include "workbench/synth/states.h"

#include <stdlib.h>

#include "workbench/synth/extract.h"
#include "workbench/verify/space/graph.h"

static const char *obstacle(const holon_graph_t *graph) {
    if (graph->bounded == HOLON_NO) {
        return "the net is unbounded, so its states cannot be listed; 'holon verify' names the "
               "growing places, and a --constraint can bound them";
    }
    if (graph->bounded == HOLON_YES) {
        return graph->first_edge[graph->state_count] < INT32_MAX
                   ? NULL
                   : "the net passes the limit of 2147483647 edges";
    }
    if (graph->limit == HOLON_LIMIT_TOKENS) {
        return "a place would hold more than 1000000000 tokens";
    }
    return graph->limit == HOLON_LIMIT_STATES
               ? "the search met its limit of states; see --max-states"
               : "the search met its limit of memory; see --max-memory";
}

static void link_states(const holon_nets_t *nets, const holon_graph_t *graph,
                        holon_states_t *states) {
    size_t count = (size_t)graph->state_count;
    size_t edges = graph->first_edge[count];
    holon_steps_t *sides[] = {&states->out, &states->in};
    for (int i = 0; i < HOLON_COUNT(sides); i++) {
        sides[i]->first = holon_alloc(count + 2, sizeof(int));
        sides[i]->items = holon_alloc(edges + 1, sizeof(holon_step_t));
    }
    for (size_t i = 0; i < edges; i++) {
        states->in.first[graph->edges[i].to + 2]++;
    }
    for (size_t i = 0; i < count; i++) {
        states->in.first[i + 2] += states->in.first[i + 1];
        states->out.first[i + 1] = (int)graph->first_edge[i + 1];
    }
    for (size_t state = 0; state < count; state++) {
        for (size_t i = graph->first_edge[state]; i < graph->first_edge[state + 1]; i++) {
            holon_graph_edge_t edge = graph->edges[i];
            const holon_transition_t *transition = &nets->transitions[edge.transition];
            bool controllable = transition->controllable && !transition->unobservable;
            states->out.items[i] = (holon_step_t){edge.to, controllable};
            states->in.items[states->in.first[edge.to + 1]++] =
                (holon_step_t){(int)state, controllable};
        }
    }
}

const char *holon_states_find(const holon_nets_t *nets, const holon_budget_t *budget,
                              holon_states_t *states) {
    holon_arena_t *scratch = holon_arena_new();
    holon_budget_t share = *budget;
    share.max_bytes = (budget->max_bytes + 2) / 3; /* the rest is for the copies made of it */
    holon_nets_t untimed = holon_nets_without(scratch, nets, NULL);
    for (int i = 0; i < untimed.transition_count; i++) {
        untimed.transitions[i].timing = HOLON_TIMING_NONE;
        untimed.transitions[i].delay = NULL;
    }
    holon_graph_t graph = holon_graph_find(scratch, &untimed, NULL, &share);
    const char *problem = obstacle(&graph);
    if (problem == NULL) {
        size_t size = (size_t)graph.state_count * (size_t)graph.place_count;
        states->markings = (holon_points_t){holon_copy(graph.markings, size, sizeof(int)),
                                            graph.place_count, graph.state_count};
        link_states(nets, &graph, states);
    }
    holon_arena_destroy(&scratch);
    return problem;
}

void holon_states_clear(holon_states_t *states) {
    holon_points_clear(&states->markings);
    free(states->out.first);
    free(states->out.items);
    free(states->in.first);
    free(states->in.items);
}
