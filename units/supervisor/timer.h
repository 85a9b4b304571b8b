/* The delay of one place or transition: draws its lengths, and queues the tokens that wait on it.
 */
#pragma once

#include "model/net.h"
#include "model/random.h"
#include "units/state.h"

/* The most distinct times at which the tokens of one place or transition can be due. */
enum { HOLON_MAX_PENDING = 65536 };

typedef struct {
    holon_time_t due;
    int count;
} holon_pending_t;

typedef struct {
    holon_time_t next; /* when the first of its queue is due, or HOLON_NEVER */
    const holon_delay_t *delay;
    holon_random_t random;
    double logarithm; /* for the next exponential delay: worked out ahead, it holds nothing up */
    holon_pending_t *ring; /* in order of time */
    int capacity;
    int first;
    int count;
} holon_timer_t;

/* `queues` is false for `after` and `gate`, which only draw. */
holon_timer_t *holon_timer_new(const holon_delay_t *delay, const char *name, bool queues,
                               const holon_unit_state_t *state);
void holon_timer_destroy(holon_timer_t **timer);

/* These two take NULL as well. */
void holon_timer_clear(holon_timer_t *timer);
void holon_timer_postpone(holon_timer_t *timer, holon_time_t by);

/* Returns the first scan by which a delay that starts now is over. */
holon_time_t holon_timer_draw(holon_timer_t *timer, const holon_unit_state_t *state);

/* Returns false if the queue is full. */
bool holon_timer_push(holon_timer_t *timer, holon_time_t due, int count);

/* Removes and returns the count of all that is due. */
int holon_timer_take(holon_timer_t *timer, holon_time_t now);

/* Returns the queue's entry at a position, counted from the earliest. */
holon_pending_t *holon_timer_entry(const holon_timer_t *timer, int position);
