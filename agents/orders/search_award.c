#include "agents/orders/search_award.h"

#include <math.h>
#include <stdlib.h>

#include "model/heap.h"

/* Events of one instant happen in this order, so a lane chooses among all that have come. */
enum { TASK_READY, TASK_ARRIVES, LANE_CHOOSES };

typedef struct {
    const holon_aims_t *aims;
    holon_draft_t *draft;
    holon_time_t *booked; /* per lane, the end of all that it has been awarded */
    holon_time_t *free;   /* per lane, the end of all that it has started */
    holon_heap_t *queues; /* per lane */
    holon_heap_t events;
    int placed;
} plant_t;

static holon_time_t *lane_ready_times(const holon_shop_t *shop) {
    holon_time_t *times = holon_alloc(shop->lane_count, sizeof *times);
    for (int lane = 0; lane < shop->lane_count; lane++) {
        times[lane] = holon_later(shop->lanes[lane].ready, 0);
    }
    return times;
}

/* Gives a task its lane and duration, and the end that it has at the back of that lane. */
static void award(const holon_aims_t *aims, double price, holon_time_t *booked,
                  holon_draft_t *draft, int t) {
    const holon_shop_task_t *task = &aims->shop->tasks[t];
    holon_time_t lowest = INT64_MAX;
    for (int i = 0; i < task->bid_count; i++) {
        holon_shop_bid_t bid = task->bids[i];
        holon_time_t arrival = holon_draft_arrival(draft, aims->shop, t, bid.lane);
        holon_time_t end = holon_capped_sum(holon_later(arrival, booked[bid.lane]), bid.duration);
        double extra = fmin(price * (double)(bid.duration - aims->least[t]), 2.0 * HOLON_LONGEST);
        holon_time_t cost = end + (holon_time_t)extra;
        if (cost < lowest || (cost == lowest && bid.duration < draft->durations[t])) {
            lowest = cost;
            draft->lanes[t] = bid.lane;
            draft->durations[t] = bid.duration;
            draft->ends[t] = end;
        }
    }
    booked[draft->lanes[t]] = draft->ends[t];
}

void holon_award_in_turn(const holon_aims_t *aims, double price, holon_draft_t *draft) {
    const holon_shop_t *shop = aims->shop;
    holon_time_t *booked = lane_ready_times(shop);
    holon_heap_t turns = {0};
    for (int job = 0; job < shop->job_count; job++) {
        holon_heap_push(&turns, (holon_due_t){.time = aims->urgencies[job],
                                              .rank = holon_later(shop->jobs[job].ready, 0),
                                              .serial = shop->jobs[job].first_task});
    }
    for (int placed = 0; turns.count > 0; placed++) {
        holon_due_t turn = holon_heap_pop(&turns);
        int task = (int)turn.serial;
        award(aims, price, booked, draft, task);
        draft->order[placed] = task;
        if (task != holon_last_task(&shop->jobs[shop->tasks[task].job])) {
            turn.rank = draft->ends[task];
            turn.serial++;
            holon_heap_push(&turns, turn);
        }
    }
    holon_heap_free(&turns);
    free(booked);
}

static void expect(plant_t *plant, holon_time_t time, int event, int subject) {
    holon_heap_push(&plant->events, (holon_due_t){.time = time, .rank = event, .serial = subject});
}

static void join_queue(plant_t *plant, int task, holon_time_t now) {
    const holon_aims_t *aims = plant->aims;
    int job = aims->shop->tasks[task].job;
    int lane = plant->draft->lanes[task];
    holon_time_t after = aims->remaining[task] - aims->least[task];
    holon_time_t latest_end = aims->shop->jobs[job].due - after;
    holon_heap_push(
        &plant->queues[lane],
        (holon_due_t){.time = aims->levels[job], .rank = latest_end + HOLON_NEVER, .serial = task});
    if (plant->queues[lane].count == 1) {
        expect(plant, holon_later(now, plant->free[lane]), LANE_CHOOSES, lane);
    }
}

static void start_next(plant_t *plant, int lane, holon_time_t now) {
    const holon_shop_t *shop = plant->aims->shop;
    int task = (int)holon_heap_pop(&plant->queues[lane]).serial;
    holon_time_t end = now + plant->draft->durations[task];
    plant->draft->ends[task] = end;
    plant->draft->order[plant->placed++] = task;
    plant->free[lane] = end;
    if (task != holon_last_task(&shop->jobs[shop->tasks[task].job])) {
        expect(plant, end, TASK_READY, task + 1);
    }
    if (plant->queues[lane].count > 0) {
        expect(plant, end, LANE_CHOOSES, lane);
    }
}

void holon_award_by_slack(const holon_aims_t *aims, double price, holon_draft_t *draft) {
    const holon_shop_t *shop = aims->shop;
    plant_t plant = {.aims = aims,
                     .draft = draft,
                     .booked = lane_ready_times(shop),
                     .free = lane_ready_times(shop),
                     .queues = holon_alloc(shop->lane_count, sizeof(holon_heap_t))};
    for (int job = 0; job < shop->job_count; job++) {
        expect(&plant, shop->jobs[job].ready, TASK_READY, shop->jobs[job].first_task);
    }
    while (plant.events.count > 0) {
        holon_due_t event = holon_heap_pop(&plant.events);
        int subject = (int)event.serial;
        if (event.rank == TASK_READY) {
            award(aims, price, plant.booked, draft, subject);
            expect(&plant, holon_draft_arrival(draft, shop, subject, draft->lanes[subject]),
                   TASK_ARRIVES, subject);
        } else if (event.rank == TASK_ARRIVES) {
            join_queue(&plant, subject, event.time);
        } else {
            start_next(&plant, subject, event.time);
        }
    }
    for (int lane = 0; lane < shop->lane_count; lane++) {
        holon_heap_free(&plant.queues[lane]);
    }
    holon_heap_free(&plant.events);
    free(plant.queues);
    free(plant.free);
    free(plant.booked);
}
