#include "coordinator/observer/utilisation.h"

#include <math.h>

static bool holds_tokens(const holon_transition_t *transition) {
    return transition->timing == HOLON_TIMING_AFTER || transition->timing == HOLON_TIMING_GATE;
}

static bool has_delays(const holon_nets_t *nets) {
    bool timed = false;
    for (int i = 0; i < nets->place_count; i++) {
        timed |= nets->places[i].dwell != NULL;
    }
    for (int i = 0; i < nets->transition_count; i++) {
        timed |= holds_tokens(&nets->transitions[i]);
    }
    return timed;
}

bool holon_has_utilisation(const holon_unit_def_t *unit) {
    return unit->operation_count + unit->activity_count + unit->actuator_count > 0 ||
           has_delays(&unit->nets);
}

static double share_of_offers(const holon_unit_def_t *unit, const double *signals) {
    double share = 0;
    for (int i = 0; i < unit->operation_count; i++) {
        share = fmax(share, signals[unit->operations[i].active] != 0);
    }
    for (int i = 0; i < unit->activity_count; i++) {
        double rate = signals[unit->activities[i].rate];
        double most = signals[unit->activities[i].max] * fmin(signals[unit->status.capacity], 1);
        if (rate > 0) {
            share = fmax(share, rate < most ? rate / most : 1);
        }
    }
    return share;
}

static int count_filled(const holon_nets_t *nets, const holon_arcs_t *arcs, const double *signals) {
    int filled = 0;
    for (int i = 0; i < arcs->count; i++) {
        filled += signals[nets->places[arcs->items[i].place].signal] >= arcs->items[i].weight;
    }
    return filled;
}

static bool is_delaying(const holon_nets_t *nets, const double *signals) {
    bool delaying = false;
    for (int i = 0; i < nets->place_count; i++) {
        delaying |= nets->places[i].dwell != NULL && signals[nets->places[i].signal] > 0;
    }
    for (int i = 0; i < nets->transition_count && !delaying; i++) {
        const holon_transition_t *step = &nets->transitions[i];
        delaying = holds_tokens(step) &&
                   count_filled(nets, &step->from, signals) == step->from.count &&
                   count_filled(nets, &step->needs, signals) == step->needs.count &&
                   count_filled(nets, &step->unless, signals) == 0 &&
                   (step->when == NULL || holon_expr_value(step->when, signals) != 0);
    }
    return delaying;
}

double holon_utilisation(const holon_unit_def_t *unit, const double *signals) {
    if (unit->operation_count + unit->activity_count > 0) {
        return share_of_offers(unit, signals);
    }
    bool driven = false;
    for (int i = 0; i < unit->actuator_count; i++) {
        driven |= signals[unit->actuators[i].output] != 0;
    }
    return unit->actuator_count > 0 ? driven : is_delaying(&unit->nets, signals);
}
