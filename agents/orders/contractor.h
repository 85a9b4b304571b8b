/* A unit's side of the contract net: it answers calls, awards and moves for its own lane, and keeps
 * its copy of the ledger.
 *
 * The head of a holon puts each question to the units inside in the same messages. It answers with
 * all their lanes in one proposal, and relays whatever concerns a lane to the unit that has it. */
#pragma once

#include "agents/follower.h"
#include "agents/group.h"
#include "agents/orders/ledger.h"
#include "agents/orders/worker.h"

typedef struct holon_contractor holon_contractor_t;

/* `inner` is NULL unless it is a holon. */
holon_contractor_t *holon_contractor_new(holon_follower_t *follower, holon_worker_t *worker,
                                         holon_ledger_t *ledger, holon_group_t *inner);
void holon_contractor_destroy(holon_contractor_t **contractor);

void holon_contractor_from_leader(holon_contractor_t *contractor, const Holon__Envelope *envelope);
void holon_contractor_from_inside(holon_contractor_t *contractor, int sender,
                                  const Holon__Work *work);

void holon_contractor_tick(holon_contractor_t *contractor);
holon_time_t holon_contractor_deadline(const holon_contractor_t *contractor);
