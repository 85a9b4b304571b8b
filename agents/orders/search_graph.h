/* A draft as a graph of precedences, in which one task at a time is moved.
 *
 * A task's tail is the longest path from its start to the end of a job, less that job's deadline.
 * So start plus tail is the worst lateness that the task has a part in. Nodes past the tasks spare
 * the loops their special cases: one stands for both ends of every job, and one per lane for both
 * ends of that lane. */
#pragma once

#include "agents/orders/search_aims.h"

typedef struct {
    int job_before;
    int job_after;
    int lane_before;
    int lane_after;
    holon_time_t lead; /* from the end of `job_before`: transport, and a first task's release */
    holon_time_t lag;  /* to the start of `job_after`; for a last task, minus its deadline */
} holon_graph_node_t;

typedef struct {
    int *tasks; /* at places 1 to `count`, with the lane's own node at 0 and after them */
    int count;
} holon_graph_lane_t;

typedef struct {
    const holon_shop_t *shop;
    holon_draft_t draft;
    holon_graph_node_t *nodes;
    holon_graph_lane_t *lanes;
    holon_time_t *tails;
    int *ranks;     /* per task, its index in the draft's order */
    int *places;    /* per task, its place on its lane */
    int stale;      /* the tails of the tasks up to this rank are out of date */
    bool *follows;  /* scratch */
    int *followers; /* scratch */
    int64_t steps;  /* the work done on this graph, which is the measure of effort */
} holon_graph_t;

typedef struct {
    int task;
    int lane;
    int place; /* that the task will have */
    holon_time_t duration;
    holon_time_t lateness; /* an estimate for the paths that the move changes */
} holon_move_t;

holon_graph_t *holon_graph_new(holon_arena_t *arena, const holon_shop_t *shop);

/* Takes the lanes, durations and order of a draft, and works out the ends. */
void holon_graph_load(holon_graph_t *graph, const holon_draft_t *draft);
void holon_graph_set_deadlines(holon_graph_t *graph, const holon_time_t *deadlines);

/* Makes a move that closes no cycle, and updates the ends. Returns the move that undoes it. */
holon_move_t holon_graph_move(holon_graph_t *graph, holon_move_t move);

/* The tails are out of date after any of the three changes above, until this is called. */
void holon_graph_update_tails(holon_graph_t *graph);

static inline holon_time_t holon_graph_start(const holon_graph_t *graph, int task) {
    return graph->draft.ends[task] - graph->draft.durations[task];
}

/* The earliest start that a task's job allows. */
static inline holon_time_t holon_graph_job_head(const holon_graph_t *graph, int task) {
    return graph->draft.ends[graph->nodes[task].job_before] + graph->nodes[task].lead;
}

/* The tail from a task's end by way of its job. */
static inline holon_time_t holon_graph_job_tail(const holon_graph_t *graph, int task) {
    return graph->tails[graph->nodes[task].job_after] + graph->nodes[task].lag;
}

/* The lead and the lag that a task would have on `lane`. */
static inline holon_time_t holon_graph_lead(const holon_graph_t *graph, int task, int lane) {
    const holon_shop_t *shop = graph->shop;
    if (graph->nodes[task].job_before == shop->task_count) {
        return holon_first_arrival(shop, &shop->jobs[shop->tasks[task].job], lane);
    }
    return holon_lane_transport(shop, graph->draft.lanes[task - 1], lane);
}

static inline holon_time_t holon_graph_lag(const holon_graph_t *graph, int task, int lane) {
    if (graph->nodes[task].job_after == graph->shop->task_count) {
        return graph->nodes[task].lag;
    }
    return holon_lane_transport(graph->shop, lane, graph->draft.lanes[task + 1]);
}
