#include "workbench/verify/structure/shape.h"

#include <stdint.h>
#include <stdlib.h>

#include "workbench/verify/structure/links.h"

typedef struct {
    int rank;
    int index;
} ranked_t;

static int highest_first(const void *first, const void *second) {
    const ranked_t *a = first;
    const ranked_t *b = second;
    return a->rank != b->rank ? (a->rank < b->rank) - (a->rank > b->rank) : a->index - b->index;
}

static bool all_single(const holon_indices_t *lists, int count) {
    for (int i = 0; i < count; i++) {
        if (lists[i].count != 1) {
            return false;
        }
    }
    return true;
}

/* Takes the places with the most transitions first. Their sets of transitions are nested or apart
 * exactly if all those of each place were last required by one and the same place. */
static void classify_choices(holon_arena_t *arena, const holon_nets_t *nets,
                             const holon_links_t *inputs, bool *in_class) {
    ranked_t *order = holon_arena_alloc(arena, nets->place_count, sizeof *order);
    const holon_indices_t **last = holon_arena_alloc(arena, nets->transition_count, sizeof(void *));
    for (int i = 0; i < nets->place_count; i++) {
        order[i] = (ranked_t){inputs->transitions[i].count, i};
    }
    qsort(order, nets->place_count, sizeof *order, highest_first);
    for (int i = 0; i < nets->place_count && order[i].rank > 0; i++) {
        const holon_indices_t *users = &inputs->transitions[order[i].index];
        const holon_indices_t *outer = last[users->items[0]];
        for (int j = 0; j < users->count; j++) {
            bool nested = last[users->items[j]] == outer;
            in_class[HOLON_CLASS_ASYMMETRIC_CHOICE] &= nested;
            in_class[HOLON_CLASS_EXTENDED_FREE_CHOICE] &=
                nested && (outer == NULL || outer->count == users->count);
            in_class[HOLON_CLASS_FREE_CHOICE] &=
                users->count == 1 || inputs->places[users->items[j]].count == 1;
            last[users->items[j]] = users;
        }
    }
}

/* Nodes are the places, then the transitions. */
typedef struct {
    holon_arena_t *arena;
    holon_indices_t *next;
    int count;
} graph_t;

static void add_edge(graph_t *graph, int from, int to) {
    holon_indices_t *list = &graph->next[from];
    list->items = holon_arena_grow(graph->arena, list->items, list->count, sizeof *list->items);
    list->items[list->count++] = to;
}

static void add_arcs(graph_t *graph, const holon_arcs_t *arcs, int node, bool in, bool out) {
    for (int i = 0; i < arcs->count; i++) {
        if (in) {
            add_edge(graph, arcs->items[i].place, node);
        }
        if (out) {
            add_edge(graph, node, arcs->items[i].place);
        }
    }
}

/* True if the first node leads to all the others, along the arcs or against them. */
static bool spans(holon_arena_t *arena, const holon_nets_t *nets, bool along, bool against) {
    graph_t graph = {arena, NULL, nets->place_count + nets->transition_count};
    graph.next = holon_arena_alloc(arena, graph.count + 1, sizeof *graph.next);
    for (int t = 0; t < nets->transition_count; t++) {
        const holon_transition_t *transition = &nets->transitions[t];
        add_arcs(&graph, &transition->from, nets->place_count + t, along, against);
        add_arcs(&graph, &transition->unless, nets->place_count + t, along, against);
        add_arcs(&graph, &transition->to, nets->place_count + t, against, along);
        add_arcs(&graph, &transition->needs, nets->place_count + t, true, true);
    }
    bool *seen = holon_arena_alloc(arena, graph.count + 1, sizeof *seen);
    int *queue = holon_arena_alloc(arena, graph.count + 1, sizeof *queue);
    int reached = 1;
    seen[0] = true;
    for (int i = 0; i < reached; i++) {
        const holon_indices_t *next = &graph.next[queue[i]];
        for (int j = 0; j < next->count; j++) {
            queue[reached] = next->items[j];
            reached += !seen[next->items[j]];
            seen[next->items[j]] = true;
        }
    }
    return reached >= graph.count;
}

static int64_t total_weight(const holon_arcs_t *arcs) {
    int64_t total = 0;
    for (int i = 0; i < arcs->count; i++) {
        total += arcs->items[i].weight;
    }
    return total;
}

static void note_transition(holon_shape_t *shape, const holon_transition_t *transition) {
    int64_t taken = total_weight(&transition->from);
    int64_t given = total_weight(&transition->to);
    shape->ordinary &= taken == transition->from.count && given == transition->to.count &&
                       total_weight(&transition->needs) == transition->needs.count;
    shape->strictly_conservative &= taken == given;
    shape->read_arcs |= transition->needs.count > 0;
    shape->inhibitor_arcs |= transition->unless.count > 0;
    shape->takes |= transition->timing == HOLON_TIMING_TAKES;
    shape->pure &= transition->needs.count == 0;
    for (int i = 0; i < transition->from.count && shape->pure; i++) {
        shape->pure = holon_arc_weight(&transition->to, transition->from.items[i].place) == 0;
    }
}

static void classify(holon_arena_t *arena, const holon_nets_t *nets, holon_shape_t *shape) {
    holon_links_t inputs = holon_links_find(arena, nets, HOLON_LINK_REQUIRES);
    holon_links_t outputs = holon_links_find(arena, nets, HOLON_LINK_LEAVES);
    for (int i = 0; i < HOLON_CLASS_COUNT; i++) {
        shape->in_class[i] = shape->ordinary || i == HOLON_CLASS_GENERAL;
    }
    shape->in_class[HOLON_CLASS_STATE_MACHINE] &=
        all_single(inputs.places, nets->transition_count) &&
        all_single(outputs.places, nets->transition_count);
    shape->in_class[HOLON_CLASS_MARKED_GRAPH] &=
        all_single(inputs.transitions, nets->place_count) &&
        all_single(outputs.transitions, nets->place_count);
    classify_choices(arena, nets, &inputs, shape->in_class);
    while (!shape->in_class[shape->narrowest]) {
        shape->narrowest++;
    }
}

holon_shape_t holon_shape_find(const holon_nets_t *nets) {
    holon_arena_t *arena = holon_arena_new();
    holon_shape_t shape = {.ordinary = true, .pure = true, .strictly_conservative = true};
    for (int i = 0; i < nets->transition_count; i++) {
        note_transition(&shape, &nets->transitions[i]);
    }
    for (int i = 0; i < nets->place_count; i++) {
        shape.capacities |= nets->places[i].capacity > 0;
        shape.grafcet |= nets->nets[nets->places[i].net].grafcet;
    }
    classify(arena, nets, &shape);
    shape.connected = spans(arena, nets, true, true);
    shape.strongly_connected = spans(arena, nets, true, false) && spans(arena, nets, false, true);
    holon_arena_destroy(&arena);
    return shape;
}

/* A transition with `takes` holds the tokens for a while, even if it gives them back. */
static bool is_drained(const holon_nets_t *nets, const holon_indices_t *users, int place) {
    for (int i = 0; i < users->count; i++) {
        const holon_transition_t *user = &nets->transitions[users->items[i]];
        int back = user->timing == HOLON_TIMING_TAKES ? 0 : holon_arc_weight(&user->to, place);
        if (holon_arc_weight(&user->from, place) > back) {
            return true;
        }
    }
    return false;
}

/* GRAFCET transitions come first in a round, whatever their priority. */
static void order_turns(const holon_nets_t *nets, holon_conflict_t *conflict) {
    holon_indices_t *users = &conflict->transitions;
    ranked_t *order = holon_alloc(users->count, sizeof *order);
    for (int i = 0; i < users->count; i++) {
        const holon_transition_t *user = &nets->transitions[users->items[i]];
        order[i] =
            (ranked_t){nets->nets[user->net].grafcet ? INT32_MAX : user->priority, users->items[i]};
    }
    qsort(order, users->count, sizeof *order, highest_first);
    for (int i = 0; i < users->count; i++) {
        users->items[i] = order[i].index;
        if (i > 0 && order[i].rank == order[i - 1].rank && order[i].rank != INT32_MAX) {
            conflict->decision = HOLON_DECIDED_BY_FILE_ORDER;
        }
    }
    if (nets->nets[nets->places[conflict->place].net].grafcet) {
        conflict->decision = HOLON_DECIDED_BY_NOTHING;
    }
    free(order);
}

holon_conflicts_t holon_conflicts_find(holon_arena_t *arena, const holon_nets_t *nets) {
    holon_links_t inputs = holon_links_find(arena, nets, HOLON_LINK_REQUIRES);
    holon_conflicts_t found = {holon_arena_alloc(arena, nets->place_count, sizeof *found.items), 0};
    for (int place = 0; place < nets->place_count; place++) {
        const holon_indices_t *users = &inputs.transitions[place];
        if (users->count > 1 && is_drained(nets, users, place)) {
            found.items[found.count] = (holon_conflict_t){place, *users, HOLON_DECIDED_BY_PRIORITY};
            order_turns(nets, &found.items[found.count++]);
        }
    }
    return found;
}
