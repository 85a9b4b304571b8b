/* Puts the outcome of a negotiation into notes: the agreement, and for each goal whether it is met,
 * or what is missing and who is short of capacity. */
#pragma once

#include "agents/goals.h"
#include "agents/poll.h"
#include "agents/rates/market.h"

/* The market's wants must be the goals' amounts in order, and its sellers the poll's participants.
 */
void holon_announce_agreement(const holon_market_t *market, const holon_poll_t *poll,
                              const holon_goals_t *goals, uint64_t epoch, double cost);
