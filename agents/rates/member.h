/* A unit's side of a rate negotiation: it answers prices with offers, and prepares and commits a
 * blend of them. It holds one commitment at a time, so its capacity is never promised twice.
 *
 * The head of a holon puts each question to the units inside in the same messages, and answers with
 * the sum of their answers and its own. */
#pragma once

#include "agents/follower.h"
#include "agents/group.h"
#include "agents/rates/terms.h"

typedef struct holon_rate_member holon_rate_member_t;

/* `terms` are those that the operator agent keeps current. `inner` is NULL unless it is a holon. */
holon_rate_member_t *holon_rate_member_new(holon_follower_t *follower, const holon_terms_t *terms,
                                           holon_group_t *inner);
void holon_rate_member_destroy(holon_rate_member_t **member);

/* Takes a Price or a Commitment from the leader that it follows. */
void holon_rate_member_from_leader(holon_rate_member_t *member, const Holon__Envelope *envelope);

/* Takes an Offer or a Commitment from a unit inside. */
void holon_rate_member_from_inside(holon_rate_member_t *member, int sender,
                                   const Holon__Envelope *envelope);

void holon_rate_member_tick(holon_rate_member_t *member);
holon_time_t holon_rate_member_deadline(const holon_rate_member_t *member);

typedef struct {
    const double *rates; /* one per activity; zeros before the first commitment */
    bool held;           /* the rates are in force */
    uint64_t lapses;     /* how often a commitment has ended with its lease */
    uint64_t highest_epoch;
    uint64_t epoch; /* of the commitment itself */
} holon_commitment_t;

/* Takes up an earlier life's commitment. It is in force only if `held`. */
void holon_rate_member_recall(holon_rate_member_t *member, uint64_t epoch,
                              const holon_amounts_t *rates, bool held);

holon_commitment_t holon_rate_member_commitment(const holon_rate_member_t *member);

/* For holon_poll_open(). */
bool holon_trades(const holon_group_t *group, int member);
