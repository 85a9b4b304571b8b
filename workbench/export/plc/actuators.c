/* A unit's actuators as rungs around their blocks, and the interlocks that are judged again. */
#include "workbench/export/plc/lowering.h"

#include "workbench/export/plc/actuator_block.h"

static bool is_rechecked(const holon_lowering_t *lowering, const holon_expr_t *condition) {
    return lowering->rechecks && holon_latest_phase(lowering, condition) >= HOLON_PHASE_ACTUATORS;
}

static const char *list_conditions(holon_lowering_t *lowering, const char *lead,
                                   const holon_expr_t **conditions, int count) {
    char text[1000] = "";
    for (int i = 0; i < count; i++) {
        holon_append(text, sizeof text, "%s%s", i == 0 ? lead : "; ", conditions[i]->text);
    }
    return HOLON_TEXT(lowering, "%s", text);
}

static holon_plc_value_t join_conditions(holon_lowering_t *lowering, const char *owner,
                                         const holon_expr_t **conditions, int count, bool all) {
    holon_plc_value_t joined = all ? lowering->always : lowering->never;
    for (int i = 0; i < count; i++) {
        holon_lower_blocks(
            lowering, conditions[i],
            (holon_sampling_t){owner, .refreshed = is_rechecked(lowering, conditions[i])});
        joined = (all ? holon_plc_and : holon_plc_or)(lowering->draft, joined,
                                                      holon_lower_expr(lowering, conditions[i]));
    }
    return joined;
}

/* Returns NULL if it is always permitted. */
static holon_plc_value_t lower_permissives(holon_lowering_t *lowering,
                                           const holon_actuator_t *actuator) {
    holon_plc_value_t permitted = join_conditions(lowering, actuator->name, actuator->permissives,
                                                  actuator->permissive_count, true);
    if (holon_plc_is(permitted, 1) && !lowering->slots[actuator->permitted].read) {
        return NULL;
    }
    const char *lead = HOLON_TEXT(lowering, "%s is permitted while: ", actuator->name);
    holon_slot_write(
        lowering,
        actuator->permissive_count > 0
            ? list_conditions(lowering, lead, actuator->permissives, actuator->permissive_count)
            : "It has no permissives",
        lowering->always, actuator->permitted, permitted);
    return holon_slot_value(lowering, actuator->permitted);
}

static holon_plc_value_t lower_alarms(holon_lowering_t *lowering,
                                      const holon_actuator_t *actuator) {
    holon_plc_value_t any =
        join_conditions(lowering, actuator->name, actuator->alarms, actuator->alarm_count, false);
    if (holon_plc_is(any, 0)) {
        return NULL;
    }
    holon_plc_variable_t *alarm = holon_helper(lowering, HOLON_PLC_BOOL, "one of its alarms holds",
                                               "%s_alarm", actuator->name);
    const char *lead = HOLON_TEXT(lowering, "A fault of %s latches on: ", actuator->name);
    holon_draft_assign(lowering->draft,
                       list_conditions(lowering, lead, actuator->alarms, actuator->alarm_count),
                       lowering->always, alarm, any);
    return holon_plc_read(lowering->draft, alarm);
}

static void give(holon_pins_t *pins, const holon_actuator_t *actuator, const char *role,
                 holon_plc_value_t value) {
    const char *pin = holon_actuator_pin(actuator->kind, role);
    holon_pins_give(pins, pin, pin != NULL ? value : NULL);
}

static void give_orders(holon_lowering_t *lowering, holon_pins_t *pins,
                        const holon_actuator_t *actuator, bool by_hand) {
    static const char *const roles[2][3] = {{"ahead", "back", "cease"},
                                            {"hand_ahead", "hand_back", "hand_cease"}};
    static const int drives[] = {HOLON_DRIVE_AHEAD, HOLON_DRIVE_BACK, HOLON_DRIVE_OFF};
    const holon_plc_slot_t *slot =
        &lowering->slots[by_hand ? actuator->operator_order : actuator->logic_order];
    for (int i = 0; i < HOLON_COUNT(drives); i++) {
        holon_plc_variable_t *bit = slot->orders[drives[i] + 1];
        give(pins, actuator, roles[by_hand][i],
             bit != NULL ? holon_plc_read(lowering->draft, bit) : NULL);
    }
}

static void give_inputs(holon_lowering_t *lowering, holon_pins_t *pins,
                        const holon_actuator_t *actuator, holon_plc_value_t permitted,
                        holon_plc_value_t alarm, holon_plc_value_t reset) {
    holon_draft_t *draft = lowering->draft;
    give_orders(lowering, pins, actuator, false);
    give(pins, actuator, "manual", holon_slot_value(lowering, actuator->manual));
    give_orders(lowering, pins, actuator, true);
    for (int i = 0; i < holon_actuator_contacts(actuator); i++) {
        give(pins, actuator, i == 0 ? "is_on" : "is_off",
             holon_plc_read(draft, lowering->inputs[actuator->first_contact + i]));
    }
    give(pins, actuator, "permitted", permitted);
    give(pins, actuator, "alarm", alarm);
    give(pins, actuator, "reset",
         holon_plc_or(draft, holon_slot_value(lowering, actuator->reset), reset));
    give(pins, actuator, "safe", lowering->safe);
    give(pins, actuator, "timeout",
         holon_plc_number(draft, HOLON_PLC_LREAL, holon_seconds(actuator->timeout)));
    give(pins, actuator, "now", holon_slot_value(lowering, lowering->unit->status.time));
    if (lowering->rechecks || lowering->stops_late) {
        give(pins, actuator, "held_off",
             holon_plc_not(draft, holon_slot_value(lowering, actuator->output)));
        give(pins, actuator, "tripped", holon_slot_value(lowering, actuator->fault));
        give(pins, actuator, "cancelled",
             holon_plc_not(draft, holon_slot_value(lowering, actuator->requested)));
    }
}

static void clear_commands(holon_lowering_t *lowering, const holon_actuator_t *actuator) {
    const char *comment =
        HOLON_TEXT(lowering, "The commands to %s have been taken", actuator->name);
    for (int i = 0; i < 6; i++) {
        holon_plc_variable_t *bit =
            lowering->slots[i < 3 ? actuator->logic_order : actuator->operator_order]
                .orders[2 - i % 3];
        if (bit != NULL) {
            holon_draft_assign(lowering->draft, comment, lowering->always, bit, lowering->never);
        }
    }
    holon_slot_write(lowering, comment, lowering->always, actuator->reset, lowering->never);
}

/* The unit judges the permissives after the fault, and before the request and the coils. */
static bool permits_by_own_fault(const holon_actuator_t *actuator) {
    bool reads = false;
    for (int i = 0; i < actuator->permissive_count; i++) {
        reads |= holon_expr_reads(actuator->permissives[i], actuator->fault);
    }
    return reads;
}

/* The outputs of an actuator's block: its coils, then its requests. */
enum { COILS = 2, RESULTS = 4 };

/* Passes on what the block has proposed, for an actuator whose permissives come after it. */
static void permit_late(holon_lowering_t *lowering, const holon_actuator_t *actuator,
                        holon_plc_variable_t *const *proposed,
                        holon_plc_variable_t *const *results) {
    holon_draft_t *draft = lowering->draft;
    holon_plc_value_t permitted = lower_permissives(lowering, actuator);
    for (int i = 0; i < RESULTS; i++) {
        if (results[i] != NULL) {
            holon_draft_assign(
                draft,
                i < COILS ? "Its permissives read its own fault, so they come after it"
                          : "Its request",
                lowering->always, results[i],
                holon_plc_and(draft, holon_plc_read(draft, proposed[i]),
                              i < COILS && permitted != NULL ? permitted : lowering->always));
        }
    }
}

static void lower_actuator(holon_lowering_t *lowering, const holon_actuator_t *actuator,
                           holon_plc_value_t reset) {
    static const char *const roles[RESULTS] = {"coil_a", "coil_b", "requested", "want_b"};
    holon_draft_t *draft = lowering->draft;
    bool two = holon_actuator_coils(actuator) == 2;
    bool late = permits_by_own_fault(actuator);
    holon_plc_variable_t *results[RESULTS] = {
        holon_slot_variable(lowering, actuator->coils[0]),
        two ? holon_slot_variable(lowering, actuator->coils[1]) : NULL,
        holon_slot_if_read(lowering, actuator->requested),
        lowering->slots[actuator->request].variable};
    holon_plc_variable_t *proposed[RESULTS];
    holon_plc_value_t alarm = lower_alarms(lowering, actuator);
    if (lowering->slots[actuator->automatic].read) {
        holon_slot_write(lowering, HOLON_TEXT(lowering, "%s is in automatic mode", actuator->name),
                         lowering->always, actuator->automatic,
                         holon_plc_not(draft, holon_slot_value(lowering, actuator->manual)));
    }
    holon_pins_t pins = {0};
    give_inputs(lowering, &pins, actuator, late ? NULL : lower_permissives(lowering, actuator),
                alarm, reset);
    for (int i = 0; i < RESULTS; i++) {
        proposed[i] = late && results[i] != NULL
                          ? holon_helper(lowering, HOLON_PLC_BOOL, "before its permissives",
                                         "%s_asked", results[i]->name)
                          : results[i];
        holon_pins_take(&pins, holon_actuator_pin(actuator->kind, roles[i]), proposed[i]);
    }
    holon_pins_take(&pins, "fault", holon_slot_variable(lowering, actuator->fault));
    holon_draft_run(draft, HOLON_TEXT(lowering, "The standard function of %s", actuator->name),
                    lowering->always,
                    holon_draft_instance(draft, holon_draft_name(draft, "%s", actuator->name),
                                         holon_actuator_block(draft, actuator->kind), ""),
                    &pins);
    if (late) {
        permit_late(lowering, actuator, proposed, results);
    }
    clear_commands(lowering, actuator);
}

void holon_lower_actuators(holon_lowering_t *lowering, holon_plc_value_t reset) {
    for (int i = 0; i < lowering->unit->actuator_count; i++) {
        lowering->draft->section =
            HOLON_TEXT(lowering, "Actuator %s", lowering->unit->actuators[i].name);
        lower_actuator(lowering, &lowering->unit->actuators[i], reset);
    }
}

static void drop_coils(holon_lowering_t *lowering, const holon_actuator_t *actuator,
                       const char *comment, holon_plc_value_t when) {
    for (int i = 0; i < holon_actuator_coils(actuator); i++) {
        holon_slot_write(lowering, comment, when, actuator->coils[i], lowering->never);
    }
}

void holon_lower_drop(holon_lowering_t *lowering, const holon_actuator_t *actuator,
                      const char *comment, holon_plc_value_t when) {
    drop_coils(lowering, actuator, comment, when);
    holon_slot_write(lowering, comment, when, actuator->requested, lowering->never);
}

static void recheck(holon_lowering_t *lowering, const holon_interlocks_t *pass,
                    const holon_actuator_t *actuator, const holon_expr_t *condition, bool alarm) {
    holon_draft_t *draft = lowering->draft;
    if (!is_rechecked(lowering, condition) ||
        (!alarm && lowering->slots[actuator->permitted].variable == NULL)) {
        return;
    }
    holon_plc_value_t judged =
        alarm
            ? holon_plc_not(draft, holon_plc_or(draft, holon_slot_value(lowering, actuator->fault),
                                                holon_plc_read(draft, pass->dropped)))
            : holon_slot_value(lowering, actuator->permitted);
    holon_lower_refresh(lowering, condition, judged);
    holon_plc_value_t holds = holon_lower_expr(lowering, condition);
    holon_draft_assign(draft,
                       HOLON_TEXT(lowering,
                                  alarm ? "Does an alarm of %s hold by now? %s"
                                        : "Has %s lost a permissive by now? %s",
                                  actuator->name, condition->text),
                       lowering->always, pass->hit,
                       holon_plc_and(draft, judged, alarm ? holds : holon_plc_not(draft, holds)));
    const char *comment = HOLON_TEXT(lowering, "If so, %s is switched off", actuator->name);
    holon_plc_value_t hit = holon_plc_read(draft, pass->hit);
    (alarm ? holon_lower_drop : drop_coils)(lowering, actuator, comment, hit);
    holon_slot_write(lowering, comment, hit, alarm ? actuator->fault : actuator->permitted,
                     holon_plc_flag(draft, alarm));
    holon_draft_assign(draft, comment, hit, alarm ? pass->again : pass->dropped, lowering->always);
}

static holon_plc_variable_t *lower_pass(holon_lowering_t *lowering, const holon_interlocks_t *pass,
                                        bool alarms) {
    const holon_unit_def_t *unit = lowering->unit;
    holon_plc_pou_t *outer = holon_enter_block(lowering, alarms ? "trips" : "permissives",
                                               "Judges again the conditions that read what changes "
                                               "later in the scan. It can only switch off.");
    for (int i = 0; i < unit->actuator_count; i++) {
        const holon_actuator_t *actuator = &unit->actuators[i];
        for (int j = 0; j < (alarms ? actuator->alarm_count : actuator->permissive_count); j++) {
            recheck(lowering, pass, actuator,
                    (alarms ? actuator->alarms : actuator->permissives)[j], alarms);
        }
    }
    return holon_leave_block(lowering, outer);
}

static const char *call_of(holon_lowering_t *lowering, holon_plc_variable_t *instance, int indent) {
    return instance != NULL
               ? HOLON_TEXT(lowering, "%*s%s();\n", indent, "",
                            holon_draft_use(lowering->draft, lowering->draft->pou, instance))
               : "";
}

/* Returns the text of the current block, which runs the passes until they change nothing. */
static const char *repetition(holon_lowering_t *lowering, const holon_interlocks_t *interlocks,
                              holon_plc_variable_t *trips, holon_plc_variable_t *outputs) {
    holon_draft_t *draft = lowering->draft;
    const char *dropped = holon_draft_use(draft, draft->pou, interlocks->dropped);
    const char *again = holon_draft_use(draft, draft->pou, interlocks->again);
    const char *redone = outputs != NULL
                             ? HOLON_TEXT(lowering, "    IF %s OR %s THEN\n%s    END_IF;\n",
                                          dropped, again, call_of(lowering, outputs, 8))
                             : "";
    const char *first = call_of(lowering, interlocks->permissives, 4);
    return HOLON_TEXT(
        lowering,
        "REPEAT\n    %s := FALSE;\n    %s := FALSE;\n%s%s%sUNTIL NOT (%s OR %s)\nEND_REPEAT;\n",
        dropped, again, first, call_of(lowering, trips, 4), redone, dropped, again);
}

holon_plc_variable_t *holon_lower_interlocks(holon_lowering_t *lowering,
                                             holon_interlocks_t *interlocks, bool last) {
    holon_draft_t *draft = lowering->draft;
    if (!lowering->rechecks) {
        return NULL;
    }
    if (!last) {
        interlocks->hit = holon_helper(lowering, HOLON_PLC_BOOL,
                                       "the interlock at hand switches off", "interlock_hit");
        interlocks->dropped = holon_helper(lowering, HOLON_PLC_BOOL,
                                           "a permissive was lost in this pass", "permissive_lost");
        interlocks->again = holon_helper(lowering, HOLON_PLC_BOOL,
                                         "an alarm has latched in this pass", "alarm_latched");
        interlocks->permissives = lower_pass(lowering, interlocks, false);
    }
    holon_plc_variable_t *trips = last ? lower_pass(lowering, interlocks, true) : NULL;
    holon_plc_variable_t *outputs = NULL;
    if (interlocks->permissives == NULL && trips == NULL) {
        return NULL;
    }
    if (last) {
        holon_plc_pou_t *outer =
            holon_enter_block(lowering, "outputs",
                              "The outputs again, after an interlock has switched something off.");
        holon_lower_outputs(lowering, false);
        outputs = holon_leave_block(lowering, outer);
    }
    holon_plc_pou_t *outer = holon_enter_block(
        lowering, last ? "interlocks" : "early_interlocks",
        "Judges the interlocks again until they hold. This ends, as they only switch off.");
    draft->pou->text = repetition(lowering, interlocks, trips, outputs);
    return holon_leave_block(lowering, outer);
}
