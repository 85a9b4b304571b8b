/* The inside of a marking, for the two files that make it up: the rounds, and the keeping of
 * timers. */
#pragma once

#include "units/supervisor/marking.h"
#include "units/supervisor/timer.h"

typedef struct {
    int dwelling; /* tokens that are not usable yet */
    int reserved; /* tokens on their way here */
    bool cleared; /* by a GRAFCET transition of this round */
    bool set;
    holon_timer_t timer;
} holon_place_state_t;

typedef struct {
    holon_time_t due; /* of `after` or `gate`; HOLON_NEVER while it is not running */
    bool looping;     /* it fired late in a scan that did not settle */
    holon_timer_t timer;
} holon_transition_state_t;

struct holon_marking {
    const holon_nets_t *nets;
    holon_unit_state_t *state;
    double *signals;
    holon_place_state_t *places;
    holon_transition_state_t *transitions;
    int *order; /* by priority */
    int *candidates;
    holon_indices_t *watchers; /* per signal: the timers that a change of it can stop */
    holon_indices_t with_blocks;
    holon_indices_t dwelling_places;
    holon_indices_t taking_transitions;
    double structure_size;
    bool started;
    char problem[HOLON_NOTE_BYTES];
    holon_firing_observer_t *observe;
    void *observer;
};

/* Keeps room in the places with a capacity for the tokens of that many firings. */
void holon_marking_reserve(holon_marking_t *marking, const holon_transition_t *transition,
                           int firings);
