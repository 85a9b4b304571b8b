/* The operator agent. It watches the lower layers through the unit's signals, and derives the
 * unit's mode, the terms that it can offer, and whether its commitment can still be met. */
#pragma once

#include "agents/announcer.h"
#include "agents/rates/member.h"

typedef struct {
    const holon_unit_def_t *def;
    holon_post_t *post;
    holon_terms_t terms; /* as they are now */
    holon_announcer_t announcer;
    holon_mode_t mode;
} holon_operator_t;

void holon_operator_init(holon_operator_t *agent, const holon_unit_def_t *def,
                         const holon_negotiation_t *settings, holon_post_t *post);
void holon_operator_free(holon_operator_t *agent);

/* Takes the signals as a scan left them. */
void holon_operator_observe(holon_operator_t *agent, const double *signals,
                            const holon_commitment_t *commitment);
