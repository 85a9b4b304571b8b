/* A unit's own lane: what it bids, the queue that it has agreed to, and the one operation that it
 * is doing. An operation that is tied to the unit's nets ends when they say so. */
#pragma once

#include "agents/post.h"
#include "holon/strategy.h"
#include "model/unit.h"

typedef struct holon_worker holon_worker_t;

holon_worker_t *holon_worker_new(const holon_unit_def_t *def, const holon_negotiation_t *settings,
                                 holon_post_t *post, const holon_strategy_t *strategy);
void holon_worker_destroy(holon_worker_t **worker);

/* The lane's id. It tells nothing of the unit. */
uint64_t holon_worker_lane(const holon_worker_t *worker);

/* Takes the signals after a scan. With `withdrawn` the unit can do nothing. */
void holon_worker_observe(holon_worker_t *worker, const double *signals, bool withdrawn);

/* Returns the first time at which observing the same signals could change anything. */
holon_time_t holon_worker_next_look(const holon_worker_t *worker);

/* Rises when its bids would change. */
uint64_t holon_worker_revision(const holon_worker_t *worker);

/* Returns its lane with bids for the operations in a call, and what it is doing, to be released
 * with holon_message_free(); or NULL if it has neither. Its queue is void from then. */
Holon__Lane *holon_worker_propose(holon_worker_t *worker, const Holon__Work *call);

/* Returns the tasks that it will not take on, or with `moving` will not part with either, as a lane
 * to be released; or NULL if it agrees. Unless `moving`, the queue then becomes its own. */
Holon__Lane *holon_worker_consider(holon_worker_t *worker, const Holon__Lane *proposal,
                                   bool moving);

/* Begins an attempt from its queue, in place of any earlier one. */
void holon_worker_start(holon_worker_t *worker, const Holon__Attempt *attempt);

/* The leader is finished with that attempt. */
void holon_worker_release(holon_worker_t *worker, uint64_t attempt);

/* Gives up what it is doing: its lease has ended, so the task will be placed elsewhere. */
void holon_worker_abandon(holon_worker_t *worker);

/* Returns a report for the leader if one is due, good until the next call; otherwise NULL. The end
 * of an attempt is reported again and again until it is released. */
const Holon__Work *holon_worker_tick(holon_worker_t *worker);
holon_time_t holon_worker_deadline(const holon_worker_t *worker);

/* Returns the number of the operation that it is doing, or -1. */
int holon_worker_operation(const holon_worker_t *worker);

int holon_worker_queued(const holon_worker_t *worker);
