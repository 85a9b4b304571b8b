/* The negotiating half of a unit: gives its agents the time, their messages and the scenario's goal
 * events, and sends what they write. The agents live and die with the unit's control. */
#pragma once

#include "agents/negotiator.h"
#include "coordinator/node/link.h"
#include "coordinator/store.h"

typedef struct {
    holon_node_config_t config;
    holon_reporter_t *reporter;
    holon_link_t *link;
    holon_negotiator_t *negotiator; /* NULL while the unit is down */
    holon_ledger_t ledger;
    holon_strategy_t strategy;
    holon_store_t *store; /* or NULL; nothing is sent until it holds what the agents know */
    const char *store_problem;
    const holon_agent_memory_t *recalled; /* for the next agents to start from, or NULL */
    bool ignores_events;
    uint64_t life;
    int next_event;
    holon_time_t deadline;
} holon_agency_t;

void holon_agency_init(holon_agency_t *agency, const holon_node_config_t *config,
                       holon_reporter_t *reporter);
void holon_agency_free(holon_agency_t *agency);

/* Takes the signals after a scan in the controller's `life`. */
void holon_agency_observe(holon_agency_t *agency, holon_time_t now, uint64_t life,
                          const double *signals);

/* Handles the messages that are due, and sets `deadline`. */
void holon_agency_step(holon_agency_t *agency, holon_moment_t now);

/* Changes one of a goal's amounts, here and through this unit everywhere. */
void holon_agency_set_goal(holon_agency_t *agency, int goal, int demand, double amount,
                           uint64_t revision);

/* Tells the peers that the unit is stopping. */
void holon_agency_leave(holon_agency_t *agency, holon_time_t now);
