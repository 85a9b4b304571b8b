/* The commands that can reach a unit between two scans. */
#include "workbench/verify/loop/builder.h"

typedef void visitor_t(holon_loop_builder_t *builder, const holon_outside_command_t *command);

/* What an operator does in the normal course: reset, acknowledge, and drive what is in manual. */
static bool is_routine(const holon_unit_def_t *unit, int slot) {
    bool routine = slot == unit->status.reset || slot == unit->status.acknowledge;
    for (int i = 0; i < unit->actuator_count; i++) {
        routine |= slot == unit->actuators[i].reset || slot == unit->actuators[i].operator_order;
    }
    for (int i = 0; i < unit->alarm_count; i++) {
        routine |= slot == unit->alarms[i].acknowledge;
    }
    return routine;
}

static bool is_served(const holon_unit_def_t *unit, int verb, int signal) {
    for (int i = 0; unit->serve != NULL && i < unit->serve->point_count; i++) {
        const holon_served_t *point = &unit->serve->points[i];
        if (point->writable &&
            (verb >= 0 ? point->verb == verb : point->exposed.signal == signal)) {
            return true;
        }
    }
    return false;
}

static void mark_target(void *commanded, const holon_command_t *command) {
    ((bool *)commanded)[command->signal] = true;
}

static void visit_by_hand(holon_loop_builder_t *builder, visitor_t *visit) {
    const holon_unit_def_t *unit = builder->unit;
    bool *commanded = holon_arena_alloc(builder->arena, unit->signal_count, sizeof(bool));
    holon_for_each_command(unit, mark_target, commanded);
    for (int i = 0; i < unit->verb_count; i++) {
        const holon_unit_verb_t *verb = &unit->verbs[i];
        if (!verb->simulated &&
            (builder->plan.disturbed || is_routine(unit, verb->signal) || is_served(unit, i, -1))) {
            visit(builder, &(holon_outside_command_t){
                               holon_arena_format(builder->arena, "operator: %s", verb->name),
                               verb->signal, verb->value, false});
        }
    }
    for (int i = 0; i < unit->output_count; i++) { /* one that no logic writes is the operator's */
        int slot = unit->outputs[i].value;
        if (unit->signals[slot].settable &&
            (builder->plan.disturbed || !commanded[slot] || is_served(unit, -1, slot))) {
            visit(builder,
                  &(holon_outside_command_t){
                      holon_arena_format(builder->arena, "operator sets %s", unit->outputs[i].name),
                      slot, 0, true});
        }
    }
}

/* The agent's commands take their time to arrive, so they may come in any scan. */
static void visit_agent(holon_loop_builder_t *builder, visitor_t *visit) {
    const holon_unit_def_t *unit = builder->unit;
    for (int i = 0; i < unit->operator_rule_count; i++) {
        for (int j = 0; j < unit->operator_rules[i].action_count; j++) {
            const holon_operator_action_t *action = &unit->operator_rules[i].actions[j];
            const holon_signal_def_t *value = &unit->signals[action->value];
            visit(builder,
                  &(holon_outside_command_t){
                      holon_arena_format(builder->arena, "operator agent: %s", action->text),
                      action->target, value->initial, !value->constant});
        }
    }
}

void holon_for_each_outside_command(holon_loop_builder_t *builder, visitor_t *visit) {
    visit_by_hand(builder, visit);
    visit_agent(builder, visit);
    if (builder->plan.disturbed) {
        visit(builder, &(holon_outside_command_t){"the watchdog trips",
                                                  builder->unit->status.halted, 1, false});
    }
}

void holon_offer_command(holon_loop_builder_t *builder, const holon_outside_command_t *command) {
    if (builder->slots[command->slot].start == HOLON_START_FREE) {
        return;
    }
    holon_bit_t given = holon_circuit_input(builder->circuit);
    holon_put(builder, command->slot, given,
              command->any_number ? holon_any_value(builder, command->slot)
                                  : holon_value_constant(builder->algebra, command->number));
    if (command->slot == builder->unit->status.stop_pressed && command->number != 0) {
        builder->stop_commanded = holon_any(builder, builder->stop_commanded, given);
    }
    holon_add_sight(builder,
                    (holon_sight_t){.kind = HOLON_SIGHT_GIVEN, given, .rises = command->text});
}
