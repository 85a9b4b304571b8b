/* Lets nets settle. Only the transitions that are stirred are looked at. */
#include "units/supervisor/marking_firing.h"

#include <math.h>

/* Returns true if any of these steps changed. */
static bool update_steps(holon_marking_t *marking, const holon_tap_t *tap, const holon_tap_t *end) {
    bool changed = false;
    for (; tap < end; tap++) {
        holon_place_state_t *step = tap->place;
        if (step->set && !(step->tokens > 0)) {
            holon_give(marking, step, 1);
            changed = true;
        } else if (step->cleared && !step->set) {
            holon_take_tokens(marking, step, step->tokens);
            changed = true;
        }
        step->set = step->cleared = false;
    }
    return changed;
}

/* Fires the first `count` candidates at once. Returns true if any step changed. */
static bool fire_together(holon_marking_t *marking, int count) {
    bool changed = false;
    for (int i = 0; i < count; i++) {
        const holon_transition_state_t *transition = marking->candidates[i];
        for (const holon_tap_t *tap = transition->from; tap < transition->needs; tap++) {
            tap->place->cleared = true;
        }
        for (const holon_tap_t *tap = transition->to; tap < transition->end; tap++) {
            tap->place->set = true;
        }
    }
    for (int i = 0; i < count; i++) {
        changed |=
            update_steps(marking, marking->candidates[i]->from, marking->candidates[i]->needs);
        changed |= update_steps(marking, marking->candidates[i]->to, marking->candidates[i]->end);
    }
    for (int i = 0; i < count; i++) {
        holon_finish_firing(marking, marking->candidates[i]);
        /* No further round may come to restart its timer. */
        holon_can_fire(marking, marking->candidates[i]);
    }
    return changed;
}

/* Returns true if another round is needed. GRAFCET candidates fill the array from the front, the
 * others from the back. A candidate stays stirred. */
static bool run_round(holon_marking_t *marking, bool late) {
    holon_transition_state_t **candidates = marking->candidates;
    int total = marking->nets->transition_count;
    int together = 0;
    int first_single = total;
    for (int word = 0; word < marking->lookout.words; word++) {
        uint64_t kept = marking->restless[word];
        for (uint64_t bits = marking->lookout.stirred[word]; bits != 0; bits &= bits - 1) {
            holon_transition_state_t *transition = marking->ranked[holon_set_first(word, bits)];
            if (holon_can_fire(marking, transition)) {
                kept |= bits & -bits;
                candidates[transition->grafcet ? together++ : --first_single] = transition;
                transition->looping |= late && transition->grafcet;
            }
        }
        marking->lookout.stirred[word] = kept;
    }
    bool changed = together > 0 && fire_together(marking, together);
    for (int i = total - 1; i >= first_single; i--) {
        if ((together == 0 && !changed) || holon_can_fire(marking, candidates[i])) {
            holon_fire(marking, candidates[i]);
            candidates[i]->looping |= late;
            changed = true;
        }
    }
    return changed;
}

static void release_dwelling(holon_marking_t *marking, holon_place_state_t *place) {
    if (!marking->started) {
        holon_start_dwelling(marking, place, (int)place->tokens);
    }
    if (place->timer->next <= marking->state->frame.now) {
        place->dwelling -= holon_timer_take(place->timer, marking->state->frame.now);
        holon_lookout_stir(&marking->lookout, &place->on_gain);
        marking->moves++;
    }
}

/* Ends the firings that are over, of a word's worth of the transitions with `takes`. Returns when
 * the next is. Which are over cannot be foreseen, so they are found with no branch. */
static holon_time_t deliver_tokens(holon_marking_t *marking, int first) {
    holon_time_t now = marking->state->frame.now;
    holon_time_t next = HOLON_NEVER;
    holon_timer_t *const *timers = &marking->taking_timers[first];
    int left = marking->taking_transitions.count - first;
    uint64_t over = 0;
    for (int i = (left < HOLON_WORD_BITS ? left : HOLON_WORD_BITS) - 1; i >= 0; i--) {
        uint64_t is_over = timers[i]->next <= now;
        over = 2 * over + is_over;
        next = holon_earlier(next, timers[i]->next | (HOLON_NEVER & -(holon_time_t)is_over));
    }
    for (; over != 0; over &= over - 1) {
        const holon_transition_state_t *transition =
            &marking
                 ->transitions[marking->taking_transitions.items[first + holon_set_first(0, over)]];
        int firings = holon_timer_take(transition->timer, now);
        holon_marking_reserve(transition, -firings);
        holon_give_all(marking, transition, firings);
        marking->moves++;
        next = holon_earlier(next, transition->timer->next);
    }
    return next;
}

/* Ends the delays that are over, and finds when the next one is. */
static void end_delays(holon_marking_t *marking) {
    holon_time_t now = marking->state->frame.now;
    holon_time_t next = marking->next_due = HOLON_NEVER;
    for (int i = 0; i < marking->dwelling_places.count; i++) {
        holon_place_state_t *place = &marking->places[marking->dwelling_places.items[i]];
        release_dwelling(marking, place);
        next = holon_earlier(next, place->timer->next);
    }
    marking->started = true;
    for (int i = 0; i < marking->taking_transitions.count; i += HOLON_WORD_BITS) {
        next = holon_earlier(next, deliver_tokens(marking, i));
    }
    for (int i = 0; i < marking->waiting_transitions.count; i++) {
        const holon_transition_state_t *transition =
            &marking->transitions[marking->waiting_transitions.items[i]];
        if (transition->due <= now) {
            holon_set_add(marking->lookout.stirred, transition->rank);
        }
        next = holon_earlier(next, transition->due > now ? transition->due : HOLON_NEVER);
    }
    marking->next_due = holon_earlier(marking->next_due, next);
}

/* Returns true if they must be sampled in the next scan, whether or not their inputs change. */
static bool update_blocks_of(const holon_transition_t *def, const holon_frame_t *frame,
                             bool first_round) {
    if (first_round) {
        return holon_action_sample(def->when, &def->actions, frame);
    }
    holon_blocks_resample(def->when, frame);
    for (int i = 0; i < def->actions.count; i++) {
        holon_blocks_resample(def->actions.items[i].value, frame);
    }
    return true;
}

static void update_blocks(holon_marking_t *marking, bool first_round) {
    for (int word = 0; word < marking->lookout.words; word++) {
        uint64_t restless = 0;
        for (uint64_t bits = marking->lookout.stirred[word] & marking->with_blocks[word]; bits != 0;
             bits &= bits - 1) {
            if (update_blocks_of(marking->ranked[holon_set_first(word, bits)]->def,
                                 &marking->state->frame, first_round)) {
                restless |= bits & -bits;
            }
        }
        marking->restless[word] = restless;
    }
}

void holon_marking_idle(holon_marking_t *marking) {
    holon_marking_forget(marking);
    if (marking->with_blocks != NULL) {
        update_blocks(marking, true);
    }
}

/* A transition fires once a round, so moving n tokens honestly takes n rounds. */
static int rounds_allowed(const holon_marking_t *marking) {
    double size = marking->structure_size;
    for (int i = 0; i < marking->nets->place_count; i++) {
        size += marking->places[i].tokens;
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

const char *holon_marking_settle_alone(holon_marking_t *marking) {
    enum { LATE_ROUNDS = HOLON_SPARE_ROUNDS / 2 };
    marking->problem[0] = '\0';
    if (marking->state->frame.now >= marking->next_due) {
        end_delays(marking);
    }
    int allowed = HOLON_SPARE_ROUNDS;
    for (int round = 0; marking->problem[0] == '\0'; round++) {
        if (marking->state->plain) {
            holon_lookout_stir_all(&marking->lookout);
        }
        if (marking->with_blocks != NULL) {
            update_blocks(marking, round == 0);
        }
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

const char *holon_marking_settle(holon_marking_t *marking) {
    uint64_t differences = marking->state->plain;
    for (int i = 0; i < marking->nets->place_count; i++) {
        holon_place_state_t *place = &marking->places[i];
        differences |=
            holon_bits_of(place->tokens) ^ holon_bits_of(marking->signals[place->signal]);
    }
    if (differences != 0) {
        for (int i = 0; i < marking->nets->place_count; i++) {
            marking->places[i].tokens = marking->signals[marking->places[i].signal];
        }
        holon_marking_forget(marking);
    }
    holon_lookout_look(&marking->lookout, marking->signals);
    return holon_marking_settle_alone(marking);
}

holon_time_t holon_marking_next(const holon_marking_t *marking) {
    uint64_t stirred = 0;
    for (int word = 0; word < marking->lookout.words; word++) {
        stirred |= marking->lookout.stirred[word] & ~marking->restless[word];
    }
    return stirred != 0 ? 0 : marking->next_due;
}
