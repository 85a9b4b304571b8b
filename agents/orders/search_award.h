/* Schedules built in one pass, from which the search starts. A task goes to the lane with the least
 * sum of its end and `price` times the work that the lane needs beyond the fastest bid. */
#pragma once

#include "agents/orders/search_aims.h"

/* Awards one task at a time, by priority, due date and readiness, to the end of a lane's queue. At
 * a price of 0 that is a bare contract net. */
void holon_award_in_turn(const holon_aims_t *aims, double price, holon_draft_t *draft);

/* Plays the shop forward. A task joins a lane when it becomes ready, and a free lane takes the
 * waiting task of highest priority and least slack, so it never idles while work waits. */
void holon_award_by_slack(const holon_aims_t *aims, double price, holon_draft_t *draft);

/* Takes the tasks in the turns of a contract net, and puts each into the first idle time that holds
 * it. The ends may be later than the order requires. */
void holon_award_into_gaps(const holon_aims_t *aims, double price, holon_draft_t *draft);
