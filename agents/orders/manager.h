/* Leads the order goals. It calls for bids, awards the work by contract net, searches for a better
 * schedule, proposes the moves, and hands the plan that the units agree to to the dispatcher. It
 * starts again, in a new epoch, whenever an order, a member or a bid changes or an attempt fails.
 */
#pragma once

#include "agents/goals.h"
#include "agents/group.h"
#include "agents/orders/ledger.h"
#include "model/work.h"

typedef struct holon_manager holon_manager_t;

/* With `in_slices` it searches a little at each tick instead of to the end, so that in real time
 * its heartbeats go on. */
holon_manager_t *holon_manager_new(holon_group_t *group, const holon_goals_t *goals,
                                   holon_ledger_t *ledger, const holon_transport_times_t *transport,
                                   bool in_slices);
void holon_manager_destroy(holon_manager_t **manager);

/* Takes a message from a present member. */
void holon_manager_receive(holon_manager_t *manager, int sender, const Holon__Work *work);

void holon_manager_tick(holon_manager_t *manager);
holon_time_t holon_manager_deadline(const holon_manager_t *manager);

bool holon_manager_is_searching(const holon_manager_t *manager);
