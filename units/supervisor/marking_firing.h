/* Enables and fires one transition, and stirs those that this concerns. It is the innermost loop
 * of a simulation, so it is compiled into the rounds. */
#pragma once

#include "units/supervisor/marking_state.h"

static inline bool holon_is_enabled(const holon_marking_t *marking,
                                    const holon_transition_state_t *transition) {
    const holon_tap_t *tap = transition->from;
    for (; tap < transition->room; tap++) {
        if (tap->place->tokens - tap->place->dwelling < tap->weight) {
            return false;
        }
    }
    for (; tap < transition->unless; tap++) {
        if (tap->place->tokens + tap->place->reserved > tap->weight) {
            return false;
        }
    }
    for (; tap < transition->to; tap++) {
        if (tap->place->tokens >= tap->weight) {
            return false;
        }
    }
    return holon_condition_holds(&transition->when, marking->signals);
}

/* Returns when a delay that starts now is over. */
static inline holon_time_t holon_start_delay(holon_marking_t *marking, holon_timer_t *timer) {
    holon_time_t due = holon_timer_draw(timer, marking->state);
    if (due > marking->state->frame.now) {
        marking->next_due = holon_earlier(marking->next_due, due);
    }
    marking->moves++;
    return due;
}

/* Also starts and stops the transition's timer. */
static inline bool holon_can_fire(holon_marking_t *marking, holon_transition_state_t *transition) {
    bool enabled = holon_is_enabled(marking, transition);
    if (!transition->waits) {
        return enabled;
    }
    if (!enabled) {
        marking->moves += transition->due != HOLON_NEVER;
        transition->due = HOLON_NEVER;
    } else if (transition->due == HOLON_NEVER) {
        transition->due = holon_start_delay(marking, transition->timer);
    }
    return marking->state->frame.now >= transition->due;
}

static inline void holon_stop_disabled_timers(holon_marking_t *marking, int signal) {
    const holon_indices_t *watchers = &marking->watchers[signal];
    for (int i = 0; i < watchers->count; i++) {
        holon_transition_state_t *transition = &marking->transitions[watchers->items[i]];
        if (transition->due != HOLON_NEVER && !holon_is_enabled(marking, transition)) {
            transition->due = HOLON_NEVER;
            holon_set_add(marking->lookout.stirred, transition->rank);
        }
    }
}

static inline void holon_overflow(holon_marking_t *marking, const char *name, const char *what,
                                  int limit) {
    if (marking->problem[0] == '\0') {
        holon_append(marking->problem, sizeof marking->problem, "%s passes the limit of %d %s",
                     name, limit, what);
    }
}

static inline const char *holon_place_name(const holon_marking_t *marking,
                                           const holon_place_state_t *place) {
    return marking->nets->places[place - marking->places].name;
}

static inline void holon_start_dwelling(holon_marking_t *marking, holon_place_state_t *place,
                                        int count) {
    int batch = place->timer->delay->distribution == HOLON_DELAY_FIXED ? count : 1;
    if (count > HOLON_MOST_ROUNDS && batch == 1) {
        holon_overflow(marking, holon_place_name(marking, place), "random delays at once",
                       HOLON_MOST_ROUNDS);
    }
    for (int left = count; left > 0 && marking->problem[0] == '\0'; left -= batch) {
        holon_time_t due = holon_start_delay(marking, place->timer);
        if (due == marking->state->frame.now) {
            continue;
        }
        if (holon_timer_push(place->timer, due, batch)) {
            place->dwelling += batch;
        } else {
            holon_overflow(marking, holon_place_name(marking, place), "running timers",
                           HOLON_MAX_PENDING);
        }
    }
}

static inline void holon_take_tokens(holon_marking_t *marking, holon_place_state_t *place,
                                     double count) {
    marking->signals[place->signal] = place->tokens -= count;
    holon_set_add(marking->written, place->signal);
    holon_lookout_stir(&marking->lookout, &place->on_loss);
}

static inline void holon_give(holon_marking_t *marking, holon_place_state_t *place, double count) {
    if (place->tokens + count > HOLON_MAX_TOKENS) {
        holon_overflow(marking, holon_place_name(marking, place), "tokens", HOLON_MAX_TOKENS);
        return;
    }
    marking->signals[place->signal] = place->tokens += count;
    holon_set_add(marking->written, place->signal);
    holon_lookout_stir(&marking->lookout, &place->on_gain);
    if (place->timer != NULL) {
        holon_start_dwelling(marking, place, (int)count);
    }
}

static inline void holon_give_all(holon_marking_t *marking,
                                  const holon_transition_state_t *transition, int firings) {
    for (const holon_tap_t *tap = transition->to; tap < transition->end; tap++) {
        holon_give(marking, tap->place, firings * tap->weight);
    }
}

static inline void holon_apply_actions(holon_marking_t *marking, const holon_transition_t *def) {
    holon_commands_apply(&def->actions, marking->state);
    holon_lookout_notice(&marking->lookout, marking->signals, def->firings);
    for (int i = 0; i < def->actions.count; i++) {
        holon_lookout_notice(&marking->lookout, marking->signals, def->actions.items[i].signal);
    }
}

static inline void holon_stop_timers_after(holon_marking_t *marking,
                                           holon_transition_state_t *transition) {
    const holon_transition_t *def = transition->def;
    if (def->timing == HOLON_TIMING_AFTER) {
        transition->due = HOLON_NEVER;
    }
    for (const holon_tap_t *tap = transition->from; tap < transition->needs; tap++) {
        holon_stop_disabled_timers(marking, tap->place->signal);
    }
    for (const holon_tap_t *tap = transition->to; tap < transition->end; tap++) {
        holon_stop_disabled_timers(marking, tap->place->signal);
    }
    holon_stop_disabled_timers(marking, transition->firings);
    for (int i = 0; i < def->actions.count; i++) {
        holon_stop_disabled_timers(marking, def->actions.items[i].signal);
    }
}

static inline void holon_finish_firing(holon_marking_t *marking,
                                       holon_transition_state_t *transition) {
    marking->signals[transition->firings]++;
    holon_set_add(marking->written, transition->firings);
    if (transition->heard) {
        holon_apply_actions(marking, transition->def);
    }
    if (marking->watchers != NULL) {
        holon_stop_timers_after(marking, transition);
    }
    if (marking->observe != NULL) {
        marking->observe(marking->observer, (int)(transition - marking->transitions));
    }
}

static inline void holon_fire(holon_marking_t *marking, holon_transition_state_t *transition) {
    holon_time_t now = marking->state->frame.now;
    bool takes = transition->timer != NULL && !transition->waits;
    holon_time_t due = takes ? holon_start_delay(marking, transition->timer) : now;
    if (due > now && !holon_timer_push(transition->timer, due, 1)) {
        holon_overflow(marking, transition->def->name, "running timers", HOLON_MAX_PENDING);
        return;
    }
    for (const holon_tap_t *tap = transition->from; tap < transition->needs; tap++) {
        holon_take_tokens(marking, tap->place, tap->weight);
    }
    if (due > now) {
        holon_marking_reserve(transition, 1);
    } else {
        holon_give_all(marking, transition, 1);
    }
    holon_finish_firing(marking, transition);
}
