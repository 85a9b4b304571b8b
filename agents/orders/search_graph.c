#include "agents/orders/search_graph.h"

static int lane_node(const holon_graph_t *graph, int lane) {
    return graph->shop->task_count + 1 + lane;
}

/* Gives each lane room for every task that it has bid for. */
static void make_lanes(holon_graph_t *graph, holon_arena_t *arena) {
    const holon_shop_t *shop = graph->shop;
    graph->lanes = holon_arena_alloc(arena, shop->lane_count, sizeof *graph->lanes);
    for (int task = 0; task < shop->task_count; task++) {
        for (int i = 0; i < shop->tasks[task].bid_count; i++) {
            graph->lanes[shop->tasks[task].bids[i].lane].count++;
        }
    }
    for (int i = 0; i < shop->lane_count; i++) {
        holon_graph_lane_t *lane = &graph->lanes[i];
        lane->tasks = holon_arena_alloc(arena, lane->count + 2, sizeof(int));
        lane->tasks[0] = lane_node(graph, i);
        graph->draft.ends[lane->tasks[0]] = holon_later(shop->lanes[i].ready, 0);
        graph->tails[lane->tasks[0]] = -HOLON_NEVER;
    }
}

holon_graph_t *holon_graph_new(holon_arena_t *arena, const holon_shop_t *shop) {
    holon_graph_t *graph = holon_arena_alloc(arena, 1, sizeof *graph);
    int count = shop->task_count + 1 + shop->lane_count;
    graph->shop = shop;
    graph->draft = holon_draft_new(arena, shop);
    graph->draft.ends = holon_arena_alloc(arena, count, sizeof(holon_time_t));
    graph->nodes = holon_arena_alloc(arena, count, sizeof *graph->nodes);
    graph->tails = holon_arena_alloc(arena, count, sizeof *graph->tails);
    graph->ranks = holon_arena_alloc(arena, count, sizeof *graph->ranks);
    graph->places = holon_arena_alloc(arena, count, sizeof *graph->places);
    graph->follows = holon_arena_alloc(arena, count, sizeof *graph->follows);
    graph->followers = holon_arena_alloc(arena, count, sizeof *graph->followers);
    for (int task = 0; task < shop->task_count; task++) {
        const holon_shop_job_t *job = &shop->jobs[shop->tasks[task].job];
        graph->nodes[task].job_before = task == job->first_task ? shop->task_count : task - 1;
        graph->nodes[task].job_after = task == holon_last_task(job) ? shop->task_count : task + 1;
    }
    make_lanes(graph, arena);
    return graph;
}

static void update_ends(holon_graph_t *graph, int first_rank) {
    const int count = graph->shop->task_count;
    const holon_draft_t draft = graph->draft;
    const holon_graph_node_t *nodes = graph->nodes;
    for (int rank = first_rank; rank < count; rank++) {
        int task = draft.order[rank];
        const holon_graph_node_t *node = &nodes[task];
        draft.ends[task] =
            holon_later(draft.ends[node->job_before] + node->lead, draft.ends[node->lane_before]) +
            draft.durations[task];
    }
    graph->steps += count - first_rank;
}

void holon_graph_update_tails(holon_graph_t *graph) {
    const holon_draft_t draft = graph->draft;
    const holon_graph_node_t *nodes = graph->nodes;
    holon_time_t *tails = graph->tails;
    for (int rank = graph->stale; rank >= 0; rank--) {
        int task = draft.order[rank];
        const holon_graph_node_t *node = &nodes[task];
        tails[task] = holon_later(tails[node->job_after] + node->lag, tails[node->lane_after]) +
                      draft.durations[task];
    }
    graph->steps += graph->stale + 1;
    graph->stale = -1;
}

static void link_nodes(holon_graph_t *graph, int before, int after) {
    graph->nodes[before].lane_after = after;
    graph->nodes[after].lane_before = before;
}

static void put_on_lane(holon_graph_t *graph, int task, int place) {
    holon_graph_lane_t *lane = &graph->lanes[graph->draft.lanes[task]];
    lane->count++;
    for (int i = lane->count + 1; i > place; i--) {
        lane->tasks[i] = lane->tasks[i - 1];
        graph->places[lane->tasks[i]] = i;
    }
    lane->tasks[place] = task;
    graph->places[task] = place;
    link_nodes(graph, lane->tasks[place - 1], task);
    link_nodes(graph, task, lane->tasks[place + 1]);
    graph->steps += lane->count - place;
}

static void take_off_lane(holon_graph_t *graph, int task) {
    holon_graph_lane_t *lane = &graph->lanes[graph->draft.lanes[task]];
    for (int i = graph->places[task]; i <= lane->count; i++) {
        lane->tasks[i] = lane->tasks[i + 1];
        graph->places[lane->tasks[i]] = i;
    }
    lane->count--;
    link_nodes(graph, graph->nodes[task].lane_before, graph->nodes[task].lane_after);
}

static void update_transport(holon_graph_t *graph, int task) {
    holon_graph_node_t *node = &graph->nodes[task];
    node->lead = holon_graph_lead(graph, task, graph->draft.lanes[task]);
    node->lag = holon_graph_lag(graph, task, graph->draft.lanes[task]);
    graph->nodes[node->job_before].lag = node->lead;
    graph->nodes[node->job_after].lead = node->lag;
}

void holon_graph_load(holon_graph_t *graph, const holon_draft_t *draft) {
    const holon_shop_t *shop = graph->shop;
    holon_draft_copy(&graph->draft, draft, shop);
    for (int lane = 0; lane < shop->lane_count; lane++) {
        graph->lanes[lane].count = 0;
        graph->lanes[lane].tasks[1] = lane_node(graph, lane);
    }
    for (int rank = 0; rank < shop->task_count; rank++) {
        int task = draft->order[rank];
        graph->ranks[task] = rank;
        put_on_lane(graph, task, graph->lanes[draft->lanes[task]].count + 1);
        update_transport(graph, task);
    }
    update_ends(graph, 0);
    graph->stale = shop->task_count - 1;
    graph->steps += 5 * shop->task_count + shop->lane_count;
}

void holon_graph_set_deadlines(holon_graph_t *graph, const holon_time_t *deadlines) {
    const holon_shop_t *shop = graph->shop;
    for (int job = 0; job < shop->job_count; job++) {
        graph->nodes[holon_last_task(&shop->jobs[job])].lag = -deadlines[job];
    }
    graph->stale = shop->task_count - 1;
    graph->steps += 2 * shop->job_count;
}

/* Repairs the order between two ranks after `moved` has been linked anew: first what does not
 * depend on it, then the task, then what does. */
static void reorder(holon_graph_t *graph, int moved, int first, int last) {
    int *order = graph->draft.order;
    int next = first;
    int count = 1;
    graph->followers[0] = moved;
    graph->follows[moved] = true;
    for (int rank = first; rank <= last; rank++) {
        int task = order[rank];
        const holon_graph_node_t *node = &graph->nodes[task];
        if (task == moved) {
            continue;
        }
        if (graph->follows[node->job_before] || graph->follows[node->lane_before]) {
            graph->follows[task] = true;
            graph->followers[count++] = task;
        } else {
            graph->ranks[task] = next;
            order[next++] = task;
        }
    }
    for (int i = 0; i < count; i++) {
        int task = graph->followers[i];
        graph->follows[task] = false;
        graph->ranks[task] = next;
        order[next++] = task;
    }
    graph->steps += 2 * (last - first);
}

/* Widens a span of ranks to take in a task's neighbours that are on the wrong side of it. */
static void widen(const holon_graph_t *graph, int before, int after, int *first, int *last) {
    if (before < graph->shop->task_count && graph->ranks[before] > *last) {
        *last = graph->ranks[before];
    }
    if (after < graph->shop->task_count && graph->ranks[after] < *first) {
        *first = graph->ranks[after];
    }
}

holon_move_t holon_graph_move(holon_graph_t *graph, holon_move_t move) {
    int task = move.task;
    holon_move_t back = {.task = task,
                         .lane = graph->draft.lanes[task],
                         .place = graph->places[task],
                         .duration = graph->draft.durations[task]};
    take_off_lane(graph, task);
    graph->draft.lanes[task] = move.lane;
    graph->draft.durations[task] = move.duration;
    put_on_lane(graph, task, move.place);
    update_transport(graph, task);

    int first = graph->ranks[task];
    int last = first;
    widen(graph, graph->nodes[task].lane_before, graph->nodes[task].lane_after, &first, &last);
    reorder(graph, task, first, last);
    update_ends(graph, first);
    graph->stale = last > graph->stale ? last : graph->stale;
    graph->steps += 20;
    return back;
}
