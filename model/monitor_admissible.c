#include "model/monitor_admissible.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_STEPS = 5000000, MOST_DEPTH = 1000, MOST_VISITS = 3 };

typedef struct {
    const holon_nets_t *nets;
    holon_constraint_t *constraint; /* gets the answer */
    int *visits;                    /* per transition, on the way to the current attempt */
    long steps;
} search_t;

static holon_wide_t larger(holon_wide_t a, holon_wide_t b) {
    return a > b ? a : b;
}

static holon_wide_t weigh(const holon_constraint_t *constraint, const holon_arcs_t *arcs) {
    holon_wide_t sum = 0;
    for (int i = 0; i < arcs->count; i++) {
        if (arcs->items[i].place < constraint->place_count) {
            sum += (holon_wide_t)constraint->places[arcs->items[i].place] * arcs->items[i].weight;
        }
    }
    return sum;
}

holon_exchange_t holon_monitor_exchange(const holon_nets_t *nets,
                                        const holon_constraint_t *constraint, int transition) {
    const holon_transition_t *it = &nets->transitions[transition];
    holon_wide_t leaving = -weigh(constraint, &it->from);
    holon_wide_t change = leaving + weigh(constraint, &it->to);
    holon_wide_t taken = larger(larger(0, change), it->timing == HOLON_TIMING_TAKES ? leaving : 0);
    return (holon_exchange_t){taken, taken - change,
                              larger(taken, constraint->transitions[transition])};
}

holon_wide_t holon_monitor_tokens(const holon_nets_t *nets, const holon_constraint_t *constraint) {
    holon_wide_t tokens = constraint->bound;
    for (int i = 0; i < constraint->place_count; i++) {
        tokens -= (holon_wide_t)constraint->places[i] * nets->places[i].tokens;
    }
    return tokens;
}

int holon_monitor_offence(const holon_nets_t *nets, const holon_constraint_t *constraint) {
    for (int i = 0; i < nets->transition_count; i++) {
        const holon_transition_t *transition = &nets->transitions[i];
        if (!transition->controllable || transition->unobservable) {
            holon_exchange_t exchange = holon_monitor_exchange(nets, constraint, i);
            if (exchange.needed > 0 || (transition->unobservable && exchange.given > 0)) {
                return i;
            }
        }
    }
    return -1;
}

static holon_constraint_t copy_of(search_t *search, const holon_constraint_t *constraint) {
    holon_constraint_t copy = *constraint;
    size_t transitions = (size_t)search->nets->transition_count;
    copy.places = holon_copy(copy.places, (size_t)copy.place_count + 1, sizeof(int64_t));
    copy.transitions = holon_copy(copy.transitions, transitions + 1, sizeof(int64_t));
    search->steps += copy.place_count + (long)transitions + 16;
    return copy;
}

static void release(holon_constraint_t *copy) {
    free(copy->places);
    free(copy->transitions);
}

static bool store(int64_t *target, holon_wide_t value) {
    *target = (int64_t)value;
    return value >= -HOLON_MAX_TOKENS && value <= HOLON_MAX_TOKENS;
}

/* Multiplies the constraint by `scale` and adds tokens of a place to its left side. */
static bool combine(const holon_nets_t *nets, holon_constraint_t *constraint, holon_wide_t scale,
                    int place, holon_wide_t weight) {
    bool fits = store(&constraint->bound, scale * (constraint->bound + 1) - 1);
    for (int i = 0; i < constraint->place_count; i++) {
        fits &= store(&constraint->places[i],
                      scale * constraint->places[i] + (i == place ? weight : 0));
    }
    for (int i = 0; i < nets->transition_count; i++) {
        fits &= store(&constraint->transitions[i], scale * constraint->transitions[i]);
    }
    return fits;
}

static holon_wide_t common_divisor(holon_wide_t a, holon_wide_t b) {
    return b == 0 ? a : common_divisor(b, a % b);
}

/* Counts a place into the constraint, so that the transition offends no longer. */
static bool cancel(const holon_nets_t *nets, holon_constraint_t *constraint, int number,
                   int place) {
    const holon_transition_t *transition = &nets->transitions[number];
    int64_t firing = constraint->transitions[number];
    if (firing > 0) {
        /* The place is marked whenever the transition can fire, so it can stand in for it. */
        int demand = holon_demand(transition, place);
        constraint->transitions[number] = 0;
        return demand > 0 && combine(nets, constraint, 1, place, (firing + demand - 1) / demand);
    }
    holon_exchange_t exchange = holon_monitor_exchange(nets, constraint, number);
    holon_wide_t excess = exchange.taken > 0 ? exchange.taken : exchange.given;
    int relief = holon_incidence(transition, place) * (exchange.taken > 0 ? -1 : 1);
    if (relief <= 0) {
        return false;
    }
    holon_wide_t divisor = common_divisor(excess, relief);
    return combine(nets, constraint, relief / divisor, place, excess / divisor);
}

static bool descend(search_t *search, const holon_constraint_t *constraint, int depth);

static bool try_places(search_t *search, const holon_constraint_t *constraint, int number,
                       bool marked, int depth) {
    const holon_transition_t *transition = &search->nets->transitions[number];
    const holon_arcs_t *sides[] = {&transition->from, &transition->needs, &transition->to};
    bool found = false;
    for (int side = 0; side < HOLON_COUNT(sides); side++) {
        for (int i = 0; i < sides[side]->count && !found && search->steps < MOST_STEPS; i++) {
            int place = sides[side]->items[i].place;
            const holon_place_t *it = &search->nets->places[place];
            if (it->constraint == NULL && (it->tokens > 0) == marked) {
                holon_constraint_t next = copy_of(search, constraint);
                found =
                    cancel(search->nets, &next, number, place) && descend(search, &next, depth + 1);
                release(&next);
            }
        }
    }
    return found;
}

/* Places that start empty come first: counting a resource would forbid its being idle. */
static bool descend(search_t *search, const holon_constraint_t *constraint, int depth) {
    if (holon_monitor_tokens(search->nets, constraint) < 0 || depth > MOST_DEPTH) {
        return false;
    }
    int number = holon_monitor_offence(search->nets, constraint);
    if (number < 0) {
        holon_constraint_t *answer = search->constraint;
        memcpy(answer->places, constraint->places, (size_t)answer->place_count * sizeof(int64_t));
        memcpy(answer->transitions, constraint->transitions,
               (size_t)search->nets->transition_count * sizeof(int64_t));
        answer->bound = constraint->bound;
        return true;
    }
    bool found = ++search->visits[number] <= MOST_VISITS &&
                 (try_places(search, constraint, number, false, depth) ||
                  try_places(search, constraint, number, true, depth));
    search->visits[number]--;
    return found;
}

/* "t may not fire while p is marked" holds if p and all of t's inputs are never marked together. */
static bool keep_disabled(search_t *search, const holon_constraint_t *constraint) {
    int number = 0;
    while (constraint->transitions[number] == 0) {
        number++;
    }
    const holon_transition_t *transition = &search->nets->transitions[number];
    if (transition->controllable && !transition->unobservable) {
        return false;
    }
    holon_constraint_t next = copy_of(search, constraint);
    next.transitions[number] = 0;
    holon_wide_t bound = 0;
    bool overlaps = false;
    for (int i = 0; i < next.place_count; i++) {
        int demand = search->nets->places[i].constraint == NULL ? holon_demand(transition, i) : 0;
        overlaps |= demand > 0 && next.places[i] > 0;
        next.places[i] = demand > 0 ? 1 : next.places[i];
        bound += demand;
    }
    bool found = store(&next.bound, bound - overlaps) && descend(search, &next, 0);
    release(&next);
    return found;
}

bool holon_constraint_tighten(const holon_nets_t *nets, holon_constraint_t *constraint,
                              long *steps) {
    search_t search = {nets, constraint,
                       holon_alloc((size_t)nets->transition_count + 1, sizeof(int)), 0};
    holon_constraint_t start = copy_of(&search, constraint);
    bool found =
        (constraint->only_forbids && keep_disabled(&search, &start)) || descend(&search, &start, 0);
    constraint->only_forbids &= !found;
    release(&start);
    free(search.visits);
    *steps += search.steps;
    return found;
}
