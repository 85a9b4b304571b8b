/* A unit's actuators as rungs around their blocks. */
#include "workbench/export/plc/lowering.h"

#include "workbench/export/plc/actuator_block.h"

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
            (holon_sampling_t){owner, .refreshed = holon_is_rechecked(lowering, conditions[i])});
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
