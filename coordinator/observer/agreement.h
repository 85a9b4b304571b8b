/* The last agreement on rates, pieced together from the leader's note and the units' own. The
 * leader never learns their rates, so only one who hears from all of them can show it whole. */
#pragma once

#include "model/scenario.h"
#include "proto/wire.h"

typedef struct {
    uint64_t epoch; /* of the unit's last commitment */
    double *committed;
    double *agreed; /* its part in the last agreement; one per activity */
    double *before; /* in the one before that */
} holon_party_t;

typedef struct {
    const holon_scenario_t *scenario;
    holon_party_t *parties;     /* one per unit */
    Holon__Note__Agreed *terms; /* NULL before the first */
    int leader;
    holon_time_t time;
} holon_agreement_t;

void holon_agreement_init(holon_agreement_t *agreement, const holon_scenario_t *scenario);
void holon_agreement_free(holon_agreement_t *agreement);

/* Takes a note that is Committed or Agreed. */
void holon_agreement_note(holon_agreement_t *agreement, int unit, const Holon__Note *note);

/* Appends "north 60, south 30, well 0 at cost 102". Of many rates it lists those that changed. */
void holon_agreement_describe(const holon_agreement_t *agreement, char *text, size_t size);
