/* The interlocks that read what changes after their actuator's turn, and so are judged again. */
#include "workbench/export/plc/lowering.h"

bool holon_is_rechecked(const holon_lowering_t *lowering, const holon_expr_t *condition) {
    return lowering->rechecks && holon_latest_phase(lowering, condition) >= HOLON_PHASE_ACTUATORS;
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
    if (!holon_is_rechecked(lowering, condition) ||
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
