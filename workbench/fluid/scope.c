#include "workbench/fluid/scope.h"

#include <stdlib.h>

static void each_of_delay(const holon_delay_t *delay, holon_expr_visitor_t *visit, void *context) {
    for (int i = 0; delay != NULL && i < HOLON_COUNT(delay->arguments); i++) {
        if (delay->arguments[i] != NULL) {
            visit(context, delay->arguments[i]);
        }
    }
}

/* Visits the conditions and delays. */
static void each_of_nets(const holon_unit_def_t *unit, holon_expr_visitor_t *visit, void *context) {
    const holon_nets_t *both[] = {&unit->nets, &unit->plant.nets};
    for (int side = 0; side < HOLON_COUNT(both); side++) {
        for (int i = 0; i < both[side]->place_count; i++) {
            each_of_delay(both[side]->places[i].dwell, visit, context);
        }
        for (int i = 0; i < both[side]->transition_count; i++) {
            each_of_delay(both[side]->transitions[i].delay, visit, context);
            if (both[side]->transitions[i].when != NULL) {
                visit(context, both[side]->transitions[i].when);
            }
        }
    }
}

/* For `time < x` and the like returns x, or else NULL. */
static const holon_term_t *deadline_of(const holon_unit_def_t *unit, const holon_term_t *term) {
    for (int i = 0; i < 2 && term->op >= HOLON_OP_LESS && term->op <= HOLON_OP_GREATER_EQUAL; i++) {
        const holon_term_t *side = term->operands[i];
        if (side->op == HOLON_OP_SIGNAL && side->signal == unit->status.time) {
            return term->operands[1 - i];
        }
    }
    return NULL;
}

typedef struct {
    const holon_unit_def_t *unit;
    const double *signals;
    holon_time_t now;
    holon_time_t next;
} clock_search_t;

static void note_deadline(void *context, const holon_term_t *term) {
    clock_search_t *search = context;
    const holon_term_t *deadline = deadline_of(search->unit, term);
    if (deadline != NULL) {
        holon_time_t time = holon_time_from_seconds(holon_term_value(deadline, search->signals));
        search->next = time > search->now ? holon_earlier(search->next, time) : search->next;
    }
}

static void note_deadlines(void *context, const holon_expr_t *expr) {
    holon_expr_walk(expr, note_deadline, context);
}

holon_time_t holon_fluid_next_switch(const holon_unit_def_t *unit, const double *signals,
                                     holon_time_t now) {
    clock_search_t search = {unit, signals, now, HOLON_NEVER};
    each_of_nets(unit, note_deadlines, &search);
    return search.next;
}

typedef struct {
    const holon_unit_def_t *unit;
    holon_diagnostics_t *errors;
    bool *varies;    /* by signal: it changes between events */
    int clock_reads; /* in the expression at hand, other than in a comparison */
    int culprit;     /* a signal in it that varies */
} checker_t;

static void note_varying(void *context, const holon_term_t *term) {
    checker_t *checker = context;
    const holon_term_t *deadline = deadline_of(checker->unit, term);
    if (term->op == HOLON_OP_SIGNAL && term->signal == checker->unit->status.time) {
        checker->clock_reads++;
    } else if (term->op == HOLON_OP_SIGNAL && checker->varies[term->signal]) {
        checker->culprit = term->signal;
    }
    checker->clock_reads -= deadline != NULL;
}

/* Returns a signal that makes the expression vary between events and switches, if there is one. */
static int find_varying(checker_t *checker, const holon_expr_t *expr) {
    checker->clock_reads = 0;
    checker->culprit = HOLON_NO_SIGNAL;
    holon_expr_walk(expr, note_varying, checker);
    return checker->clock_reads > 0 ? checker->unit->status.time : checker->culprit;
}

static bool check_memory(holon_diagnostics_t *errors, const holon_expr_t *expr) {
    if (expr->block_count > 0) {
        holon_report(errors, expr->origin,
                     "--fluid has no scans, which edges, timers, 'delayed' and 'noise' need");
    }
    return expr->block_count == 0;
}

static void check_steady(void *context, const holon_expr_t *expr) {
    checker_t *checker = context;
    int signal = find_varying(checker, expr);
    if (check_memory(checker->errors, expr) && signal != HOLON_NO_SIGNAL) {
        const char *name = checker->unit->signals[signal].name;
        holon_report(checker->errors, expr->origin,
                     "--fluid cannot follow '%s' here: a condition or a delay may read parameters, "
                     "and compare 'time' with them by <, <=, > or >=",
                     name != NULL ? name : expr->text);
    }
}

static void check_nets(checker_t *checker, const holon_nets_t *nets) {
    for (int i = 0; i < nets->net_count; i++) {
        if (nets->nets[i].grafcet) {
            holon_report(checker->errors, nets->nets[i].origin,
                         "--fluid cannot run the GRAFCET '%s': a step is on or off",
                         nets->nets[i].name);
        }
    }
    for (int i = 0; i < nets->place_count; i++) {
        checker->varies[nets->places[i].signal] = true;
    }
    for (int i = 0; i < nets->transition_count; i++) {
        const holon_transition_t *transition = &nets->transitions[i];
        checker->varies[transition->firings] = true;
        if (transition->actions.count > 0) {
            holon_report(checker->errors, transition->origin,
                         "--fluid cannot give the commands of '%s': a flow has no single firings",
                         transition->name);
        }
    }
}

static void note_clock(void *context, const holon_term_t *term) {
    checker_t *checker = context;
    checker->clock_reads +=
        term->op == HOLON_OP_SIGNAL && term->signal == checker->unit->status.time;
}

static void check_values(checker_t *checker, const holon_formulas_t *values) {
    for (int i = 0; i < values->count; i++) {
        const holon_formula_t *value = &values->items[i];
        if (value->expr != NULL) {
            bool varies = find_varying(checker, value->expr) != HOLON_NO_SIGNAL;
            holon_expr_walk(value->expr, note_clock, checker);
            checker->varies[value->signal] = varies || checker->clock_reads > 0;
            check_memory(checker->errors, value->expr);
        }
    }
}

/* Returns true if the unit has nothing but nets. */
static bool check_parts(const holon_unit_def_t *unit, holon_diagnostics_t *errors) {
    const struct {
        const char *key;
        bool present;
    } parts[] = {{"inputs", unit->input_count > 0},
                 {"outputs", unit->output_count > 0},
                 {"actuators", unit->actuator_count > 0},
                 {"loops", unit->loop_count > 0},
                 {"rules", unit->rule_count > 0},
                 {"alarms", unit->alarm_count > 0},
                 {"emergency_stop", unit->emergency_stop != NULL},
                 {"activities", unit->activity_count > 0},
                 {"operations", unit->operation_count > 0},
                 {"operator", unit->operator_rule_count > 0},
                 {"watch", unit->watch.routine != NULL},
                 {"shadow", unit->shadow != NULL},
                 {"model_check", unit->model_check != NULL},
                 {"states", unit->plant.state_count > 0}};
    char keys[HOLON_NAME_BYTES] = "";
    for (int i = 0; i < HOLON_COUNT(parts); i++) {
        if (parts[i].present) {
            holon_append(keys, sizeof keys, "%s'%s'", keys[0] != '\0' ? ", " : "", parts[i].key);
        }
    }
    if (keys[0] != '\0') {
        holon_report(errors, unit->origin, "--fluid runs only nets, but the unit '%s' has %s",
                     unit->name, keys);
    }
    return keys[0] == '\0';
}

static void check_unit(const holon_unit_def_t *unit, holon_diagnostics_t *errors) {
    if (!check_parts(unit, errors)) {
        return;
    }
    checker_t checker = {
        .unit = unit, .errors = errors, .varies = holon_alloc(unit->signal_count, sizeof(bool))};
    for (int i = 0; i < HOLON_MODE_COUNT; i++) {
        checker.varies[unit->status.modes[i]] = true;
    }
    check_nets(&checker, &unit->nets);
    check_nets(&checker, &unit->plant.nets);
    check_values(&checker, &unit->plant.values);
    check_values(&checker, &unit->derived);
    each_of_nets(unit, check_steady, &checker);
    free(checker.varies);
}

static bool sets_parameter(const holon_scenario_t *scenario, const holon_event_t *event) {
    if (event->kind != HOLON_EVENT_COMMAND) {
        return false;
    }
    const holon_unit_def_t *unit = scenario->units[event->unit];
    int signal = event->command.signal;
    for (int i = 0; i < unit->verb_count; i++) {
        if (unit->verbs[i].signal == signal) {
            return false;
        }
    }
    return signal != unit->status.capacity && event->command.value->block_count == 0;
}

void holon_fluid_check_scope(const holon_scenario_t *scenario, holon_diagnostics_t *errors) {
    int transitions = 0;
    for (int i = 0; i < scenario->unit_count; i++) {
        const holon_unit_def_t *unit = scenario->units[i];
        check_unit(unit, errors);
        transitions += unit->nets.transition_count + unit->plant.nets.transition_count;
    }
    for (int i = 0; i < scenario->goal_count; i++) {
        holon_report(errors, scenario->goals[i].origin,
                     "--fluid runs only nets, and no agents that could pursue the goal '%s'",
                     scenario->goals[i].name);
    }
    for (int i = 0; i < scenario->stream_count; i++) {
        holon_report(errors, scenario->units[scenario->streams[i].source]->origin,
                     "--fluid runs only nets, but the stream '%s' leaves this unit",
                     scenario->streams[i].name);
    }
    for (int i = 0; i < scenario->event_count; i++) {
        if (!sets_parameter(scenario, &scenario->events[i])) {
            holon_report(errors, scenario->events[i].origin,
                         "--fluid takes only events that set a parameter, not '%s'",
                         scenario->events[i].text);
        }
    }
    for (int i = 0; i < scenario->metric_count; i++) {
        if (scenario->metrics[i].expr != NULL) {
            check_memory(errors, scenario->metrics[i].expr);
        }
    }
    if (transitions == 0 && holon_diagnostics_count(errors) == 0) {
        holon_report(errors, (holon_origin_t){.file = scenario->path},
                     "--fluid runs nets, and there is no transition here");
    }
}
