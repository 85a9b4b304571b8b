#include "units/plant/ode.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { STAGES = 7 };

/* Beyond the steps that the plant's `step` asks for, one span may take MOST_STEPS. What it takes
 * over USUAL_STEPS is a debt that easier spans pay off, so a short burst passes and a model that
 * would crawl for the whole run is refused early. */
enum { MOST_STEPS = 20000, USUAL_STEPS = 500, MOST_DEBT = 200000 };

static const double LARGEST_STATE = 1e30;
static const double SHORTEST_STEP = 1e-12; /* of the span */

/* No step size tames the error at a jump in a rate, so a step this short, as a part of the span,
 * may cross one. A plant that slides along a switch crosses it again and again, and gets the
 * longer step. */
static const double SINGLE_SWITCH_STEP = 1e-6;
static const double SLIDING_STEP = 1.0 / 32;
enum { SLIDING_SWITCHES = 8 };

/* The tableau of Dormand and Prince (1980). Its last row is the fifth-order solution. */
static const double NODES[STAGES] = {0, 1.0 / 5, 3.0 / 10, 4.0 / 5, 8.0 / 9, 1, 1};
static const double WEIGHTS[STAGES][STAGES - 1] = {
    {0},
    {1.0 / 5},
    {3.0 / 40, 9.0 / 40},
    {44.0 / 45, -56.0 / 15, 32.0 / 9},
    {19372.0 / 6561, -25360.0 / 2187, 64448.0 / 6561, -212.0 / 729},
    {9017.0 / 3168, -355.0 / 33, 46732.0 / 5247, 49.0 / 176, -5103.0 / 18656},
    {35.0 / 384, 0, 500.0 / 1113, 125.0 / 192, -2187.0 / 6784, 11.0 / 84}};
static const double ERROR_WEIGHTS[STAGES] = {
    71.0 / 57600, 0, -71.0 / 16695, 71.0 / 1920, -17253.0 / 339200, 22.0 / 525, -1.0 / 40};

struct holon_ode {
    const holon_plant_def_t *plant;
    holon_ode_system_t system;
    int count;
    double *slopes[STAGES];
    double *trial;
    holon_ode_memory_t last;
};

typedef struct {
    double error; /* 1 is the tolerance */
    int worst;
    bool switched;
    bool accepted;
} trial_t;

holon_ode_t *holon_ode_new(const holon_plant_def_t *plant, holon_ode_system_t system) {
    holon_ode_t *ode = holon_alloc(1, sizeof *ode);
    *ode = (holon_ode_t){.plant = plant,
                         .system = system,
                         .count = plant->state_count,
                         .last = {.step = holon_seconds(plant->step)}};
    ode->trial = holon_alloc((size_t)ode->count * (STAGES + 1), sizeof(double));
    for (int i = 0; i < STAGES; i++) {
        ode->slopes[i] = ode->trial + (size_t)ode->count * (i + 1);
    }
    return ode;
}

void holon_ode_destroy(holon_ode_t **ode) {
    if (*ode != NULL) {
        free((*ode)->trial);
        free(*ode);
        *ode = NULL;
    }
}

const holon_ode_memory_t *holon_ode_memory(const holon_ode_t *ode) {
    return &ode->last;
}

static double bounded(const holon_state_t *state, double value) {
    if (value < state->min) {
        return state->min;
    }
    return value > state->max ? state->max : value;
}

/* A state that rests on a bound does not move outwards. Were that left to `bounded`, a rate that
 * turns inwards during the step would first have to make up for ground that was never lost. */
static void rest_on_bounds(const holon_ode_t *ode, const double *start, const double *states,
                           double *slopes) {
    for (int i = 0; i < ode->count; i++) {
        double bound = slopes[i] < 0 ? ode->plant->states[i].min : ode->plant->states[i].max;
        if (start[i] == bound && states[i] == bound && isfinite(slopes[i])) {
            slopes[i] = 0;
        }
    }
}

static void measure_error(const holon_ode_t *ode, const double *states, double step,
                          trial_t *trial) {
    for (int i = 0; i < ode->count; i++) {
        double estimate = 0;
#pragma GCC unroll 7
        for (int stage = 0; stage < STAGES; stage++) {
            estimate += ERROR_WEIGHTS[stage] * ode->slopes[stage][i];
        }
        double size = fabs(states[i]) > fabs(ode->trial[i]) ? fabs(states[i]) : fabs(ode->trial[i]);
        double error = fabs(step * estimate) / (ode->plant->tolerance * (1 + size));
        error = isnan(error) ? INFINITY : error;
        if (error > trial->error) {
            trial->error = error;
            trial->worst = i;
        }
    }
}

/* Leaves the new states in `ode->trial`. Unless `watch` is set, the first slope must be current. */
static trial_t try_step(holon_ode_t *ode, const double *states, double elapsed, double step,
                        bool watch) {
    const holon_ode_system_t *system = &ode->system;
    trial_t trial = {0};
    uint64_t branches = 0;
    if (watch) {
        system->rates(system->context, elapsed, states, ode->slopes[0]);
        branches = system->branches(system->context);
    }
    bool resting = false;
    for (int i = 0; i < ode->count; i++) {
        resting |= states[i] == ode->plant->states[i].min || states[i] == ode->plant->states[i].max;
    }
    if (resting) {
        rest_on_bounds(ode, states, states, ode->slopes[0]);
    }
#pragma GCC unroll 6
    for (int stage = 1; stage < STAGES; stage++) {
        for (int i = 0; i < ode->count; i++) {
            double slope = 0;
#pragma GCC unroll 6
            for (int before = 0; before < stage; before++) {
                slope += WEIGHTS[stage][before] * ode->slopes[before][i];
            }
            ode->trial[i] = bounded(&ode->plant->states[i], states[i] + step * slope);
        }
        system->rates(system->context, elapsed + NODES[stage] * step, ode->trial,
                      ode->slopes[stage]);
        if (resting) {
            rest_on_bounds(ode, states, ode->trial, ode->slopes[stage]);
        }
        trial.switched |= watch && system->branches(system->context) != branches;
    }
    measure_error(ode, states, step, &trial);
    return trial;
}

static holon_ode_result_t check_states(const holon_ode_t *ode, const double *states,
                                       double elapsed) {
    for (int i = 0; i < ode->count; i++) {
        if (!(fabs(states[i]) < LARGEST_STATE)) {
            return (holon_ode_result_t){
                isnan(states[i]) ? HOLON_ODE_NOT_A_NUMBER : HOLON_ODE_DIVERGED, i, elapsed};
        }
    }
    return (holon_ode_result_t){HOLON_ODE_OK, 0, elapsed};
}

static int64_t fewest_steps(const holon_ode_t *ode, double span) {
    return (int64_t)fmax(ceil(span / holon_seconds(ode->plant->step) - 1e-9), 1);
}

static holon_ode_result_t advance_euler(holon_ode_t *ode, double *states, double span) {
    int64_t steps = fewest_steps(ode, span);
    double step = span / (double)steps;
    holon_ode_result_t result = {0};
    for (int64_t n = 0; n < steps && result.status == HOLON_ODE_OK; n++) {
        ode->system.rates(ode->system.context, step * (double)n, states, ode->slopes[0]);
        for (int i = 0; i < ode->count; i++) {
            states[i] = bounded(&ode->plant->states[i], states[i] + step * ode->slopes[0][i]);
        }
        result = check_states(ode, states, step * (double)(n + 1));
    }
    return result;
}

static double next_step(double step, double error) {
    if (error < 1e-4) { /* the usual case, spared the pow() */
        return 5 * step;
    }
    return step * fmin(fmax(0.9 * pow(error, -0.2), 0.2), 5);
}

static holon_ode_result_t give_up(const holon_ode_t *ode, trial_t trial, double elapsed,
                                  bool out_of_steps) {
    bool not_a_number = false;
    for (int stage = 0; stage < STAGES; stage++) {
        not_a_number |= isnan(ode->slopes[stage][trial.worst]);
    }
    if (not_a_number) {
        return (holon_ode_result_t){HOLON_ODE_NOT_A_NUMBER, trial.worst, elapsed};
    }
    return (holon_ode_result_t){out_of_steps ? HOLON_ODE_STIFF : HOLON_ODE_DIVERGED, trial.worst,
                                elapsed};
}

/* Tries a step, judges it, and chooses the size of the next. */
static trial_t attempt(holon_ode_t *ode, const double *states, double elapsed, double step,
                       double span) {
    double crossing =
        span * (ode->last.switches < SLIDING_SWITCHES ? SINGLE_SWITCH_STEP : SLIDING_STEP);
    bool may_cross = step <= crossing * (1 + 1e-6);
    trial_t trial = try_step(ode, states, elapsed, step, may_cross || step < span * SLIDING_STEP);
    bool crosses = may_cross && trial.switched && isfinite(trial.error);
    trial.accepted = trial.error <= 1 || crosses;
    double next = next_step(step, trial.error);
    if (!trial.accepted) {
        ode->last.step = may_cross ? next : fmax(next, crossing);
        return trial;
    }
    if (step < ode->last.step) { /* cut short by the end of the span */
        next = fmax(next, ode->last.step);
    }
    ode->last.switches += trial.switched;
    ode->last.step = fmin(crosses ? crossing : next, holon_seconds(ode->plant->step));
    return trial;
}

static holon_ode_result_t advance_rk45(holon_ode_t *ode, double *states, double span) {
    double elapsed = 0;
    int64_t fewest = fewest_steps(ode, span);
    ode->last.debt = ode->last.debt > USUAL_STEPS ? ode->last.debt - USUAL_STEPS : 0;
    ode->last.switches /= 2;
    ode->system.rates(ode->system.context, 0, states, ode->slopes[0]);
    for (int64_t extra = -fewest; elapsed < span; extra++) {
        ode->last.debt += extra >= 0;
        bool spent = extra == MOST_STEPS || ode->last.debt > MOST_DEBT;
        bool last = ode->last.step >= (span - elapsed) * (1 - 1e-9);
        double step = last ? span - elapsed : ode->last.step;
        trial_t trial = attempt(ode, states, elapsed, step, span);
        if (spent || (!trial.accepted && step < span * SHORTEST_STEP)) {
            return give_up(ode, trial, elapsed, spent);
        }
        if (!trial.accepted) {
            continue;
        }
        elapsed = last ? span : elapsed + step;
        memcpy(states, ode->trial, (size_t)ode->count * sizeof(double));
        memcpy(ode->slopes[0], ode->slopes[STAGES - 1], (size_t)ode->count * sizeof(double));
        holon_ode_result_t result = check_states(ode, states, elapsed);
        if (result.status != HOLON_ODE_OK) {
            return result;
        }
    }
    return (holon_ode_result_t){HOLON_ODE_OK, 0, span};
}

holon_ode_result_t holon_ode_advance(holon_ode_t *ode, double *states, double span) {
    for (int i = 0; i < ode->count; i++) {
        states[i] = bounded(&ode->plant->states[i], states[i]);
    }
    return ode->plant->method == HOLON_METHOD_EULER ? advance_euler(ode, states, span)
                                                    : advance_rk45(ode, states, span);
}
