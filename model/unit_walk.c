/* Goes through all the expressions of a unit. */
#include "model/unit.h"

typedef struct {
    holon_expr_visitor_t *visit;
    void *context;
} walk_t;

static void walk_list(const walk_t *walk, const holon_expr_t *const *exprs, int count) {
    for (int i = 0; i < count; i++) {
        walk->visit(walk->context, exprs[i]);
    }
}

static void walk_formulas(const walk_t *walk, const holon_formula_t *formulas, int count) {
    for (int i = 0; i < count; i++) {
        walk->visit(walk->context, formulas[i].expr);
    }
}

static void walk_action(const walk_t *walk, const holon_expr_t *when,
                        const holon_commands_t *commands) {
    walk->visit(walk->context, when);
    for (int i = 0; i < commands->count; i++) {
        walk->visit(walk->context, commands->items[i].value);
    }
}

static void walk_delay(const walk_t *walk, const holon_delay_t *delay) {
    if (delay != NULL) {
        walk_list(walk, delay->arguments, HOLON_COUNT(delay->arguments));
    }
}

void holon_nets_each_expr(const holon_nets_t *nets, holon_expr_visitor_t *visit, void *context) {
    const walk_t walk = {visit, context};
    for (int i = 0; i < nets->place_count; i++) {
        walk_delay(&walk, nets->places[i].dwell);
    }
    for (int i = 0; i < nets->transition_count; i++) {
        walk_action(&walk, nets->transitions[i].when, &nets->transitions[i].actions);
        walk_delay(&walk, nets->transitions[i].delay);
    }
}

void holon_plant_each_expr(const holon_unit_def_t *unit, holon_expr_visitor_t *visit,
                           void *context) {
    const walk_t walk = {visit, context};
    walk_formulas(&walk, unit->plant.values.items, unit->plant.values.count);
    for (int i = 0; i < unit->plant.state_count; i++) {
        visit(context, unit->plant.states[i].rate);
    }
    for (int i = 0; i < unit->input_count; i++) {
        visit(context, unit->inputs[i].sensor);
    }
    holon_nets_each_expr(&unit->plant.nets, visit, context);
}

void holon_unit_each_expr(const holon_unit_def_t *unit, holon_expr_visitor_t *visit,
                          void *context) {
    const walk_t walk = {visit, context};
    walk_formulas(&walk, unit->params.items, unit->params.count);
    visit(context, unit->emergency_stop);
    holon_nets_each_expr(&unit->nets, visit, context);
    for (int i = 0; i < unit->rule_count; i++) {
        walk_action(&walk, unit->rules[i].when, &unit->rules[i].actions);
    }
    for (int i = 0; i < unit->loop_count; i++) {
        const holon_loop_t *loop = &unit->loops[i];
        const holon_expr_t *const exprs[] = {loop->measurement, loop->enable, loop->feedforward,
                                             loop->min, loop->max};
        walk_formulas(&walk, loop->settings, HOLON_LOOP_SETTINGS);
        walk_list(&walk, exprs, HOLON_COUNT(exprs));
    }
    for (int i = 0; i < unit->actuator_count; i++) {
        walk_list(&walk, unit->actuators[i].permissives, unit->actuators[i].permissive_count);
        walk_list(&walk, unit->actuators[i].alarms, unit->actuators[i].alarm_count);
    }
    for (int i = 0; i < unit->alarm_count; i++) {
        visit(context, unit->alarms[i].when);
    }
    for (int i = 0; i < unit->output_count; i++) {
        visit(context, unit->outputs[i].follows);
    }
    walk_formulas(&walk, unit->derived.items, unit->derived.count);
}
