#include "agents/orders/board.h"

#include <stdlib.h>
#include <string.h>

static void add_item(holon_board_t *board, const Holon__Goal *goal, const Holon__Goal__Batch *batch,
                     uint32_t number) {
    board->items =
        holon_arena_grow(board->arena, board->items, board->item_count, sizeof *board->items);
    holon_item_t *item = &board->items[board->item_count++];
    *item = (holon_item_t){.goal = goal, .task_count = (int)batch->n_steps, .lane = -1};
    item->tasks = holon_arena_alloc(board->arena, batch->n_steps, sizeof *item->tasks);
    for (size_t i = 0; i < batch->n_steps; i++) {
        Holon__Task *task = &item->tasks[i];
        holon__task__init(task);
        task->goal = goal->name;
        task->product = batch->product;
        task->item = number;
        task->step = (uint32_t)i + 1;
        task->operation = batch->steps[i];
        holon_names_add(board->operations, task->operation, NULL);
    }
}

holon_board_t *holon_board_new(const holon_goals_t *goals, const holon_ledger_t *ledger,
                               const holon_transport_times_t *transport) {
    holon_arena_t *arena = holon_arena_new();
    holon_board_t *board = holon_arena_alloc(arena, 1, sizeof *board);
    *board = (holon_board_t){.arena = arena,
                             .ledger = ledger,
                             .transport = transport,
                             .goals = holon_arena_alloc(arena, goals->count, sizeof(Holon__Goal *)),
                             .operations = holon_names_new(arena)};
    for (int i = 0; i < goals->count; i++) {
        if (holon_goal_is_rate(goals->items[i])) {
            continue;
        }
        const Holon__Goal *goal = board->goals[board->goal_count++] =
            holon_message_copy(&goals->items[i]->base);
        for (size_t j = 0; j < goal->n_make; j++) {
            for (uint32_t number = 1; number <= goal->make[j]->count; number++) {
                add_item(board, goal, goal->make[j], number);
            }
        }
    }
    return board;
}

void holon_board_destroy(holon_board_t **board) {
    holon_board_t *self = *board;
    if (self == NULL) {
        return;
    }
    for (int i = 0; i < self->goal_count; i++) {
        holon_message_free(self->goals[i]);
    }
    for (int i = 0; i < self->lane_count; i++) {
        holon_message_free((void *)self->lanes[i].bid);
    }
    holon_arena_t *arena = self->arena;
    holon_arena_destroy(&arena);
    *board = NULL;
}

/* Lanes are kept in the order of their participants, however the proposals arrive. */
void holon_board_add_lane(holon_board_t *board, int participant, const Holon__Lane *lane) {
    board->lanes =
        holon_arena_grow(board->arena, board->lanes, board->lane_count, sizeof *board->lanes);
    int at = board->lane_count++;
    for (; at > 0 && board->lanes[at - 1].participant > participant; at--) {
        board->lanes[at] = board->lanes[at - 1];
    }
    holon_board_lane_t *added = &board->lanes[at];
    *added = (holon_board_lane_t){.bid = holon_message_copy(&lane->base),
                                  .participant = participant,
                                  .durations = holon_names_new(board->arena)};
    for (size_t i = 0; i < added->bid->n_bids; i++) {
        holon_names_add(added->durations, added->bid->bids[i]->operation, added->bid->bids[i]);
    }
}

int holon_board_find_lane(const holon_board_t *board, int participant, uint64_t id) {
    for (int i = 0; i < board->lane_count; i++) {
        if (board->lanes[i].participant == participant && board->lanes[i].bid->id == id) {
            return i;
        }
    }
    return -1;
}

int holon_board_find_item(const holon_board_t *board, const Holon__Task *task) {
    for (int i = 0; i < board->item_count; i++) {
        const holon_item_t *item = &board->items[i];
        if (item->next < item->task_count && holon_task_equal(&item->tasks[item->next], task)) {
            return i;
        }
    }
    return -1;
}

void holon_board_advance(holon_board_t *board, int item) {
    holon_item_t *self = &board->items[item];
    for (; self->next < self->task_count; self->next++) {
        const holon_entry_t *entry = holon_ledger_find(board->ledger, &self->tasks[self->next]);
        if (entry == NULL) {
            return;
        }
        self->lane = -1;
        self->after = entry->version;
        self->arrived = entry->learnt;
        self->from_lane = entry->record->lane;
        self->from_site = holon_arena_format(board->arena, "%s", entry->record->site);
    }
}

static int site_number(holon_names_t *sites, const char *site) {
    holon_names_add(sites, site, NULL);
    return holon_names_find(sites, site);
}

/* Returns the bids for an operation, which all its tasks share at first. */
static holon_shop_task_t bids_for(holon_board_t *board, const char *operation) {
    holon_shop_task_t task = {0};
    for (int i = 0; i < board->lane_count; i++) {
        const Holon__Lane__Bid *bid = holon_names_get(board->lanes[i].durations, operation);
        if (bid != NULL) {
            task.bids =
                holon_arena_grow(board->arena, task.bids, task.bid_count, sizeof *task.bids);
            task.bids[task.bid_count++] = (holon_shop_bid_t){
                i, holon_earlier(bid->duration_ns, HOLON_LONGEST / HOLON_MAX_TASKS)};
        }
    }
    return task;
}

static holon_shop_job_t describe_job(const holon_board_t *board, const holon_item_t *item,
                                     holon_names_t *sites, holon_time_t now) {
    const Holon__Goal *goal = item->goal;
    holon_shop_job_t job = {
        .first_task = board->shop.task_count,
        .ready = holon_later(0, holon_earlier(goal->release_ns, HOLON_LONGEST) - now),
        .from_lane = item->lane,
        .from_site = -1,
        .due = goal->has_due ? holon_earlier(goal->due_ns, HOLON_LONGEST) - now : HOLON_NEVER,
        .priority = goal->priority};
    if (item->lane >= 0) {
        job.ready = board->shop.lanes[item->lane].ready;
        job.from_site = board->shop.lanes[item->lane].site;
    } else if (item->from_site != NULL) {
        job.from_site = site_number(sites, item->from_site);
        for (int i = 0; i < board->lane_count; i++) {
            job.from_lane = board->lanes[i].bid->id == item->from_lane ? i : job.from_lane;
        }
    }
    return job;
}

static void add_job(holon_board_t *board, int number, holon_shop_job_t job,
                    const holon_shop_task_t *by_operation) {
    holon_shop_t *shop = &board->shop;
    const holon_item_t *item = &board->items[number];
    for (int step = item->next + (item->lane >= 0); step < item->task_count; step++) {
        holon_shop_task_t task =
            by_operation[holon_names_find(board->operations, item->tasks[step].operation)];
        if (task.bid_count == 0) {
            break;
        }
        task.job = shop->job_count;
        board->placed[shop->task_count] = (holon_assignment_t){number, step};
        shop->tasks[shop->task_count++] = task;
        job.task_count++;
    }
    if (job.task_count > 0) {
        shop->jobs[shop->job_count++] = job;
    }
}

static void add_transport(holon_board_t *board, const holon_names_t *sites) {
    holon_shop_t *shop = &board->shop;
    shop->site_count = holon_names_count(sites);
    if (board->transport->usual == 0 && board->transport->route_count == 0) {
        return;
    }
    shop->transport = holon_arena_alloc(board->arena, (size_t)shop->site_count * shop->site_count,
                                        sizeof(holon_time_t));
    for (int from = 0; from < shop->site_count; from++) {
        for (int to = 0; to < shop->site_count; to++) {
            shop->transport[(size_t)from * shop->site_count + to] = holon_transport_time(
                board->transport, holon_names_name(sites, from), holon_names_name(sites, to));
        }
    }
}

void holon_board_build_shop(holon_board_t *board, holon_time_t now, bool more_to_come) {
    holon_arena_t *arena = board->arena;
    holon_names_t *sites = holon_names_new(arena);
    int operation_count = holon_names_count(board->operations);
    holon_shop_task_t *by_operation =
        holon_arena_alloc(arena, operation_count, sizeof *by_operation);
    size_t tasks = 0;
    for (int i = 0; i < board->item_count; i++) {
        tasks += (size_t)(board->items[i].task_count - board->items[i].next);
    }
    board->placed = holon_arena_alloc(arena, tasks, sizeof *board->placed);
    board->shop = (holon_shop_t){
        .jobs = holon_arena_alloc(arena, board->item_count, sizeof(holon_shop_job_t)),
        .tasks = holon_arena_alloc(arena, tasks, sizeof(holon_shop_task_t)),
        .lanes = holon_arena_alloc(arena, board->lane_count, sizeof(holon_shop_lane_t)),
        .lane_count = board->lane_count,
        .more_to_come = more_to_come};
    for (int i = 0; i < board->lane_count; i++) {
        const holon_board_lane_t *lane = &board->lanes[i];
        holon_time_t ready =
            lane->state == HOLON_LANE_RUNNING ? holon_later(0, lane->time - now) : 0;
        board->shop.lanes[i] = (holon_shop_lane_t){ready, site_number(sites, lane->bid->site)};
    }
    for (int i = 0; i < operation_count; i++) {
        by_operation[i] = bids_for(board, holon_names_name(board->operations, i));
    }
    for (int i = 0; i < board->item_count; i++) {
        add_job(board, i, describe_job(board, &board->items[i], sites, now), by_operation);
    }
    add_transport(board, sites);
}

void holon_board_assign(holon_board_t *board, const holon_schedule_t *schedule) {
    for (int i = 0; i < board->lane_count; i++) {
        board->lanes[i].queue_count = board->lanes[i].cursor = 0;
    }
    for (int i = 0; i < board->shop.task_count; i++) {
        int task = schedule->order[i];
        holon_board_lane_t *lane = &board->lanes[schedule->lanes[task]];
        lane->queue =
            holon_arena_grow(board->arena, lane->queue, lane->queue_count, sizeof *lane->queue);
        lane->queue[lane->queue_count++] = board->placed[task];
    }
}

bool holon_board_respect(holon_board_t *board, int lane, const Holon__Task *task,
                         const int *standing) {
    for (int i = 0; i < board->shop.task_count; i++) {
        if (!holon_task_equal(&board->items[board->placed[i].item].tasks[board->placed[i].step],
                              task)) {
            continue;
        }
        holon_shop_task_t *open = &board->shop.tasks[i];
        holon_shop_bid_t *kept = holon_arena_alloc(board->arena, open->bid_count, sizeof *kept);
        int count = 0;
        for (int j = 0; j < open->bid_count; j++) {
            if ((open->bids[j].lane == lane) == (standing[i] == lane)) {
                kept[count++] = open->bids[j];
            }
        }
        bool changed = count < open->bid_count;
        open->bids = kept;
        open->bid_count = count;
        return changed;
    }
    return false;
}

holon_time_t holon_board_next_start(const holon_board_t *board, int lane, uint64_t settled) {
    const holon_board_lane_t *self = &board->lanes[lane];
    if (self->state != HOLON_LANE_FREE || self->cursor == self->queue_count) {
        return HOLON_NEVER;
    }
    holon_assignment_t next = self->queue[self->cursor];
    const holon_item_t *item = &board->items[next.item];
    if (item->next != next.step || item->lane >= 0 || item->after > settled) {
        return HOLON_NEVER;
    }
    if (item->from_site == NULL) {
        return holon_earlier(item->goal->release_ns, HOLON_LONGEST);
    }
    return item->arrived +
           (item->from_lane == self->bid->id
                ? 0
                : holon_transport_time(board->transport, item->from_site, self->bid->site));
}

const char *holon_board_missing(const holon_board_t *board, int item) {
    const holon_item_t *self = &board->items[item];
    for (int step = self->next + (self->lane >= 0); step < self->task_count; step++) {
        bool offered = false;
        for (int i = 0; i < board->lane_count && !offered; i++) {
            offered =
                holon_names_get(board->lanes[i].durations, self->tasks[step].operation) != NULL;
        }
        if (!offered) {
            return self->tasks[step].operation;
        }
    }
    return NULL;
}
