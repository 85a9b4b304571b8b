/* A unit's located inputs and outputs, and the rungs between them and its signals. */
#include "workbench/export/plc/lowering.h"

#include <math.h>

void holon_add_point(holon_lowering_t *lowering, holon_plc_point_t point) {
    holon_plc_project_t *project = lowering->draft->project;
    project->points =
        holon_arena_grow(project->arena, project->points, project->point_count, sizeof point);
    project->points[project->point_count++] = point;
}

static bool is_bit(const holon_unit_def_t *unit, int channel, bool output) {
    if (output) {
        return channel >= unit->output_count || unit->outputs[channel].type == HOLON_TYPE_BOOL;
    }
    return channel >= unit->input_count ||
           (unit->inputs[channel].type == HOLON_TYPE_BOOL &&
            unit->inputs[channel].threshold_kind == HOLON_THRESHOLD_NONE);
}

/* Without addresses from the scenario the bits come first, and the numbers clear of them. */
static holon_plc_address_t address_of(holon_lowering_t *lowering, int channel, bool output) {
    const holon_unit_def_t *unit = lowering->unit;
    if (unit->plc.inputs != NULL) {
        return (output ? unit->plc.outputs : unit->plc.inputs)[channel];
    }
    int count = output ? unit->output_channels : unit->input_channels;
    bool bit = is_bit(unit, channel, output);
    int before = 0;
    int bits = 0;
    for (int i = 0; i < count; i++) {
        before += i < channel && is_bit(unit, i, output) == bit;
        bits += is_bit(unit, i, output);
    }
    char side = output ? 'Q' : 'I';
    return (holon_plc_address_t){
        .address = bit ? HOLON_TEXT(lowering, "%%%cX%d.%d", side, before / 8, before % 8)
                       : HOLON_TEXT(lowering, "%%%cL%d", side, (bits + 63) / 64 + before),
        .size = bit ? 'X' : 'L',
        .scale = 1};
}

static holon_plc_type_t type_at(const holon_plc_address_t *address) {
    if (address->size == 'W') {
        return address->is_unsigned ? HOLON_PLC_UINT : HOLON_PLC_INT;
    }
    if (address->size == 'X') {
        return HOLON_PLC_BOOL;
    }
    return address->size == 'D' ? HOLON_PLC_REAL : HOLON_PLC_LREAL;
}

/* Returns the channel's located variable, which is its signal's unless there is a suffix. Then
 * there are two: `raw_suffix` names the located one, or failing that `inner_suffix` the signal's.
 */
static holon_plc_variable_t *locate(holon_lowering_t *lowering, int channel, bool output,
                                    const char *raw_suffix, const char *inner_suffix) {
    int signal = holon_channel_signal(lowering->unit, channel, output);
    const char *name = lowering->unit->signals[signal].name;
    holon_plc_address_t address = address_of(lowering, channel, output);
    holon_plc_variable_t *inner = holon_slot_variable(lowering, signal);
    holon_plc_variable_t *located = inner;
    if (raw_suffix != NULL) {
        located = holon_helper(lowering, HOLON_PLC_BOOL,
                               HOLON_TEXT(lowering, "%s (as it is wired)", inner->comment), "%s_%s",
                               name, raw_suffix);
    } else if (inner_suffix != NULL) {
        located =
            holon_draft_variable(lowering->draft, inner->name, HOLON_PLC_BOOL, inner->comment);
        inner->name = holon_draft_name(lowering->draft, "%s_%s", name, inner_suffix);
        inner->comment = HOLON_TEXT(lowering, "%s, before it is written", name);
    }
    located->type = type_at(&address);
    located->type_name = holon_plc_type_name(located->type);
    located->address = address.address;
    double raw = output ? (inner->initial - address.offset) / address.scale : 0;
    located->initial = address.size == 'W' ? round(raw) : raw;
    holon_add_point(lowering, (holon_plc_point_t){located, output ? "output" : "input", name, 0});
    return located;
}

static bool needs_conditioning(const holon_input_t *input, const holon_plc_address_t *address) {
    bool plain = input->gain == 1 && input->offset == 0 && isinf(input->valid_min) &&
                 isinf(input->valid_max) && input->threshold_kind == HOLON_THRESHOLD_NONE &&
                 input->hysteresis == 0 && input->debounce == 0;
    bool whole = address->size == 'W' && address->scale == 1 && address->offset == 0 &&
                 input->type != HOLON_TYPE_BOOL;
    return !plain || !(address->size == 'X' || whole);
}

static void locate_actuator(holon_lowering_t *lowering, const holon_actuator_t *actuator,
                            bool rewritten) {
    holon_draft_t *draft = lowering->draft;
    holon_plc_slot_t *slots = lowering->slots;
    bool valve = holon_actuator_is_valve(actuator);
    for (int i = 0; i < holon_actuator_contacts(actuator); i++) {
        lowering->inputs[actuator->first_contact + i] =
            locate(lowering, actuator->first_contact + i, false, valve ? "switch" : NULL, NULL);
    }
    for (int i = 0; i < holon_actuator_coils(actuator); i++) {
        lowering->outputs[actuator->first_coil + i] =
            locate(lowering, actuator->first_coil + i, true, NULL, rewritten ? "next" : NULL);
    }
    if (!valve) {
        slots[actuator->feedback.off].alias =
            holon_plc_not(draft, holon_slot_value(lowering, actuator->feedback.on));
    }
    if (holon_actuator_coils(actuator) == 2) {
        slots[actuator->output].alias =
            holon_plc_or(draft, holon_slot_value(lowering, actuator->coils[0]),
                         holon_slot_value(lowering, actuator->coils[1]));
    }
    holon_plc_value_t direction = holon_plc_number(draft, HOLON_PLC_LREAL, HOLON_DRIVE_AHEAD);
    if (holon_actuator_coils(actuator) == 2 && slots[actuator->request].read) {
        slots[actuator->request].variable =
            holon_helper(lowering, HOLON_PLC_BOOL, "its request is for the second coil",
                         "%s_backwards", actuator->name);
        direction =
            holon_plc_if(draft, holon_slot_value(lowering, actuator->request),
                         holon_plc_number(draft, HOLON_PLC_LREAL, HOLON_DRIVE_BACK), direction);
    }
    slots[actuator->requested].read |= slots[actuator->request].read || rewritten;
    slots[actuator->request].alias =
        holon_plc_if(draft, holon_slot_value(lowering, actuator->requested), direction,
                     holon_plc_number(draft, HOLON_PLC_LREAL, HOLON_DRIVE_OFF));
}

void holon_lower_channels(holon_lowering_t *lowering) {
    const holon_unit_def_t *unit = lowering->unit;
    holon_arena_t *arena = lowering->draft->arena;
    bool rewritten = lowering->rechecks || lowering->stops_late;
    lowering->inputs =
        holon_arena_alloc(arena, unit->input_channels, sizeof(holon_plc_variable_t *));
    lowering->outputs =
        holon_arena_alloc(arena, unit->output_channels, sizeof(holon_plc_variable_t *));
    lowering->draft->project->addresses_chosen =
        unit->plc.inputs == NULL && unit->input_channels + unit->output_channels > 0;
    for (int i = 0; i < unit->input_count; i++) {
        const holon_input_t *input = &unit->inputs[i];
        holon_plc_address_t address = address_of(lowering, i, false);
        bool conditioned = needs_conditioning(input, &address);
        lowering->inputs[i] = locate(lowering, i, false, conditioned ? "raw" : NULL, NULL);
        holon_slot_variable(lowering, input->value)->finite = true;
        lowering->slots[input->bad].alias = conditioned ? NULL : lowering->never;
        lowering->slots[input->good].alias =
            holon_plc_not(lowering->draft, holon_slot_value(lowering, input->bad));
    }
    for (int i = 0; i < unit->output_count; i++) {
        const holon_output_t *output = &unit->outputs[i];
        bool bit = output->type == HOLON_TYPE_BOOL;
        lowering->outputs[i] = locate(lowering, i, true, bit ? NULL : "raw",
                                      rewritten || output->follows == NULL ? "next" : NULL);
    }
    for (int i = 0; i < unit->actuator_count; i++) {
        locate_actuator(lowering, &unit->actuators[i], rewritten);
    }
}

void holon_give_number(holon_lowering_t *lowering, holon_pins_t *pins, const char *name,
                       double number, double usual) {
    if (number != usual && isfinite(number)) {
        holon_pins_give(pins, name, holon_plc_number(lowering->draft, HOLON_PLC_LREAL, number));
    }
}

static holon_plc_value_t scaled(holon_lowering_t *lowering, int channel) {
    holon_draft_t *draft = lowering->draft;
    holon_plc_address_t address = address_of(lowering, channel, false);
    holon_plc_value_t value = holon_plc_operate(
        draft, HOLON_OP_MULTIPLY, holon_plc_read(draft, lowering->inputs[channel]),
        holon_plc_number(draft, HOLON_PLC_LREAL, address.scale));
    return holon_plc_operate(draft, HOLON_OP_ADD, value,
                             holon_plc_number(draft, HOLON_PLC_LREAL, address.offset));
}

static void condition_input(holon_lowering_t *lowering, int channel) {
    holon_draft_t *draft = lowering->draft;
    const holon_input_t *input = &lowering->unit->inputs[channel];
    bool bit = input->type == HOLON_TYPE_BOOL;
    holon_pins_t pins = {0};
    holon_pins_give(&pins, "raw", scaled(lowering, channel));
    holon_give_number(lowering, &pins, "gain", input->gain, 1);
    holon_give_number(lowering, &pins, "offset", input->offset, 0);
    holon_give_number(lowering, &pins, "lowest", input->valid_min, NAN);
    holon_give_number(lowering, &pins, "highest", input->valid_max, NAN);
    static const char *const switches[] = {"digital", "above", "below"};
    holon_pins_give(&pins, bit ? switches[input->threshold_kind] : "whole",
                    input->type != HOLON_TYPE_REAL ? lowering->always : NULL);
    holon_give_number(lowering, &pins, "threshold", input->threshold, 0);
    holon_give_number(lowering, &pins, "band", input->hysteresis, 0);
    holon_give_number(lowering, &pins, "debounce", holon_seconds(input->debounce), 0);
    holon_pins_give(&pins, "now",
                    input->debounce > 0 ? holon_slot_value(lowering, lowering->unit->status.time)
                                        : NULL);
    holon_pins_give(&pins, "holds", isnan(input->substitute) ? NULL : lowering->never);
    holon_give_number(lowering, &pins, "substitute", input->substitute, 0);
    holon_pins_take(&pins, bit ? "state" : "reading", holon_slot_variable(lowering, input->value));
    holon_pins_take(&pins, "bad", holon_slot_variable(lowering, input->bad));
    holon_draft_run(draft, HOLON_TEXT(lowering, "Read and check %s", input->name), lowering->always,
                    holon_draft_instance(draft, holon_draft_name(draft, "%s_input", input->name),
                                         holon_library_block(draft, "holon_input"), ""),
                    &pins);
}

static void sense_valve(holon_lowering_t *lowering, const holon_actuator_t *valve) {
    holon_draft_t *draft = lowering->draft;
    holon_plc_value_t opened = holon_plc_read(draft, lowering->inputs[valve->first_contact]);
    holon_plc_value_t closed = holon_plc_read(draft, lowering->inputs[valve->first_contact + 1]);
    const struct {
        int signal;
        const char *word;
        holon_plc_value_t value;
    } readings[] = {{valve->feedback.on, "open", holon_plc_but(draft, opened, closed)},
                    {valve->feedback.off, "closed", holon_plc_but(draft, closed, opened)},
                    {valve->feedback.moving, "between its ends",
                     holon_plc_not(draft, holon_plc_or(draft, opened, closed))}};
    for (int i = 0; i < HOLON_COUNT(readings); i++) {
        if (lowering->slots[readings[i].signal].read) {
            holon_draft_assign(draft,
                               HOLON_TEXT(lowering, "By its limit switches, %s is %s", valve->name,
                                          readings[i].word),
                               lowering->always, holon_slot_variable(lowering, readings[i].signal),
                               readings[i].value);
        }
    }
}

void holon_lower_inputs(holon_lowering_t *lowering) {
    const holon_unit_def_t *unit = lowering->unit;
    lowering->draft->section = "Inputs";
    for (int i = 0; i < unit->input_count; i++) {
        if (lowering->inputs[i] != lowering->slots[unit->inputs[i].value].variable) {
            condition_input(lowering, i);
        }
    }
    for (int i = 0; i < unit->actuator_count; i++) {
        if (holon_actuator_is_valve(&unit->actuators[i])) {
            sense_valve(lowering, &unit->actuators[i]);
        }
    }
}

static void limit_output(holon_lowering_t *lowering, const holon_output_t *output,
                         const char *comment, holon_plc_value_t value) {
    holon_draft_t *draft = lowering->draft;
    holon_pins_t pins = {0};
    holon_pins_give(&pins, "safe", lowering->safe);
    holon_pins_give(&pins, "wanted", holon_plc_convert(draft, value, HOLON_PLC_LREAL));
    holon_give_number(lowering, &pins, "safe_value", output->safe, NAN);
    holon_give_number(lowering, &pins, "lowest", output->min, NAN);
    holon_give_number(lowering, &pins, "highest", output->max, NAN);
    holon_pins_give(&pins, "whole", output->type == HOLON_TYPE_INT ? lowering->always : NULL);
    holon_pins_take(&pins, "result", holon_slot_variable(lowering, output->value));
    holon_draft_run(draft, comment, lowering->always,
                    holon_draft_instance(draft, holon_draft_name(draft, "%s_limits", output->name),
                                         holon_library_block(draft, "holon_output"), ""),
                    &pins);
}

static void lower_output(holon_lowering_t *lowering, const holon_output_t *output, bool first) {
    holon_draft_t *draft = lowering->draft;
    holon_plc_variable_t *variable = holon_slot_variable(lowering, output->value);
    const char *comment =
        output->follows != NULL
            ? HOLON_TEXT(lowering, "%s follows: %s", output->name, output->follows->text)
            : HOLON_TEXT(lowering, "%s keeps its commanded value, but for the safe state",
                         output->name);
    if (first) {
        holon_lower_blocks(lowering, output->follows,
                           (holon_sampling_t){output->name, .refreshed = lowering->rechecks});
    } else {
        holon_lower_refresh(lowering, output->follows, lowering->always);
    }
    holon_plc_value_t value = output->follows != NULL ? holon_lower_expr(lowering, output->follows)
                                                      : holon_plc_read(draft, variable);
    if (output->type != HOLON_TYPE_BOOL) {
        limit_output(lowering, output, comment, value);
    } else if (output->follows == NULL) {
        holon_draft_assign(draft, comment, lowering->safe, variable,
                           holon_plc_flag(draft, output->safe != 0));
    } else {
        holon_draft_assign(draft, comment, lowering->always, variable,
                           output->safe != 0 ? holon_plc_or(draft, value, lowering->safe)
                                             : holon_plc_but(draft, value, lowering->safe));
    }
}

/* True if the output is read before its own turn, and so as the last scan left it. */
static bool is_read_early(const holon_unit_def_t *unit, int number) {
    bool early = false;
    for (int i = 0; i <= number && unit->outputs[number].follows != NULL; i++) {
        early |= holon_expr_reads(unit->outputs[i].follows, unit->outputs[number].value);
    }
    return early;
}

void holon_lower_outputs(holon_lowering_t *lowering, bool first) {
    const holon_unit_def_t *unit = lowering->unit;
    holon_draft_t *draft = lowering->draft;
    for (int i = 0; i < unit->output_count && lowering->rechecks; i++) {
        const char *name = unit->outputs[i].name;
        holon_plc_slot_t *slot = &lowering->slots[unit->outputs[i].value];
        if (is_read_early(unit, i) && first) {
            slot->earlier = holon_helper(lowering, slot->variable->type, "as the last scan left it",
                                         "%s_last", name);
            holon_draft_assign(draft, HOLON_TEXT(lowering, "Keep %s as it was last written", name),
                               lowering->always, slot->earlier,
                               holon_plc_read(draft, slot->variable));
        } else if (slot->earlier != NULL) {
            holon_draft_assign(
                draft, HOLON_TEXT(lowering, "Start again from %s as it was last written", name),
                lowering->always, slot->variable, holon_plc_read(draft, slot->earlier));
        }
    }
    for (int i = 0; i < unit->output_count; i++) {
        if (first || unit->outputs[i].follows != NULL) {
            lower_output(lowering, &unit->outputs[i], first);
        }
    }
}

static holon_plc_value_t unscaled(holon_lowering_t *lowering, int channel,
                                  holon_plc_value_t value) {
    holon_draft_t *draft = lowering->draft;
    holon_plc_address_t address = address_of(lowering, channel, true);
    value = holon_plc_operate(draft, HOLON_OP_SUBTRACT, value,
                              holon_plc_number(draft, HOLON_PLC_LREAL, address.offset));
    value = holon_plc_operate(draft, HOLON_OP_DIVIDE, value,
                              holon_plc_number(draft, HOLON_PLC_LREAL, address.scale));
    if (address.size != 'W') {
        return value;
    }
    value = holon_plc_call(
        draft, "MAX", value,
        holon_plc_number(draft, HOLON_PLC_LREAL, address.is_unsigned ? 0 : INT16_MIN));
    value = holon_plc_call(
        draft, "MIN", value,
        holon_plc_number(draft, HOLON_PLC_LREAL, address.is_unsigned ? UINT16_MAX : INT16_MAX));
    return holon_plc_call(draft, holon_library_block(draft, "holon_round"), value, NULL);
}

void holon_lower_writes(holon_lowering_t *lowering) {
    const holon_unit_def_t *unit = lowering->unit;
    lowering->draft->section = "Write the outputs";
    for (int i = 0; i < unit->output_channels; i++) {
        int signal = holon_channel_signal(unit, i, true);
        holon_plc_variable_t *located = lowering->outputs[i];
        holon_plc_value_t value = holon_slot_value(lowering, signal);
        if (located != lowering->slots[signal].variable) {
            holon_draft_assign(
                lowering->draft,
                HOLON_TEXT(lowering, "%s goes to %s", unit->signals[signal].name, located->address),
                lowering->always, located,
                located->type == HOLON_PLC_BOOL ? value : unscaled(lowering, i, value));
        }
    }
}
