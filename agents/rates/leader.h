/* Leads the negotiation of all rate goals: rounds of prices and offers, then a commitment in two
 * phases. It starts again whenever a goal, a member or a capacity changes. */
#pragma once

#include "agents/goals.h"
#include "agents/group.h"

typedef struct holon_rate_leader holon_rate_leader_t;

holon_rate_leader_t *holon_rate_leader_new(holon_group_t *group, const holon_goals_t *goals);
void holon_rate_leader_destroy(holon_rate_leader_t **leader);

/* Takes an Offer or a Commitment from a present member. */
void holon_rate_leader_receive(holon_rate_leader_t *leader, int sender,
                               const Holon__Envelope *envelope);

void holon_rate_leader_tick(holon_rate_leader_t *leader);
holon_time_t holon_rate_leader_deadline(const holon_rate_leader_t *leader);
