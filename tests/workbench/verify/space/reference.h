/* The untimed firing rule and a search of a few hundred states, written as plainly as can be. Every
 * signal that is not a place is tried as 0 and as 1. */
#pragma once

#include <string.h>

#include "support/testing.h"
#include "workbench/verify/behaviour.h"

enum { MOST_PLACES = 9, MOST_TRANSITIONS = 12, MOST_STATES = 250, MOST_NEXT = 64, SIGNALS = 256 };

typedef struct {
    int tokens[MOST_PLACES];
    int flying[MOST_TRANSITIONS];
} state_t;

typedef struct {
    state_t to;
    unsigned fired; /* a bit for each transition */
    bool ends;
} step_t;

typedef struct {
    const holon_nets_t *nets;
    const holon_expr_t *target;
    bool split[MOST_TRANSITIONS];
    bool complete;
    int count;
    int edges;
    state_t states[MOST_STATES];
    int depth[MOST_STATES];
    unsigned enabled[MOST_STATES];
    bool stuck[MOST_STATES];
    bool leads[MOST_STATES][MOST_STATES]; /* in any number of steps */
} reference_t;

/* Returns for how many of the two values of the inputs a condition holds. */
static inline int holds(const holon_nets_t *nets, const holon_expr_t *when, const state_t *state) {
    int count = when == NULL ? 2 : 0;
    for (int input = 0; when != NULL && input < 2; input++) {
        double signals[SIGNALS];
        for (int i = 0; i < SIGNALS; i++) {
            signals[i] = input;
        }
        for (int i = 0; i < nets->place_count; i++) {
            signals[nets->places[i].signal] = state->tokens[i];
        }
        count += holon_expr_value(when, signals) != 0;
    }
    return count;
}

static inline bool in_grafcet(const holon_nets_t *nets, int transition) {
    return nets->nets[nets->transitions[transition].net].grafcet;
}

static inline bool may_fire(const holon_nets_t *nets, int number, const state_t *state) {
    const holon_transition_t *transition = &nets->transitions[number];
    for (int i = 0; i < nets->place_count; i++) {
        int tokens = state->tokens[i];
        int from = holon_arc_weight(&transition->from, i);
        int unless = holon_arc_weight(&transition->unless, i);
        int after = tokens - from + holon_arc_weight(&transition->to, i);
        for (int j = 0; j < nets->transition_count; j++) {
            after += state->flying[j] * holon_arc_weight(&nets->transitions[j].to, i);
        }
        if (tokens < from || tokens < holon_arc_weight(&transition->needs, i) ||
            (unless > 0 && tokens >= unless) ||
            (nets->places[i].capacity > 0 && after > nets->places[i].capacity)) {
            return false;
        }
    }
    return holds(nets, transition->when, state) > 0;
}

static inline bool must_join(const holon_nets_t *nets, int number, const state_t *state) {
    const holon_transition_t *transition = &nets->transitions[number];
    bool must =
        transition->timing == HOLON_TIMING_NONE && holds(nets, transition->when, state) == 2;
    for (int i = 0; i < nets->place_count; i++) {
        must &=
            nets->places[i].dwell == NULL ||
            holon_arc_weight(&transition->from, i) + holon_arc_weight(&transition->needs, i) == 0;
    }
    return must;
}

static inline step_t fire_alone(const reference_t *self, int number, bool ends, state_t state) {
    const holon_transition_t *transition = &self->nets->transitions[number];
    for (int i = 0; i < self->nets->place_count; i++) {
        state.tokens[i] -= ends ? 0 : holon_arc_weight(&transition->from, i);
        state.tokens[i] += ends || !self->split[number] ? holon_arc_weight(&transition->to, i) : 0;
    }
    state.flying[number] += ends ? -1 : self->split[number];
    return (step_t){state, 1U << number, ends};
}

static inline step_t fire_at_once(const holon_nets_t *nets, unsigned set, state_t state) {
    for (int i = 0; i < nets->place_count; i++) {
        int cleared = 0;
        int given = 0;
        for (int j = 0; j < nets->transition_count; j++) {
            cleared |= set >> j & holon_arc_weight(&nets->transitions[j].from, i);
            given |= set >> j & holon_arc_weight(&nets->transitions[j].to, i);
        }
        state.tokens[i] = given | (cleared != 0 ? 0 : state.tokens[i]);
    }
    return (step_t){state, set, false};
}

static inline int steps_from(const reference_t *self, const state_t *state, step_t *steps) {
    int count = 0;
    unsigned may = 0;
    unsigned must = 0;
    for (int i = 0; i < self->nets->transition_count; i++) {
        if (state->flying[i] > 0) {
            steps[count++] = fire_alone(self, i, true, *state);
        }
        if (!may_fire(self->nets, i, state)) {
            continue;
        }
        if (in_grafcet(self->nets, i)) {
            may |= 1U << i;
            must |= (unsigned)must_join(self->nets, i, state) << i;
        } else {
            steps[count++] = fire_alone(self, i, false, *state);
        }
    }
    for (unsigned set = may; set != 0; set = (set - 1) & may) {
        if ((set & must) == must) {
            steps[count++] = fire_at_once(self->nets, set, *state);
        }
    }
    return count;
}

static inline bool mentions(const holon_term_t *term, int signal) {
    return term != NULL &&
           ((term->op == HOLON_OP_SIGNAL && term->signal == signal) ||
            mentions(term->operands[0], signal) || mentions(term->operands[1], signal) ||
            mentions(term->operands[2], signal));
}

static inline bool is_watched(const reference_t *self, int place) {
    int signal = self->nets->places[place].signal;
    bool watched = self->target != NULL && mentions(self->target->root, signal);
    for (int i = 0; i < self->nets->transition_count; i++) {
        const holon_transition_t *reader = &self->nets->transitions[i];
        watched |= holon_arc_weight(&reader->unless, place) > 0 ||
                   (in_grafcet(self->nets, i) && holon_arc_weight(&reader->needs, place) > 0) ||
                   (reader->when != NULL && mentions(reader->when->root, signal));
    }
    return watched;
}

static inline void reference_expand(reference_t *self, int from) {
    step_t steps[MOST_NEXT];
    int count = steps_from(self, &self->states[from], steps);
    for (int i = 0; i < count; i++) {
        self->edges += steps[i].ends;
        self->enabled[from] |= steps[i].ends ? 0 : steps[i].fired;
        int to = 0;
        while (to < self->count && memcmp(&self->states[to], &steps[i].to, sizeof(state_t)) != 0) {
            to++;
        }
        if (to == MOST_STATES) {
            self->complete = false;
            continue;
        }
        if (to == self->count) {
            self->states[self->count++] = steps[i].to;
            self->depth[to] = self->depth[from] + 1;
        }
        self->leads[from][to] = true;
    }
    self->leads[from][from] = true;
    self->stuck[from] = count == 0;
    self->edges += __builtin_popcount(self->enabled[from]);
}

static inline void reference_search(reference_t *self, const holon_nets_t *nets,
                                    const holon_expr_t *target) {
    *self = (reference_t){.nets = nets, .target = target, .complete = true, .count = 1};
    for (int i = 0; i < nets->place_count; i++) {
        self->states[0].tokens[i] = nets->places[i].tokens;
        for (int j = 0; j < nets->transition_count; j++) {
            self->split[j] |= nets->transitions[j].timing == HOLON_TIMING_TAKES &&
                              holon_arc_weight(&nets->transitions[j].to, i) > 0 &&
                              is_watched(self, i);
        }
    }
    for (int i = 0; i < self->count; i++) {
        reference_expand(self, i);
    }
    for (int via = 0; self->complete && via < self->count; via++) {
        for (int from = 0; from < self->count; from++) {
            for (int to = 0; self->leads[from][via] && to < self->count; to++) {
                self->leads[from][to] |= self->leads[via][to];
            }
        }
    }
}

/* Fires from `first` on, and fails if the nets cannot. Returns the number of steps. */
static inline int replay(const reference_t *self, const holon_sequence_t *sequence, int first,
                         state_t *state) {
    int length = 0;
    for (int i = first; i < sequence->count; length++) {
        bool ends = sequence->firings[i].ends;
        unsigned fired = 0;
        do {
            fired |= 1U << sequence->firings[i++].transition;
        } while (i < sequence->count && sequence->firings[i].together);
        step_t steps[MOST_NEXT];
        int count = steps_from(self, state, steps);
        while (count > 0 && (steps[count - 1].fired != fired || steps[count - 1].ends != ends)) {
            count--;
        }
        assert_true(count > 0);
        *state = count > 0 ? steps[count - 1].to : *state;
    }
    return length;
}
