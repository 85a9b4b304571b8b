/* Layer 3 of one unit: the negotiator agent, with the operator agent that informs it. It is a pure
 * state machine. It is handed the time, the unit's signals and its messages, and it leaves letters
 * in its post and a directive for the lower layers. */
#pragma once

#include "agents/post.h"
#include "model/goal.h"
#include "model/unit.h"

/* All that an agent knows at its start. Of its peers it has only the names. */
typedef struct {
    const holon_unit_def_t *unit;
    const holon_negotiation_t *settings;
    const char *complex;
    const char *holon;             /* the one that it is in; "" at the top */
    const holon_names_t *peers;    /* at the top: the units that may lead, in order */
    const holon_goal_def_t *goals; /* at the top */
    int goal_count;
    uint64_t incarnation;
    bool silent; /* nothing in the complex is negotiated, so it sends nothing */
} holon_agent_config_t;

/* What layer 3 asks of the layers below. */
typedef struct {
    const double *rates;      /* one per activity */
    holon_time_t valid_until; /* then the fallback counts, whatever has become of the agent */
    holon_mode_t mode;
} holon_directive_t;

typedef struct holon_negotiator holon_negotiator_t;

holon_negotiator_t *holon_negotiator_new(const holon_agent_config_t *config, holon_time_t now);
void holon_negotiator_destroy(holon_negotiator_t **negotiator);

/* Each of these three must be followed by holon_negotiator_tick() before the post is emptied. */
void holon_negotiator_observe(holon_negotiator_t *negotiator, holon_time_t now,
                              const double *signals);
void holon_negotiator_receive(holon_negotiator_t *negotiator, holon_time_t now,
                              const Holon__Envelope *envelope);
void holon_negotiator_set_goal(holon_negotiator_t *negotiator, const char *goal, const char *item,
                               double amount, uint64_t revision);

/* Acts on all that has come in, and on the time. Returns when it must be called again. */
holon_time_t holon_negotiator_tick(holon_negotiator_t *negotiator, holon_time_t now);

/* Tells its leader and its members that it is stopping. */
void holon_negotiator_leave(holon_negotiator_t *negotiator);

/* The caller sends the letters and clears it. */
holon_post_t *holon_negotiator_post(holon_negotiator_t *negotiator);

holon_directive_t holon_negotiator_directive(const holon_negotiator_t *negotiator);
