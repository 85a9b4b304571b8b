/* Builds a marking: lays the arcs out for the rounds, and finds what each change concerns. */
#include "units/supervisor/marking.h"

#include <stdlib.h>

#include "units/supervisor/marking_state.h"

static void add_index(holon_indices_t *list, int index) {
    if (list->count == 0 || list->items[list->count - 1] != index) {
        holon_indices_add(list, index);
    }
}

static holon_tap_t *lay_arcs(const holon_marking_t *marking, const holon_arcs_t *arcs,
                             holon_tap_t *tap) {
    for (int i = 0; i < arcs->count; i++) {
        *tap++ = (holon_tap_t){&marking->places[arcs->items[i].place], arcs->items[i].weight};
    }
    return tap;
}

/* Room is kept for tokens on their way, so they can always arrive. */
static holon_tap_t *lay_room(const holon_marking_t *marking, const holon_transition_t *def,
                             holon_tap_t *tap) {
    for (int i = 0; i < def->to.count; i++) {
        const holon_arc_t *arc = &def->to.items[i];
        double capacity = marking->nets->places[arc->place].capacity;
        if (capacity > 0) {
            *tap++ =
                (holon_tap_t){&marking->places[arc->place],
                              capacity - arc->weight + holon_arc_weight(&def->from, arc->place)};
        }
    }
    return tap;
}

/* Returns the end of its taps. */
static holon_tap_t *lay_transition(holon_marking_t *marking, int number, holon_tap_t *tap) {
    const holon_transition_t *def = &marking->nets->transitions[number];
    holon_transition_state_t *transition = &marking->transitions[number];
    *transition = (holon_transition_state_t){.def = def,
                                             .when = holon_condition_of(def->when),
                                             .firings = def->firings,
                                             .waits = def->timing == HOLON_TIMING_AFTER ||
                                                      def->timing == HOLON_TIMING_GATE,
                                             .grafcet = marking->nets->nets[def->net].grafcet,
                                             .from = tap};
    transition->needs = tap = lay_arcs(marking, &def->from, tap);
    transition->room = tap = lay_arcs(marking, &def->needs, tap);
    transition->unless = tap = transition->grafcet ? tap : lay_room(marking, def, tap);
    transition->to = tap = lay_arcs(marking, &def->unless, tap);
    transition->end = tap = lay_arcs(marking, &def->to, tap);
    if (def->timing != HOLON_TIMING_NONE) {
        transition->timer =
            holon_timer_new(def->delay, def->name, !transition->waits, marking->state);
        add_index(transition->waits ? &marking->waiting_transitions : &marking->taking_transitions,
                  number);
    }
    return tap;
}

static void lay_out(holon_marking_t *marking) {
    const holon_nets_t *nets = marking->nets;
    for (int i = 0; i < nets->place_count; i++) {
        const holon_place_t *def = &nets->places[i];
        marking->places[i] =
            (holon_place_state_t){.signal = def->signal, .bounded = def->capacity > 0};
        if (def->dwell != NULL) {
            marking->places[i].timer = holon_timer_new(def->dwell, def->name, true, marking->state);
            add_index(&marking->dwelling_places, i);
        }
    }
    size_t taps = 0;
    for (int i = 0; i < nets->transition_count; i++) {
        const holon_transition_t *def = &nets->transitions[i];
        taps += def->from.count + def->needs.count + def->unless.count + 2 * def->to.count;
    }
    holon_tap_t *tap = marking->taps = holon_alloc(taps, sizeof *tap);
    for (int i = 0; i < nets->transition_count; i++) {
        tap = lay_transition(marking, i, tap);
    }
    marking->taking_timers =
        holon_alloc(marking->taking_transitions.count, sizeof(holon_timer_t *));
    for (int i = 0; i < marking->taking_transitions.count; i++) {
        marking->taking_timers[i] =
            marking->transitions[marking->taking_transitions.items[i]].timer;
    }
}

typedef struct {
    holon_marking_t *marking;
    holon_transition_state_t *transition;
    holon_place_state_t **places; /* per signal, or NULL */
} reader_t;

static void watch_term(void *context, const holon_term_t *term) {
    const reader_t *reader = context;
    if (term->op != HOLON_OP_SIGNAL) {
        return;
    }
    holon_place_state_t *place = reader->places[term->signal];
    if (place != NULL) {
        holon_readers_add(&place->on_gain, reader->transition->rank);
        holon_readers_add(&place->on_loss, reader->transition->rank);
    } else {
        holon_lookout_watch(&reader->marking->lookout, reader->transition->rank, term->signal);
    }
}

static void watch_blocks(reader_t *reader, const holon_expr_t *expr) {
    holon_marking_t *marking = reader->marking;
    if (expr == NULL || expr->block_count == 0) {
        return;
    }
    if (marking->with_blocks == NULL) {
        marking->with_blocks = holon_alloc(marking->lookout.words, sizeof(uint64_t));
    }
    holon_set_add(marking->with_blocks, reader->transition->rank);
    holon_blocks_walk(expr, watch_term, reader);
}

/* A transition that cannot fire is concerned only by what may enable it, unless it has a timer to
 * stop. */
static void watch_transition(reader_t *reader) {
    const holon_transition_state_t *transition = reader->transition;
    for (const holon_tap_t *tap = transition->from; tap < transition->to; tap++) {
        bool wants_tokens = tap < transition->room;
        if (wants_tokens || transition->waits) {
            holon_readers_add(&tap->place->on_gain, transition->rank);
        }
        if (!wants_tokens || transition->waits) {
            holon_readers_add(&tap->place->on_loss, transition->rank);
        }
    }
    holon_expr_walk(transition->def->when, watch_term, reader);
    watch_blocks(reader, transition->def->when);
    for (int i = 0; i < transition->def->actions.count; i++) {
        watch_blocks(reader, transition->def->actions.items[i].value);
    }
}

static void watch_transitions(holon_marking_t *marking) {
    const holon_nets_t *nets = marking->nets;
    int *order = holon_firing_order(nets);
    reader_t reader = {
        .marking = marking,
        .places = holon_alloc(marking->state->def->signal_count, sizeof(holon_place_state_t *))};
    for (int i = 0; i < nets->place_count; i++) {
        reader.places[nets->places[i].signal] = &marking->places[i];
    }
    for (int rank = 0; rank < nets->transition_count; rank++) {
        reader.transition = marking->ranked[rank] = &marking->transitions[order[rank]];
        reader.transition->rank = rank;
        watch_transition(&reader);
    }
    for (int i = 0; i < nets->transition_count; i++) {
        marking->transitions[i].heard =
            nets->transitions[i].actions.count > 0 ||
            holon_lookout_watches(&marking->lookout, nets->transitions[i].firings);
    }
    free(reader.places);
    free(order);
}

static void stop_at_term(void *context, const holon_term_t *term) {
    const reader_t *reader = context;
    if (term->op == HOLON_OP_SIGNAL) {
        add_index(&reader->marking->watchers[term->signal],
                  (int)(reader->transition - reader->marking->transitions));
    }
}

static void watch_timers(holon_marking_t *marking) {
    marking->watchers = holon_alloc(marking->state->def->signal_count, sizeof *marking->watchers);
    for (int i = 0; i < marking->waiting_transitions.count; i++) {
        int number = marking->waiting_transitions.items[i];
        holon_transition_state_t *transition = &marking->transitions[number];
        for (const holon_tap_t *tap = transition->from; tap < transition->end; tap++) {
            add_index(&marking->watchers[tap->place->signal], number);
        }
        holon_expr_walk(transition->def->when, stop_at_term,
                        &(reader_t){.marking = marking, .transition = transition});
    }
}

double holon_marking_structure_size(const holon_nets_t *nets) {
    double size = 0;
    for (int i = 0; i < nets->place_count; i++) {
        size += nets->places[i].capacity;
    }
    for (int i = 0; i < nets->transition_count; i++) {
        const holon_transition_t *transition = &nets->transitions[i];
        const holon_arcs_t *all[] = {&transition->from, &transition->to, &transition->unless,
                                     &transition->needs};
        for (int kind = 0; kind < HOLON_COUNT(all); kind++) {
            for (int j = 0; j < all[kind]->count; j++) {
                size += all[kind]->items[j].weight;
            }
        }
    }
    return size;
}

holon_marking_t *holon_marking_new(const holon_nets_t *nets, holon_unit_state_t *state) {
    int count = nets->transition_count;
    int signal_count = state->def->signal_count;
    holon_marking_t *marking = holon_alloc(1, sizeof *marking);
    *marking =
        (holon_marking_t){.nets = nets,
                          .state = state,
                          .signals = state->frame.signals,
                          .structure_size = holon_marking_structure_size(nets),
                          .places = holon_alloc(nets->place_count, sizeof *marking->places),
                          .transitions = holon_alloc(count, sizeof *marking->transitions),
                          .ranked = holon_alloc(count, sizeof(holon_transition_state_t *)),
                          .candidates = holon_alloc(count, sizeof(holon_transition_state_t *)),
                          .restless = holon_alloc(holon_set_words(count), sizeof(uint64_t)),
                          .written = holon_alloc(holon_set_words(signal_count), sizeof(uint64_t))};
    holon_lookout_init(&marking->lookout, count, signal_count);
    lay_out(marking);
    watch_transitions(marking);
    if (marking->waiting_transitions.count > 0) {
        watch_timers(marking);
    }
    holon_marking_reset(marking);
    return marking;
}

void holon_marking_destroy(holon_marking_t **marking) {
    holon_marking_t *self = *marking;
    if (self == NULL) {
        return;
    }
    for (int i = 0; i < self->nets->place_count; i++) {
        holon_timer_destroy(&self->places[i].timer);
        holon_readers_free(&self->places[i].on_gain);
        holon_readers_free(&self->places[i].on_loss);
    }
    for (int i = 0; i < self->nets->transition_count; i++) {
        holon_timer_destroy(&self->transitions[i].timer);
    }
    for (int i = 0; self->watchers != NULL && i < self->lookout.signal_count; i++) {
        free(self->watchers[i].items);
    }
    holon_lookout_free(&self->lookout);
    free(self->watchers);
    free(self->written);
    free(self->restless);
    free(self->with_blocks);
    free(self->dwelling_places.items);
    free(self->taking_transitions.items);
    free(self->taking_timers);
    free(self->waiting_transitions.items);
    free(self->taps);
    free(self->candidates);
    free(self->ranked);
    free(self->transitions);
    free(self->places);
    free(self);
    *marking = NULL;
}

void holon_marking_reset(holon_marking_t *marking) {
    for (int i = 0; i < marking->nets->place_count; i++) {
        marking->places[i].dwelling = marking->places[i].reserved = 0;
        holon_timer_clear(marking->places[i].timer);
    }
    for (int i = 0; i < marking->nets->transition_count; i++) {
        marking->transitions[i].due = HOLON_NEVER;
        holon_timer_clear(marking->transitions[i].timer);
    }
    marking->started = false;
    holon_marking_forget(marking);
}

void holon_marking_forget(holon_marking_t *marking) {
    holon_lookout_stir_all(&marking->lookout);
    marking->next_due = 0;
}

void holon_marking_observe(holon_marking_t *marking, holon_firing_observer_t *observe,
                           void *context) {
    marking->observe = observe;
    marking->observer = context;
}

uint64_t holon_marking_moves(const holon_marking_t *marking) {
    return marking->moves;
}

uint64_t *holon_marking_written(holon_marking_t *marking) {
    return marking->written;
}
