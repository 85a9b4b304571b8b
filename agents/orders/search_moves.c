#include "agents/orders/search_moves.h"

/* False only if there is surely no path. The ranks settle it where durations of 0 leave the times
 * equal. */
static inline bool may_lead(const holon_graph_t *graph, int from, int to) {
    int count = graph->shop->task_count;
    if (from >= count || to >= count) {
        return false;
    }
    return from == to || (graph->ranks[from] < graph->ranks[to] &&
                          graph->draft.ends[from] <= holon_graph_start(graph, to) &&
                          graph->tails[from] - graph->draft.durations[from] >= graph->tails[to]);
}

static int moves_later(holon_graph_t *graph, int task, int reach, holon_move_t *moves) {
    const holon_draft_t *draft = &graph->draft;
    const holon_graph_node_t *node = &graph->nodes[task];
    holon_time_t head = holon_graph_job_head(graph, task);
    holon_time_t tail = holon_graph_job_tail(graph, task);
    holon_time_t end = draft->ends[node->lane_before];
    holon_time_t passed_lateness = -HOLON_NEVER;
    holon_move_t move = {task, draft->lanes[task], graph->places[task], draft->durations[task], 0};
    int count = 0;
    int passed = node->lane_after;
    while (count < reach && passed < graph->shop->task_count &&
           !may_lead(graph, node->job_after, passed)) {
        end = holon_later(end, holon_graph_job_head(graph, passed)) + draft->durations[passed];
        passed_lateness = holon_later(passed_lateness, end + holon_graph_job_tail(graph, passed));
        passed = graph->nodes[passed].lane_after;
        move.place++;
        move.lateness = holon_later(passed_lateness, holon_later(head, end) + move.duration +
                                                         holon_later(tail, graph->tails[passed]));
        moves[count++] = move;
    }
    return count;
}

static int moves_earlier(holon_graph_t *graph, int task, int reach, holon_move_t *moves) {
    const holon_draft_t *draft = &graph->draft;
    const holon_graph_node_t *node = &graph->nodes[task];
    holon_time_t head = holon_graph_job_head(graph, task);
    holon_time_t tail = holon_graph_job_tail(graph, task);
    holon_time_t rest = graph->tails[node->lane_after];
    holon_time_t passed_lateness = -HOLON_NEVER;
    holon_move_t move = {task, draft->lanes[task], graph->places[task], draft->durations[task], 0};
    int count = 0;
    int passed = node->lane_before;
    while (count < reach && passed < graph->shop->task_count &&
           !may_lead(graph, passed, node->job_before)) {
        rest = holon_later(rest, holon_graph_job_tail(graph, passed)) + draft->durations[passed];
        passed_lateness = holon_later(passed_lateness, holon_graph_job_head(graph, passed) + rest);
        passed = graph->nodes[passed].lane_before;
        move.place--;
        move.lateness = holon_later(passed_lateness, holon_later(head, draft->ends[passed]) +
                                                         move.duration + holon_later(tail, rest));
        moves[count++] = move;
    }
    return count;
}

int holon_moves_along(holon_graph_t *graph, int task, int direction, int reach,
                      holon_move_t *moves) {
    reach = reach < HOLON_MOVE_REACH ? reach : HOLON_MOVE_REACH;
    int count = direction > 0 ? moves_later(graph, task, reach, moves)
                              : moves_earlier(graph, task, reach, moves);
    graph->steps += 6 + 4 * count;
    return count;
}

/* Returns the first place whose task ends after `time`, or the place after the last. */
static int place_at(const holon_graph_t *graph, const holon_graph_lane_t *lane, holon_time_t time) {
    int place = 0;
    for (int span = lane->count + 1; span > 1; span -= span / 2) {
        int middle = place + span / 2;
        place = graph->draft.ends[lane->tasks[middle]] <= time ? middle : place;
    }
    return place + 1;
}

int holon_moves_across(holon_graph_t *graph, int task, holon_shop_bid_t bid, bool all,
                       holon_move_t *moves) {
    const holon_graph_node_t *node = &graph->nodes[task];
    const holon_graph_lane_t *lane = &graph->lanes[bid.lane];
    const holon_time_t *ends = graph->draft.ends;
    holon_time_t head = ends[node->job_before] + holon_graph_lead(graph, task, bid.lane);
    holon_time_t tail = graph->tails[node->job_after] + holon_graph_lag(graph, task, bid.lane);
    int first = place_at(graph, lane, head);
    int count = 0;
    while (first > 1 && may_lead(graph, node->job_after, lane->tasks[first - 1])) {
        first--;
        graph->steps++;
    }
    for (int place = first; place <= lane->count + 1 && place < first + HOLON_MOVE_REACH; place++) {
        int before = lane->tasks[place - 1];
        int after = lane->tasks[place];
        if (place > first && may_lead(graph, node->job_after, before)) {
            break;
        }
        if (ends[after] > head || !may_lead(graph, after, node->job_before)) {
            holon_time_t lateness = holon_later(head, ends[before]) + bid.duration +
                                    holon_later(tail, graph->tails[after]);
            moves[count++] = (holon_move_t){task, bid.lane, place, bid.duration, lateness};
        }
        if (!all && graph->tails[after] <= tail) {
            break;
        }
    }
    graph->steps += 12 + 4 * count;
    return count;
}
