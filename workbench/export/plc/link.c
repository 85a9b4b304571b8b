/* The registers through which a PLC meets the agents and the operator: a block that takes in what
 * they have written before the scan, and one that reports to them after it. */
#include "workbench/export/plc/lowering.h"

#include <math.h>
#include <string.h>

#include "workbench/export/plc/link.h"

/* Where memory is counted in bytes or words, double words from here on stay clear of the words. */
enum { MOST_WORDS = 1024, FIRST_DOUBLE_WORD = 512, MOST_DOUBLE_WORDS = 512 };

static holon_plc_variable_t *add_register(holon_lowering_t *lowering, holon_plc_type_t type,
                                          const char *role, const char *signal) {
    holon_plc_variable_t *variable = holon_helper(
        lowering, type, HOLON_TEXT(lowering, "%s (%s)", signal, role), "link_%s", signal);
    variable->address =
        type == HOLON_PLC_INT
            ? HOLON_TEXT(lowering, "%%MW%d", lowering->words++)
            : HOLON_TEXT(lowering, "%%MD%d", FIRST_DOUBLE_WORD + lowering->double_words++);
    if (lowering->words == MOST_WORDS + 1 || lowering->double_words == MOST_DOUBLE_WORDS + 1) {
        holon_report(lowering->diagnostics, lowering->unit->origin,
                     "the unit passes a PLC's limit of %d flags or %d numbers for agents and "
                     "operator; split it",
                     MOST_WORDS, MOST_DOUBLE_WORDS);
    }
    if (strcmp(role, "command") != 0) {
        holon_add_point(lowering, (holon_plc_point_t){variable, role, signal, 0});
    }
    return variable;
}

static holon_plc_type_t register_type(holon_plc_type_t type) {
    return type == HOLON_PLC_BOOL ? HOLON_PLC_INT : HOLON_PLC_REAL;
}

static void receive_commands(holon_lowering_t *lowering) {
    const holon_unit_def_t *unit = lowering->unit;
    holon_draft_t *draft = lowering->draft;
    holon_plc_variable_t *word = add_register(lowering, HOLON_PLC_INT, "command", "command");
    word->comment = "the code of the operator's command; the PLC clears it";
    draft->section = "The operator's commands";
    for (int i = 0, code = 0; i < unit->verb_count; i++) {
        const holon_unit_verb_t *verb = &unit->verbs[i];
        if (!verb->simulated && verb->signal != unit->status.runtime) {
            holon_add_point(lowering, (holon_plc_point_t){word, "command", verb->name, ++code});
            holon_slot_write_number(
                lowering, HOLON_TEXT(lowering, "Code %d: the operator gives %s", code, verb->name),
                holon_plc_operate(draft, HOLON_OP_EQUAL, holon_plc_read(draft, word),
                                  holon_plc_number(draft, HOLON_PLC_INT, code)),
                verb->signal, verb->value);
        }
    }
    holon_draft_assign(draft, "The command has been taken", lowering->always, word,
                       holon_plc_number(draft, HOLON_PLC_INT, 0));
}

static bool is_setting(const holon_lowering_t *lowering, int signal) {
    const holon_signal_def_t *def = &lowering->unit->signals[signal];
    return lowering->setting->free[signal] ||
           (def->settable && lowering->slots[signal].phase > HOLON_PHASE_LOGIC);
}

/* A register shows the value. Another number in it sets that. */
static void receive_setting(holon_lowering_t *lowering, int signal) {
    const holon_signal_def_t *def = &lowering->unit->signals[signal];
    holon_plc_slot_t *slot = &lowering->slots[signal];
    holon_draft_t *draft = lowering->draft;
    holon_plc_type_t type = register_type(holon_slot_variable(lowering, signal)->type);
    slot->mirror = add_register(lowering, type, "setting", def->name);
    slot->mirrored = holon_helper(lowering, type, "what the PLC last put in that register",
                                  "%s_shown", def->name);
    slot->mirror->initial = slot->mirrored->initial =
        fmin(fmax(slot->variable->initial, -3e38), 3e38);
    holon_plc_value_t written = holon_plc_read(draft, slot->mirror);
    holon_slot_write(lowering, HOLON_TEXT(lowering, "%s has been set from outside", def->name),
                     holon_plc_operate(draft, HOLON_OP_NOT_EQUAL, written,
                                       holon_plc_read(draft, slot->mirrored)),
                     def->set_through, written);
}

/* Returns when the agents count as lost: their clock has moved, and then stood for a lease. */
static holon_plc_value_t watch_agents(holon_lowering_t *lowering) {
    holon_draft_t *draft = lowering->draft;
    holon_plc_variable_t *clock =
        add_register(lowering, HOLON_PLC_DINT, "from agents", HOLON_LINK_CLOCK);
    holon_plc_variable_t *before =
        holon_helper(lowering, HOLON_PLC_DINT, "in the last scan", "agents_clock_was");
    holon_plc_variable_t *seen =
        holon_helper(lowering, HOLON_PLC_BOOL, "their clock has moved at some time", "agents_seen");
    holon_plc_value_t moved = holon_plc_operate(
        draft, HOLON_OP_NOT_EQUAL, holon_plc_read(draft, clock), holon_plc_read(draft, before));
    holon_draft_assign(draft, "The agents are there", moved, seen, lowering->always);
    holon_plc_value_t lost = holon_lower_delay(
        lowering, "agents_silent", "The agents' clock has stood still for a whole lease",
        holon_plc_but(draft, holon_plc_read(draft, seen), moved),
        lowering->setting->scenario->negotiation.lease);
    holon_draft_assign(draft, "Remember their clock", lowering->always, before,
                       holon_plc_read(draft, clock));
    return lost;
}

static void receive_flag(holon_lowering_t *lowering, int signal, holon_plc_value_t lost) {
    const char *name = lowering->unit->signals[signal].name;
    holon_draft_t *draft = lowering->draft;
    holon_plc_variable_t *word = add_register(lowering, HOLON_PLC_INT, "from agents", name);
    word->initial = lowering->unit->signals[signal].initial;
    holon_slot_write(
        lowering, name, lowering->always, signal,
        holon_plc_but(draft, holon_plc_convert(draft, holon_plc_read(draft, word), HOLON_PLC_BOOL),
                      lost));
}

static void receive_agreements(holon_lowering_t *lowering) {
    const holon_unit_def_t *unit = lowering->unit;
    holon_draft_t *draft = lowering->draft;
    draft->section = "What the agents have agreed";
    holon_plc_value_t lost =
        unit->activity_count + unit->operation_count > 0 ? watch_agents(lowering) : lowering->never;
    for (int i = 0; i < unit->activity_count; i++) {
        const holon_activity_t *activity = &unit->activities[i];
        const char *name = unit->signals[activity->rate].name;
        holon_slot_write(
            lowering, HOLON_TEXT(lowering, "The agreed %s", name), holon_plc_not(draft, lost),
            activity->rate,
            holon_plc_read(draft, add_register(lowering, HOLON_PLC_REAL, "from agents", name)));
        if (activity->fallback != HOLON_NO_SIGNAL) {
            double fixed = holon_link_fixed(lowering->setting, activity->fallback);
            holon_slot_write(
                lowering, HOLON_TEXT(lowering, "Without the agents, %s takes its fallback", name),
                lost, activity->rate,
                isnan(fixed) ? holon_slot_value(lowering, activity->fallback)
                             : holon_plc_number(draft, HOLON_PLC_LREAL, fixed));
        }
    }
    for (int i = 0; i < unit->operation_count; i++) {
        receive_flag(lowering, unit->operations[i].active, lost);
    }
    for (int i = 0; i < HOLON_MODE_COUNT; i++) {
        if (lowering->slots[unit->status.modes[i]].read) {
            receive_flag(lowering, unit->status.modes[i], lowering->never);
        }
    }
}

const char *holon_lower_receiving(holon_lowering_t *lowering) {
    holon_plc_pou_t *outer = holon_enter_block(
        lowering, "receive", "Takes in what the operator and the agents have written over Modbus.");
    receive_commands(lowering);
    receive_agreements(lowering);
    lowering->draft->section = "Settings";
    for (int i = 0; i < lowering->unit->signal_count; i++) {
        if (is_setting(lowering, i)) {
            receive_setting(lowering, i);
        }
    }
    holon_plc_variable_t *block = holon_leave_block(lowering, outer);
    holon_draft_run(lowering->draft, "Take in commands, settings and agreements", lowering->always,
                    block, NULL);
    return block->type_name;
}

/* Works out a signal that the unit derives at the end of its scan. */
static holon_plc_value_t derive(holon_lowering_t *lowering, int signal, const char *owner) {
    const holon_expr_t *expr = holon_link_formula(lowering->unit, signal);
    return expr != NULL && !lowering->slots[signal].kept ? holon_lower_step(lowering, expr, owner)
                                                         : holon_slot_value(lowering, signal);
}

static bool is_offer_read(const holon_lowering_t *lowering) {
    const holon_plc_slot_t *slots = lowering->slots;
    bool read = false;
    for (int i = 0; i < lowering->unit->activity_count; i++) {
        const holon_activity_t *activity = &lowering->unit->activities[i];
        read |= slots[activity->min].read || slots[activity->max].read ||
                slots[activity->cost].read || slots[activity->cost2].read;
    }
    return read;
}

static void mark_kept(void *context, const holon_link_term_t *term) {
    holon_lowering_t *lowering = context;
    holon_plc_slot_t *slot = &lowering->slots[term->signal];
    slot->kept = slot->read || isnan(holon_link_fixed(lowering->setting, term->signal));
}

/* For expressions that read a term such as `supply.max`. The terms may read each other, so they are
 * all worked out in the unit's order. */
static void keep_terms(holon_lowering_t *lowering) {
    const holon_unit_def_t *unit = lowering->unit;
    holon_link_each_term(lowering->draft->arena, unit, mark_kept, lowering);
    for (int i = 0; i < unit->derived.count; i++) {
        const holon_formula_t *term = &unit->derived.items[i];
        if (lowering->slots[term->signal].kept) {
            const char *name = holon_slot_variable(lowering, term->signal)->name;
            holon_slot_write(lowering, HOLON_TEXT(lowering, "Work out %s", name), lowering->always,
                             term->signal, holon_lower_step(lowering, term->expr, name));
        }
    }
}

static void report(holon_lowering_t *lowering, const char *role, const char *name,
                   holon_plc_value_t value) {
    holon_draft_assign(lowering->draft, HOLON_TEXT(lowering, "Report %s", name), lowering->always,
                       add_register(lowering, register_type(value->type), role, name), value);
}

static void report_term(void *context, const holon_link_term_t *term) {
    holon_lowering_t *lowering = context;
    holon_draft_t *draft = lowering->draft;
    if (!isnan(holon_link_fixed(lowering->setting, term->signal))) {
        return;
    }
    holon_plc_value_t value = derive(lowering, term->signal, term->name);
    if (term->doubted != NULL && term->doubted->straining != HOLON_NO_SIGNAL) {
        value = holon_plc_if(draft, holon_slot_value(lowering, term->doubted->straining), value,
                             holon_slot_value(lowering, term->doubted->rate));
    }
    report(lowering, "to agents", term->name,
           holon_plc_convert(draft, value, term->flag ? HOLON_PLC_BOOL : HOLON_PLC_LREAL));
}

static void report_offers(holon_lowering_t *lowering) {
    const holon_unit_def_t *unit = lowering->unit;
    holon_draft_t *draft = lowering->draft;
    draft->section = "What the unit can offer";
    if (is_offer_read(lowering)) {
        keep_terms(lowering);
    }
    holon_link_each_term(draft->arena, unit, report_term, lowering);
    holon_plc_value_t safe = holon_plc_or(draft, holon_slot_value(lowering, unit->status.emergency),
                                          holon_slot_value(lowering, unit->status.halted));
    report(lowering, "to agents", HOLON_LINK_WITHDRAWN,
           holon_plc_or(draft, safe, holon_slot_value(lowering, unit->status.withdrawn)));
    report(lowering, "to agents", HOLON_LINK_CAPACITY,
           holon_slot_value(lowering, unit->status.capacity));
    for (int i = 0; i < unit->activity_count; i++) {
        const holon_activity_t *activity = &unit->activities[i];
        if (activity->fallback != HOLON_NO_SIGNAL && !lowering->slots[activity->fallback].kept &&
            isnan(holon_link_fixed(lowering->setting, activity->fallback))) {
            holon_slot_write(lowering, HOLON_TEXT(lowering, "The fallback of %s", activity->name),
                             lowering->always, activity->fallback,
                             derive(lowering, activity->fallback, activity->name));
        }
    }
}

static void report_status(holon_lowering_t *lowering) {
    const holon_unit_def_t *unit = lowering->unit;
    holon_draft_t *draft = lowering->draft;
    draft->section = "What the operator sees";
    report(lowering, "status", "mode.emergency",
           holon_slot_value(lowering, unit->status.emergency));
    report(lowering, "status", "mode.halted", holon_slot_value(lowering, unit->status.halted));
    for (int i = 0; i < unit->actuator_count; i++) {
        report(lowering, "status", unit->signals[unit->actuators[i].fault].name,
               holon_slot_value(lowering, unit->actuators[i].fault));
    }
    for (int i = 0; i < unit->alarm_count; i++) {
        report(lowering, "status", unit->alarms[i].name,
               holon_slot_value(lowering, unit->alarms[i].active));
    }
    for (int i = 0; i < unit->signal_count; i++) {
        const holon_plc_slot_t *slot = &lowering->slots[i];
        if (slot->mirror != NULL) {
            const char *comment =
                HOLON_TEXT(lowering, "Show %s in its register", unit->signals[i].name);
            holon_draft_assign(draft, comment, lowering->always, slot->mirror,
                               holon_slot_value(lowering, i));
            holon_draft_assign(draft, comment, lowering->always, slot->mirrored,
                               holon_plc_read(draft, slot->mirror));
        }
    }
}

/* All are judged on the scan's last signals before any acts. */
static void apply_operator_rules(holon_lowering_t *lowering) {
    const holon_unit_def_t *unit = lowering->unit;
    lowering->draft->section = "The operator agent's rules, which act on the next scan";
    for (int i = 0; i < unit->operator_rule_count; i++) {
        const holon_operator_rule_t *rule = &unit->operator_rules[i];
        holon_plc_variable_t *holds =
            holon_helper(lowering, HOLON_PLC_BOOL, rule->text, "operator_rule_%d", i + 1);
        holon_draft_assign(lowering->draft, rule->text, lowering->always, holds,
                           derive(lowering, rule->when, holds->name));
        lowering->slots[rule->when].alias = holon_plc_read(lowering->draft, holds);
        for (int j = 0; j < rule->action_count; j++) {
            if (!unit->signals[rule->actions[j].value].constant) {
                holon_slot_write(lowering, rule->actions[j].text, lowering->always,
                                 rule->actions[j].value,
                                 derive(lowering, rule->actions[j].value, holds->name));
            }
        }
    }
    for (int i = 0; i < unit->operator_rule_count; i++) {
        const holon_operator_rule_t *rule = &unit->operator_rules[i];
        holon_plc_value_t holds = holon_slot_value(lowering, rule->when);
        for (int j = 0; j < rule->action_count; j++) {
            const holon_operator_action_t *action = &rule->actions[j];
            if (unit->signals[action->value].constant) {
                holon_slot_write_number(lowering, action->text, holds, action->target,
                                        unit->signals[action->value].initial);
            } else {
                holon_slot_write(lowering, action->text, holds, action->target,
                                 holon_slot_value(lowering, action->value));
            }
        }
    }
}

void holon_lower_reporting(holon_lowering_t *lowering) {
    const holon_unit_def_t *unit = lowering->unit;
    holon_plc_pou_t *outer =
        holon_enter_block(lowering, "report",
                          "Fills the registers that the agents and the operator read over Modbus.");
    if (unit->activity_count + unit->operation_count > 0) {
        report_offers(lowering);
    }
    report_status(lowering);
    holon_plc_variable_t *block = holon_leave_block(lowering, outer);
    lowering->draft->section = "End of the scan";
    holon_draft_run(lowering->draft, "Report to the agents and the operator", lowering->always,
                    block, NULL);
    apply_operator_rules(lowering);
}
