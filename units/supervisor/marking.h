/* Runs nets that settle together. The tokens live in the unit's signals; this holds the timers.
 *
 * Nets settle in rounds. A round's candidates are the transitions that can fire at its start. Those
 * of GRAFCET nets fire together; then each of the others fires once, in order of priority, if it
 * still can. Rounds repeat until none fires. */
#pragma once

#include "units/state.h"

/* Nets get the spare rounds, and twice their size and tokens, up to the most. */
enum { HOLON_SPARE_ROUNDS = 1000, HOLON_MOST_ROUNDS = 1000000 };

/* The sum of their weights and capacities. */
double holon_marking_structure_size(const holon_nets_t *nets);

typedef struct holon_marking holon_marking_t;

holon_marking_t *holon_marking_new(const holon_nets_t *nets, holon_unit_state_t *state);
void holon_marking_destroy(holon_marking_t **marking);

/* Stops every timer, for a marking that has been set anew. */
void holon_marking_reset(holon_marking_t *marking);

/* Returns NULL once the nets have settled, or why they cannot. */
const char *holon_marking_settle(holon_marking_t *marking);

/* As that, if no signal has been changed from outside since they last settled. */
const char *holon_marking_settle_alone(holon_marking_t *marking);

/* Returns a time before which nothing happens in the nets, unless a signal or a block changes. */
holon_time_t holon_marking_next(const holon_marking_t *marking);

/* Counts the delays that have started, ended or been stopped. */
uint64_t holon_marking_moves(const holon_marking_t *marking);

/* The set of the places and firing counts that it has written, by signal. The caller empties it. */
uint64_t *holon_marking_written(holon_marking_t *marking);

/* Has every transition evaluated anew, as after a change to the memory of its blocks. */
void holon_marking_forget(holon_marking_t *marking);

/* Stands in for settling while the nets are halted, so that no edge is saved up for later. */
void holon_marking_idle(holon_marking_t *marking);

/* Has `observe` called after each firing, with the transition's number. */
typedef void holon_firing_observer_t(void *context, int transition);
void holon_marking_observe(holon_marking_t *marking, holon_firing_observer_t *observe,
                           void *context);

/* A transition's `after` or `gate` with a `count` of 0; otherwise that many tokens that dwell in a
 * place, or firings that a transition takes its time over. */
typedef struct {
    const char *name;
    holon_time_t due;
    int count;
} holon_running_timer_t;

int holon_marking_most_timers(const holon_marking_t *marking);
void holon_marking_each_timer(const holon_marking_t *marking,
                              void (*visit)(void *context, const holon_running_timer_t *timer),
                              void *context);

/* Starts such a timer, if the nets have a delay of that name and kind. */
void holon_marking_put_timer(holon_marking_t *marking, const holon_running_timer_t *timer);

/* True if a transition of that name has `takes`. */
bool holon_marking_can_carry(const holon_marking_t *marking, const char *name);

/* The marking has been restored, so its tokens do not dwell as new ones would. */
void holon_marking_resume(holon_marking_t *marking);

/* Makes every timer end that much later. */
void holon_marking_postpone(holon_marking_t *marking, holon_time_t by);
