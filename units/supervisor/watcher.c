#include "units/supervisor/watcher.h"

#include <limits.h>
#include <stdlib.h>

#include "model/signal.h"
#include "units/supervisor/levels.h"

/* A state where it stands in a sequence. */
typedef struct {
    int state;
    int next; /* the state that follows it there, or HOLON_SEQUENCE_ENDS */
    bool first;
    bool last;
} position_t;

struct holon_watcher {
    const holon_routine_t *routine;
    holon_deviation_listener_t *listen;
    void *context;
    holon_levels_t levels;
    holon_vectors_t states;
    position_t *positions;
    holon_indices_t *places; /* per state: its positions */
    int *changes;            /* per signal: at how many positions it changes */
    int *active;             /* the positions that it may be at */
    int active_count;
    int *spare;
    holon_watch_status_t status;
    holon_time_t entered;
    bool started;
    bool whole; /* it has seen this visit begin, in an allowed way */
};

static void add_position(holon_watcher_t *watcher, int number, position_t position) {
    const holon_routine_t *routine = watcher->routine;
    watcher->positions[number] = position;
    holon_indices_add(&watcher->places[position.state], number);
    for (int i = 0; i < routine->signal_count && position.next != HOLON_SEQUENCE_ENDS; i++) {
        watcher->changes[i] +=
            routine->states[position.state].levels[i] != routine->states[position.next].levels[i];
    }
}

holon_watcher_t *holon_watcher_new(const holon_routine_t *routine,
                                   holon_deviation_listener_t *listen, void *context) {
    holon_watcher_t *watcher = holon_alloc(1, sizeof *watcher);
    int count = 0;
    for (int i = 0; i < routine->sequence_count; i++) {
        count += routine->sequences[i].count;
    }
    *watcher =
        (holon_watcher_t){routine,
                          listen,
                          context,
                          .states = {.width = routine->signal_count},
                          .positions = holon_alloc(count, sizeof(position_t)),
                          .places = holon_alloc(routine->state_count, sizeof(holon_indices_t)),
                          .changes = holon_alloc(routine->signal_count, sizeof(int)),
                          .active = holon_alloc(count, sizeof(int)),
                          .spare = holon_alloc(count, sizeof(int))};
    holon_levels_init(&watcher->levels, routine->signals, routine->signal_count, routine->debounce);
    for (int i = 0; i < routine->state_count; i++) {
        holon_vectors_add(&watcher->states, routine->states[i].levels);
    }
    for (int i = 0, number = 0; i < routine->sequence_count; i++) {
        const holon_routine_sequence_t *sequence = &routine->sequences[i];
        for (int j = 0; j < sequence->count; j++) {
            bool last = j == sequence->count - 1;
            add_position(watcher, number++,
                         (position_t){sequence->states[j],
                                      last ? sequence->then : sequence->states[j + 1], j == 0,
                                      last});
        }
    }
    holon_watcher_reset(watcher);
    return watcher;
}

void holon_watcher_destroy(holon_watcher_t **watcher) {
    holon_watcher_t *self = *watcher;
    if (self == NULL) {
        return;
    }
    for (int i = 0; i < self->routine->state_count; i++) {
        free(self->places[i].items);
    }
    holon_levels_free(&self->levels);
    holon_vectors_free(&self->states);
    free(self->positions);
    free(self->places);
    free(self->changes);
    free(self->active);
    free(self->spare);
    free(self);
    *watcher = NULL;
}

void holon_watcher_reset(holon_watcher_t *watcher) {
    holon_levels_reset(&watcher->levels);
    watcher->status = (holon_watch_status_t){.state = HOLON_NO_STATE};
    watcher->active_count = 0;
    watcher->started = false;
}

holon_watch_status_t holon_watcher_status(const holon_watcher_t *watcher) {
    return watcher->status;
}

holon_time_t holon_watcher_next(const holon_watcher_t *watcher, holon_time_t now) {
    if (watcher->levels.since != HOLON_NEVER) {
        return watcher->levels.since + watcher->levels.debounce;
    }
    if (watcher->status.state == HOLON_NO_STATE) {
        return HOLON_NEVER;
    }
    const holon_routine_state_t *state = &watcher->routine->states[watcher->status.state];
    holon_time_t limit = now - watcher->entered > state->longest ? state->stuck : state->longest;
    bool ahead = limit != HOLON_NEVER && now - watcher->entered <= limit;
    return ahead ? watcher->entered + limit + 1 : HOLON_NEVER;
}

static int nearest_successor(const holon_watcher_t *watcher, const double *levels) {
    const holon_routine_t *routine = watcher->routine;
    int nearest = HOLON_NO_STATE;
    int least = INT_MAX;
    for (int i = 0; i < watcher->active_count; i++) {
        int next = watcher->positions[watcher->active[i]].next;
        int distance = next != HOLON_SEQUENCE_ENDS ? 0 : INT_MAX;
        for (int j = 0; j < routine->signal_count && next != HOLON_SEQUENCE_ENDS; j++) {
            distance += routine->states[next].levels[j] != levels[j];
        }
        nearest = distance < least ? next : nearest;
        least = distance < least ? distance : least;
    }
    return nearest;
}

/* Several signals change at once, as a cause and the controller's answers to it. A log does not say
 * which is which, so the blame goes to the one that changes in the fewest other places, then to one
 * that comes on, then to the first. */
static int blame(const holon_watcher_t *watcher, const holon_deviation_t *deviation) {
    const holon_routine_t *routine = watcher->routine;
    if (deviation->state == HOLON_NO_STATE) {
        return -1;
    }
    const double *before = routine->states[deviation->state].levels;
    const double *wanted = deviation->expected != HOLON_NO_STATE
                               ? routine->states[deviation->expected].levels
                               : before;
    int blamed = -1;
    long least = LONG_MAX;
    for (int i = 0; i < routine->signal_count; i++) {
        bool missing =
            wanted[i] != deviation->levels[i] || (deviation->early && wanted[i] != before[i]);
        long rank =
            2L * watcher->changes[i] + (wanted[i] == 0) + (wanted[i] == before[i] ? INT_MAX : 0);
        if (missing && rank < least) {
            blamed = i;
            least = rank;
        }
    }
    return blamed;
}

static void report(const holon_watcher_t *watcher, holon_deviation_t deviation) {
    deviation.entered = watcher->entered;
    deviation.state = watcher->status.state;
    deviation.expected = nearest_successor(watcher, deviation.levels);
    deviation.signal = blame(watcher, &deviation);
    watcher->listen(watcher->context, &deviation);
}

static void report_held(holon_watcher_t *watcher, bool stuck) {
    const holon_routine_state_t *state = &watcher->routine->states[watcher->status.state];
    report(watcher,
           (holon_deviation_t){.kind = stuck ? HOLON_DEVIATION_STUCK : HOLON_DEVIATION_TIMING,
                               .time = watcher->entered + state->longest,
                               .worsens = watcher->status.late,
                               .levels = state->levels});
    watcher->status.late = true;
    watcher->status.stuck = stuck;
}

static void check_duration(holon_watcher_t *watcher, holon_time_t now) {
    if (watcher->status.state == HOLON_NO_STATE) {
        return;
    }
    const holon_routine_state_t *state = &watcher->routine->states[watcher->status.state];
    holon_time_t lasted = now - watcher->entered;
    if (lasted > state->longest &&
        !(lasted > state->stuck ? watcher->status.stuck : watcher->status.late)) {
        report_held(watcher, lasted > state->stuck);
    }
}

static int add_places(const holon_watcher_t *watcher, int state, bool only_first, int count) {
    const holon_indices_t *places = &watcher->places[state];
    for (int i = 0; i < places->count; i++) {
        if (!only_first || watcher->positions[places->items[i]].first) {
            watcher->spare[count++] = places->items[i];
        }
    }
    return count;
}

/* Puts in `spare` the positions that a state leads to, and returns their number: 0 if it may not
 * come. */
static int advance(const holon_watcher_t *watcher, int state) {
    int count = 0;
    bool chains = false;
    for (int i = 0; i < watcher->active_count; i++) {
        const position_t *position = &watcher->positions[watcher->active[i]];
        if (position->next == state && !position->last) {
            watcher->spare[count++] = watcher->active[i] + 1;
        }
        chains |= position->next == state && position->last;
    }
    int chained = chains ? add_places(watcher, state, true, count) : count;
    /* A sequence may also join another in the middle. */
    bool anywhere = (chains && chained == count) || (chained > 0 && watcher->routine->loose);
    return anywhere ? add_places(watcher, state, false, 0) : chained;
}

static void enter(holon_watcher_t *watcher) {
    const double *levels = watcher->levels.settled;
    holon_time_t now = watcher->levels.entered;
    int from = watcher->status.state;
    int state = holon_vectors_find(&watcher->states, levels);
    bool known = state != HOLON_NO_STATE;
    check_duration(watcher, now);
    int count = known ? advance(watcher, state) : 0;
    holon_watch_status_t status = {.state = state, .stuck = !known && watcher->status.stuck};
    if (count == 0 && (from != HOLON_NO_STATE || (!known && !watcher->started))) {
        report(watcher, (holon_deviation_t){
                            .kind = HOLON_DEVIATION_UNEXPECTED, .time = now, .levels = levels});
        status.astray = true;
    } else if (count > 0 && watcher->whole &&
               now - watcher->entered < watcher->routine->states[from].shortest) {
        report(watcher,
               (holon_deviation_t){
                   .kind = HOLON_DEVIATION_TIMING, .time = now, .early = true, .levels = levels});
        status.hasty = true;
    }
    status.astray |= !known;
    watcher->whole = count > 0;
    watcher->active_count = count == 0 && known ? add_places(watcher, state, false, 0) : count;
    int *taken = watcher->spare;
    watcher->spare = watcher->active;
    watcher->active = taken;
    watcher->status = status;
    watcher->entered = now;
    watcher->started = true;
}

void holon_watcher_step(holon_watcher_t *watcher, holon_time_t now, const double *values) {
    if (holon_levels_settle(&watcher->levels, now)) {
        enter(watcher);
    }
    if (values != NULL) {
        holon_levels_take(&watcher->levels, now, values);
    }
    if (holon_levels_settle(&watcher->levels, now)) {
        enter(watcher);
    }
    check_duration(watcher, holon_earlier(now, watcher->levels.since));
}

void holon_watcher_end(holon_watcher_t *watcher) {
    if (watcher->status.late && !watcher->status.stuck) {
        report_held(watcher, true);
    }
}
