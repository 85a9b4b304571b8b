/* The first schedule that lets less urgent work into the idle time that more urgent work leaves. */
#include "agents/orders/search_award.h"

#include <math.h>
#include <stdlib.h>

/* A lane remembers only its longest gaps, which bounds the work for each bid. */
enum { MOST_GAPS = 32 };

typedef struct {
    holon_time_t from;
    holon_time_t to;
} gap_t;

/* The first gap is the endless one after the lane's last task. */
typedef struct {
    gap_t gaps[MOST_GAPS];
    int count;
} idle_t;

typedef struct {
    holon_time_t start;
    holon_time_t end;
    int task;
} booking_t;

static int by_time(const void *left, const void *right) {
    const booking_t *a = left;
    const booking_t *b = right;
    if (a->start != b->start) {
        return a->start < b->start ? -1 : 1;
    }
    if (a->end != b->end) {
        return a->end < b->end ? -1 : 1;
    }
    return a->task - b->task;
}

static int earliest_gap(const idle_t *idle, holon_time_t arrival, holon_time_t duration) {
    int best = 0;
    for (int i = 1; i < idle->count; i++) {
        gap_t gap = idle->gaps[i];
        if (gap.from < idle->gaps[best].from &&
            holon_later(gap.from, arrival) + duration <= gap.to) {
            best = i;
        }
    }
    return best;
}

static holon_time_t gap_length(gap_t gap) {
    return gap.to - gap.from;
}

static void occupy(idle_t *idle, int gap, holon_time_t start, holon_time_t end) {
    gap_t before = {idle->gaps[gap].from, start};
    idle->gaps[gap].from = end;
    if (gap_length(before) > 0 && idle->count < MOST_GAPS) {
        idle->gaps[idle->count++] = before;
        return;
    }
    for (int i = 1; i < idle->count; i++) {
        if (gap_length(idle->gaps[i]) < gap_length(before)) {
            gap_t shorter = idle->gaps[i];
            idle->gaps[i] = before;
            before = shorter;
        }
    }
}

static booking_t book(const holon_aims_t *aims, double price, idle_t *lanes, holon_draft_t *draft,
                      int t) {
    const holon_shop_task_t *task = &aims->shop->tasks[t];
    double lowest = INFINITY;
    int chosen = 0;
    for (int i = 0; i < task->bid_count; i++) {
        holon_shop_bid_t bid = task->bids[i];
        holon_time_t arrival = holon_draft_arrival(draft, aims->shop, t, bid.lane);
        int gap = earliest_gap(&lanes[bid.lane], arrival, bid.duration);
        holon_time_t end = holon_later(arrival, lanes[bid.lane].gaps[gap].from) + bid.duration;
        double cost = (double)end + price * (double)(bid.duration - aims->least[t]);
        if (cost < lowest || (cost == lowest && bid.duration < draft->durations[t])) {
            lowest = cost;
            chosen = gap;
            draft->lanes[t] = bid.lane;
            draft->durations[t] = bid.duration;
            draft->ends[t] = end;
        }
    }
    booking_t booking = {draft->ends[t] - draft->durations[t], draft->ends[t], t};
    occupy(&lanes[draft->lanes[t]], chosen, booking.start, booking.end);
    return booking;
}

void holon_award_into_gaps(const holon_aims_t *aims, double price, holon_draft_t *draft) {
    const holon_shop_t *shop = aims->shop;
    idle_t *lanes = holon_alloc(shop->lane_count, sizeof *lanes);
    booking_t *bookings = holon_alloc(shop->task_count, sizeof *bookings);
    for (int lane = 0; lane < shop->lane_count; lane++) {
        lanes[lane].gaps[0] = (gap_t){holon_later(shop->lanes[lane].ready, 0), HOLON_NEVER};
        lanes[lane].count = 1;
    }
    holon_award_in_turn(aims, price, draft);
    for (int rank = 0; rank < shop->task_count; rank++) {
        bookings[rank] = book(aims, price, lanes, draft, draft->order[rank]);
    }
    qsort(bookings, shop->task_count, sizeof *bookings, by_time);
    for (int rank = 0; rank < shop->task_count; rank++) {
        draft->order[rank] = bookings[rank].task;
    }
    free(bookings);
    free(lanes);
}
