#include "agents/orders/manager.h"

#include <stdlib.h>
#include <string.h>

#include "agents/orders/dispatcher.h"
#include "agents/orders/messages.h"
#include "agents/orders/search.h"

/* How often it searches again after units have refused moves, before it keeps the first awards. */
enum { MOST_SEARCHES = 4 };

typedef enum {
    PHASE_IDLE,
    PHASE_CALLING,
    PHASE_AWARDING,
    PHASE_SEARCHING,
    PHASE_MOVING,
    PHASE_CONFIRMING,
    PHASE_WORKING
} phase_t;

struct holon_manager {
    holon_group_t *group;
    const holon_goals_t *goals;
    holon_ledger_t *ledger;
    const holon_transport_times_t *transport;
    bool in_slices;
    uint64_t announced; /* the version of the ledger that it has seen settled */

    phase_t phase;
    uint64_t epoch;
    uint32_t round;
    uint64_t orders_seen;
    uint64_t bids_seen;
    holon_time_t resume_at;
    holon_time_t dispatch_at;
    holon_poll_t poll;
    uint64_t called_digest;
    uint64_t called_version;
    uint64_t *held;
    holon_board_t *board;
    holon_dispatcher_t dispatcher;
    holon_search_t *search;
    holon_schedule_t awarded; /* by contract net */
    int searches;
    bool refused;
    bool narrowed; /* a refusal has changed the shop */
};

holon_manager_t *holon_manager_new(holon_group_t *group, const holon_goals_t *goals,
                                   holon_ledger_t *ledger, const holon_transport_times_t *transport,
                                   bool in_slices) {
    holon_manager_t *manager = holon_alloc(1, sizeof *manager);
    *manager = (holon_manager_t){.group = group,
                                 .goals = goals,
                                 .ledger = ledger,
                                 .transport = transport,
                                 .in_slices = in_slices};
    return manager;
}

static void end(holon_manager_t *manager, holon_time_t pause) {
    holon_search_destroy(&manager->search);
    holon_dispatcher_close(&manager->dispatcher);
    holon_board_destroy(&manager->board);
    holon_poll_close(&manager->poll);
    free(manager->held);
    manager->held = NULL;
    manager->phase = PHASE_IDLE;
    manager->resume_at = manager->group->post->now + pause;
    manager->dispatch_at = HOLON_NEVER;
}

void holon_manager_destroy(holon_manager_t **manager) {
    if (*manager != NULL) {
        end(*manager, 0);
        free(*manager);
        *manager = NULL;
    }
}

static void write_call(const holon_manager_t *manager, Holon__Work *call) {
    const holon_names_t *operations = manager->board->operations;
    call->step = HOLON__WORK__STEP__CALL;
    call->ledger_digest = manager->called_digest;
    call->operations = holon_alloc(holon_names_count(operations), sizeof(char *));
    for (int i = 0; i < holon_names_count(operations); i++) {
        call->operations[call->n_operations++] = (char *)holon_names_name(operations, i);
    }
}

static void write_queues(const holon_manager_t *manager, int participant, Holon__Work *work) {
    const holon_board_t *board = manager->board;
    work->step =
        manager->phase == PHASE_MOVING ? HOLON__WORK__STEP__MOVE : HOLON__WORK__STEP__REJECT;
    for (int i = 0; i < board->lane_count; i++) {
        const holon_board_lane_t *source = &board->lanes[i];
        if (source->participant != participant) {
            continue;
        }
        Holon__Lane *lane = holon_alloc(1, sizeof *lane);
        holon__lane__init(lane);
        lane->id = source->bid->id;
        lane->queue = holon_alloc(source->queue_count, sizeof(Holon__Task *));
        for (int j = 0; j < source->queue_count; j++) {
            lane->queue[lane->n_queue++] =
                &board->items[source->queue[j].item].tasks[source->queue[j].step];
        }
        holon_work_add_lane(work, lane);
        work->step = work->step == HOLON__WORK__STEP__REJECT && lane->n_queue > 0
                         ? HOLON__WORK__STEP__ACCEPT
                         : work->step;
    }
}

static void ask(void *context, int participant) {
    const holon_manager_t *manager = context;
    Holon__Work work = HOLON__WORK__INIT;
    work.epoch = manager->epoch;
    work.round = manager->round;
    work.deadline_ns =
        holon_later(0, manager->poll.asked_at + holon_group_patience(manager->group) -
                           manager->group->post->now);
    if (manager->phase == PHASE_CALLING) {
        write_call(manager, &work);
    } else {
        write_queues(manager, participant, &work);
    }
    holon_poll_send(&manager->poll, participant, &work.base);
    for (size_t i = 0; i < work.n_lanes; i++) {
        free(work.lanes[i]->queue);
        free(work.lanes[i]);
    }
    free(work.lanes);
    free(work.operations);
}

static void enter(holon_manager_t *manager, phase_t phase) {
    manager->phase = phase;
    manager->round++;
    manager->refused = manager->narrowed = false;
    holon_poll_ask_all(&manager->poll);
}

/* Every unit of the roster is called, for its promise and its ledger; a guest only for its bids. */
static bool is_called(const holon_group_t *group, int member) {
    return member < group->roster_size || group->members[member].capacity->works;
}

static void begin(holon_manager_t *manager) {
    manager->orders_seen = manager->goals->order_changes;
    manager->bids_seen = manager->group->work_revision;
    holon_group_hear_epoch(manager->group, manager->ledger->promised);
    manager->epoch = ++manager->group->epoch;
    manager->round = 0;
    manager->searches = 0;
    manager->dispatch_at = HOLON_NEVER;
    manager->called_digest = manager->ledger->digest;
    manager->called_version = manager->ledger->version;
    manager->held = holon_alloc(manager->group->count, sizeof *manager->held);
    manager->board = holon_board_new(manager->goals, manager->ledger, manager->transport);
    holon_poll_open(&manager->poll, manager->group, is_called, ask, manager);
    enter(manager, PHASE_CALLING);
}

static void take_proposal(holon_manager_t *manager, int sender, int participant,
                          const Holon__Work *work) {
    for (size_t i = 0; sender < manager->group->roster_size && i < work->n_records; i++) {
        holon_ledger_merge(manager->ledger, work->records[i], manager->group->post->now);
    }
    manager->held[sender] =
        work->ledger_digest == manager->called_digest ? manager->called_version : 0;
    for (size_t i = 0; i < work->n_lanes; i++) {
        if (holon_board_find_lane(manager->board, participant, work->lanes[i]->id) < 0) {
            holon_board_add_lane(manager->board, participant, work->lanes[i]);
        }
    }
}

static void take_refusal(holon_manager_t *manager, int participant, const Holon__Work *work) {
    manager->refused = true;
    for (size_t i = 0; manager->phase == PHASE_MOVING && i < work->n_lanes; i++) {
        int lane = holon_board_find_lane(manager->board, participant, work->lanes[i]->id);
        for (size_t j = 0; lane >= 0 && j < work->lanes[i]->n_queue; j++) {
            manager->narrowed |= holon_board_respect(manager->board, lane, work->lanes[i]->queue[j],
                                                     manager->awarded.lanes);
        }
    }
}

void holon_manager_receive(holon_manager_t *manager, int sender, const Holon__Work *work) {
    int participant = holon_poll_owed_by(&manager->poll, sender);
    if (manager->phase == PHASE_IDLE) {
        return;
    }
    if (holon_work_is_report(work) || work->step == HOLON__WORK__STEP__RECORDED) {
        /* A report that is dropped here is repeated, and a proposal holds it too. */
        if (manager->phase != PHASE_CALLING) {
            holon_dispatcher_receive(&manager->dispatcher, sender, work);
        }
    } else if (work->epoch == manager->epoch && work->step == HOLON__WORK__STEP__STALE) {
        holon_group_hear_epoch(manager->group, work->highest_epoch);
        end(manager, manager->group->settings->retry);
    } else if (participant >= 0 && work->epoch == manager->epoch && work->round == manager->round) {
        if (manager->phase == PHASE_CALLING) {
            take_proposal(manager, sender, participant, work);
        } else if (work->step != HOLON__WORK__STEP__AGREE) {
            take_refusal(manager, participant, work);
        }
        holon_poll_answered(&manager->poll, participant);
    }
}

/* Copies an array with an entry for each task. */
static void *keep(holon_board_t *board, const void *items, size_t size) {
    size_t count = (size_t)board->shop.task_count;
    return memcpy(holon_arena_alloc(board->arena, count, size), items, count * size);
}

static void award(holon_manager_t *manager) {
    holon_board_t *board = manager->board;
    /* A record that it has not seen settled may be an earlier leader's failed try. It is written
     * again in this epoch, so that no other such try can outrank it later. */
    holon_ledger_restamp(manager->ledger, manager->announced, manager->epoch);
    holon_dispatcher_open(&manager->dispatcher, board, manager->ledger, &manager->poll,
                          manager->epoch, manager->held, &manager->announced);
    manager->held = NULL;
    holon_board_build_shop(board, manager->group->post->now, manager->goals->orders_keep_coming);
    if (board->shop.task_count == 0) {
        manager->phase = PHASE_WORKING;
        return;
    }
    manager->search = holon_search_new(&board->shop, manager->group->settings->effort);
    const holon_schedule_t *first = holon_search_best(manager->search);
    manager->awarded =
        (holon_schedule_t){.lanes = keep(board, first->lanes, sizeof(int)),
                           .order = keep(board, first->order, sizeof(int)),
                           .starts = keep(board, first->starts, sizeof(holon_time_t)),
                           .ends = keep(board, first->ends, sizeof(holon_time_t)),
                           .makespan = first->makespan};
    holon_board_assign(board, first);
    enter(manager, PHASE_AWARDING);
}

static void tell_plan(const holon_manager_t *manager, const holon_schedule_t *schedule) {
    const holon_board_t *board = manager->board;
    holon_post_t *post = manager->group->post;
    char gain[100] = "";
    if (schedule->makespan < manager->awarded.makespan) {
        holon_append(gain, sizeof gain, "; contract net alone gave %.6g s",
                     holon_seconds(post->now + manager->awarded.makespan));
    }
    holon_post_say(post, HOLON__NOTE__SEVERITY__INFO,
                   "places %d operation%s with %d bidder%s, to end at %.6g s%s",
                   board->shop.task_count, board->shop.task_count == 1 ? "" : "s",
                   board->lane_count, board->lane_count == 1 ? "" : "s",
                   holon_seconds(post->now + schedule->makespan), gain);
}

static void note_plan(const holon_manager_t *manager, const holon_schedule_t *schedule) {
    enum { MOST_NOTED = 300 };
    const holon_board_t *board = manager->board;
    holon_post_t *post = manager->group->post;
    Holon__Note__Worked tasks[MOST_NOTED];
    Holon__Note__Worked *list[MOST_NOTED];
    Holon__Note__Planned planned = HOLON__NOTE__PLANNED__INIT;
    for (int i = 0; i < board->shop.task_count && i < MOST_NOTED; i++) {
        int task = schedule->order[i];
        holon__note__worked__init(&tasks[i]);
        tasks[i].task = &board->items[board->placed[task].item].tasks[board->placed[task].step];
        tasks[i].unit = (char *)holon_poll_member(&manager->poll,
                                                  board->lanes[schedule->lanes[task]].participant)
                            ->name;
        tasks[i].start_ns = post->now + schedule->starts[task];
        tasks[i].end_ns = post->now + schedule->ends[task];
        list[planned.n_tasks++] = &tasks[i];
    }
    Holon__Note note = HOLON__NOTE__INIT;
    planned.tasks = list;
    note.what_case = HOLON__NOTE__WHAT_PLANNED;
    note.planned = &planned;
    holon_post_note(post, &note);
}

static void start_work(holon_manager_t *manager, const holon_schedule_t *schedule) {
    holon_board_assign(manager->board, schedule);
    tell_plan(manager, schedule);
    note_plan(manager, schedule);
    holon_search_destroy(&manager->search);
    manager->phase = PHASE_WORKING;
}

static void search(holon_manager_t *manager) {
    while (holon_search_advance(manager->search)) {
        if (manager->in_slices) {
            return;
        }
    }
    const holon_schedule_t *best = holon_search_best(manager->search);
    size_t bytes = (size_t)manager->board->shop.task_count * sizeof(int);
    manager->searches++;
    if (memcmp(best->lanes, manager->awarded.lanes, bytes) == 0 &&
        memcmp(best->order, manager->awarded.order, bytes) == 0) {
        start_work(manager, &manager->awarded);
    } else {
        holon_board_assign(manager->board, best);
        enter(manager, PHASE_MOVING);
    }
}

static void weigh_moves(holon_manager_t *manager) {
    if (!manager->refused) {
        enter(manager, PHASE_CONFIRMING);
    } else if (manager->narrowed && manager->searches < MOST_SEARCHES) {
        holon_search_destroy(&manager->search);
        manager->search = holon_search_new(&manager->board->shop, manager->group->settings->effort);
        manager->phase = PHASE_SEARCHING;
    } else {
        start_work(manager, &manager->awarded);
    }
}

/* Goes on from a phase in which every unit has answered. */
static void proceed(holon_manager_t *manager) {
    if (manager->phase == PHASE_CALLING) {
        award(manager);
    } else if (manager->phase == PHASE_MOVING) {
        weigh_moves(manager);
    } else if (manager->refused) { /* some unit can no longer do what it bid for */
        end(manager, manager->group->settings->retry);
    } else if (manager->phase == PHASE_AWARDING) {
        manager->phase = PHASE_SEARCHING;
    } else {
        start_work(manager, holon_search_best(manager->search));
    }
}

static bool is_outdated(holon_manager_t *manager) {
    return manager->orders_seen != manager->goals->order_changes ||
           manager->bids_seen != manager->group->work_revision || manager->dispatcher.failed ||
           holon_poll_broken(&manager->poll);
}

void holon_manager_tick(holon_manager_t *manager) {
    if (manager->phase != PHASE_IDLE && is_outdated(manager)) {
        end(manager, 0);
    }
    if (manager->phase == PHASE_IDLE && manager->goals->order_changes > 0 &&
        holon_group_ready(manager->group) && manager->group->post->now >= manager->resume_at) {
        begin(manager);
    }
    bool asking = manager->phase != PHASE_IDLE && manager->phase != PHASE_SEARCHING &&
                  manager->phase != PHASE_WORKING;
    if (asking && manager->poll.pending == 0) {
        proceed(manager);
    }
    if (manager->phase == PHASE_SEARCHING) {
        search(manager);
    }
    holon_poll_tick(&manager->poll);
    if (manager->phase > PHASE_CALLING) {
        manager->dispatch_at =
            holon_dispatcher_tick(&manager->dispatcher, manager->phase == PHASE_WORKING);
    }
}

holon_time_t holon_manager_deadline(const holon_manager_t *manager) {
    if (manager->phase == PHASE_IDLE) {
        return manager->resume_at > manager->group->post->now ? manager->resume_at : HOLON_NEVER;
    }
    return holon_earlier(manager->dispatch_at, holon_poll_deadline(&manager->poll));
}

bool holon_manager_is_searching(const holon_manager_t *manager) {
    return manager->phase == PHASE_SEARCHING;
}
