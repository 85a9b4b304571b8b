/* Decides which changes of a unit's terms its peers get to hear of, so that the plant does not
 * hunt.
 *
 * A large change is announced at once. A small one is announced once it has lasted for the settling
 * time: it has stood still, or stood clear of its own noise, or kept cutting into the unit's
 * commitment. */
#pragma once

#include "agents/rates/terms.h"

typedef struct {
    const holon_negotiation_t *settings;
    holon_terms_t published;
    holon_terms_t steady; /* the terms as they have been since `steady_since` */
    holon_time_t steady_since;
    double *peaks;  /* the largest size of each number, against which a change is measured */
    double *lowest; /* each `max` at its lowest since `pinched_since` */
    holon_time_t pinched_since;
    holon_time_t last_pinched;
    double *floors; /* each number's range since `watched_since` */
    double *ceilings;
    holon_time_t watched_since;
    uint64_t revision;
    uint64_t major_revision;
} holon_announcer_t;

void holon_announcer_init(holon_announcer_t *announcer, const holon_unit_def_t *def,
                          const holon_negotiation_t *settings);
void holon_announcer_free(holon_announcer_t *announcer);

/* `pinched` says that the commitment no longer fits `terms`. */
void holon_announcer_step(holon_announcer_t *announcer, const holon_terms_t *terms, bool pinched,
                          holon_time_t now);

/* Returns the first time at which a step with the same terms could change anything, given
 * the time of the `last`. */
holon_time_t holon_announcer_next(const holon_announcer_t *announcer, holon_time_t last);
