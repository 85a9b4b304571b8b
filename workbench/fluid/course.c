#include "workbench/fluid/course.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "workbench/fluid/step.h"

enum { FIRST_STEP = 1000 /* ns */, MOST_SETBACKS = 10000, PROBLEM_BYTES = 512 };

static const double TOLERANCE = 1e-4; /* of a step, relative to 1 + the amount */
static const double SAFETY = 0.8;
static const double MOST_GROWTH = 4;
static const double MOST_SHRINKING = 0.1;
static const holon_amount_t DUST = 1e-12L; /* less than this is shown as none */

struct holon_course {
    const holon_nets_t *nets;
    holon_fluid_net_t *net;
    holon_arena_t *arena;
    holon_linear_t *linear;
    holon_time_t horizon;
    holon_time_t time; /* at which the last step ended */
    holon_time_t last_length;
    holon_time_t next_length;
    int setbacks;             /* steps without a solution, or too rough at the shortest length */
    holon_fluid_step_t last;  /* the step that counts */
    holon_fluid_step_t whole; /* the next one, tried at once and in two halves */
    holon_fluid_step_t early;
    holon_fluid_step_t late;
    holon_amount_t *fired; /* by flow */
    holon_amount_t *rates;
    holon_amount_t *errors;
    char problem[PROBLEM_BYTES];
};

holon_course_t *holon_course_new(const holon_nets_t *nets) {
    holon_course_t *course = holon_alloc(1, sizeof *course);
    course->nets = nets;
    course->arena = holon_arena_new();
    return course;
}

void holon_course_destroy(holon_course_t **course) {
    if (*course != NULL) {
        holon_fluid_net_destroy(&(*course)->net);
        holon_linear_destroy(&(*course)->linear);
        holon_arena_destroy(&(*course)->arena);
        free(*course);
        *course = NULL;
    }
}

static void start(holon_course_t *course, const holon_fluid_net_t *net) {
    holon_fluid_step_t *steps[] = {&course->last, &course->whole, &course->early, &course->late};
    holon_amount_t **lists[] = {&course->fired, &course->rates, &course->errors};
    for (int i = 0; i < HOLON_COUNT(steps); i++) {
        holon_fluid_step_init(steps[i], net, course->arena);
    }
    for (int i = 0; i < HOLON_COUNT(lists); i++) {
        *lists[i] = holon_arena_alloc(course->arena, net->flow_count, sizeof(holon_amount_t));
    }
    for (int i = 0; i < net->store_count; i++) {
        course->last.levels[i] = net->stores[i].initial;
    }
    course->linear = holon_linear_new(net->flow_count);
}

static bool try_step(holon_course_t *course, holon_fluid_step_t *step,
                     const holon_fluid_step_t *from, double seconds) {
    if (holon_fluid_step_take(step, course->net, course->linear, from, seconds)) {
        return true;
    }
    course->last.culprit = step->culprit;
    return false;
}

static const char *give_up(holon_course_t *course) {
    holon_append(course->problem, sizeof course->problem,
                 "the nets do not settle as a fluid: %s finds no steady flow",
                 course->net->flows[course->last.culprit].name);
    return course->problem;
}

/* Makes `whole` the last step. */
static void accept(holon_course_t *course, holon_time_t length) {
    holon_fluid_step_t spare = course->last;
    course->last = course->whole;
    course->whole = spare;
    course->time += length;
    course->last_length = length;
    for (int i = 0; i < course->net->flow_count; i++) {
        course->fired[i] += course->last.moved[i];
    }
}

/* Notes the flows and limits with which `late` ends. */
static void note_rates(holon_course_t *course, double seconds) {
    for (int i = 0; i < course->net->flow_count; i++) {
        course->rates[i] = course->late.moved[i] / seconds;
        course->last.binding[i] = course->late.binding[i];
    }
}

const char *holon_course_resume(holon_course_t *course, holon_fluid_net_t *net,
                                holon_time_t horizon) {
    if (course->net == NULL) {
        start(course, net);
    }
    holon_fluid_net_destroy(&course->net);
    course->net = net;
    course->horizon = horizon;
    course->next_length = FIRST_STEP;
    course->setbacks = 0;
    for (int i = 0; i < net->flow_count; i++) {
        course->last.binding[i] = HOLON_FLOW_STOPPED;
    }
    if (!try_step(course, &course->whole, &course->last, 0)) {
        return give_up(course);
    }
    accept(course, 0);
    for (holon_time_t glance = FIRST_STEP; glance > 0; glance /= 2) {
        if (try_step(course, &course->late, &course->last, holon_seconds(glance))) {
            note_rates(course, holon_seconds(glance));
            return NULL;
        }
    }
    return give_up(course);
}

/* Returns how far a step departs from going on at the rates before it, in tolerances. */
static double departure(const holon_course_t *course, const holon_fluid_step_t *step,
                        const holon_amount_t *before, holon_amount_t scale) {
    const holon_fluid_net_t *net = course->net;
    double worst = 0;
    for (int i = 0; i < net->flow_count; i++) {
        course->errors[i] = step->moved[i] - before[i] * scale;
        double error = (double)(fabsl(course->errors[i]) / (1 + course->fired[i]));
        worst = error > worst ? error : worst;
    }
    for (int i = 0; i < net->store_count; i++) {
        double error = (double)(fabsl(holon_shares_sum(&net->stores[i].changes, course->errors)) /
                                (1 + step->levels[i]));
        worst = error > worst ? error : worst;
    }
    return worst / TOLERANCE;
}

/* Makes `whole` the two halves, plus `boost` times what they gain on it. Returns false if that
 * takes anything below zero. */
static bool combine(holon_course_t *course, holon_amount_t boost) {
    holon_fluid_step_t *whole = &course->whole;
    bool sound = true;
    for (int i = 0; i < course->net->flow_count; i++) {
        holon_amount_t halves = course->early.moved[i] + course->late.moved[i];
        whole->moved[i] = halves + boost * (halves - whole->moved[i]);
        sound &= whole->moved[i] >= -DUST;
    }
    for (int i = 0; i < course->net->store_count; i++) {
        whole->levels[i] = course->last.levels[i] +
                           holon_shares_sum(&course->net->stores[i].changes, whole->moved);
        sound &= whole->levels[i] >= -DUST;
    }
    return sound;
}

/* While the same limits hold, extrapolating from the halves and the whole gains an order. */
static void refine(holon_course_t *course, double seconds) {
    size_t size = (size_t)course->net->flow_count * sizeof(int);
    bool smooth = memcmp(course->early.binding, course->late.binding, size) == 0 &&
                  try_step(course, &course->whole, &course->last, seconds) &&
                  memcmp(course->whole.binding, course->late.binding, size) == 0;
    if (!smooth || !combine(course, 1)) {
        combine(course, 0);
    }
}

/* Takes a step or shortens the next. Returns false if neither helps. */
static bool advance(holon_course_t *course) {
    holon_time_t left = course->horizon - course->time;
    holon_time_t length =
        left <= course->next_length ? left : holon_earlier(course->next_length, (left + 1) / 2);
    double half = holon_seconds(length) / 2;
    if (!try_step(course, &course->early, &course->last, half) ||
        !try_step(course, &course->late, &course->early, half)) {
        course->next_length = length / 4;
        return course->next_length > 0 && ++course->setbacks < MOST_SETBACKS;
    }
    double error = fmax(departure(course, &course->early, course->rates, half),
                        departure(course, &course->late, course->early.moved, 1));
    double factor = fmax(MOST_SHRINKING, fmin(MOST_GROWTH, SAFETY / sqrt(error)));
    course->next_length = (holon_time_t)fmax(1, (double)length * factor);
    if (error <= 1 || length == 1) {
        course->next_length += error <= 1;
        course->setbacks += error > 1;
        refine(course, 2 * half);
        accept(course, length);
        note_rates(course, half);
    }
    return course->setbacks < MOST_SETBACKS;
}

/* Returns a store's level with that share of the last step still to come. */
static holon_amount_t level_before(const holon_course_t *course, int store, holon_amount_t ahead) {
    if (store == HOLON_NO_STORE) {
        return 0;
    }
    return course->last.levels[store] -
           ahead * holon_shares_sum(&course->net->stores[store].changes, course->last.moved);
}

static const char *check_levels(holon_course_t *course, holon_amount_t ahead) {
    for (int i = 0; i < course->net->store_count; i++) {
        if (level_before(course, i, ahead) > HOLON_MAX_TOKENS + 1) {
            holon_append(course->problem, sizeof course->problem,
                         "%s passes the limit of %d tokens", course->net->stores[i].name,
                         HOLON_MAX_TOKENS);
            return course->problem;
        }
    }
    return NULL;
}

static double shown(holon_amount_t amount) {
    return amount < DUST ? 0 : (double)amount;
}

const char *holon_course_reach(holon_course_t *course, holon_time_t time, double *signals) {
    while (course->time < time) {
        if (check_levels(course, 0) != NULL) {
            return course->problem;
        }
        if (!advance(course)) {
            return give_up(course);
        }
    }
    holon_amount_t ahead =
        course->time > time ? (holon_amount_t)(course->time - time) / course->last_length : 0;
    for (int i = 0; i < course->nets->place_count; i++) {
        const holon_place_t *place = &course->nets->places[i];
        double tokens = shown(level_before(course, i, ahead) +
                              level_before(course, course->net->dwelling[i], ahead));
        signals[place->signal] =
            place->capacity > 0 && tokens > place->capacity ? place->capacity : tokens;
    }
    for (int i = 0; i < course->nets->transition_count; i++) {
        signals[course->nets->transitions[i].firings] =
            shown(course->fired[i] - ahead * course->last.moved[i]);
    }
    return check_levels(course, ahead);
}

double holon_course_flow(const holon_course_t *course, int transition,
                         holon_flow_reason_t *reason) {
    if (course->net == NULL) {
        *reason = (holon_flow_reason_t){.kind = HOLON_FLOW_CONDITION};
        return 0;
    }
    *reason = holon_fluid_step_reason(&course->last, course->net, transition);
    return shown(course->rates[transition]);
}
