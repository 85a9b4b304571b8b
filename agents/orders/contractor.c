#include "agents/orders/contractor.h"

#include <stdlib.h>
#include <string.h>

#include "agents/orders/messages.h"
#include "agents/poll.h"

typedef struct {
    uint64_t lane;
    int participant;
} route_t;

struct holon_contractor {
    holon_follower_t *follower;
    holon_worker_t *worker;
    holon_ledger_t *ledger;
    holon_group_t *inner;
    bool leased;

    char *leader; /* whose epoch the ledger has promised; NULL if that is over */
    uint64_t leader_incarnation;
    Holon__Work question; /* without its lists */
    Holon__Work *relayed; /* all of it, while there are units inside to ask */
    Holon__Work gathered; /* the lanes of the answer */
    holon_poll_t poll;
    route_t *routes;
    int route_count;
};

holon_contractor_t *holon_contractor_new(holon_follower_t *follower, holon_worker_t *worker,
                                         holon_ledger_t *ledger, holon_group_t *inner) {
    holon_contractor_t *contractor = holon_alloc(1, sizeof *contractor);
    *contractor = (holon_contractor_t){.follower = follower,
                                       .worker = worker,
                                       .ledger = ledger,
                                       .inner = inner,
                                       .gathered = HOLON__WORK__INIT};
    return contractor;
}

static void drop_question(holon_contractor_t *contractor) {
    for (size_t i = 0; i < contractor->gathered.n_lanes; i++) {
        holon_message_free(contractor->gathered.lanes[i]);
    }
    free(contractor->gathered.lanes);
    holon__work__init(&contractor->gathered);
    holon_message_free(contractor->relayed);
    contractor->relayed = NULL;
}

static void end_epoch(holon_contractor_t *contractor) {
    drop_question(contractor);
    holon_poll_close(&contractor->poll);
    free(contractor->leader);
    contractor->leader = NULL;
    contractor->route_count = 0;
}

void holon_contractor_destroy(holon_contractor_t **contractor) {
    if (*contractor != NULL) {
        end_epoch(*contractor);
        free((*contractor)->routes);
        free(*contractor);
        *contractor = NULL;
    }
}

static void tell(const holon_contractor_t *contractor, const Holon__Work *work) {
    holon_post_send(contractor->follower->post, holon_follower_leader(contractor->follower),
                    &work->base);
}

static void send_stale(const holon_contractor_t *contractor, uint64_t epoch) {
    uint64_t inside = contractor->inner != NULL ? contractor->inner->epoch : 0;
    Holon__Work stale = HOLON__WORK__INIT;
    stale.step = HOLON__WORK__STEP__STALE;
    stale.epoch = epoch;
    stale.highest_epoch =
        contractor->ledger->promised > inside ? contractor->ledger->promised : inside;
    tell(contractor, &stale);
}

/* Answers the present question, if the units inside all have. */
static void answer(const holon_contractor_t *contractor) {
    const Holon__Work *question = &contractor->question;
    Holon__Work reply = contractor->gathered;
    if (contractor->poll.pending > 0) {
        return;
    }
    reply.epoch = question->epoch;
    reply.round = question->round;
    if (question->step == HOLON__WORK__STEP__CALL) {
        reply.step = reply.n_lanes > 0 ? HOLON__WORK__STEP__PROPOSE : HOLON__WORK__STEP__REFUSE;
        reply.ledger_digest = contractor->ledger->digest;
        holon_ledger_attach(contractor->ledger,
                            question->ledger_digest != reply.ledger_digest ? 0 : UINT64_MAX,
                            &reply);
    } else {
        reply.step = reply.n_lanes > 0 ? HOLON__WORK__STEP__REFUSE : HOLON__WORK__STEP__AGREE;
    }
    tell(contractor, &reply);
    free(reply.records);
}

static int route_of(const holon_contractor_t *contractor, uint64_t lane) {
    for (int i = 0; i < contractor->route_count; i++) {
        if (contractor->routes[i].lane == lane) {
            return contractor->routes[i].participant;
        }
    }
    return -1;
}

/* Each unit inside hears only of its own lanes. */
static void ask_inside(void *context, int participant) {
    const holon_contractor_t *contractor = context;
    const Holon__Work *question = contractor->relayed;
    Holon__Work part = *question;
    bool any_work = false;
    part.lanes = NULL;
    part.n_lanes = 0;
    for (size_t i = 0; i < question->n_lanes; i++) {
        if (route_of(contractor, question->lanes[i]->id) == participant) {
            holon_work_add_lane(&part, question->lanes[i]);
            any_work |= question->lanes[i]->n_queue > 0;
        }
    }
    if (part.step == HOLON__WORK__STEP__ACCEPT && !any_work) {
        part.step = HOLON__WORK__STEP__REJECT;
    }
    part.deadline_ns = holon_earlier(part.deadline_ns, holon_group_patience(contractor->inner));
    holon_poll_send(&contractor->poll, participant, &part.base);
    free(part.lanes);
}

static void gather(holon_contractor_t *contractor, Holon__Lane *lane) {
    if (lane != NULL) {
        holon_work_add_lane(&contractor->gathered, lane);
    }
}

static void take_question(holon_contractor_t *contractor, const Holon__Work *question) {
    drop_question(contractor);
    contractor->question = (Holon__Work){.step = question->step,
                                         .epoch = question->epoch,
                                         .round = question->round,
                                         .ledger_digest = question->ledger_digest};
    contractor->relayed = contractor->poll.count > 0 ? holon_message_copy(&question->base) : NULL;
    if (question->step == HOLON__WORK__STEP__CALL) {
        gather(contractor, holon_worker_propose(contractor->worker, question));
    }
    for (size_t i = 0; i < question->n_lanes; i++) {
        if (question->lanes[i]->id == holon_worker_lane(contractor->worker)) {
            gather(contractor, holon_worker_consider(contractor->worker, question->lanes[i],
                                                     question->step == HOLON__WORK__STEP__MOVE));
        }
    }
    holon_poll_ask_all(&contractor->poll);
    answer(contractor);
}

static bool works(const holon_group_t *group, int member) {
    return group->members[member].capacity->works;
}

static void begin_epoch(holon_contractor_t *contractor, const Holon__Envelope *envelope) {
    end_epoch(contractor);
    contractor->ledger->promised = envelope->work->epoch;
    contractor->leader = holon_copy_text(envelope->sender);
    contractor->leader_incarnation = envelope->incarnation;
    if (contractor->inner != NULL) {
        holon_poll_open(&contractor->poll, contractor->inner, works, ask_inside, contractor);
    }
    take_question(contractor, envelope->work);
}

static void keep_records(const holon_contractor_t *contractor, const Holon__Work *work) {
    for (size_t i = 0; i < work->n_records; i++) {
        holon_ledger_merge(contractor->ledger, work->records[i], contractor->follower->post->now);
    }
    Holon__Work reply = HOLON__WORK__INIT;
    reply.step = HOLON__WORK__STEP__RECORDED;
    reply.epoch = work->epoch;
    reply.round = work->round;
    tell(contractor, &reply);
}

static void take_order(holon_contractor_t *contractor, const Holon__Work *work) {
    const Holon__Lane *lane =
        work->n_lanes == 1 && work->lanes[0]->attempt != NULL ? work->lanes[0] : NULL;
    if (lane == NULL) {
        return;
    }
    if (lane->id != holon_worker_lane(contractor->worker)) {
        int participant = route_of(contractor, lane->id);
        if (participant >= 0) {
            holon_poll_send(&contractor->poll, participant, &work->base);
        }
    } else if (work->step == HOLON__WORK__STEP__START) {
        holon_worker_start(contractor->worker, lane->attempt);
    } else {
        holon_worker_release(contractor->worker, lane->attempt->id);
    }
}

void holon_contractor_from_leader(holon_contractor_t *contractor, const Holon__Envelope *envelope) {
    const Holon__Work *work = envelope->work;
    if (!holon_follower_has_lease(contractor->follower) ||
        (contractor->inner != NULL && !holon_group_ready(contractor->inner))) {
        return; /* the leader will ask again */
    }
    if (work->step == HOLON__WORK__STEP__CALL && work->epoch > contractor->ledger->promised) {
        begin_epoch(contractor, envelope);
    } else if (contractor->leader == NULL || work->epoch != contractor->ledger->promised ||
               envelope->incarnation != contractor->leader_incarnation ||
               strcmp(envelope->sender, contractor->leader) != 0) {
        send_stale(contractor, work->epoch);
    } else if (work->step == HOLON__WORK__STEP__RECORD) {
        keep_records(contractor, work);
    } else if (work->step == HOLON__WORK__STEP__START || work->step == HOLON__WORK__STEP__RELEASE) {
        take_order(contractor, work);
    } else if (work->round == contractor->question.round) {
        answer(contractor);
    } else if (work->round > contractor->question.round && work->step != HOLON__WORK__STEP__CALL) {
        take_question(contractor, work);
    }
}

static void give_up_epoch(holon_contractor_t *contractor) {
    end_epoch(contractor);
    send_stale(contractor, contractor->ledger->promised);
}

void holon_contractor_from_inside(holon_contractor_t *contractor, int sender,
                                  const Holon__Work *work) {
    if (holon_work_is_report(work)) {
        tell(contractor, work);
        return;
    }
    if (contractor->leader == NULL || work->epoch != contractor->ledger->promised) {
        return;
    }
    if (work->step == HOLON__WORK__STEP__STALE) {
        holon_group_hear_epoch(contractor->inner, work->highest_epoch);
        give_up_epoch(contractor);
        return;
    }
    int participant = holon_poll_owed_by(&contractor->poll, sender);
    if (participant < 0 || work->round != contractor->question.round) {
        return;
    }
    for (size_t i = 0; i < work->n_lanes; i++) {
        gather(contractor, holon_message_copy(&work->lanes[i]->base));
        if (work->step == HOLON__WORK__STEP__PROPOSE) {
            contractor->routes =
                holon_grow(contractor->routes, contractor->route_count, sizeof(route_t));
            contractor->routes[contractor->route_count++] =
                (route_t){work->lanes[i]->id, participant};
        }
    }
    holon_poll_answered(&contractor->poll, participant);
    answer(contractor);
}

void holon_contractor_tick(holon_contractor_t *contractor) {
    bool leased = holon_follower_has_lease(contractor->follower);
    const Holon__Work *report = holon_worker_tick(contractor->worker);
    if (report != NULL) {
        tell(contractor, report);
    }
    if (contractor->leased && !leased) {
        holon_worker_abandon(contractor->worker);
        end_epoch(contractor);
    }
    contractor->leased = leased;
    if (holon_poll_broken(&contractor->poll)) {
        give_up_epoch(contractor);
    }
    holon_poll_tick(&contractor->poll);
}

holon_time_t holon_contractor_deadline(const holon_contractor_t *contractor) {
    return holon_earlier(holon_worker_deadline(contractor->worker),
                         holon_poll_deadline(&contractor->poll));
}
