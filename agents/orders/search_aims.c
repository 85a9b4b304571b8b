#include "agents/orders/search_aims.h"

#include <stdlib.h>
#include <string.h>

/* A shop with no more tasks than this to a lane is lightly loaded. */
enum { LIGHT_LOAD = 2 };

/* What a lane must do because no other can: the earliest start, the work, the latest end. */
enum { OPENS, LOAD, CLOSES, BOUNDS_PER_LANE };

typedef struct {
    int priority;
    int job;
    holon_time_t due;
} urgency_t;

static int by_urgency(const void *left, const void *right) {
    const urgency_t *a = left;
    const urgency_t *b = right;
    if (a->priority != b->priority) {
        return a->priority > b->priority ? -1 : 1;
    }
    return (a->due > b->due) - (a->due < b->due);
}

static void rank_jobs(holon_aims_t *aims) {
    const holon_shop_t *shop = aims->shop;
    urgency_t *sorted = holon_alloc(shop->job_count, sizeof *sorted);
    for (int job = 0; job < shop->job_count; job++) {
        sorted[job] = (urgency_t){shop->jobs[job].priority, job, shop->jobs[job].due};
    }
    qsort(sorted, shop->job_count, sizeof *sorted, by_urgency);
    int urgency_count = 0;
    for (int i = 0; i < shop->job_count; i++) {
        aims->level_count += i == 0 || sorted[i].priority != sorted[i - 1].priority;
        urgency_count += i == 0 || by_urgency(&sorted[i], &sorted[i - 1]) != 0;
        aims->levels[sorted[i].job] = aims->level_count - 1;
        aims->urgencies[sorted[i].job] = urgency_count - 1;
    }
    aims->score_length = aims->level_count * HOLON_AIMS_PER_LEVEL + 1 + urgency_count;
    free(sorted);
}

/* Makes the grain a divisor of `time`, and returns the later of that and `latest`. */
static holon_time_t note_time(holon_aims_t *aims, holon_time_t time, holon_time_t latest) {
    holon_time_t a = llabs(time);
    holon_time_t b = aims->grain;
    while (b != 0) {
        holon_time_t rest = a % b;
        a = b;
        b = rest;
    }
    aims->grain = a;
    return holon_later(time, latest);
}

static void measure_times(holon_aims_t *aims) {
    const holon_shop_t *shop = aims->shop;
    holon_time_t transport = 0;
    for (int i = 0; shop->transport && i < shop->site_count * shop->site_count; i++) {
        transport = note_time(aims, shop->transport[i], transport);
    }
    for (int lane = 0; lane < shop->lane_count; lane++) {
        aims->horizon = note_time(aims, shop->lanes[lane].ready, aims->horizon);
    }
    for (int job = 0; job < shop->job_count; job++) {
        aims->horizon = note_time(aims, shop->jobs[job].ready, aims->horizon);
        if (shop->jobs[job].due < HOLON_NEVER) {
            note_time(aims, shop->jobs[job].due, 0);
        }
    }
    for (int t = shop->task_count - 1; t >= 0; t--) {
        const holon_shop_task_t *task = &shop->tasks[t];
        holon_time_t longest = 0;
        for (int i = 0; i < task->bid_count; i++) {
            longest = note_time(aims, task->bids[i].duration, longest);
        }
        aims->horizon = holon_capped_sum(aims->horizon, longest + transport);
        aims->least[t] = holon_least_duration(task);
        bool last = t == holon_last_task(&shop->jobs[task->job]);
        aims->remaining[t] = holon_capped_sum(aims->least[t], last ? 0 : aims->remaining[t + 1]);
    }
    aims->grain = holon_later(aims->grain, 1);
}

holon_aims_t *holon_aims_new(holon_arena_t *arena, const holon_shop_t *shop) {
    holon_aims_t *aims = holon_arena_alloc(arena, 1, sizeof *aims);
    aims->shop = shop;
    aims->levels = holon_arena_alloc(arena, shop->job_count, sizeof(int));
    aims->urgencies = holon_arena_alloc(arena, shop->job_count, sizeof(int));
    aims->least = holon_arena_alloc(arena, shop->task_count, sizeof(holon_time_t));
    aims->remaining = holon_arena_alloc(arena, shop->task_count, sizeof(holon_time_t));
    aims->lane_bounds =
        holon_arena_alloc(arena, shop->lane_count, BOUNDS_PER_LANE * sizeof(holon_time_t));
    aims->frugal = shop->more_to_come && shop->task_count <= LIGHT_LOAD * shop->lane_count;
    rank_jobs(aims);
    measure_times(aims);
    aims->best = holon_draft_new(arena, shop);
    aims->best_score = holon_arena_alloc(arena, aims->score_length, sizeof(holon_time_t));
    aims->offered_score = holon_arena_alloc(arena, aims->score_length, sizeof(holon_time_t));
    aims->best_score[0] = INT64_MAX;
    return aims;
}

static void price_extra_work(const holon_aims_t *aims, const holon_draft_t *draft,
                             holon_time_t *score) {
    for (int task = 0; task < aims->shop->task_count; task++) {
        holon_time_t *level =
            &score[aims->levels[aims->shop->tasks[task].job] * HOLON_AIMS_PER_LEVEL];
        double price = HOLON_WORK_PRICE * (double)(draft->durations[task] - aims->least[task]);
        level[HOLON_AIM_LAST_END] =
            holon_capped_sum(level[HOLON_AIM_LAST_END], (holon_time_t)price);
    }
}

void holon_aims_score(const holon_aims_t *aims, const holon_draft_t *draft, holon_time_t *score) {
    const holon_shop_t *shop = aims->shop;
    memset(score, 0, aims->score_length * sizeof *score);
    holon_time_t work = 0;
    for (int task = 0; task < shop->task_count; task++) {
        work = holon_capped_sum(work, draft->durations[task]);
    }
    score[aims->level_count * HOLON_AIMS_PER_LEVEL] = work;
    holon_time_t *ends = &score[aims->level_count * HOLON_AIMS_PER_LEVEL + 1];
    for (int job = 0; job < shop->job_count; job++) {
        holon_time_t end = draft->ends[holon_last_task(&shop->jobs[job])];
        holon_time_t tardiness = holon_earlier(end - shop->jobs[job].due, HOLON_NEVER);
        holon_time_t *level = &score[aims->levels[job] * HOLON_AIMS_PER_LEVEL];
        if (tardiness > 0) {
            level[HOLON_AIM_WORST_TARDINESS] =
                holon_later(level[HOLON_AIM_WORST_TARDINESS], tardiness);
            level[HOLON_AIM_TOTAL_TARDINESS] =
                holon_capped_sum(level[HOLON_AIM_TOTAL_TARDINESS], tardiness);
        }
        level[HOLON_AIM_LAST_END] = holon_later(level[HOLON_AIM_LAST_END], end);
        ends[aims->urgencies[job]] = holon_capped_sum(ends[aims->urgencies[job]], end);
    }
    if (aims->frugal) {
        price_extra_work(aims, draft, score);
    }
}

bool holon_aims_better(const holon_aims_t *aims, const holon_time_t *score,
                       const holon_time_t *other) {
    for (int i = 0; i < aims->score_length; i++) {
        if (score[i] != other[i]) {
            return score[i] < other[i];
        }
    }
    return false;
}

bool holon_aims_offer(holon_aims_t *aims, const holon_draft_t *draft) {
    holon_aims_score(aims, draft, aims->offered_score);
    if (!holon_aims_better(aims, aims->offered_score, aims->best_score)) {
        return false;
    }
    memcpy(aims->best_score, aims->offered_score, aims->score_length * sizeof(holon_time_t));
    holon_draft_copy(&aims->best, draft, aims->shop);
    return true;
}

/* Adds a job's unavoidable work to the lanes' bounds. Returns false if the job would miss its
 * deadline even with the shop to itself. */
static bool bound_job(holon_aims_t *aims, const holon_shop_job_t *job, holon_time_t deadline) {
    holon_time_t time = job->ready;
    for (int t = job->first_task; t <= holon_last_task(job); t++) {
        const holon_shop_task_t *task = &aims->shop->tasks[t];
        if (task->bid_count == 1) {
            int lane = task->bids[0].lane;
            holon_time_t *bounds = &aims->lane_bounds[lane * BOUNDS_PER_LANE];
            time = holon_later(time, aims->shop->lanes[lane].ready);
            bounds[OPENS] = holon_earlier(bounds[OPENS], time);
            bounds[LOAD] += aims->least[t];
            bounds[CLOSES] =
                holon_later(bounds[CLOSES], deadline - aims->remaining[t] + aims->least[t]);
        }
        time += aims->least[t];
    }
    return time <= deadline;
}

/* Each job must fit by itself, each lane's own work on that lane, and all the work in the shop. */
static bool within_bounds(holon_aims_t *aims, const holon_time_t *deadlines) {
    const holon_shop_t *shop = aims->shop;
    for (int lane = 0; lane < shop->lane_count; lane++) {
        holon_time_t *bounds = &aims->lane_bounds[lane * BOUNDS_PER_LANE];
        bounds[OPENS] = HOLON_NO_DEADLINE;
        bounds[LOAD] = 0;
        bounds[CLOSES] = 0;
    }
    holon_time_t opens = HOLON_NO_DEADLINE;
    holon_time_t closes = 0;
    holon_time_t work = 0;
    for (int j = 0; j < shop->job_count; j++) {
        if (deadlines[j] == HOLON_NO_DEADLINE) {
            continue;
        }
        if (!bound_job(aims, &shop->jobs[j], deadlines[j])) {
            return false;
        }
        opens = holon_earlier(opens, shop->jobs[j].ready);
        closes = holon_later(closes, deadlines[j]);
        work += aims->remaining[shop->jobs[j].first_task];
    }
    holon_time_t room = 0;
    for (int lane = 0; lane < shop->lane_count; lane++) {
        const holon_time_t *bounds = &aims->lane_bounds[lane * BOUNDS_PER_LANE];
        if (bounds[LOAD] > 0 && bounds[OPENS] + bounds[LOAD] > bounds[CLOSES]) {
            return false;
        }
        holon_time_t span = closes - holon_later(opens, shop->lanes[lane].ready);
        room = holon_capped_sum(room, holon_later(span, 0));
    }
    return work <= room;
}

static holon_time_t tight_deadline(const holon_aims_t *aims, int job, int level,
                                   holon_shop_aim_t aim) {
    const holon_time_t *score = &aims->best_score[aims->levels[job] * HOLON_AIMS_PER_LEVEL];
    holon_time_t due = aims->shop->jobs[job].due;
    if (aims->levels[job] > level) {
        return HOLON_NO_DEADLINE;
    }
    if (aims->levels[job] == level && aim == HOLON_AIM_WORST_TARDINESS) {
        return holon_earlier(due + score[aim] - aims->grain, HOLON_NO_DEADLINE);
    }
    holon_time_t end = aims->best.ends[holon_last_task(&aims->shop->jobs[job])];
    holon_time_t gain = aims->levels[job] == level ? aims->grain : 0;
    return holon_earlier(holon_later(due, end), score[HOLON_AIM_LAST_END] - gain);
}

bool holon_aims_tighten(holon_aims_t *aims, int level, holon_shop_aim_t aim,
                        holon_time_t *deadlines) {
    if (aims->best_score[level * HOLON_AIMS_PER_LEVEL + aim] == 0) {
        return false;
    }
    for (int job = 0; job < aims->shop->job_count; job++) {
        deadlines[job] = tight_deadline(aims, job, level, aim);
    }
    return within_bounds(aims, deadlines);
}

void holon_aims_limits(const holon_aims_t *aims, const holon_time_t *score,
                       holon_time_t *deadlines) {
    for (int job = 0; job < aims->shop->job_count; job++) {
        const holon_time_t *level = &score[aims->levels[job] * HOLON_AIMS_PER_LEVEL];
        holon_time_t tardiness = level[HOLON_AIM_WORST_TARDINESS];
        bool free_end = tardiness > 0 || aims->frugal;
        deadlines[job] = holon_earlier(aims->shop->jobs[job].due + tardiness,
                                       free_end ? HOLON_NO_DEADLINE : level[HOLON_AIM_LAST_END]);
    }
}
