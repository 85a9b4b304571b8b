/* A unit's PID loops as rungs around the library's block. */
#include "workbench/export/plc/lowering.h"

/* What a loop tells the one that feeds it. */
typedef struct {
    holon_plc_variable_t *available;
    holon_plc_variable_t *blocked;
} answer_t;

static holon_plc_value_t in_mode(holon_lowering_t *lowering, const holon_loop_t *loop, int mode) {
    return holon_plc_operate(lowering->draft, HOLON_OP_EQUAL,
                             holon_slot_value(lowering, loop->mode),
                             holon_plc_number(lowering->draft, HOLON_PLC_INT, mode));
}

static void read_settings(holon_lowering_t *lowering, const holon_loop_t *loop) {
    const holon_unit_def_t *unit = lowering->unit;
    holon_draft_t *draft = lowering->draft;
    if (loop->master < 0) {
        holon_slot_write_number(
            lowering,
            HOLON_TEXT(lowering, "No loop feeds %s, so cascade means automatic", loop->name),
            in_mode(lowering, loop, HOLON_LOOP_CASCADE), loop->mode, HOLON_LOOP_AUTO);
    }
    for (int mode = 0; mode < HOLON_COUNT(loop->in_mode); mode++) {
        if (lowering->slots[loop->in_mode[mode]].read) {
            holon_slot_write(lowering, "Its mode as a bit", lowering->always, loop->in_mode[mode],
                             in_mode(lowering, loop, mode));
        }
    }
    const char *comment = HOLON_TEXT(
        lowering, "The set point and gains of %s, unless a command has set them", loop->name);
    for (int i = 0; i < HOLON_LOOP_SETTINGS; i++) {
        holon_lower_formula(lowering, &loop->settings[i], comment);
    }
    if (loop->master >= 0) {
        const holon_loop_t *master = &unit->loops[loop->master];
        holon_draft_assign(draft,
                           HOLON_TEXT(lowering, "In cascade, %s gives the set point", master->name),
                           in_mode(lowering, loop, HOLON_LOOP_CASCADE),
                           holon_slot_variable(lowering, loop->settings[HOLON_LOOP_SP].signal),
                           holon_slot_value(lowering, master->out));
    }
}

static holon_plc_value_t number_of(holon_lowering_t *lowering, const holon_expr_t *expr,
                                   const char *owner) {
    holon_plc_value_t value = holon_lower_step(lowering, expr, owner);
    return value != NULL ? holon_plc_convert(lowering->draft, value, HOLON_PLC_LREAL) : NULL;
}

/* The tighter of the loop's own limit and its output's; NULL if there is neither. */
static holon_plc_value_t limit_of(holon_lowering_t *lowering, const holon_loop_t *loop,
                                  bool upper) {
    holon_plc_value_t own = number_of(lowering, upper ? loop->max : loop->min, loop->name);
    const holon_output_t *output =
        loop->output >= 0 ? &lowering->unit->outputs[loop->output] : NULL;
    if (output == NULL || (upper ? output->max > HOLON_PLC_HUGE : output->min < -HOLON_PLC_HUGE)) {
        return own;
    }
    holon_plc_value_t outer =
        holon_plc_number(lowering->draft, HOLON_PLC_LREAL, upper ? output->max : output->min);
    return own != NULL ? holon_plc_call(lowering->draft, upper ? "MIN" : "MAX", own, outer) : outer;
}

static void give_values(holon_lowering_t *lowering, const holon_loop_t *loop, holon_pins_t *pins) {
    static const char *const gains[] = {[HOLON_LOOP_KP] = "kp", "ti", "td"};
    holon_draft_t *draft = lowering->draft;
    holon_slot_write(
        lowering, HOLON_TEXT(lowering, "%s measures %s", loop->name, loop->measurement->text),
        lowering->always, loop->pv, number_of(lowering, loop->measurement, loop->name));
    holon_plc_value_t feedforward = number_of(lowering, loop->feedforward, loop->name);
    holon_plc_value_t lowest = limit_of(lowering, loop, false);
    holon_plc_value_t highest = limit_of(lowering, loop, true);
    holon_plc_value_t enabled = holon_lower_step(lowering, loop->enable, loop->name);
    holon_plc_value_t bad = lowering->never;
    for (int i = 0; i < loop->bad_flags.count; i++) {
        bad = holon_plc_or(draft, bad, holon_slot_value(lowering, loop->bad_flags.items[i]));
    }
    holon_pins_give(
        pins, "enabled",
        holon_plc_but(draft, enabled != NULL ? enabled : lowering->always, lowering->safe));
    holon_pins_give(pins, "mode", holon_slot_value(lowering, loop->mode));
    holon_pins_give(pins, "setpoint",
                    holon_slot_value(lowering, loop->settings[HOLON_LOOP_SP].signal));
    holon_pins_give(pins, "measured", holon_slot_value(lowering, loop->pv));
    holon_pins_give(pins, "bad_input", holon_plc_is(bad, 0) ? NULL : bad);
    for (int i = HOLON_LOOP_KP; i < HOLON_LOOP_SETTINGS; i++) {
        holon_pins_give(pins, gains[i], holon_slot_value(lowering, loop->settings[i].signal));
    }
    holon_give_number(lowering, pins, "period", holon_seconds(loop->period), 0);
    holon_pins_give(pins, "now", holon_slot_value(lowering, lowering->unit->status.time));
    holon_pins_give(pins, "lowest", lowest);
    holon_pins_give(pins, "highest", highest);
    holon_give_number(lowering, pins, "safe_value", loop->safe, 0);
    holon_pins_give(pins, "safe_when_bad", loop->safe_when_bad ? lowering->always : NULL);
    holon_pins_give(pins, "feedforward", feedforward);
}

static void give_options(holon_lowering_t *lowering, const holon_loop_t *loop,
                         const answer_t *answers, holon_pins_t *pins) {
    holon_draft_t *draft = lowering->draft;
    holon_give_number(lowering, pins, "bias", loop->bias, 0);
    holon_give_number(lowering, pins, "filter", loop->filter, 10);
    holon_give_number(lowering, pins, "weight", loop->weight, 1);
    holon_give_number(lowering, pins, "deadband", loop->deadband, 0);
    holon_give_number(lowering, pins, "ramp_rate", loop->ramp, 0);
    holon_give_number(lowering, pins, "rate_limit", loop->rate_limit, 0);
    holon_pins_give(pins, "by_hand",
                    holon_plc_read(draft, lowering->slots[loop->manual_out].given));
    holon_pins_give(pins, "hand_value", holon_slot_value(lowering, loop->manual_out));
    if (loop->slave >= 0) {
        const holon_loop_t *slave = &lowering->unit->loops[loop->slave];
        holon_pins_give(pins, "slave_apart",
                        holon_plc_not(draft, in_mode(lowering, slave, HOLON_LOOP_CASCADE)));
        holon_pins_give(pins, "slave_setpoint",
                        holon_slot_value(lowering, slave->settings[HOLON_LOOP_SP].signal));
        holon_pins_give(pins, "slave_available",
                        holon_plc_read(draft, answers[loop->slave].available));
        holon_pins_give(pins, "slave_blocked", holon_plc_read(draft, answers[loop->slave].blocked));
    }
}

static void lower_loop(holon_lowering_t *lowering, int number, const answer_t *answers) {
    const holon_loop_t *loop = &lowering->unit->loops[number];
    holon_draft_t *draft = lowering->draft;
    holon_pins_t pins = {0};
    draft->section = HOLON_TEXT(lowering, "Loop %s", loop->name);
    read_settings(lowering, loop);
    give_values(lowering, loop, &pins);
    give_options(lowering, loop, answers, &pins);
    holon_pins_take(&pins, "result", holon_slot_variable(lowering, loop->out));
    holon_pins_take(&pins, "active", holon_slot_if_read(lowering, loop->active));
    holon_pins_take(&pins, "bad", holon_slot_if_read(lowering, loop->bad));
    holon_pins_take(&pins, "saturated", holon_slot_variable(lowering, loop->saturated));
    holon_pins_take(&pins, "working_setpoint", holon_slot_if_read(lowering, loop->working_sp));
    holon_pins_take(&pins, "available", answers[number].available);
    holon_pins_take(&pins, "blocked", answers[number].blocked);
    holon_draft_run(draft,
                    HOLON_TEXT(lowering, "%s regulates%s%s", loop->name,
                               loop->enable != NULL ? " while " : "",
                               loop->enable != NULL ? loop->enable->text : ""),
                    lowering->always,
                    holon_draft_instance(draft, holon_draft_name(draft, "%s", loop->name),
                                         holon_library_block(draft, "holon_pid"), ""),
                    &pins);
    const char *comment = "Pass its result on; a value given by hand has been taken";
    if (loop->output >= 0) {
        holon_slot_write(lowering, comment, lowering->always,
                         lowering->unit->outputs[loop->output].value,
                         holon_slot_value(lowering, loop->out));
    }
    holon_draft_assign(draft, comment, lowering->always, lowering->slots[loop->manual_out].given,
                       lowering->never);
}

void holon_lower_loops(holon_lowering_t *lowering) {
    const holon_unit_def_t *unit = lowering->unit;
    answer_t *answers =
        holon_arena_alloc(lowering->draft->arena, unit->loop_count, sizeof *answers);
    for (int i = 0; i < unit->loop_count; i++) {
        const char *name = unit->loops[i].name;
        if (unit->loops[i].master >= 0) {
            answers[i].available = holon_helper(
                lowering, HOLON_PLC_BOOL, "it is enabled, with good values", "%s_available", name);
            answers[i].available->initial = 1;
            answers[i].blocked =
                holon_helper(lowering, HOLON_PLC_LREAL,
                             "1 or -1 if it cannot follow further that way", "%s_blocked", name);
        }
    }
    for (int i = 0; i < unit->loop_count; i++) {
        lower_loop(lowering, unit->loop_order[i], answers);
    }
}
