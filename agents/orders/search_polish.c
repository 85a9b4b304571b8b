#include "agents/orders/search_polish.h"

#include "agents/orders/search_moves.h"
#include "model/random.h"

enum {
    SMALL_SHOP = 16, /* up to this many tasks, a move is tried whatever its estimate */
    REACH = 8,       /* the places tried in each direction, or on another lane */
    STRONGEST_KICK = 4,
    KICKS_PER_TASK = 6, /* that may fail in a row */
};

struct holon_polish {
    holon_aims_t *aims;
    holon_graph_t *graph;
    holon_random_t random;
    holon_time_t *score;
    holon_time_t *trial;
    holon_time_t *deadlines;
    int64_t last_step;
    int *sweep; /* the tasks in the order of their turns */
    int turn;
    int bid;
    bool thrifty; /* this sweep tries faster lanes only, which gains the most for the least */
    bool gained;  /* in this sweep */
    int failed_kicks;
};

holon_polish_t *holon_polish_new(holon_arena_t *arena, holon_aims_t *aims, holon_graph_t *graph) {
    holon_polish_t *polish = holon_arena_alloc(arena, 1, sizeof *polish);
    polish->aims = aims;
    polish->graph = graph;
    polish->random = holon_random_stream(0, "search", "polish");
    polish->score = holon_arena_alloc(arena, aims->score_length, sizeof(holon_time_t));
    polish->trial = holon_arena_alloc(arena, aims->score_length, sizeof(holon_time_t));
    polish->deadlines = holon_arena_alloc(arena, aims->shop->job_count, sizeof(holon_time_t));
    polish->sweep = holon_arena_alloc(arena, aims->shop->task_count, sizeof(int));
    return polish;
}

static void score_graph(holon_polish_t *polish, holon_time_t *score) {
    const holon_shop_t *shop = polish->aims->shop;
    holon_aims_score(polish->aims, &polish->graph->draft, score);
    polish->graph->steps += 10 + shop->task_count / 2 + 2 * shop->job_count;
}

/* Takes the graph as it stands as the schedule to beat. */
static void settle(holon_polish_t *polish) {
    score_graph(polish, polish->score);
    holon_aims_limits(polish->aims, polish->score, polish->deadlines);
    holon_graph_set_deadlines(polish->graph, polish->deadlines);
    if (holon_aims_better(polish->aims, polish->score, polish->aims->best_score)) {
        holon_aims_offer(polish->aims, &polish->graph->draft);
        polish->graph->steps += 2 * polish->aims->shop->task_count;
        polish->failed_kicks = 0;
    }
}

static void begin_sweep(holon_polish_t *polish, bool thrifty) {
    for (int rank = 0; rank < polish->aims->shop->task_count; rank++) {
        polish->sweep[rank] = polish->graph->draft.order[rank];
    }
    polish->turn = 0;
    polish->bid = 0;
    polish->thrifty = thrifty;
    polish->gained = false;
}

void holon_polish_begin(holon_polish_t *polish, int64_t steps) {
    polish->last_step = polish->graph->steps + steps;
    polish->failed_kicks = 0;
    holon_graph_load(polish->graph, &polish->aims->best);
    settle(polish);
    begin_sweep(polish, true);
}

/* `moves` needs room for REACH more than one listing gives. */
static int list_moves(holon_graph_t *graph, int task, holon_shop_bid_t bid, holon_move_t *moves) {
    holon_graph_update_tails(graph);
    if (bid.lane != graph->draft.lanes[task]) {
        return holon_moves_across(graph, task, bid, true, moves);
    }
    int count = holon_moves_along(graph, task, -1, REACH, moves);
    return count + holon_moves_along(graph, task, 1, REACH, moves + count);
}

/* Keeps the first move of a task to a bid's lane that improves the score. */
static void try_bid(holon_polish_t *polish, int task, holon_shop_bid_t bid) {
    holon_graph_t *graph = polish->graph;
    holon_move_t moves[HOLON_MOVE_REACH + REACH];
    int count = list_moves(graph, task, bid, moves);
    int tried = 0;
    for (int i = 0; i < count && tried < 2 * REACH; i++) {
        if (moves[i].lateness > 0 && graph->shop->task_count > SMALL_SHOP) {
            continue;
        }
        tried++;
        holon_move_t back = holon_graph_move(graph, moves[i]);
        score_graph(polish, polish->trial);
        if (holon_aims_better(polish->aims, polish->trial, polish->score)) {
            settle(polish);
            polish->gained = true;
            return;
        }
        holon_graph_move(graph, back);
    }
}

static void kick(holon_polish_t *polish) {
    holon_graph_t *graph = polish->graph;
    const holon_shop_t *shop = graph->shop;
    if (holon_aims_better(polish->aims, polish->aims->best_score, polish->score)) {
        holon_graph_load(graph, &polish->aims->best);
    }
    for (int left = 2 + holon_random_below(&polish->random, STRONGEST_KICK); left > 0; left--) {
        int t = holon_random_below(&polish->random, shop->task_count);
        const holon_shop_task_t *task = &shop->tasks[t];
        holon_shop_bid_t bid = task->bids[holon_random_below(&polish->random, task->bid_count)];
        holon_move_t moves[HOLON_MOVE_REACH + REACH];
        int count = list_moves(graph, t, bid, moves);
        if (count > 0) {
            holon_graph_move(graph, moves[holon_random_below(&polish->random, count)]);
        }
    }
    polish->failed_kicks++;
    settle(polish);
}

bool holon_polish_step(holon_polish_t *polish) {
    holon_graph_t *graph = polish->graph;
    const holon_shop_t *shop = graph->shop;
    if (polish->turn == shop->task_count) {
        if (!polish->gained && !polish->thrifty) {
            kick(polish);
        }
        begin_sweep(polish, polish->thrifty && polish->gained);
    }
    int task = polish->sweep[polish->turn];
    holon_shop_bid_t bid = shop->tasks[task].bids[polish->bid];
    if (!polish->thrifty || bid.duration < graph->draft.durations[task]) {
        try_bid(polish, task, bid);
    }
    if (++polish->bid == shop->tasks[task].bid_count) {
        polish->bid = 0;
        polish->turn++;
    }
    graph->steps += 4;
    return graph->steps < polish->last_step &&
           polish->failed_kicks <= KICKS_PER_TASK * shop->task_count;
}
