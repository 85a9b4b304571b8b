#include "agents/orders/worker.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

#include "agents/orders/ledger.h"
#include "agents/orders/messages.h"

/* After this many failures in a row it stops bidding for an operation, for some leases. */
enum { FAILURES_TOLERATED = 2, LEASES_OF_REST = 12 };

typedef struct {
    bool offered;
    holon_time_t duration;  /* as it is now */
    holon_time_t announced; /* as its revision stands for */
    bool active;            /* these two as the last scan left them */
    bool done;
    int failures;
    holon_time_t rests_until;
} skill_t;

struct holon_worker {
    const holon_unit_def_t *def;
    const holon_negotiation_t *settings;
    holon_post_t *post;
    const holon_strategy_t *strategy;
    uint64_t lane;
    skill_t *skills;
    uint64_t revision;
    holon_time_t observed;
    Holon__Lane *queue; /* or NULL */
    int taken;          /* from it */

    Holon__Attempt *attempt; /* or NULL */
    uint64_t last_id;
    int operation;
    bool begun; /* a tied operation waits until the nets have seen the one before end */
    holon_time_t started;
    holon_time_t ends;
    const char *failure;
    holon_time_t report_at;
    Holon__Work report;
    Holon__Lane report_lane;
    Holon__Lane *report_lanes[1];
};

holon_worker_t *holon_worker_new(const holon_unit_def_t *def, const holon_negotiation_t *settings,
                                 holon_post_t *post, const holon_strategy_t *strategy) {
    holon_worker_t *worker = holon_alloc(1, sizeof *worker);
    *worker = (holon_worker_t){.def = def,
                               .settings = settings,
                               .post = post,
                               .strategy = strategy,
                               .skills = holon_alloc(def->operation_count, sizeof(skill_t)),
                               .report_at = HOLON_NEVER};
    worker->lane = XXH3_64bits(def->name, strlen(def->name)) >> 11; /* fits a JSON number */
    return worker;
}

void holon_worker_destroy(holon_worker_t **worker) {
    if (*worker != NULL) {
        holon_message_free((*worker)->queue);
        holon_message_free((*worker)->attempt);
        free((*worker)->skills);
        free(*worker);
        *worker = NULL;
    }
}

uint64_t holon_worker_lane(const holon_worker_t *worker) {
    return worker->lane;
}

uint64_t holon_worker_revision(const holon_worker_t *worker) {
    return worker->revision;
}

static bool is_running(const holon_worker_t *worker) {
    return worker->attempt != NULL && worker->attempt->state == HOLON__ATTEMPT__STATE__RUNNING;
}

int holon_worker_operation(const holon_worker_t *worker) {
    return is_running(worker) && worker->begun ? worker->operation : -1;
}

int holon_worker_queued(const holon_worker_t *worker) {
    return worker->queue != NULL ? (int)worker->queue->n_queue - worker->taken : 0;
}

static void note_attempt(const holon_worker_t *worker, bool ended) {
    Holon__Note__Worked worked = HOLON__NOTE__WORKED__INIT;
    worked.task = worker->attempt->task;
    worked.attempt = worker->attempt->id;
    worked.start_ns = worker->started;
    worked.end_ns = ended ? worker->post->now : worker->ends;
    worked.stage =
        ended ? HOLON__NOTE__WORKED__STAGE__FINISHED : HOLON__NOTE__WORKED__STAGE__STARTED;
    holon_note_worked(worker->post, &worked);
}

static void end_attempt(holon_worker_t *worker, const char *failure) {
    const Holon__Task *task = worker->attempt->task;
    worker->attempt->state =
        failure == NULL ? HOLON__ATTEMPT__STATE__DONE : HOLON__ATTEMPT__STATE__FAILED;
    worker->attempt->worked_ns = worker->post->now - worker->started;
    worker->failure = failure;
    worker->report_at = worker->post->now;
    if (failure == NULL) {
        worker->skills[worker->operation].failures = 0;
        note_attempt(worker, true);
    } else {
        holon_post_say(worker->post, HOLON__NOTE__SEVERITY__WARNING,
                       "gives up %s on %s %u of %s: %s", task->operation, task->product, task->item,
                       task->goal, failure);
    }
}

static void fail_attempt(holon_worker_t *worker, const char *cause) {
    skill_t *skill = &worker->skills[worker->operation];
    end_attempt(worker, cause);
    if (++skill->failures >= FAILURES_TOLERATED) {
        skill->rests_until =
            worker->post->now + LEASES_OF_REST * holon_earlier(worker->settings->lease, HOLON_HOUR);
        skill->offered = false;
        worker->revision++;
    }
}

static void begin_if_clear(holon_worker_t *worker) {
    if (is_running(worker) && !worker->begun &&
        (worker->def->operations[worker->operation].done == HOLON_NO_SIGNAL ||
         !worker->skills[worker->operation].active)) {
        worker->begun = true;
        worker->started = worker->post->now;
        worker->ends = worker->started + worker->skills[worker->operation].duration;
        note_attempt(worker, false);
    }
}

static void read_skill(holon_worker_t *worker, int number, const double *signals, bool withdrawn) {
    const holon_operation_t *operation = &worker->def->operations[number];
    skill_t *skill = &worker->skills[number];
    bool offered = !withdrawn && signals[operation->available] != 0 &&
                   signals[operation->time] >= 0 && worker->post->now >= skill->rests_until;
    skill->duration = holon_time_from_seconds(signals[operation->time]);
    if (offered != skill->offered || fabs((double)(skill->duration - skill->announced)) >
                                         worker->settings->deadband * (double)skill->announced) {
        skill->offered = offered;
        skill->announced = skill->duration;
        worker->revision++;
    }
    skill->active = signals[operation->active] != 0;
    skill->done = operation->done != HOLON_NO_SIGNAL && signals[operation->done] != 0;
}

void holon_worker_observe(holon_worker_t *worker, const double *signals, bool withdrawn) {
    worker->observed = worker->post->now;
    bool was_done = is_running(worker) && worker->skills[worker->operation].done;
    for (int i = 0; i < worker->def->operation_count; i++) {
        read_skill(worker, i, signals, withdrawn);
    }
    if (!is_running(worker)) {
        return;
    }
    const holon_operation_t *operation = &worker->def->operations[worker->operation];
    const skill_t *skill = &worker->skills[worker->operation];
    bool seen = worker->begun && skill->active;
    bool timed_out =
        worker->begun && operation->done == HOLON_NO_SIGNAL && worker->post->now >= worker->ends;
    if (seen && operation->failed != HOLON_NO_SIGNAL && signals[operation->failed] != 0) {
        fail_attempt(worker, "it failed");
    } else if ((seen && skill->done && !was_done) || timed_out) {
        end_attempt(worker, NULL);
    } else if (!skill->offered) {
        end_attempt(worker, "it can no longer do that");
    } else if (worker->begun && worker->post->now - worker->started > operation->timeout) {
        fail_attempt(worker, "it took too long");
    }
    begin_if_clear(worker);
}

holon_time_t holon_worker_next_look(const holon_worker_t *worker) {
    holon_time_t now = worker->post->now;
    holon_time_t next = HOLON_NEVER;
    if (is_running(worker)) {
        const holon_operation_t *operation = &worker->def->operations[worker->operation];
        next = holon_earlier(worker->started + operation->timeout,
                             operation->done == HOLON_NO_SIGNAL ? worker->ends : HOLON_NEVER);
        next = worker->begun ? next : now;
    }
    for (int i = 0; i < worker->def->operation_count; i++) {
        const skill_t *skill = &worker->skills[i];
        next = holon_earlier(next, skill->rests_until > worker->observed ? skill->rests_until
                                                                         : HOLON_NEVER);
    }
    return next;
}

static const skill_t *skill_for(const holon_worker_t *worker, const char *operation) {
    int number = holon_names_find(worker->def->operation_names, operation);
    return number >= 0 && worker->skills[number].offered ? &worker->skills[number] : NULL;
}

/* Returns what it asks for an operation, in seconds, or less than zero if it does not bid. */
static double bid_for(const holon_worker_t *worker, const char *operation) {
    const skill_t *skill = skill_for(worker, operation);
    double seconds = skill != NULL ? holon_seconds(skill->duration) : -1;
    return skill != NULL && worker->strategy->bid != NULL
               ? worker->strategy->bid(worker->strategy->context, operation, seconds)
               : seconds;
}

static Holon__Lane describe_lane(holon_worker_t *worker) {
    Holon__Lane lane = HOLON__LANE__INIT;
    lane.id = holon_worker_lane(worker);
    lane.site = (char *)worker->def->site;
    lane.attempt = worker->attempt;
    if (is_running(worker)) {
        lane.attempt->remaining_ns = worker->begun
                                         ? holon_later(0, worker->ends - worker->post->now)
                                         : worker->skills[worker->operation].duration;
    }
    return lane;
}

Holon__Lane *holon_worker_propose(holon_worker_t *worker, const Holon__Work *call) {
    Holon__Lane lane = describe_lane(worker);
    Holon__Lane__Bid *bids = holon_alloc(call->n_operations, sizeof *bids);
    lane.bids = holon_alloc(call->n_operations, sizeof(Holon__Lane__Bid *));
    for (size_t i = 0; i < call->n_operations; i++) {
        double seconds = bid_for(worker, call->operations[i]);
        if (seconds >= 0) {
            holon__lane__bid__init(&bids[i]);
            bids[i].operation = call->operations[i];
            bids[i].duration_ns = holon_time_from_seconds(seconds);
            lane.bids[lane.n_bids++] = &bids[i];
        }
    }
    Holon__Lane *proposal =
        lane.n_bids > 0 || lane.attempt != NULL ? holon_message_copy(&lane.base) : NULL;
    free(lane.bids);
    free(bids);
    holon_message_free(worker->queue);
    worker->queue = NULL;
    return proposal;
}

static bool is_listed(const Holon__Lane *lane, const Holon__Task *task, size_t hint) {
    size_t count = lane != NULL ? lane->n_queue : 0;
    for (size_t i = 0; i < count; i++) {
        if (holon_task_equal(lane->queue[(hint + i) % count], task)) {
            return true;
        }
    }
    return false;
}

/* Adds to `refused` the tasks of `from` that are not in `other` and whose move the unit opposes. */
static void list_opposed(const holon_worker_t *worker, const Holon__Lane *from,
                         const Holon__Lane *other, bool gaining, Holon__Lane *refused) {
    const holon_strategy_t *strategy = worker->strategy;
    for (size_t i = 0; strategy->accept_move != NULL && from != NULL && i < from->n_queue; i++) {
        if (!is_listed(other, from->queue[i], i) &&
            !strategy->accept_move(strategy->context, from->queue[i]->operation, gaining)) {
            holon_lane_add_task(refused, from->queue[i]);
        }
    }
}

Holon__Lane *holon_worker_consider(holon_worker_t *worker, const Holon__Lane *proposal,
                                   bool moving) {
    Holon__Lane refused = HOLON__LANE__INIT;
    refused.id = holon_worker_lane(worker);
    for (size_t i = 0; i < proposal->n_queue; i++) {
        if (skill_for(worker, proposal->queue[i]->operation) == NULL) {
            holon_lane_add_task(&refused, proposal->queue[i]);
        }
    }
    if (moving) {
        list_opposed(worker, proposal, worker->queue, true, &refused);
        list_opposed(worker, worker->queue, proposal, false, &refused);
    }
    Holon__Lane *answer = refused.n_queue > 0 ? holon_message_copy(&refused.base) : NULL;
    free(refused.queue);
    if (answer == NULL && !moving) {
        holon_message_free(worker->queue);
        worker->queue = proposal->n_queue > 0 ? holon_message_copy(&proposal->base) : NULL;
        worker->taken = 0;
    }
    return answer;
}

void holon_worker_start(holon_worker_t *worker, const Holon__Attempt *attempt) {
    if (worker->attempt != NULL && attempt->id == worker->attempt->id) {
        worker->report_at = worker->post->now;
    }
    if (attempt->id <= worker->last_id || attempt->task == NULL ||
        !is_listed(worker->queue, attempt->task, (size_t)worker->taken)) {
        return;
    }
    holon_message_free(worker->attempt);
    worker->attempt = holon_message_copy(&attempt->base);
    worker->attempt->state = HOLON__ATTEMPT__STATE__RUNNING;
    worker->last_id = attempt->id;
    worker->operation = holon_names_find(worker->def->operation_names, attempt->task->operation);
    worker->begun = false;
    worker->started = worker->report_at = worker->post->now;
    worker->taken++;
    if (skill_for(worker, attempt->task->operation) == NULL) {
        end_attempt(worker, "it can no longer do that");
    }
    begin_if_clear(worker);
}

void holon_worker_release(holon_worker_t *worker, uint64_t attempt) {
    if (worker->attempt != NULL && worker->attempt->id == attempt) {
        holon_message_free(worker->attempt);
        worker->attempt = NULL;
        worker->report_at = HOLON_NEVER;
    }
}

void holon_worker_abandon(holon_worker_t *worker) {
    if (is_running(worker)) {
        end_attempt(worker, "its lease has ended");
    }
    worker->revision++;
}

static holon_time_t own_end(const holon_worker_t *worker) {
    bool untied = holon_worker_operation(worker) >= 0 &&
                  worker->def->operations[worker->operation].done == HOLON_NO_SIGNAL;
    return untied ? worker->ends : HOLON_NEVER;
}

const Holon__Work *holon_worker_tick(holon_worker_t *worker) {
    static const Holon__Work__Step steps[] = {HOLON__WORK__STEP__STARTED, HOLON__WORK__STEP__DONE,
                                              HOLON__WORK__STEP__FAILURE};
    holon_time_t now = worker->post->now;
    if (now >= own_end(worker)) {
        end_attempt(worker, NULL);
    }
    if (now < worker->report_at) {
        return NULL;
    }
    worker->report_at = is_running(worker) ? HOLON_NEVER : now + worker->settings->retry;
    worker->report_lane = describe_lane(worker);
    worker->report_lanes[0] = &worker->report_lane;
    holon__work__init(&worker->report);
    worker->report.step = steps[worker->attempt->state];
    worker->report.lanes = worker->report_lanes;
    worker->report.n_lanes = 1;
    worker->report.reason =
        worker->attempt->state == HOLON__ATTEMPT__STATE__FAILED ? (char *)worker->failure : NULL;
    return &worker->report;
}

holon_time_t holon_worker_deadline(const holon_worker_t *worker) {
    return holon_earlier(own_end(worker), worker->report_at);
}
