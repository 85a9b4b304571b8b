#include "units/supervisor/marking.h"

#include <math.h>
#include <stdlib.h>

#include "units/supervisor/marking_state.h"

static void add_index(holon_indices_t *list, int index) {
    if (list->count == 0 || list->items[list->count - 1] != index) {
        list->items = holon_grow(list->items, list->count, sizeof(int));
        list->items[list->count++] = index;
    }
}

static bool has_timer(const holon_transition_t *transition) {
    return transition->timing == HOLON_TIMING_AFTER || transition->timing == HOLON_TIMING_GATE;
}

typedef struct {
    holon_marking_t *marking;
    int transition;
} watch_t;

static void watch_term(void *context, const holon_term_t *term) {
    const watch_t *watch = context;
    if (term->op == HOLON_OP_SIGNAL) {
        add_index(&watch->marking->watchers[term->signal], watch->transition);
    }
}

static void index_transition(holon_marking_t *marking, int number) {
    const holon_transition_t *transition = &marking->nets->transitions[number];
    const holon_arcs_t *all[] = {&transition->from, &transition->to, &transition->unless,
                                 &transition->needs};
    for (int kind = 0; kind < HOLON_COUNT(all); kind++) {
        for (int i = 0; i < all[kind]->count; i++) {

            if (has_timer(transition)) {
                add_index(
                    &marking->watchers[marking->nets->places[all[kind]->items[i].place].signal],
                    number);
            }
        }
    }
    if (has_timer(transition)) {
        holon_expr_walk(transition->when, watch_term, &(watch_t){marking, number});
    }
    if (transition->timing != HOLON_TIMING_NONE) {
        holon_timer_init(&marking->transitions[number].timer, transition->delay, transition->name,
                         !has_timer(transition), marking->state);
    }
    if (transition->timing == HOLON_TIMING_TAKES) {
        add_index(&marking->taking_transitions, number);
    }
    if ((transition->when != NULL && transition->when->block_count > 0) ||
        transition->actions.count > 0) {
        add_index(&marking->with_blocks, number);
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
    holon_marking_t *marking = holon_alloc(1, sizeof *marking);
    marking->nets = nets;
    marking->state = state;
    marking->structure_size = holon_marking_structure_size(nets);
    marking->signals = state->frame.signals;
    marking->places = holon_alloc(nets->place_count, sizeof *marking->places);
    marking->transitions = holon_alloc(nets->transition_count, sizeof *marking->transitions);
    marking->order = holon_firing_order(nets);
    marking->candidates = holon_alloc(nets->transition_count, sizeof(int));
    marking->watchers = holon_alloc(state->def->signal_count, sizeof *marking->watchers);
    for (int i = 0; i < nets->place_count; i++) {

        if (nets->places[i].dwell != NULL) {
            holon_timer_init(&marking->places[i].timer, nets->places[i].dwell, nets->places[i].name,
                             true, state);
            add_index(&marking->dwelling_places, i);
        }
    }
    for (int i = 0; i < nets->transition_count; i++) {

        index_transition(marking, i);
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
        holon_timer_free(&self->places[i].timer);
    }
    for (int i = 0; i < self->nets->transition_count; i++) {
        holon_timer_free(&self->transitions[i].timer);
    }
    for (int i = 0; i < self->state->def->signal_count; i++) {
        free(self->watchers[i].items);
    }
    free(self->watchers);
    free(self->with_blocks.items);
    free(self->dwelling_places.items);
    free(self->taking_transitions.items);
    free(self->candidates);
    free(self->order);
    free(self->transitions);
    free(self->places);
    free(self);
    *marking = NULL;
}

void holon_marking_reset(holon_marking_t *marking) {
    for (int i = 0; i < marking->nets->place_count; i++) {
        holon_place_state_t *place = &marking->places[i];
        place->dwelling = place->reserved = place->timer.count = 0;
    }
    for (int i = 0; i < marking->nets->transition_count; i++) {
        marking->transitions[i].due = HOLON_NEVER;
        marking->transitions[i].timer.count = 0;
    }
    marking->started = false;
}

void holon_marking_observe(holon_marking_t *marking, holon_firing_observer_t *observe,
                           void *context) {
    marking->observe = observe;
    marking->observer = context;
}

static double *tokens_at(const holon_marking_t *marking, int place) {
    return &marking->signals[marking->nets->places[place].signal];
}

static bool has_usable(const holon_marking_t *marking, const holon_arcs_t *arcs) {
    for (int i = 0; i < arcs->count; i++) {
        const holon_arc_t *arc = &arcs->items[i];
        if (*tokens_at(marking, arc->place) - marking->places[arc->place].dwelling < arc->weight) {
            return false;
        }
    }
    return true;
}

/* Room is kept for tokens on their way, so they can always arrive. */
static bool has_room(const holon_marking_t *marking, const holon_transition_t *transition) {
    for (int i = 0; i < transition->to.count; i++) {
        const holon_arc_t *arc = &transition->to.items[i];
        int capacity = marking->nets->places[arc->place].capacity;
        if (capacity > 0 && *tokens_at(marking, arc->place) + marking->places[arc->place].reserved +
                                    arc->weight - holon_arc_weight(&transition->from, arc->place) >
                                capacity) {
            return false;
        }
    }
    return true;
}

static bool is_grafcet(const holon_marking_t *marking, const holon_transition_t *transition) {
    return marking->nets->nets[transition->net].grafcet;
}

static bool is_enabled(const holon_marking_t *marking, const holon_transition_t *transition) {
    if (!has_usable(marking, &transition->from) || !has_usable(marking, &transition->needs)) {
        return false;
    }
    for (int i = 0; i < transition->unless.count; i++) {
        if (*tokens_at(marking, transition->unless.items[i].place) >=
            transition->unless.items[i].weight) {
            return false;
        }
    }
    return (is_grafcet(marking, transition) || has_room(marking, transition)) &&
           (transition->when == NULL || holon_expr_value(transition->when, marking->signals) != 0);
}

/* Also starts and stops the transition's timer. */
static bool can_fire(holon_marking_t *marking, int number) {
    const holon_transition_t *transition = &marking->nets->transitions[number];
    holon_transition_state_t *state = &marking->transitions[number];
    bool enabled = is_enabled(marking, transition);
    if (!has_timer(transition)) {
        return enabled;
    }
    if (!enabled) {
        state->due = HOLON_NEVER;
    } else if (state->due == HOLON_NEVER) {
        state->due = holon_timer_draw(&state->timer, marking->state);
    }
    return marking->state->frame.now >= state->due;
}

static void stop_disabled_timers(holon_marking_t *marking, int signal) {
    const holon_indices_t *watchers = &marking->watchers[signal];
    for (int i = 0; i < watchers->count; i++) {
        holon_transition_state_t *state = &marking->transitions[watchers->items[i]];
        if (state->due != HOLON_NEVER &&
            !is_enabled(marking, &marking->nets->transitions[watchers->items[i]])) {
            state->due = HOLON_NEVER;
        }
    }
}

static void stop_timers_at(holon_marking_t *marking, const holon_arcs_t *arcs) {
    for (int i = 0; i < arcs->count; i++) {
        stop_disabled_timers(marking, marking->nets->places[arcs->items[i].place].signal);
    }
}

static void overflow(holon_marking_t *marking, const char *name, const char *what, int limit) {
    if (marking->problem[0] == '\0') {
        holon_append(marking->problem, sizeof marking->problem, "%s passes the limit of %d %s",
                     name, limit, what);
    }
}

static void start_dwelling(holon_marking_t *marking, int number, int count) {
    const holon_place_t *place = &marking->nets->places[number];
    holon_place_state_t *state = &marking->places[number];
    int batch = place->dwell->distribution == HOLON_DELAY_FIXED ? count : 1;
    if (count > HOLON_MOST_ROUNDS && batch == 1) {
        overflow(marking, place->name, "random delays at once", HOLON_MOST_ROUNDS);
    }
    for (int left = count; left > 0 && marking->problem[0] == '\0'; left -= batch) {
        holon_time_t due = holon_timer_draw(&state->timer, marking->state);
        if (due == marking->state->frame.now) {
            continue;
        }
        if (holon_timer_push(&state->timer, due, batch)) {
            state->dwelling += batch;
        } else {
            overflow(marking, place->name, "running timers", HOLON_MAX_PENDING);
        }
    }
}

static void give(holon_marking_t *marking, int number, double count) {
    const holon_place_t *place = &marking->nets->places[number];
    if (*tokens_at(marking, number) + count > HOLON_MAX_TOKENS) {
        overflow(marking, place->name, "tokens", HOLON_MAX_TOKENS);
        return;
    }
    *tokens_at(marking, number) += count;
    if (place->dwell != NULL) {
        start_dwelling(marking, number, (int)count);
    }
}

static void give_all(holon_marking_t *marking, const holon_transition_t *transition, int firings) {
    for (int i = 0; i < transition->to.count; i++) {
        give(marking, transition->to.items[i].place,
             (double)firings * transition->to.items[i].weight);
    }
}

void holon_marking_reserve(holon_marking_t *marking, const holon_transition_t *transition,
                           int firings) {
    for (int i = 0; i < transition->to.count; i++) {
        const holon_arc_t *arc = &transition->to.items[i];
        if (marking->nets->places[arc->place].capacity > 0) {
            marking->places[arc->place].reserved += firings * arc->weight;
        }
    }
}

static void finish_firing(holon_marking_t *marking, int number) {
    const holon_transition_t *transition = &marking->nets->transitions[number];
    marking->signals[transition->firings]++;
    holon_commands_apply(&transition->actions, marking->state);
    if (transition->timing == HOLON_TIMING_AFTER) {
        marking->transitions[number].due = HOLON_NEVER;
    }
    stop_timers_at(marking, &transition->from);
    stop_timers_at(marking, &transition->to);
    stop_disabled_timers(marking, transition->firings);
    for (int i = 0; i < transition->actions.count; i++) {
        stop_disabled_timers(marking, transition->actions.items[i].signal);
    }
    if (marking->observe != NULL) {
        marking->observe(marking->observer, number);
    }
}

static void fire(holon_marking_t *marking, int number) {
    const holon_transition_t *transition = &marking->nets->transitions[number];
    holon_timer_t *timer = &marking->transitions[number].timer;
    holon_time_t now = marking->state->frame.now;
    holon_time_t due =
        transition->timing == HOLON_TIMING_TAKES ? holon_timer_draw(timer, marking->state) : now;
    if (due > now && !holon_timer_push(timer, due, 1)) {
        overflow(marking, transition->name, "running timers", HOLON_MAX_PENDING);
        return;
    }
    for (int i = 0; i < transition->from.count; i++) {
        *tokens_at(marking, transition->from.items[i].place) -= transition->from.items[i].weight;
    }
    if (due > now) {
        holon_marking_reserve(marking, transition, 1);
    } else {
        give_all(marking, transition, 1);
    }
    finish_firing(marking, number);
}

/* Returns true if any of these steps changed. */
static bool update_steps(holon_marking_t *marking, const holon_arcs_t *arcs) {
    bool changed = false;
    for (int i = 0; i < arcs->count; i++) {
        int step = arcs->items[i].place;
        holon_place_state_t *state = &marking->places[step];
        bool active = *tokens_at(marking, step) > 0;
        if (state->set && !active) {
            give(marking, step, 1);
            changed = true;
        } else if (state->cleared && !state->set) {
            *tokens_at(marking, step) = 0;
            changed = true;
        }
        state->set = state->cleared = false;
    }
    return changed;
}

/* Fires the first `count` candidates at once. Returns true if any step changed. */
static bool fire_together(holon_marking_t *marking, int count) {
    const holon_transition_t *transitions = marking->nets->transitions;
    bool changed = false;
    for (int i = 0; i < count; i++) {
        const holon_transition_t *transition = &transitions[marking->candidates[i]];
        for (int j = 0; j < transition->from.count; j++) {
            marking->places[transition->from.items[j].place].cleared = true;
        }
        for (int j = 0; j < transition->to.count; j++) {
            marking->places[transition->to.items[j].place].set = true;
        }
    }
    for (int i = 0; i < count; i++) {
        changed |= update_steps(marking, &transitions[marking->candidates[i]].from);
        changed |= update_steps(marking, &transitions[marking->candidates[i]].to);
    }
    for (int i = 0; i < count; i++) {
        finish_firing(marking, marking->candidates[i]);
        /* No further round may come to restart its timer. */
        can_fire(marking, marking->candidates[i]);
    }
    return changed;
}

/* Returns true if another round is needed. GRAFCET candidates fill the array from the front, the
 * others from the back. */
static bool run_round(holon_marking_t *marking, bool late) {
    int total = marking->nets->transition_count;
    int together = 0;
    int first_single = total;
    for (int i = 0; i < total; i++) {
        int number = marking->order[i];
        if (can_fire(marking, number)) {
            bool grafcet = is_grafcet(marking, &marking->nets->transitions[number]);
            marking->candidates[grafcet ? together++ : --first_single] = number;
            marking->transitions[number].looping |= late && grafcet;
        }
    }
    bool changed = together > 0 && fire_together(marking, together);
    for (int i = total - 1; i >= first_single; i--) {
        if ((together == 0 && !changed) || can_fire(marking, marking->candidates[i])) {
            fire(marking, marking->candidates[i]);
            marking->transitions[marking->candidates[i]].looping |= late;
            changed = true;
        }
    }
    return changed;
}

static void release_due_tokens(holon_marking_t *marking) {
    holon_time_t now = marking->state->frame.now;
    for (int i = 0; i < marking->dwelling_places.count; i++) {
        int number = marking->dwelling_places.items[i];
        if (!marking->started) {
            start_dwelling(marking, number, (int)*tokens_at(marking, number));
        }
        marking->places[number].dwelling -= holon_timer_take(&marking->places[number].timer, now);
    }
    marking->started = true;
    for (int i = 0; i < marking->taking_transitions.count; i++) {
        int number = marking->taking_transitions.items[i];
        int firings = holon_timer_take(&marking->transitions[number].timer, now);
        if (firings > 0) {
            holon_marking_reserve(marking, &marking->nets->transitions[number], -firings);
            give_all(marking, &marking->nets->transitions[number], firings);
        }
    }
}

static void update_blocks(holon_marking_t *marking, bool first_round) {
    for (int i = 0; i < marking->with_blocks.count; i++) {
        const holon_transition_t *transition =
            &marking->nets->transitions[marking->with_blocks.items[i]];
        if (first_round) {
            holon_blocks_sample(transition->when, &marking->state->frame);
            holon_commands_sample(&transition->actions, &marking->state->frame);
        } else {
            holon_blocks_resample(transition->when, &marking->state->frame);
            for (int j = 0; j < transition->actions.count; j++) {
                holon_blocks_resample(transition->actions.items[j].value, &marking->state->frame);
            }
        }
    }
}

void holon_marking_idle(holon_marking_t *marking) {
    update_blocks(marking, true);
}

/* A transition fires once a round, so moving n tokens honestly takes n rounds. */
static int rounds_allowed(const holon_marking_t *marking) {
    double size = marking->structure_size;
    for (int i = 0; i < marking->nets->place_count; i++) {
        size += *tokens_at(marking, i);
    }
    return (int)fmin(HOLON_SPARE_ROUNDS + 2 * size, HOLON_MOST_ROUNDS);
}

static void name_the_loop(holon_marking_t *marking) {
    const char *separator = "the nets do not settle: these keep firing: ";
    for (int i = 0; i < marking->nets->transition_count; i++) {
        if (marking->transitions[i].looping) {
            holon_append(marking->problem, sizeof marking->problem, "%s%s", separator,
                         marking->nets->transitions[i].name);
            marking->transitions[i].looping = false;
            separator = ", ";
        }
    }
}

const char *holon_marking_settle(holon_marking_t *marking) {
    enum { LATE_ROUNDS = HOLON_SPARE_ROUNDS / 2 };
    marking->problem[0] = '\0';
    release_due_tokens(marking);
    int allowed = HOLON_SPARE_ROUNDS;
    for (int round = 0; marking->problem[0] == '\0'; round++) {
        update_blocks(marking, round == 0);
        allowed = round == LATE_ROUNDS ? rounds_allowed(marking) + LATE_ROUNDS : allowed;
        if (!run_round(marking, round >= LATE_ROUNDS && round >= allowed - LATE_ROUNDS)) {
            break;
        }
        if (round == allowed) {
            name_the_loop(marking);
        }
    }
    return marking->problem[0] != '\0' ? marking->problem : NULL;
}
