/* Lists, restores and postpones a marking's running timers. */
#include "units/supervisor/marking_state.h"

#include <math.h>
#include <string.h>

typedef void visitor_t(void *context, const holon_running_timer_t *timer);

static int capacity_of(const holon_timer_t *timer) {
    return timer != NULL ? timer->capacity : 0;
}

int holon_marking_most_timers(const holon_marking_t *marking) {
    int most = marking->nets->transition_count;
    for (int i = 0; i < marking->nets->place_count; i++) {
        most += capacity_of(marking->places[i].timer);
    }
    for (int i = 0; i < marking->nets->transition_count; i++) {
        most += capacity_of(marking->transitions[i].timer);
    }
    return most;
}

static void visit_queue(const holon_timer_t *timer, const char *name, visitor_t *visit,
                        void *context) {
    for (int i = 0; timer != NULL && i < timer->count; i++) {
        const holon_pending_t *pending = holon_timer_entry(timer, i);
        visit(context, &(holon_running_timer_t){name, pending->due, pending->count});
    }
}

void holon_marking_each_timer(const holon_marking_t *marking, visitor_t *visit, void *context) {
    const holon_nets_t *nets = marking->nets;
    for (int i = 0; i < nets->place_count; i++) {
        visit_queue(marking->places[i].timer, nets->places[i].name, visit, context);
    }
    for (int i = 0; i < nets->transition_count; i++) {
        visit_queue(marking->transitions[i].timer, nets->transitions[i].name, visit, context);
        if (marking->transitions[i].due != HOLON_NEVER) {
            visit(context, &(holon_running_timer_t){nets->transitions[i].name,
                                                    marking->transitions[i].due, 0});
        }
    }
}

static int transition_named(const holon_nets_t *nets, const char *name) {
    int number = nets->transition_count - 1;
    while (number >= 0 && strcmp(nets->transitions[number].name, name) != 0) {
        number--;
    }
    return number;
}

bool holon_marking_can_carry(const holon_marking_t *marking, const char *name) {
    int number = transition_named(marking->nets, name);
    return number >= 0 && marking->nets->transitions[number].timing == HOLON_TIMING_TAKES;
}

/* A delay that has been shortened has a shorter queue; what does not fit joins its last entry. */
static void enqueue(holon_timer_t *queue, holon_time_t due, int count) {
    if (!holon_timer_push(queue, due, count)) {
        holon_timer_entry(queue, queue->count - 1)->count += count;
    }
}

void holon_marking_put_timer(holon_marking_t *marking, const holon_running_timer_t *timer) {
    const holon_nets_t *nets = marking->nets;
    holon_marking_forget(marking);
    int number = transition_named(nets, timer->name);
    holon_timing_t timing = number >= 0 ? nets->transitions[number].timing : HOLON_TIMING_NONE;
    if (timer->count == 0 && (timing == HOLON_TIMING_AFTER || timing == HOLON_TIMING_GATE)) {
        marking->transitions[number].due = timer->due;
    } else if (timer->count > 0 && timing == HOLON_TIMING_TAKES) {
        enqueue(marking->transitions[number].timer, timer->due, timer->count);
        holon_marking_reserve(&marking->transitions[number], timer->count);
        return;
    }
    for (int i = 0; timer->count > 0 && i < marking->dwelling_places.count; i++) {
        const holon_place_t *place = &nets->places[marking->dwelling_places.items[i]];
        holon_place_state_t *state = &marking->places[marking->dwelling_places.items[i]];
        int count = (int)fmin(timer->count, marking->signals[place->signal] - state->dwelling);
        if (count > 0 && strcmp(place->name, timer->name) == 0) {
            enqueue(state->timer, timer->due, count);
            state->dwelling += count;
        }
    }
}

void holon_marking_resume(holon_marking_t *marking) {
    marking->started = true;
}

void holon_marking_postpone(holon_marking_t *marking, holon_time_t by) {
    holon_marking_forget(marking);
    for (int i = 0; i < marking->nets->place_count; i++) {
        holon_timer_postpone(marking->places[i].timer, by);
    }
    for (int i = 0; i < marking->nets->transition_count; i++) {
        holon_transition_state_t *state = &marking->transitions[i];
        holon_timer_postpone(state->timer, by);
        state->due += state->due != HOLON_NEVER ? by : 0;
    }
}
