#include "agents/orders/search_draft.h"

#include <string.h>

holon_draft_t holon_draft_new(holon_arena_t *arena, const holon_shop_t *shop) {
    return (holon_draft_t){
        .lanes = holon_arena_alloc(arena, shop->task_count, sizeof(int)),
        .order = holon_arena_alloc(arena, shop->task_count, sizeof(int)),
        .durations = holon_arena_alloc(arena, shop->task_count, sizeof(holon_time_t)),
        .ends = holon_arena_alloc(arena, shop->task_count, sizeof(holon_time_t)),
    };
}

void holon_draft_copy(holon_draft_t *to, const holon_draft_t *from, const holon_shop_t *shop) {
    size_t count = shop->task_count;
    memcpy(to->lanes, from->lanes, count * sizeof *to->lanes);
    memcpy(to->order, from->order, count * sizeof *to->order);
    memcpy(to->durations, from->durations, count * sizeof *to->durations);
    memcpy(to->ends, from->ends, count * sizeof *to->ends);
}

holon_time_t holon_draft_arrival(const holon_draft_t *draft, const holon_shop_t *shop, int task,
                                 int lane) {
    const holon_shop_job_t *job = &shop->jobs[shop->tasks[task].job];
    if (task == job->first_task) {
        return holon_first_arrival(shop, job, lane);
    }
    return holon_capped_sum(draft->ends[task - 1],
                            holon_lane_transport(shop, draft->lanes[task - 1], lane));
}

holon_time_t holon_least_duration(const holon_shop_task_t *task) {
    holon_time_t least = task->bids[0].duration;
    for (int i = 1; i < task->bid_count; i++) {
        least = holon_earlier(least, task->bids[i].duration);
    }
    return least;
}
