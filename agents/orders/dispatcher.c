#include "agents/orders/dispatcher.h"

#include <stdlib.h>

#include "agents/orders/messages.h"

/* An attempt's id is its epoch, shifted by this much, plus a count. So ids only rise. */
enum { ATTEMPT_BITS = 20 };

static holon_post_t *post_of(const holon_dispatcher_t *dispatcher) {
    return dispatcher->bidders->group->post;
}

static void send_about(const holon_dispatcher_t *dispatcher, Holon__Work__Step step, int member,
                       uint64_t lane_id, Holon__Attempt *attempt) {
    Holon__Lane lane = HOLON__LANE__INIT;
    Holon__Lane *lanes[] = {&lane};
    Holon__Work work = HOLON__WORK__INIT;
    lane.id = lane_id;
    lane.attempt = attempt;
    work.step = step;
    work.epoch = dispatcher->epoch;
    work.lanes = lanes;
    work.n_lanes = 1;
    holon_group_send(dispatcher->bidders->group, member, &work.base);
}

static void release(const holon_dispatcher_t *dispatcher, int member, uint64_t lane_id,
                    uint64_t id) {
    Holon__Attempt attempt = HOLON__ATTEMPT__INIT;
    attempt.id = id;
    send_about(dispatcher, HOLON__WORK__STEP__RELEASE, member, lane_id, &attempt);
}

static int member_of(const holon_dispatcher_t *dispatcher, const holon_board_lane_t *lane) {
    return dispatcher->bidders->participants[lane->participant].member;
}

static void record(holon_dispatcher_t *dispatcher, holon_board_lane_t *lane,
                   const Holon__Attempt *attempt) {
    holon_item_t *item = &dispatcher->board->items[lane->item];
    Holon__Record done = HOLON__RECORD__INIT;
    done.task = &item->tasks[item->next];
    done.attempt = attempt->id;
    done.epoch = dispatcher->epoch;
    done.unit = holon_poll_member(dispatcher->bidders, lane->participant)->name;
    done.lane = lane->bid->id;
    done.site = lane->bid->site;
    done.worked_ns = attempt->worked_ns;
    holon_ledger_merge(dispatcher->ledger, &done, post_of(dispatcher)->now);
    holon_board_advance(dispatcher->board, lane->item);
    lane->state = HOLON_LANE_RECORDING;
}

/* Finished attempts are taken up before running ones, since of two at one task only one counts. */
static void take_up_attempts(holon_dispatcher_t *dispatcher, Holon__Attempt__State state) {
    holon_board_t *board = dispatcher->board;
    for (int i = 0; i < board->lane_count; i++) {
        holon_board_lane_t *lane = &board->lanes[i];
        const Holon__Attempt *attempt = lane->bid->attempt;
        if (attempt == NULL || attempt->state != state) {
            continue;
        }
        lane->item = attempt->task != NULL ? holon_board_find_item(board, attempt->task) : -1;
        if (lane->item < 0 || board->items[lane->item].lane >= 0 ||
            state == HOLON__ATTEMPT__STATE__FAILED) {
            /* One that is done reports again, and is released once the ledger has settled. */
            if (state != HOLON__ATTEMPT__STATE__DONE) {
                release(dispatcher, member_of(dispatcher, lane), lane->bid->id, attempt->id);
            }
            continue;
        }
        board->items[lane->item].lane = i;
        lane->attempt = attempt->id;
        lane->state = HOLON_LANE_RUNNING;
        lane->time = post_of(dispatcher)->now + holon_earlier(attempt->remaining_ns, HOLON_LONGEST);
        if (state == HOLON__ATTEMPT__STATE__DONE) {
            record(dispatcher, lane, attempt);
        }
    }
}

static void ask_keeper(void *context, int participant) {
    holon_dispatcher_t *dispatcher = context;
    Holon__Work work = HOLON__WORK__INIT;
    work.step = HOLON__WORK__STEP__RECORD;
    work.epoch = dispatcher->epoch;
    work.round = dispatcher->round;
    holon_ledger_attach(dispatcher->ledger,
                        dispatcher->held[dispatcher->keepers.participants[participant].member],
                        &work);
    holon_poll_send(&dispatcher->keepers, participant, &work.base);
    free(work.records);
}

void holon_dispatcher_open(holon_dispatcher_t *dispatcher, holon_board_t *board,
                           holon_ledger_t *ledger, holon_poll_t *bidders, uint64_t epoch,
                           uint64_t *held, uint64_t *announced) {
    *dispatcher =
        (holon_dispatcher_t){.board = board, .ledger = ledger, .bidders = bidders, .epoch = epoch};
    dispatcher->held = held;
    dispatcher->announced = announced;
    dispatcher->told = holon_alloc(board->goal_count, sizeof(int));
    holon_poll_narrow(&dispatcher->keepers, bidders, ask_keeper, dispatcher);
    for (int i = 0; i < board->item_count; i++) {
        holon_board_advance(board, i);
    }
    take_up_attempts(dispatcher, HOLON__ATTEMPT__STATE__DONE);
    take_up_attempts(dispatcher, HOLON__ATTEMPT__STATE__RUNNING);
    take_up_attempts(dispatcher, HOLON__ATTEMPT__STATE__FAILED);
}

void holon_dispatcher_close(holon_dispatcher_t *dispatcher) {
    holon_poll_close(&dispatcher->keepers);
    free(dispatcher->held);
    free(dispatcher->told);
    *dispatcher = (holon_dispatcher_t){0};
}

static void take_report(holon_dispatcher_t *dispatcher, int sender, const Holon__Work *work) {
    holon_board_t *board = dispatcher->board;
    const Holon__Attempt *attempt = work->lanes[0]->attempt;
    int number = holon_board_find_lane(board, holon_poll_find(dispatcher->bidders, sender),
                                       work->lanes[0]->id);
    holon_board_lane_t *lane = number >= 0 ? &board->lanes[number] : NULL;
    if (lane == NULL || lane->state == HOLON_LANE_FREE || lane->attempt != attempt->id) {
        if (lane != NULL && dispatcher->settled == dispatcher->ledger->version) {
            release(dispatcher, sender, lane->bid->id, attempt->id);
        }
    } else if (lane->state == HOLON_LANE_RECORDING) {
        return;
    } else if (work->step == HOLON__WORK__STEP__STARTED) {
        lane->state = HOLON_LANE_RUNNING;
    } else if (work->step == HOLON__WORK__STEP__DONE) {
        record(dispatcher, lane, attempt);
    } else {
        dispatcher->failed = true;
    }
}

void holon_dispatcher_receive(holon_dispatcher_t *dispatcher, int sender, const Holon__Work *work) {
    int keeper = holon_poll_owed_by(&dispatcher->keepers, sender);
    if (holon_work_is_report(work)) {
        take_report(dispatcher, sender, work);
    } else if (keeper >= 0 && work->epoch == dispatcher->epoch &&
               work->round == dispatcher->round) {
        dispatcher->held[sender] = dispatcher->recording;
        holon_poll_answered(&dispatcher->keepers, keeper);
    }
}

static void announce_records(const holon_dispatcher_t *dispatcher) {
    const holon_names_t *entries = dispatcher->ledger->entries;
    for (int i = 0; *dispatcher->announced < dispatcher->settled && i < holon_names_count(entries);
         i++) {
        const holon_entry_t *entry = holon_names_value(entries, i);
        if (entry->version > *dispatcher->announced && entry->version <= dispatcher->settled) {
            Holon__Note__Worked worked = HOLON__NOTE__WORKED__INIT;
            worked.stage = HOLON__NOTE__WORKED__STAGE__RECORDED;
            worked.task = entry->record->task;
            worked.attempt = entry->record->attempt;
            worked.unit = entry->record->unit;
            worked.start_ns = holon_later(0, entry->learnt - entry->record->worked_ns);
            worked.end_ns = entry->learnt;
            holon_note_worked(post_of(dispatcher), &worked);
        }
    }
    *dispatcher->announced = dispatcher->settled;
}

/* Reports one goal, whose items start at `*item`, and moves that past them. */
static void report_goal(holon_dispatcher_t *dispatcher, int number, int *item) {
    const holon_board_t *board = dispatcher->board;
    const Holon__Goal *goal = board->goals[number];
    int first = *item;
    int made = 0;
    for (; *item < board->item_count && board->items[*item].goal == goal; (*item)++) {
        made += board->items[*item].next == board->items[*item].task_count &&
                board->items[*item].after <= dispatcher->settled;
    }
    if (dispatcher->told[number] == made + 1) {
        return;
    }
    dispatcher->told[number] = made + 1;
    const char *missing = NULL;
    for (int i = first; i < *item && missing == NULL; i++) {
        missing = holon_board_missing(board, i);
    }
    char reason[HOLON_MAX_TEXT_BYTES] = "";
    Holon__Note__GoalStatus__State state = made == *item - first
                                               ? HOLON__NOTE__GOAL_STATUS__STATE__MET
                                               : HOLON__NOTE__GOAL_STATUS__STATE__ACCEPTED;
    if (missing != NULL) {
        state = HOLON__NOTE__GOAL_STATUS__STATE__OUT_OF_REACH;
        holon_append(reason, sizeof reason, "no unit offers the operation '%s'", missing);
    }
    holon_goal_report(post_of(dispatcher), goal->name, state, *item - first - made, reason);
}

static void settle(holon_dispatcher_t *dispatcher) {
    holon_board_t *board = dispatcher->board;
    dispatcher->settled = dispatcher->recording;
    announce_records(dispatcher);
    for (int i = 0; i < board->lane_count; i++) {
        holon_board_lane_t *lane = &board->lanes[i];
        if (lane->state == HOLON_LANE_RECORDING &&
            board->items[lane->item].after <= dispatcher->settled) {
            lane->state = HOLON_LANE_FREE;
            release(dispatcher, member_of(dispatcher, lane), lane->bid->id, lane->attempt);
        }
    }
    for (int goal = 0, item = 0; goal < board->goal_count; goal++) {
        report_goal(dispatcher, goal, &item);
    }
}

/* The first round runs even with nothing new: it is what makes records from earlier epochs count.
 */
static void keep_ledger(holon_dispatcher_t *dispatcher) {
    if (dispatcher->keepers.pending == 0 && dispatcher->round > dispatcher->settled_round) {
        dispatcher->settled_round = dispatcher->round;
        settle(dispatcher);
    }
    if (dispatcher->keepers.pending == 0 &&
        (dispatcher->round == 0 || dispatcher->recording < dispatcher->ledger->version)) {
        dispatcher->round++;
        dispatcher->recording = dispatcher->ledger->version;
        holon_poll_ask_all(&dispatcher->keepers);
    }
    holon_poll_tick(&dispatcher->keepers);
}

/* Returns when the lane next needs attention. */
static holon_time_t drive_lane(holon_dispatcher_t *dispatcher, int number) {
    holon_board_t *board = dispatcher->board;
    holon_board_lane_t *lane = &board->lanes[number];
    holon_time_t now = post_of(dispatcher)->now;
    holon_time_t retry = dispatcher->bidders->group->settings->retry;
    holon_time_t due = lane->state == HOLON_LANE_STARTING
                           ? lane->time + retry
                           : holon_board_next_start(board, number, dispatcher->settled);
    if (now < due) {
        return due;
    }
    if (lane->state == HOLON_LANE_FREE) {
        lane->state = HOLON_LANE_STARTING;
        lane->attempt = dispatcher->epoch << ATTEMPT_BITS | ++dispatcher->attempts;
        lane->item = lane->queue[lane->cursor++].item;
        lane->told_first = now;
        board->items[lane->item].lane = number;
    } else if (now - lane->told_first > holon_group_patience(dispatcher->bidders->group)) {
        dispatcher->failed = true;
    }
    Holon__Attempt attempt = HOLON__ATTEMPT__INIT;
    attempt.id = lane->attempt;
    attempt.task = &board->items[lane->item].tasks[board->items[lane->item].next];
    lane->time = now;
    send_about(dispatcher, HOLON__WORK__STEP__START, member_of(dispatcher, lane), lane->bid->id,
               &attempt);
    return now + retry;
}

holon_time_t holon_dispatcher_tick(holon_dispatcher_t *dispatcher, bool starting) {
    keep_ledger(dispatcher);
    holon_time_t next = holon_poll_deadline(&dispatcher->keepers);
    for (int i = 0; starting && i < dispatcher->board->lane_count; i++) {
        next = holon_earlier(next, drive_lane(dispatcher, i));
    }
    return next;
}
