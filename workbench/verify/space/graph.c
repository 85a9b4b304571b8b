#include "workbench/verify/space/graph.h"

#include <string.h>

#include "workbench/verify/space/growth.h"

static size_t count_edges(holon_space_t *space) {
    size_t count = space->system->together.count == 0 ? space->edges : 0;
    for (uint32_t i = 0; space->system->together.count > 0 && i < space->store.count; i++) {
        count += holon_space_successors(space, i);
    }
    return count;
}

static void copy_state(holon_space_t *space, uint32_t state, holon_graph_t *graph) {
    const holon_system_t *system = space->system;
    holon_space_marking(space, state, space->expander.marking);
    memcpy(graph->markings + (size_t)state * graph->place_count, space->expander.marking,
           graph->place_count * sizeof(int));
    size_t count = holon_space_successors(space, state);
    int move = 0;
    for (size_t i = 0; i < count; i++, move++) {
        while (move < system->move_count &&
               (system->moves[move].grafcet || !holon_has_move(space->expander.enabled, move))) {
            move++;
        }
        graph->edges[graph->first_edge[state] + i] = (holon_graph_edge_t){
            move < system->nets->transition_count ? move : -1, (int)space->targets[i]};
    }
    graph->first_edge[state + 1] = graph->first_edge[state] + count;
}

static void copy_graph(holon_space_t *space, holon_arena_t *arena, holon_graph_t *graph) {
    size_t states = space->store.count;
    size_t edges = count_edges(space);
    size_t state_bytes = graph->place_count * sizeof(int) + sizeof(size_t);
    if (!holon_allowance_take(&space->allowance,
                              states * state_bytes + edges * sizeof(holon_graph_edge_t))) {
        graph->limit = HOLON_LIMIT_MEMORY;
        return;
    }
    graph->bounded = HOLON_YES;
    graph->state_count = (int)states;
    graph->markings = holon_arena_alloc(arena, states * graph->place_count, sizeof(int));
    graph->first_edge = holon_arena_alloc(arena, states + 1, sizeof(size_t));
    graph->edges = holon_arena_alloc(arena, edges, sizeof(holon_graph_edge_t));
    for (uint32_t i = 0; i < states; i++) {
        copy_state(space, i, graph);
    }
}

holon_graph_t holon_graph_find(holon_arena_t *arena, const holon_nets_t *nets,
                               const double *constants, const holon_budget_t *budget) {
    const holon_system_t *system =
        holon_system_new(arena, nets, &(holon_question_t){.constants = constants});
    holon_space_t *space = holon_space_new(system, HOLON_ASK_STATES, budget);
    holon_graph_t graph = {.place_count = nets->place_count};
    if (holon_growth_watch(space) != HOLON_NO_STATE) {
        graph.bounded = HOLON_NO;
    } else if (holon_space_complete(space)) {
        copy_graph(space, arena, &graph);
    } else {
        graph.limit = space->limit;
    }
    holon_space_destroy(&space);
    return graph;
}
