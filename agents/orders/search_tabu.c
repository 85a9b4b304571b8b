#include "agents/orders/search_tabu.h"

#include "agents/orders/search_moves.h"
#include "model/random.h"

enum {
    ELITE_SIZE = 6,
    SHORTEST_BAN = 3, /* moves */
    BAN_SPREAD = 7,
    ROUND_SHARE = 150,  /* a round ends when this part of all the steps has brought no gain, */
    ROUND_FLOOR = 50,   /* but no sooner than this many times the square of the task count */
    LONGEST_PATH = 160, /* of a longer critical path, one move looks at a stretch of this length */
    MOST_BANS = 1 << 16,
};

typedef struct {
    holon_move_t move;
    holon_time_t cost;
    int ties;
} choice_t;

struct holon_tabu {
    holon_aims_t *aims;
    holon_graph_t *graph;
    holon_random_t random;

    int level;
    holon_shop_aim_t aim;
    holon_time_t *deadlines;
    int64_t last_step;
    int64_t patience;  /* the steps that may pass without a gain */
    int64_t gained_at; /* the step of the last gain */

    holon_draft_t elite[ELITE_SIZE];
    int elite_count;
    holon_draft_t blend;
    int *slots; /* scratch for sorting a blend */

    holon_draft_t round_best;
    holon_time_t round_lateness;
    int64_t round_patience;
    int64_t round_gained_at;

    /* The move until which a pair is banned, by its hash: a task before another, or on a lane. */
    int64_t *bans;
    uint32_t ban_mask;
    int64_t moves_made;

    int *path; /* also scratch for a blend */
    choice_t allowed;
    choice_t banned; /* one at random, for when none is allowed */
};

holon_tabu_t *holon_tabu_new(holon_arena_t *arena, holon_aims_t *aims, holon_graph_t *graph) {
    const holon_shop_t *shop = aims->shop;
    holon_tabu_t *tabu = holon_arena_alloc(arena, 1, sizeof *tabu);
    tabu->aims = aims;
    tabu->graph = graph;
    tabu->random = holon_random_stream(0, "search", "tabu");
    tabu->deadlines = holon_arena_alloc(arena, shop->job_count, sizeof *tabu->deadlines);
    for (int i = 0; i < ELITE_SIZE; i++) {
        tabu->elite[i] = holon_draft_new(arena, shop);
    }
    tabu->blend = holon_draft_new(arena, shop);
    tabu->round_best = holon_draft_new(arena, shop);
    tabu->slots = holon_arena_alloc(arena, 2 * shop->task_count + 1, sizeof *tabu->slots);
    tabu->path = holon_arena_alloc(arena, shop->task_count, sizeof *tabu->path);
    int ban_count = 64;
    while (ban_count < MOST_BANS && ban_count < 64 * shop->task_count) {
        ban_count *= 2;
    }
    tabu->bans = holon_arena_alloc(arena, ban_count, sizeof *tabu->bans);
    tabu->ban_mask = ban_count - 1;
    return tabu;
}

static int64_t *ban(const holon_tabu_t *tabu, int task, int other) {
    uint32_t hash = (uint32_t)task * 0x9e3779b1U + (uint32_t)other * 0x85ebca77U;
    return &tabu->bans[(hash >> 16) & tabu->ban_mask];
}

static int64_t *lane_ban(const holon_tabu_t *tabu, int task, int lane) {
    return ban(tabu, task, tabu->graph->shop->task_count + lane);
}

/* The ban on `task` passing `other`, towards the end of their lane if `direction` is 1. */
static int64_t *passing_ban(const holon_tabu_t *tabu, int task, int other, int direction) {
    return direction > 0 ? ban(tabu, other, task) : ban(tabu, task, other);
}

static holon_time_t job_lateness(const holon_tabu_t *tabu, const holon_draft_t *draft, int job) {
    return draft->ends[holon_last_task(&tabu->graph->shop->jobs[job])] - tabu->deadlines[job];
}

static holon_time_t lateness(const holon_tabu_t *tabu, const holon_draft_t *draft) {
    holon_time_t worst = -HOLON_NEVER;
    for (int job = 0; job < tabu->graph->shop->job_count; job++) {
        worst = holon_later(worst, job_lateness(tabu, draft, job));
    }
    tabu->graph->steps += tabu->graph->shop->job_count;
    return worst;
}

/* Traces one critical path at random, from its last task to its first. Returns its length. */
static int trace_path(holon_tabu_t *tabu) {
    holon_graph_t *graph = tabu->graph;
    const holon_shop_t *shop = graph->shop;
    holon_time_t worst = lateness(tabu, &graph->draft);
    int task = 0;
    int ties = 0;
    for (int job = 0; job < shop->job_count; job++) {
        if (job_lateness(tabu, &graph->draft, job) == worst &&
            holon_random_below(&tabu->random, ++ties) == 0) {
            task = holon_last_task(&shop->jobs[job]);
        }
    }
    int length = 0;
    while (task < shop->task_count) {
        tabu->path[length++] = task;
        const holon_graph_node_t *node = &graph->nodes[task];
        holon_time_t by_job = holon_graph_job_head(graph, task);
        holon_time_t by_lane = graph->draft.ends[node->lane_before];
        bool along_job =
            by_job == by_lane ? holon_random_below(&tabu->random, 2) == 0 : by_job > by_lane;
        task = along_job ? node->job_before : node->lane_before;
    }
    graph->steps += 3 * length + shop->job_count;
    return length;
}

static inline void choose(holon_tabu_t *tabu, choice_t *choice, const holon_move_t *move,
                          holon_time_t cost) {
    if (choice->ties == 0 || cost < choice->cost) {
        *choice = (choice_t){*move, cost, 1};
    } else if (cost == choice->cost && holon_random_below(&tabu->random, ++choice->ties) == 0) {
        choice->move = *move;
    }
}

/* Work that a move adds counts against it, since it crowds the lanes for the moves to come. */
static inline void consider(holon_tabu_t *tabu, const holon_move_t *move, bool banned) {
    if (!banned || move->lateness < tabu->round_lateness) {
        holon_time_t added = move->duration - tabu->graph->draft.durations[move->task];
        choose(tabu, &tabu->allowed, move, move->lateness + added / 2);
    } else if (tabu->allowed.ties == 0) {
        choose(tabu, &tabu->banned, move, 0);
    }
}

/* A block is a run of critical tasks on one lane, and only a change at one of its ends can shorten
 * it. `ahead` and `behind` count the block's tasks in the direction of the move and against it. */
static void consider_along(holon_tabu_t *tabu, int task, int direction, int ahead, int behind) {
    holon_graph_t *graph = tabu->graph;
    if (ahead == 0 || (behind > 0 && ahead > HOLON_MOVE_REACH)) {
        return;
    }
    holon_move_t moves[HOLON_MOVE_REACH];
    int count = holon_moves_along(graph, task, direction, ahead, moves);
    const int *tasks = graph->lanes[graph->draft.lanes[task]].tasks;
    bool banned = false;
    for (int i = 0; i < count; i++) {
        banned =
            banned || *passing_ban(tabu, task, tasks[moves[i].place], direction) > tabu->moves_made;
        if (behind == 0 || i + 1 == ahead) {
            consider(tabu, &moves[i], banned);
        }
    }
}

static void consider_across(holon_tabu_t *tabu, int t) {
    holon_graph_t *graph = tabu->graph;
    const holon_shop_task_t *task = &graph->shop->tasks[t];
    holon_move_t moves[HOLON_MOVE_REACH];
    for (int b = 0; b < task->bid_count; b++) {
        holon_shop_bid_t bid = task->bids[b];
        if (bid.lane == graph->draft.lanes[t]) {
            continue;
        }
        int count = holon_moves_across(graph, t, bid, false, moves);
        bool banned = *lane_ban(tabu, t, bid.lane) > tabu->moves_made;
        for (int i = 0; i < count; i++) {
            consider(tabu, &moves[i], banned);
        }
    }
}

static void consider_path(holon_tabu_t *tabu, int length) {
    const int *path = tabu->path;
    const holon_graph_node_t *nodes = tabu->graph->nodes;
    int from = length > LONGEST_PATH ? holon_random_below(&tabu->random, length) : 0;
    for (int first = 0, last = 0; first < length; first = ++last) {
        while (last + 1 < length && nodes[path[last]].lane_before == path[last + 1]) {
            last++;
        }
        for (int i = first; i <= last; i++) {
            if ((i < from ? i + length : i) - from < LONGEST_PATH) {
                consider_along(tabu, path[i], 1, i - first, last - i);
                consider_along(tabu, path[i], -1, last - i, i - first);
                consider_across(tabu, path[i]);
            }
        }
    }
}

/* Makes a move, and bans its undoing for a while. */
static void make_move(holon_tabu_t *tabu, holon_move_t move, int length) {
    holon_graph_t *graph = tabu->graph;
    int lane = graph->draft.lanes[move.task];
    int place = graph->places[move.task];
    int64_t until = ++tabu->moves_made + SHORTEST_BAN;
    if (move.lane != lane) {
        *lane_ban(tabu, move.task, lane) =
            until + holon_random_below(&tabu->random, BAN_SPREAD + length / 2);
    } else {
        until += holon_random_below(&tabu->random, BAN_SPREAD);
        int direction = move.place > place ? 1 : -1;
        while (place != move.place) {
            place += direction;
            *passing_ban(tabu, move.task, graph->lanes[lane].tasks[place], -direction) = until;
        }
    }
    holon_graph_move(graph, move);
}

static void note_round_best(holon_tabu_t *tabu) {
    holon_graph_t *graph = tabu->graph;
    holon_draft_copy(&tabu->round_best, &graph->draft, graph->shop);
    tabu->round_lateness = lateness(tabu, &graph->draft);
    tabu->round_gained_at = graph->steps;
    graph->steps += graph->shop->task_count;
}

static void begin_round(holon_tabu_t *tabu, const holon_draft_t *draft) {
    holon_graph_load(tabu->graph, draft);
    /* This lifts all bans. */
    tabu->moves_made += SHORTEST_BAN + BAN_SPREAD + tabu->graph->shop->task_count;
    note_round_best(tabu);
}

/* Counts the tasks that two drafts give to other lanes or end at other times. */
static int distance(const holon_draft_t *a, const holon_draft_t *b, int count) {
    int different = 0;
    for (int task = 0; task < count; task++) {
        different += a->lanes[task] != b->lanes[task] || a->ends[task] != b->ends[task];
    }
    return different;
}

/* The round's best takes the place of a near twin, or else of the worst, unless it is worse. */
static void admit(holon_tabu_t *tabu) {
    const holon_shop_t *shop = tabu->graph->shop;
    if (tabu->elite_count < ELITE_SIZE) {
        holon_draft_copy(&tabu->elite[tabu->elite_count++], &tabu->round_best, shop);
        return;
    }
    int rival = 0;
    holon_time_t worst = -HOLON_NEVER;
    for (int i = 0; i < tabu->elite_count; i++) {
        holon_time_t late = lateness(tabu, &tabu->elite[i]);
        bool twin =
            distance(&tabu->elite[i], &tabu->round_best, shop->task_count) <= shop->task_count / 2;
        if (twin || late > worst || (late == worst && holon_random_below(&tabu->random, 2) == 0)) {
            rival = i;
            worst = late;
        }
        if (twin) {
            break;
        }
    }
    if (tabu->round_lateness <= worst) {
        holon_draft_copy(&tabu->elite[rival], &tabu->round_best, shop);
    }
}

/* Takes each task's lane from either draft, and orders the tasks by the sum of their two ranks,
 * which keeps every precedence that the drafts share. */
static void blend(holon_tabu_t *tabu, const holon_draft_t *a, const holon_draft_t *b) {
    int count = tabu->graph->shop->task_count;
    int *sums = tabu->path;
    for (int rank = 0; rank < count; rank++) {
        sums[a->order[rank]] = rank;
    }
    for (int i = 0; i <= 2 * count; i++) {
        tabu->slots[i] = 0;
    }
    for (int rank = 0; rank < count; rank++) {
        sums[b->order[rank]] += rank;
        tabu->slots[sums[b->order[rank]] + 1]++;
    }
    for (int i = 1; i <= 2 * count; i++) {
        tabu->slots[i] += tabu->slots[i - 1];
    }
    for (int task = 0; task < count; task++) {
        const holon_draft_t *parent = holon_random_below(&tabu->random, 2) == 0 ? a : b;
        tabu->blend.order[tabu->slots[sums[task]]++] = task;
        tabu->blend.lanes[task] = parent->lanes[task];
        tabu->blend.durations[task] = parent->durations[task];
    }
    tabu->graph->steps += 8 * count;
}

/* Keeps the lanes of the best schedule, and interleaves the jobs at random. */
static void shuffle(holon_tabu_t *tabu) {
    const holon_shop_t *shop = tabu->graph->shop;
    holon_draft_copy(&tabu->blend, &tabu->aims->best, shop);
    int *order = tabu->blend.order;
    for (int task = 0; task < shop->task_count; task++) {
        int other = holon_random_below(&tabu->random, task + 1);
        order[task] = order[other];
        order[other] = shop->tasks[task].job;
    }
    for (int job = 0; job < shop->job_count; job++) {
        tabu->slots[job] = shop->jobs[job].first_task;
    }
    for (int rank = 0; rank < shop->task_count; rank++) {
        order[rank] = tabu->slots[order[rank]]++;
    }
    tabu->graph->steps += 4 * shop->task_count;
}

static void next_round(holon_tabu_t *tabu) {
    admit(tabu);
    if (tabu->elite_count < ELITE_SIZE) {
        shuffle(tabu);
    } else {
        int a = holon_random_below(&tabu->random, tabu->elite_count);
        int b =
            (a + 1 + holon_random_below(&tabu->random, tabu->elite_count - 1)) % tabu->elite_count;
        blend(tabu, &tabu->elite[a], &tabu->elite[b]);
    }
    begin_round(tabu, &tabu->blend);
}

static bool tighten(holon_tabu_t *tabu) {
    holon_graph_t *graph = tabu->graph;
    graph->steps += 3 * graph->shop->task_count + graph->shop->lane_count;
    if (!holon_aims_tighten(tabu->aims, tabu->level, tabu->aim, tabu->deadlines)) {
        return false;
    }
    holon_graph_set_deadlines(graph, tabu->deadlines);
    tabu->gained_at = graph->steps;
    return true;
}

bool holon_tabu_begin(holon_tabu_t *tabu, int level, holon_shop_aim_t aim, int64_t steps) {
    tabu->level = level;
    tabu->aim = aim;
    if (!tighten(tabu)) {
        return false;
    }
    tabu->last_step = tabu->graph->steps + steps;
    tabu->patience = steps / 3 * 2;
    int64_t count = tabu->graph->shop->task_count;
    tabu->round_patience = holon_later(steps / ROUND_SHARE, ROUND_FLOOR * count * count);
    tabu->elite_count = 0;
    begin_round(tabu, &tabu->aims->best);
    return true;
}

bool holon_tabu_step(holon_tabu_t *tabu) {
    holon_graph_t *graph = tabu->graph;
    holon_graph_update_tails(graph);
    int length = trace_path(tabu);
    tabu->allowed.ties = 0;
    tabu->banned.ties = 0;
    consider_path(tabu, length);
    const choice_t *choice = tabu->allowed.ties > 0 ? &tabu->allowed : &tabu->banned;
    if (choice->ties > 0) {
        make_move(tabu, choice->move, length);
    }
    if (choice->ties == 0 || graph->steps - tabu->round_gained_at > tabu->round_patience) {
        next_round(tabu);
    }
    holon_time_t late = lateness(tabu, &graph->draft);
    if (late <= 0 && holon_aims_offer(tabu->aims, &graph->draft)) {
        if (!tighten(tabu)) {
            return false;
        }
        note_round_best(tabu);
    } else if (late < tabu->round_lateness) {
        note_round_best(tabu);
    }
    return graph->steps < tabu->last_step && graph->steps - tabu->gained_at < tabu->patience;
}
