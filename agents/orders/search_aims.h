/* What makes one schedule better than another, and the best one so far.
 *
 * The jobs of one priority form a level. A score is a row of times, and the first that differs
 * decides: per level the greatest tardiness, the total tardiness and the last end; then the working
 * time; then the sum of the jobs' ends for each priority and due date, the most urgent first. */
#pragma once

#include "agents/orders/search_draft.h"

/* The deadline of a job that has none. A shop is searched only if it ends long before. */
#define HOLON_NO_DEADLINE (HOLON_NEVER / 2)

/* When more is to come, a second of extra work must gain more than this many seconds. */
#define HOLON_WORK_PRICE 1.5

typedef enum {
    HOLON_AIM_WORST_TARDINESS,
    HOLON_AIM_TOTAL_TARDINESS,
    HOLON_AIM_LAST_END,
    HOLON_AIMS_PER_LEVEL,
} holon_shop_aim_t;

typedef struct {
    const holon_shop_t *shop;
    int *levels;    /* per job, 0 for the highest priority */
    int *urgencies; /* per job, its rank by priority and due date; equals share one */
    int level_count;
    int score_length;
    holon_time_t *least;     /* per task, its shortest duration */
    holon_time_t *remaining; /* per task, the sum of those from it to the end of its job */
    holon_time_t grain;      /* divides every time in the shop */
    holon_time_t horizon;    /* no schedule ends later */
    bool frugal;             /* a level's last end includes the price of its extra work */
    holon_draft_t best;
    holon_time_t *best_score;
    holon_time_t *offered_score;
    holon_time_t *lane_bounds; /* scratch */
} holon_aims_t;

holon_aims_t *holon_aims_new(holon_arena_t *arena, const holon_shop_t *shop);

void holon_aims_score(const holon_aims_t *aims, const holon_draft_t *draft, holon_time_t *score);
bool holon_aims_better(const holon_aims_t *aims, const holon_time_t *score,
                       const holon_time_t *other);

/* Keeps a copy of the draft, and returns true, if it is the best so far. */
bool holon_aims_offer(holon_aims_t *aims, const holon_draft_t *draft);

/* Gives each job a deadline, such that a schedule that meets them all beats the best in one aim,
 * the worst tardiness or the last end of `level`, and loses in none before it. Returns false if a
 * lower bound shows that there is no such schedule. */
bool holon_aims_tighten(holon_aims_t *aims, int level, holon_shop_aim_t aim,
                        holon_time_t *deadlines);

/* Gives each job the deadline past which it would spoil `score` for its level. */
void holon_aims_limits(const holon_aims_t *aims, const holon_time_t *score,
                       holon_time_t *deadlines);
