#include "agents/orders/search.h"

#include <stdlib.h>

#include "model/heap.h"
#include "model/memory.h"

struct holon_search {
    holon_schedule_t best;
};

static void award(const holon_shop_t *shop, holon_schedule_t *s, holon_time_t *free_at, int t) {
    const holon_shop_task_t *task = &shop->tasks[t];
    const holon_shop_job_t *job = &shop->jobs[task->job];
    bool first = t == job->first_task;
    int from = first ? job->from_lane : s->lanes[t - 1];
    int site = first ? job->from_site : shop->lanes[from].site;
    s->ends[t] = INT64_MAX;
    for (int b = 0; b < task->bid_count; b++) {
        holon_shop_bid_t bid = task->bids[b];
        holon_time_t start = first ? job->ready : s->ends[t - 1];
        if (shop->transport && site >= 0 && from != bid.lane) {
            start += shop->transport[site * shop->site_count + shop->lanes[bid.lane].site];
        }
        start = holon_later(start, holon_later(free_at[bid.lane], shop->lanes[bid.lane].ready));
        holon_time_t end = start + bid.duration;
        if (end < s->ends[t] || (end == s->ends[t] && start > s->starts[t])) {
            s->starts[t] = start;
            s->ends[t] = end;
            s->lanes[t] = bid.lane;
        }
    }
    free_at[s->lanes[t]] = s->ends[t];
    s->makespan = holon_later(s->makespan, s->ends[t]);
}

holon_search_t *holon_search_new(const holon_shop_t *shop, double effort) {
    (void)effort;
    holon_search_t *search = holon_alloc(1, sizeof *search);
    holon_schedule_t *s = &search->best;
    s->lanes = holon_alloc(shop->task_count, sizeof(int));
    s->order = holon_alloc(shop->task_count, sizeof(int));
    s->starts = holon_alloc(shop->task_count, sizeof(holon_time_t));
    s->ends = holon_alloc(shop->task_count, sizeof(holon_time_t));
    holon_time_t *free_at = holon_alloc(shop->lane_count, sizeof *free_at);
    holon_heap_t heap = {0};
    for (int j = 0; j < shop->job_count; j++) {
        const holon_shop_job_t *job = &shop->jobs[j];
        holon_heap_push(&heap, (holon_due_t){-(holon_time_t)job->priority,
                                             (uint64_t)(job->due + HOLON_NEVER),
                                             (uint64_t)holon_later(job->ready, 0),
                                             &shop->tasks[job->first_task]});
    }
    for (int i = 0; heap.count > 0; i++) {
        holon_due_t next = holon_heap_pop(&heap);
        int t = (int)((holon_shop_task_t *)next.item - shop->tasks);
        award(shop, s, free_at, t);
        s->order[i] = t;
        if (t + 1 < shop->task_count && shop->tasks[t + 1].job == shop->tasks[t].job) {
            next.serial = (uint64_t)s->ends[t];
            next.item = &shop->tasks[t + 1];
            holon_heap_push(&heap, next);
        }
    }
    holon_heap_free(&heap);
    free(free_at);
    return search;
}

void holon_search_destroy(holon_search_t **search) {
    if (*search) {
        free((*search)->best.lanes);
        free((*search)->best.order);
        free((*search)->best.starts);
        free((*search)->best.ends);
        free(*search);
        *search = NULL;
    }
}

bool holon_search_advance(holon_search_t *search) {
    (void)search;
    return false;
}

const holon_schedule_t *holon_search_best(const holon_search_t *search) {
    return &search->best;
}
