/* Synthesis of a supervisor: monitors for the constraints, then those against deadlock, and then
 * the removal of what has become redundant. */
#pragma once

#include "model/monitor.h"
#include "workbench/synth/live.h"

/* What becomes of the implicit places that the net came with. Conditions, rules and other units may
 * read any place of a scenario, so those are kept. */
typedef enum { HOLON_PLACES_KEEP, HOLON_PLACES_LIST, HOLON_PLACES_REMOVE } holon_own_places_t;

typedef struct {
    const holon_nets_t *nets;
    int net;                         /* that gets the monitors */
    holon_constraints_t constraints; /* these may be tightened in place */
    bool live;
    /* The result must be what the loader makes of its constraints, so every monitor stays. */
    bool for_scenario;
    holon_own_places_t own_places;
    holon_budget_t budget;
} holon_synth_request_t;

typedef struct {
    /* Its net lists the monitors, with their guards numbered as the places of `whole`. */
    holon_nets_t whole;
    bool *removed;  /* per place of `whole` */
    bool *implicit; /* likewise: could be removed too, though it is not */
    holon_nets_t closed_loop;
    holon_live_t live;
    const char *problem;
} holon_synthesis_t;

/* The result lives in the arena. */
holon_synth_status_t holon_synthesise(holon_arena_t *arena, const holon_synth_request_t *request,
                                      holon_synthesis_t *result);
