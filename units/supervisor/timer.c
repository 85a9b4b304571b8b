#include "units/supervisor/timer.h"

#include <math.h>
#include <stdlib.h>

/* Returns the last one. */
static double renew_logarithm(holon_timer_t *timer) {
    double last = timer->logarithm;
    timer->logarithm = log(1 - holon_random_uniform(&timer->random));
    return last;
}

holon_timer_t *holon_timer_new(const holon_delay_t *delay, const char *name, bool queues,
                               const holon_unit_state_t *state) {
    holon_timer_t *timer = holon_alloc(1, sizeof *timer);
    *timer = (holon_timer_t){.next = HOLON_NEVER,
                             .delay = delay,
                             .random = holon_random_stream(state->seed, state->def->name, name)};
    if (delay->distribution == HOLON_DELAY_EXPONENTIAL) {
        renew_logarithm(timer);
    }
    if (!queues) {
        return timer;
    }
    /* Times fall on scans, so a constant delay has one entry for each scan in it at most. */
    const holon_term_t *length = delay->arguments[0]->root;
    timer->capacity = HOLON_MAX_PENDING;
    if (delay->distribution == HOLON_DELAY_FIXED && length->op == HOLON_OP_CONSTANT) {
        holon_time_t scans = holon_time_from_seconds(length->constant) / state->def->scan + 2;
        timer->capacity = (int)holon_earlier(scans, HOLON_MAX_PENDING);
    }
    timer->ring = holon_alloc(timer->capacity, sizeof *timer->ring);
    return timer;
}

void holon_timer_destroy(holon_timer_t **timer) {
    if (*timer != NULL) {
        free((*timer)->ring);
        free(*timer);
        *timer = NULL;
    }
}

void holon_timer_clear(holon_timer_t *timer) {
    if (timer != NULL) {
        timer->count = 0;
        timer->next = HOLON_NEVER;
    }
}

void holon_timer_postpone(holon_timer_t *timer, holon_time_t by) {
    for (int i = 0; timer != NULL && i < timer->count; i++) {
        holon_timer_entry(timer, i)->due += by;
        timer->next = holon_timer_entry(timer, 0)->due;
    }
}

static double triangular(double low, double mode, double high, double uniform) {
    double width = high - low;
    if (uniform * width < mode - low) {
        return low + sqrt(uniform * width * (mode - low));
    }
    return high - sqrt((1 - uniform) * width * (high - mode));
}

static double draw_seconds(holon_timer_t *timer, const double *signals) {
    const holon_expr_t *const *given = timer->delay->arguments;
    double first = holon_expr_value(given[0], signals);
    switch (timer->delay->distribution) {
    case HOLON_DELAY_EXPONENTIAL:
        return -first * renew_logarithm(timer);
    case HOLON_DELAY_UNIFORM:
        return first +
               (holon_expr_value(given[1], signals) - first) * holon_random_uniform(&timer->random);
    case HOLON_DELAY_NORMAL:
        return first + holon_expr_value(given[1], signals) * holon_random_normal(&timer->random);
    case HOLON_DELAY_TRIANGULAR:
        return triangular(first, holon_expr_value(given[1], signals),
                          holon_expr_value(given[2], signals),
                          holon_random_uniform(&timer->random));
    default:
        return first;
    }
}

holon_time_t holon_timer_draw(holon_timer_t *timer, const holon_unit_state_t *state) {
    holon_time_t length = holon_time_from_seconds(draw_seconds(timer, state->frame.signals));
    return state->frame.now + holon_round_up(length, state->def->scan);
}

holon_pending_t *holon_timer_entry(const holon_timer_t *timer, int position) {
    int at = timer->first + position;
    return &timer->ring[at < timer->capacity ? at : at - timer->capacity];
}

bool holon_timer_push(holon_timer_t *timer, holon_time_t due, int count) {
    int position = timer->count;
    while (position > 0 && holon_timer_entry(timer, position - 1)->due > due) {
        position--;
    }
    if (position > 0 && holon_timer_entry(timer, position - 1)->due == due) {
        holon_timer_entry(timer, position - 1)->count += count;
        return true;
    }
    if (timer->count == timer->capacity) {
        return false;
    }
    for (int i = timer->count++; i > position; i--) {
        *holon_timer_entry(timer, i) = *holon_timer_entry(timer, i - 1);
    }
    *holon_timer_entry(timer, position) = (holon_pending_t){due, count};
    timer->next = holon_earlier(timer->next, due);
    return true;
}

int holon_timer_take(holon_timer_t *timer, holon_time_t now) {
    int total = 0;
    while (timer->next <= now) {
        total += timer->ring[timer->first++].count;
        timer->count--;
        /* Going back to the start keeps a mostly empty ring on one page of memory. */
        timer->first = timer->count == 0 || timer->first == timer->capacity ? 0 : timer->first;
        timer->next = timer->count > 0 ? timer->ring[timer->first].due : HOLON_NEVER;
    }
    return total;
}
