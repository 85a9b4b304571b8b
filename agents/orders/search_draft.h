/* A schedule as the parts of the search hand it to one another. */
#pragma once

#include "agents/orders/shop.h"
#include "model/memory.h"

/* Every array has one entry per task. */
typedef struct {
    int *lanes;
    int *order; /* each task after those before it in its job and on its lane */
    holon_time_t *durations;
    holon_time_t *ends; /* the earliest that this order allows */
} holon_draft_t;

holon_draft_t holon_draft_new(holon_arena_t *arena, const holon_shop_t *shop);
void holon_draft_copy(holon_draft_t *to, const holon_draft_t *from, const holon_shop_t *shop);

/* A sum that stops at HOLON_NEVER. */
static inline holon_time_t holon_capped_sum(holon_time_t a, holon_time_t b) {
    return holon_earlier(a + b, HOLON_NEVER);
}

static inline int holon_last_task(const holon_shop_job_t *job) {
    return job->first_task + job->task_count - 1;
}

static inline holon_time_t holon_lane_transport(const holon_shop_t *shop, int from, int to) {
    if (!shop->transport || from == to) {
        return 0;
    }
    return shop->transport[shop->lanes[from].site * shop->site_count + shop->lanes[to].site];
}

/* Returns when a job can be at `lane` for its first task. */
static inline holon_time_t holon_first_arrival(const holon_shop_t *shop,
                                               const holon_shop_job_t *job, int lane) {
    if (!shop->transport || job->from_site < 0 || job->from_lane == lane) {
        return job->ready;
    }
    return job->ready + shop->transport[job->from_site * shop->site_count + shop->lanes[lane].site];
}

/* Returns when a task's job can be at `lane`. The task before it must have been placed. */
holon_time_t holon_draft_arrival(const holon_draft_t *draft, const holon_shop_t *shop, int task,
                                 int lane);

/* Returns the duration of a task's fastest bid. */
holon_time_t holon_least_duration(const holon_shop_task_t *task);
