/* The inside of a marking, for the files that make it up: its construction, the firing of
 * transitions, the rounds, and the keeping of timers. */
#pragma once

#include "units/lookout.h"
#include "units/supervisor/condition.h"
#include "units/supervisor/marking.h"
#include "units/supervisor/timer.h"

typedef struct {
    double tokens; /* as its signal has them */
    int dwelling;  /* tokens that are not usable yet */
    int reserved;  /* tokens on their way here */
    int signal;
    bool bounded; /* it has a capacity */
    bool cleared; /* by a GRAFCET transition of this round */
    bool set;
    holon_readers_t on_gain; /* the transitions that more tokens concern, by rank */
    holon_readers_t on_loss;
    holon_timer_t *timer; /* NULL unless it has a `dwell` */
} holon_place_state_t;

/* An arc, at its place. */
typedef struct {
    holon_place_state_t *place;
    double weight;
} holon_tap_t;

/* The taps of a transition lie in one array, in the order of these fields; each part ends where the
 * next begins. */
typedef struct {
    const holon_tap_t *from;
    const holon_tap_t *needs;
    const holon_tap_t *room; /* the weight is the most that the place may hold and await */
    const holon_tap_t *unless;
    const holon_tap_t *to;
    const holon_tap_t *end;
    holon_condition_t when;
    holon_time_t due;     /* of `after` or `gate`; HOLON_NEVER while it is not running */
    holon_timer_t *timer; /* NULL if it has no delay */
    const holon_transition_t *def;
    int firings;
    int rank;   /* its place in the order of priority, by which the lookout knows it */
    bool waits; /* it has `after` or `gate` */
    bool grafcet;
    bool heard;   /* it has actions, or a condition reads its firings */
    bool looping; /* it fired late in a scan that did not settle */
} holon_transition_state_t;

struct holon_marking {
    const holon_nets_t *nets;
    holon_unit_state_t *state;
    double *signals;
    holon_place_state_t *places;
    holon_transition_state_t *transitions;
    holon_transition_state_t **ranked;
    holon_transition_state_t **candidates;
    holon_tap_t *taps;

    /* A transition that is not stirred cannot fire, and its timer is as it should be. */
    holon_lookout_t lookout;
    uint64_t *with_blocks; /* by rank; NULL if there are none */
    uint64_t *restless;    /* of those, the ones whose blocks may change by themselves */
    holon_indices_t
        *watchers; /* per signal: the timers that a change can stop; NULL if none wait */
    holon_indices_t dwelling_places;
    holon_indices_t taking_transitions;
    holon_timer_t **taking_timers; /* of those */
    holon_indices_t waiting_transitions;
    holon_time_t next_due; /* no timer ends before it */
    uint64_t moves;
    uint64_t *written;

    double structure_size;
    bool started;
    char problem[HOLON_NOTE_BYTES];
    holon_firing_observer_t *observe;
    void *observer;
};

/* Keeps room in the places with a capacity for the tokens of that many firings. */
static inline void holon_marking_reserve(const holon_transition_state_t *transition, int firings) {
    for (const holon_tap_t *tap = transition->to; tap < transition->end; tap++) {
        tap->place->reserved += tap->place->bounded ? firings * (int)tap->weight : 0;
    }
}
