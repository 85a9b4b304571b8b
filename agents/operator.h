/* The operator agent. It watches the lower layers through the unit's signals, and derives the
 * unit's mode, the terms that it can offer, and whether its commitment can still be met. Its own
 * rules give commands in the operator's name, for situations that the supervisor does not cover. */
#pragma once

#include "agents/announcer.h"
#include "agents/delivery.h"
#include "agents/rates/member.h"
#include "holon/strategy.h"

/* What the unit has taken on. */
typedef struct {
    holon_commitment_t commitment;
    bool working;               /* on an operation */
    const holon_group_t *inner; /* the units inside it, or NULL */
} holon_duties_t;

typedef struct {
    int signal;
    double value;
} holon_write_t;

typedef struct {
    const holon_unit_def_t *def;
    holon_post_t *post;
    const holon_strategy_t *strategy;
    holon_terms_t terms; /* as they are now */
    holon_announcer_t announcer;
    holon_delivery_t *deliveries; /* one per activity */
    bool *acting;                 /* one per rule */
    holon_mode_t mode;
    holon_time_t observed;
    bool withdrawn;        /* it offers nothing at all */
    holon_write_t *writes; /* for the next scan; the coordinator takes them */
    int write_count;
} holon_operator_t;

void holon_operator_init(holon_operator_t *agent, const holon_unit_def_t *def,
                         const holon_negotiation_t *settings, holon_post_t *post,
                         const holon_strategy_t *strategy);
void holon_operator_free(holon_operator_t *agent);

/* Takes the signals as a scan left them. */
void holon_operator_observe(holon_operator_t *agent, const double *signals,
                            const holon_duties_t *duties);

/* Returns the first time at which observing the same signals could change anything. */
holon_time_t holon_operator_next(const holon_operator_t *agent);
