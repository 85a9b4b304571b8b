/* The variables that stand for a unit's signals. */
#include "workbench/export/plc/lowering.h"

#include <math.h>
#include <string.h>

#include "workbench/export/plc/actuator_block.h"

holon_plc_variable_t *holon_helper(holon_lowering_t *lowering, holon_plc_type_t type,
                                   const char *comment, const char *format, ...) {
    holon_draft_t *draft = lowering->draft;
    va_list arguments;
    va_start(arguments, format);
    const char *wanted = holon_arena_vformat(draft->arena, format, arguments);
    va_end(arguments);
    return holon_draft_variable(draft, holon_draft_name(draft, "%s", wanted), type, comment);
}

holon_plc_variable_t *holon_slot_variable(holon_lowering_t *lowering, int signal) {
    holon_plc_slot_t *slot = &lowering->slots[signal];
    const holon_signal_def_t *def = &lowering->unit->signals[signal];
    if (slot->variable == NULL) {
        const char *name = def->name != NULL ? def->name : "result";
        const char *unit = def->type == HOLON_TYPE_DURATION ? "s" : def->unit;
        slot->variable = holon_draft_variable(
            lowering->draft,
            slot->name != NULL ? slot->name : holon_draft_name(lowering->draft, "%s", name),
            def->type == HOLON_TYPE_BOOL ? HOLON_PLC_BOOL : HOLON_PLC_LREAL,
            HOLON_TEXT(lowering, "%s%s%s%s%s", name, unit[0] != '\0' ? ", in " : "", unit,
                       def->description != NULL ? ": " : "",
                       def->description != NULL ? def->description : ""));
        slot->variable->signal = def->name;
        slot->variable->initial = isnan(def->initial) ? 0 : holon_plc_finite(def->initial);
        slot->variable->constant = slot->variable->finite =
            !isnan(lowering->setting->constants[signal]);
    }
    return slot->variable;
}

holon_plc_variable_t *holon_slot_if_read(holon_lowering_t *lowering, int signal) {
    return lowering->slots[signal].read ? holon_slot_variable(lowering, signal) : NULL;
}

holon_plc_value_t holon_slot_value(holon_lowering_t *lowering, int signal) {
    const holon_signal_def_t *def = &lowering->unit->signals[signal];
    double constant = lowering->setting->constants[signal];
    if (lowering->slots[signal].alias != NULL) {
        return lowering->slots[signal].alias;
    }
    if (!isnan(constant) &&
        (def->type == HOLON_TYPE_BOOL || def->name == NULL || isinf(constant))) {
        return holon_plc_number(lowering->draft,
                                def->type == HOLON_TYPE_BOOL ? HOLON_PLC_BOOL : HOLON_PLC_LREAL,
                                constant);
    }
    return holon_plc_read(lowering->draft, holon_slot_variable(lowering, signal));
}

static holon_plc_variable_t *order_bit(holon_lowering_t *lowering, int signal, int drive) {
    static const char *const roles[] = {"back", "cease", "ahead"};
    holon_plc_slot_t *slot = &lowering->slots[signal];
    const holon_actuator_t *actuator = slot->ordered;
    holon_plc_variable_t **bit = &slot->orders[drive + 1];
    if (*bit == NULL) {
        bool by_hand = signal == actuator->operator_order;
        const char *word = holon_actuator_pin(actuator->kind, roles[drive + 1]);
        *bit = holon_helper(lowering, HOLON_PLC_BOOL,
                            HOLON_TEXT(lowering, "the %s's command %s.%s in this scan",
                                       by_hand ? "operator" : "logic", actuator->name, word),
                            "%s_%s_%s", actuator->name, by_hand ? "hand" : "do", word);
    }
    return *bit;
}

/* The later of two orders wins, so it takes back those that may have come before. */
static void write_order(holon_lowering_t *lowering, const char *comment, holon_plc_value_t when,
                        int signal, int drive) {
    const holon_plc_slot_t *slot = &lowering->slots[signal];
    holon_draft_assign(lowering->draft, comment, when, order_bit(lowering, signal, drive),
                       lowering->always);
    for (int i = 0; i < HOLON_COUNT(slot->orders); i++) {
        if (slot->orders[i] != NULL && i != drive + 1) {
            holon_draft_assign(lowering->draft, comment, when, slot->orders[i], lowering->never);
        }
    }
}

void holon_slot_write(holon_lowering_t *lowering, const char *comment, holon_plc_value_t when,
                      int signal, holon_plc_value_t value) {
    holon_plc_slot_t *slot = &lowering->slots[signal];
    if (slot->ordered != NULL) {
        write_order(lowering, comment, when, signal, (int)value->number);
        return;
    }
    holon_draft_assign(lowering->draft, comment, when, holon_slot_variable(lowering, signal),
                       value);
    if (slot->given != NULL) {
        holon_draft_assign(lowering->draft, comment, when, slot->given, lowering->always);
    }
    if (signal == lowering->unit->status.stop_pressed && !holon_plc_is(value, 0)) {
        holon_draft_assign(lowering->draft, comment, when, lowering->stop_seen, lowering->always);
    }
}

void holon_slot_write_number(holon_lowering_t *lowering, const char *comment,
                             holon_plc_value_t when, int signal, double number) {
    if (isnan(number) && lowering->slots[signal].given != NULL) {
        holon_draft_assign(lowering->draft, comment, when, lowering->slots[signal].given,
                           lowering->never);
    } else {
        holon_slot_write(lowering, comment, when, signal,
                         holon_plc_number(lowering->draft, HOLON_PLC_LREAL, number));
    }
}

typedef struct {
    const holon_lowering_t *lowering;
    int signal;
    int found;
} search_t;

static void find_phase(void *context, const holon_term_t *term) {
    search_t *search = context;
    int phase = term->op == HOLON_OP_SIGNAL ? search->lowering->slots[term->signal].phase : 0;
    search->found = phase > search->found ? phase : search->found;
}

static void find_signal(void *context, const holon_term_t *term) {
    search_t *search = context;
    search->found |= term->op == HOLON_OP_SIGNAL && term->signal == search->signal;
}

static void walk(const holon_expr_t *expr, holon_term_visitor_t *visit, void *context) {
    holon_expr_walk(expr, visit, context);
    for (int i = 0; expr != NULL && i < expr->block_count; i++) {
        holon_term_walk(expr->blocks[i].delay, visit, context);
    }
}

int holon_latest_phase(const holon_lowering_t *lowering, const holon_expr_t *expr) {
    search_t search = {.lowering = lowering};
    walk(expr, find_phase, &search);
    return search.found;
}

bool holon_expr_reads(const holon_expr_t *expr, int signal) {
    search_t search = {.signal = signal};
    walk(expr, find_signal, &search);
    return search.found != 0;
}

static void mark_term(void *slots, const holon_term_t *term) {
    if (term->op == HOLON_OP_SIGNAL) {
        ((holon_plc_slot_t *)slots)[term->signal].read = true;
    }
}

static void mark_expr(void *slots, const holon_expr_t *expr) {
    walk(expr, mark_term, slots);
}

static void mark_command(void *slots, const holon_command_t *command) {
    ((holon_plc_slot_t *)slots)[command->signal].commanded = true;
}

static void declare_flag(holon_lowering_t *lowering, int signal, const char *owner,
                         const char *word, const char *comment) {
    lowering->slots[signal].variable =
        holon_helper(lowering, HOLON_PLC_BOOL, comment, "%s_%s", owner, word);
}

/* A slot that holds a command's value in place of a signal's own, or none. */
static void declare_override(holon_lowering_t *lowering, int slot, int signal) {
    const holon_signal_def_t *def = &lowering->unit->signals[signal];
    lowering->slots[slot].variable = holon_helper(
        lowering, def->type == HOLON_TYPE_BOOL ? HOLON_PLC_BOOL : HOLON_PLC_LREAL,
        HOLON_TEXT(lowering, "the value that a command gives %s", def->name), "%s_set", def->name);
    lowering->slots[slot].given = holon_helper(
        lowering, HOLON_PLC_BOOL, HOLON_TEXT(lowering, "a command has set %s", def->name),
        "%s_is_set", def->name);
}

static void set_phase(holon_lowering_t *lowering, const int *signals, int count, int phase) {
    for (int i = 0; i < count; i++) {
        lowering->slots[signals[i]].phase = phase;
    }
}

static void declare_loop(holon_lowering_t *lowering, const holon_loop_t *loop) {
    const int results[] = {loop->mode,      loop->in_mode[0], loop->in_mode[1], loop->in_mode[2],
                           loop->pv,        loop->working_sp, loop->out,        loop->active,
                           loop->saturated, loop->bad};
    set_phase(lowering, results, HOLON_COUNT(results), HOLON_PHASE_LOOPS);
    for (int i = 0; i < HOLON_LOOP_SETTINGS; i++) {
        declare_override(lowering, loop->settings[i].override, loop->settings[i].signal);
        set_phase(lowering, &loop->settings[i].signal, 1, HOLON_PHASE_LOOPS);
    }
    declare_override(lowering, loop->manual_out, loop->out);
    holon_plc_variable_t *mode = holon_slot_variable(lowering, loop->mode);
    mode->type = HOLON_PLC_INT;
    mode->type_name = holon_plc_type_name(mode->type);
    mode->comment = HOLON_TEXT(lowering, "%s.mode: 0 manual, 1 automatic, 2 cascade", loop->name);
}

static void declare_actuator(holon_lowering_t *lowering, int number) {
    const holon_actuator_t *actuator = &lowering->unit->actuators[number];
    const int results[] = {
        actuator->automatic, actuator->request,
        actuator->requested, actuator->permitted,
        actuator->output,    actuator->fault,
        actuator->coils[0],  actuator->coils[holon_actuator_coils(actuator) - 1]};
    set_phase(lowering, results, HOLON_COUNT(results), HOLON_PHASE_ACTUATORS + number);
    lowering->slots[actuator->logic_order].ordered =
        lowering->slots[actuator->operator_order].ordered = actuator;
    declare_flag(lowering, actuator->reset, actuator->name, "reset",
                 "the command to reset its fault, in this scan");
}

/* These orders can come before a rung that stands above their own: from an earlier round, or from
 * the end of the last scan. */
static void declare_early_orders(holon_lowering_t *lowering) {
    const holon_unit_def_t *unit = lowering->unit;
    for (int i = 0; i < unit->nets.transition_count; i++) {
        const holon_commands_t *commands = &unit->nets.transitions[i].actions;
        for (int j = 0; j < commands->count; j++) {
            const holon_command_t *command = &commands->items[j];
            if (lowering->slots[command->signal].ordered != NULL) {
                order_bit(lowering, command->signal, (int)command->value->root->constant);
            }
        }
    }
    for (int i = 0; i < unit->operator_rule_count; i++) {
        for (int j = 0; j < unit->operator_rules[i].action_count; j++) {
            const holon_operator_action_t *action = &unit->operator_rules[i].actions[j];
            if (lowering->slots[action->target].ordered != NULL) {
                order_bit(lowering, action->target, (int)unit->signals[action->value].initial);
            }
        }
    }
}

static void find_late_conditions(holon_lowering_t *lowering) {
    const holon_unit_def_t *unit = lowering->unit;
    for (int i = 0; i < unit->actuator_count; i++) {
        const holon_actuator_t *actuator = &unit->actuators[i];
        for (int j = 0; j < actuator->permissive_count + actuator->alarm_count; j++) {
            const holon_expr_t *condition = j < actuator->alarm_count
                                                ? actuator->alarms[j]
                                                : actuator->permissives[j - actuator->alarm_count];
            lowering->rechecks |=
                holon_latest_phase(lowering, condition) >= HOLON_PHASE_ACTUATORS + i;
        }
    }
    lowering->stops_late = holon_latest_phase(lowering, unit->emergency_stop) > HOLON_PHASE_LOGIC;
}

static void declare_status(holon_lowering_t *lowering) {
    const holon_unit_def_t *unit = lowering->unit;
    const holon_status_signals_t *status = &unit->status;
    holon_draft_t *draft = lowering->draft;
    declare_flag(lowering, status->stop_pressed, "stop", "pressed",
                 "the operator's emergency stop");
    declare_flag(lowering, status->reset, "unit", "reset",
                 "the command to reset the unit and every actuator");
    declare_flag(lowering, status->acknowledge, "unit", "acknowledge",
                 "the command to acknowledge every alarm");
    lowering->stop_seen = holon_helper(lowering, HOLON_PLC_BOOL,
                                       "an emergency stop was pressed in this scan", "stop_seen");
    holon_plc_variable_t *time =
        holon_helper(lowering, HOLON_PLC_LREAL,
                     "seconds since the first scan, by the count of scans", "seconds");
    time->finite = true;
    lowering->slots[status->time].variable = time;
    lowering->slots[status->offline].alias = lowering->never;
    lowering->slots[status->runtime].alias =
        holon_plc_number(draft, HOLON_PLC_LREAL, HOLON_RUNTIME_RUN);
    for (int i = 0; i < unit->field.device_count; i++) {
        lowering->slots[unit->field.devices[i].online].alias = lowering->always;
    }
    if (unit->nets.transition_count == 0) {
        lowering->slots[status->halted].alias = lowering->never;
    }
}

void holon_lower_slots(holon_lowering_t *lowering) {
    const holon_unit_def_t *unit = lowering->unit;
    holon_plc_slot_t *slots = lowering->slots =
        holon_arena_alloc(lowering->draft->arena, unit->signal_count, sizeof *slots);
    for (int i = 0; i < unit->signal_count; i++) { /* the user's names come before any of ours */
        const holon_signal_def_t *signal = &unit->signals[i];
        if (signal->listed && !holon_is_plant_name(signal->name)) {
            slots[i].name = holon_draft_name(lowering->draft, "%s", signal->name);
        }
    }
    holon_unit_each_expr(unit, mark_expr, slots);
    holon_for_each_command(unit, mark_command, slots);
    for (int i = 0; i < unit->operator_rule_count; i++) {
        for (int j = 0; j < unit->operator_rules[i].action_count; j++) {
            slots[unit->operator_rules[i].actions[j].target].commanded = true;
        }
    }
    declare_status(lowering);
    for (int i = 0; i < unit->params.count; i++) {
        declare_override(lowering, unit->params.items[i].override, unit->params.items[i].signal);
    }
    for (int i = 0; i < unit->loop_count; i++) {
        declare_loop(lowering, &unit->loops[i]);
    }
    for (int i = 0; i < unit->actuator_count; i++) {
        declare_actuator(lowering, i);
    }
    for (int i = 0; i < unit->alarm_count; i++) {
        const holon_alarm_t *alarm = &unit->alarms[i];
        slots[alarm->active].phase = slots[alarm->unacknowledged].phase = HOLON_PHASE_OUTPUTS;
        declare_flag(lowering, alarm->acknowledge, alarm->name, "acknowledge",
                     "the command to acknowledge it, in this scan");
    }
    for (int i = 0; i < unit->output_count; i++) {
        slots[unit->outputs[i].value].phase = HOLON_PHASE_OUTPUTS;
    }
    declare_early_orders(lowering);
    find_late_conditions(lowering);
}
