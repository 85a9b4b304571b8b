/* Runs the stages of a search and shares the steps among them: other first schedules, then for each
 * level tabu search on its tardiness and on its last end, then a polish. */
#include "agents/orders/search.h"

#include <math.h>
#include <stdlib.h>

#include "agents/orders/search_award.h"
#include "agents/orders/search_polish.h"
#include "agents/orders/search_tabu.h"

/* A step is about the work of timing one task, a few nanoseconds. */
#define STEPS_PER_ADVANCE 1000000
#define MOST_TABU_STEPS 6e8
#define MOST_POLISH_STEPS 1e8
#define MOST_EFFORT 1e6

/* The other first schedules. A high price keeps work on the fastest lanes. */
static const struct {
    void (*award)(const holon_aims_t *aims, double price, holon_draft_t *draft);
    double price;
} openings[] = {
    {holon_award_in_turn, HOLON_WORK_PRICE},
    {holon_award_in_turn, 1000},
    {holon_award_by_slack, 0},
    {holon_award_by_slack, HOLON_WORK_PRICE},
    {holon_award_by_slack, 10},
    {holon_award_by_slack, 1000},
    {holon_award_into_gaps, 0},
    {holon_award_into_gaps, HOLON_WORK_PRICE},
};

typedef enum { BETWEEN_STAGES, IN_TABU, IN_POLISH, FINISHED } phase_t;

struct holon_search {
    holon_arena_t *arena;
    holon_aims_t *aims;
    holon_graph_t *graph;
    holon_tabu_t *tabu;
    holon_polish_t *polish;
    holon_draft_t opening;
    int openings_tried;
    phase_t phase;
    int stage;           /* the next one: there is one for each aim of each level, and a last one */
    int64_t level_steps; /* for the stages of all levels together */
    int64_t polish_steps;
    holon_schedule_t best;
};

static void publish(holon_search_t *search) {
    const holon_draft_t *draft = &search->aims->best;
    search->best.makespan = 0;
    for (int task = 0; task < search->aims->shop->task_count; task++) {
        search->best.starts[task] = draft->ends[task] - draft->durations[task];
        search->best.makespan = holon_later(search->best.makespan, draft->ends[task]);
    }
}

static void prepare(holon_search_t *search, double effort) {
    const holon_shop_t *shop = search->aims->shop;
    double size = shop->task_count;
    double square = size * size;
    search->level_steps = (int64_t)(effort * fmin(MOST_TABU_STEPS, square * (400 + 6 * square)));
    search->polish_steps = (int64_t)(effort * fmin(MOST_POLISH_STEPS, square * (1000 + 20 * size)));
    search->graph = holon_graph_new(search->arena, shop);
    search->tabu = holon_tabu_new(search->arena, search->aims, search->graph);
    search->polish = holon_polish_new(search->arena, search->aims, search->graph);
    search->phase = BETWEEN_STAGES;
}

holon_search_t *holon_search_new(const holon_shop_t *shop, double effort) {
    holon_search_t *search = holon_alloc(1, sizeof *search);
    search->arena = holon_arena_new();
    search->aims = holon_aims_new(search->arena, shop);
    search->opening = holon_draft_new(search->arena, shop);
    holon_award_in_turn(search->aims, 0, &search->opening);
    holon_aims_offer(search->aims, &search->opening);
    search->best = (holon_schedule_t){
        .lanes = search->aims->best.lanes,
        .order = search->aims->best.order,
        .starts = holon_arena_alloc(search->arena, shop->task_count, sizeof(holon_time_t)),
        .ends = search->aims->best.ends,
    };
    publish(search);
    search->phase = FINISHED;
    if (effort > 0 && shop->task_count > 0 && search->aims->horizon < HOLON_NO_DEADLINE / 2) {
        prepare(search, fmin(effort, MOST_EFFORT));
    }
    return search;
}

void holon_search_destroy(holon_search_t **search) {
    if (*search) {
        holon_arena_destroy(&(*search)->arena);
        free(*search);
        *search = NULL;
    }
}

static void try_opening(holon_search_t *search) {
    int i = search->openings_tried++;
    openings[i].award(search->aims, openings[i].price, &search->opening);
    holon_graph_load(search->graph, &search->opening);
    holon_aims_offer(search->aims, &search->graph->draft);
    search->graph->steps += 50 * search->aims->shop->task_count;
}

/* A level may spend its share of the steps that are left, so what one saves passes to the next. */
static phase_t begin_level_stage(holon_search_t *search, int stage, int64_t steps_left) {
    const holon_aims_t *aims = search->aims;
    int level = stage / HOLON_AIMS_PER_LEVEL;
    holon_shop_aim_t aim = stage % HOLON_AIMS_PER_LEVEL;
    int64_t share = steps_left / (aims->level_count - level);
    if (aim == HOLON_AIM_TOTAL_TARDINESS) {
        if (aims->best_score[stage] == 0) {
            return BETWEEN_STAGES;
        }
        holon_polish_begin(search->polish, share / 2);
        return IN_POLISH;
    }
    /* Tabu search knows no price for work, so a frugal shop leaves its ends to the polish. */
    if (aim == HOLON_AIM_LAST_END && aims->frugal) {
        return BETWEEN_STAGES;
    }
    int64_t steps = aim == HOLON_AIM_LAST_END ? share : share / 2;
    return holon_tabu_begin(search->tabu, level, aim, steps) ? IN_TABU : BETWEEN_STAGES;
}

static phase_t begin_stage(holon_search_t *search) {
    if (search->openings_tried < HOLON_COUNT(openings)) {
        try_opening(search);
        return BETWEEN_STAGES;
    }
    int last = search->aims->level_count * HOLON_AIMS_PER_LEVEL;
    int stage = search->stage++;
    int64_t steps_left = search->level_steps - search->graph->steps;
    if (stage < last) {
        return steps_left > 0 ? begin_level_stage(search, stage, steps_left) : BETWEEN_STAGES;
    }
    if (stage > last) {
        return FINISHED;
    }
    holon_polish_begin(search->polish, search->polish_steps);
    return IN_POLISH;
}

bool holon_search_advance(holon_search_t *search) {
    if (search->phase == FINISHED) {
        return false;
    }
    int64_t pause = search->graph->steps + STEPS_PER_ADVANCE;
    while (search->phase != FINISHED && search->graph->steps < pause) {
        if (search->phase == BETWEEN_STAGES) {
            search->phase = begin_stage(search);
        } else if (search->phase == IN_TABU ? !holon_tabu_step(search->tabu)
                                            : !holon_polish_step(search->polish)) {
            search->phase = BETWEEN_STAGES;
        }
    }
    publish(search);
    return search->phase != FINISHED;
}

const holon_schedule_t *holon_search_best(const holon_search_t *search) {
    return &search->best;
}
