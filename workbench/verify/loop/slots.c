/* The signals of a model: how each starts a scan, and the latches of those that are carried over.
 * A signal gets latches only if it is read before the scan writes it. */
#include "workbench/verify/loop/builder.h"

#include <math.h>

#include "workbench/verify/loop/tokens.h"

/* A signal that is made from itself, such as a counter, is followed this far from its start. */
enum { COUNTER_RANGE = 30 };

holon_kept_t *holon_keep_bit(holon_loop_builder_t *builder, bool initial, bool lasting) {
    holon_kept_t *kept = holon_arena_alloc(builder->arena, 1, sizeof *kept);
    kept->latch = holon_circuit_latch(builder->circuit, initial);
    kept->before = kept->now = holon_choose(
        builder->circuit, lasting ? HOLON_FALSE : builder->restart, initial, kept->latch);
    builder->kept = holon_arena_grow(builder->arena, builder->kept, builder->kept_count,
                                     sizeof(holon_kept_t *));
    builder->kept[builder->kept_count++] = kept;
    return kept;
}

static const holon_signal_def_t *signal_of(const holon_loop_builder_t *builder, int slot) {
    int own = builder->unit->signal_count;
    return slot < own ? &builder->unit->signals[slot]
                      : &builder->plan.setting->scenario->top->signals[slot - own];
}

int holon_slot_of(const holon_loop_builder_t *builder, int signal) {
    if (!builder->outside) {
        return signal;
    }
    const holon_scenario_t *scenario = builder->plan.setting->scenario;
    const holon_unit_def_t *owner = holon_scenario_owner(scenario, signal);
    if (owner == scenario->top) {
        return builder->unit->signal_count + signal - owner->offset;
    }
    return owner == builder->unit ? signal - owner->offset : -1;
}

static void allow_number(holon_loop_builder_t *builder, int number, double value) {
    holon_slot_t *slot = &builder->slots[number];
    for (int i = 0; i < slot->number_count; i++) {
        if (slot->numbers[i] == value || (isnan(slot->numbers[i]) && isnan(value))) {
            return;
        }
    }
    if (slot->number_count == HOLON_MAX_CASES / 2) {
        slot->open = true;
        return;
    }
    slot->numbers =
        holon_arena_grow(builder->arena, slot->numbers, slot->number_count, sizeof value);
    slot->numbers[slot->number_count++] = value;
}

static void carry(holon_loop_builder_t *builder, int number) {
    const holon_signal_def_t *signal = signal_of(builder, number);
    holon_slot_t *slot = &builder->slots[number];
    slot->start = HOLON_START_CARRIED;
    slot->lasting |= signal->lasting;
    allow_number(builder, number, signal->initial);
    if (signal->type == HOLON_TYPE_BOOL) {
        allow_number(builder, number, signal->initial == 0);
    }
}

static void carry_flag(holon_loop_builder_t *builder, int number, bool lasting) {
    carry(builder, number);
    allow_number(builder, number, 1);
    builder->slots[number].lasting |= lasting;
}

typedef struct {
    holon_loop_builder_t *builder;
    int target;
} assignment_t;

static void allow_term(void *context, const holon_term_t *term) {
    const assignment_t *assignment = context;
    double fixed = holon_fixed_value(assignment->builder, term);
    if (!isnan(fixed)) {
        allow_number(assignment->builder, assignment->target, fixed);
    } else if (term->op == HOLON_OP_SIGNAL && term->signal == assignment->target) {
        for (int i = -1; i <= COUNTER_RANGE; i++) {
            allow_number(assignment->builder, assignment->target,
                         signal_of(assignment->builder, term->signal)->initial + i);
        }
    }
}

static void allow_values(holon_loop_builder_t *builder, int target, const holon_term_t *term) {
    carry(builder, target);
    if (term->op == HOLON_OP_CONSTANT) {
        allow_number(builder, target, term->constant);
    } else if (signal_of(builder, target)->type != HOLON_TYPE_BOOL) {
        builder->slots[target].open = true;
        holon_term_walk(term, allow_term, &(assignment_t){builder, target});
    }
}

static void allow_command(void *builder, const holon_command_t *command) {
    allow_values(builder, command->signal, command->value->root);
}

static void allow_outside(holon_loop_builder_t *builder, const holon_outside_command_t *command) {
    carry(builder, command->slot);
    if (!command->any_number) {
        allow_number(builder, command->slot, command->number);
    } else if (signal_of(builder, command->slot)->type != HOLON_TYPE_BOOL) {
        builder->slots[command->slot].open = true;
    }
}

static void declare_actuator(holon_loop_builder_t *builder, const holon_actuator_t *actuator) {
    carry(builder, actuator->request);
    allow_number(builder, actuator->request, HOLON_DRIVE_AHEAD);
    if (holon_actuator_coils(actuator) == 2) {
        allow_number(builder, actuator->request, HOLON_DRIVE_BACK);
    }
    carry_flag(builder, actuator->fault, true);
    carry_flag(builder, actuator->feedback.on, true);
    carry_flag(builder, actuator->feedback.off, true);
    carry(builder, actuator->output);
    carry(builder, actuator->permitted);
    holon_slot_t *manual = &builder->slots[actuator->manual];
    manual->start = manual->start == HOLON_START_FREE ? HOLON_START_INITIAL : manual->start;
    builder->slots[actuator->logic_order].start = HOLON_START_INITIAL;
    builder->slots[actuator->operator_order].start = HOLON_START_INITIAL;
    builder->slots[actuator->reset].start = HOLON_START_INITIAL;
}

static void declare_outputs(holon_loop_builder_t *builder) {
    const holon_unit_def_t *unit = builder->unit;
    for (int i = 0; i < unit->output_count; i++) {
        const holon_output_t *output = &unit->outputs[i];
        carry(builder, output->value);
        builder->slots[output->value].open |=
            output->type != HOLON_TYPE_BOOL && builder->slots[output->value].number_count > 1;
        if (output->follows != NULL) {
            allow_values(builder, output->value, output->follows->root);
        }
    }
    for (int i = 0; i < unit->loop_count; i++) {
        const holon_loop_t *loop = &unit->loops[i];
        carry(builder, loop->mode);
        allow_number(builder, loop->mode, HOLON_LOOP_AUTO);
        carry(builder, loop->active);
        for (int mode = 0; mode < HOLON_COUNT(loop->in_mode); mode++) {
            carry(builder, loop->in_mode[mode]);
        }
        if (loop->output >= 0) {
            builder->slots[unit->outputs[loop->output].value].open = true;
        }
    }
}

/* These keep their initial value unless something is found to write them. */
static void declare_constants(holon_loop_builder_t *builder, int count) {
    const holon_unit_def_t *unit = builder->unit;
    const holon_status_signals_t *status = &unit->status;
    const int quiet[] = {status->halted,  status->stop_pressed, status->runtime,
                         status->offline, status->withdrawn,    status->capacity};
    for (int i = 0; i < count; i++) {
        builder->slots[i].start =
            signal_of(builder, i)->constant ? HOLON_START_INITIAL : HOLON_START_FREE;
    }
    for (int i = 0; i < HOLON_COUNT(quiet); i++) {
        builder->slots[quiet[i]].start = HOLON_START_INITIAL;
    }
    for (int i = 0; i < unit->params.count; i++) {
        builder->slots[unit->params.items[i].override].start = HOLON_START_INITIAL;
    }
}

void holon_slots_declare(holon_loop_builder_t *builder) {
    const holon_unit_def_t *unit = builder->unit;
    int count = unit->signal_count + builder->plan.setting->scenario->top->signal_count;
    builder->slots = holon_arena_alloc(builder->arena, count, sizeof *builder->slots);
    declare_constants(builder, count);
    holon_for_each_command(unit, allow_command, builder);
    holon_for_each_outside_command(builder, allow_outside);
    for (int i = 0; i < unit->actuator_count; i++) {
        declare_actuator(builder, &unit->actuators[i]);
    }
    declare_outputs(builder);
    for (int i = 0; i < unit->alarm_count; i++) {
        carry(builder, unit->alarms[i].active);
        carry(builder, unit->alarms[i].unacknowledged);
        builder->slots[unit->alarms[i].acknowledge].start = HOLON_START_INITIAL;
    }
    bool can_stop = unit->emergency_stop != NULL ||
                    builder->slots[unit->status.stop_pressed].start == HOLON_START_CARRIED;
    carry(builder, unit->status.emergency);
    builder->slots[unit->status.emergency].start =
        can_stop ? HOLON_START_CARRIED : HOLON_START_INITIAL;
    builder->slots[unit->status.acknowledge].start = HOLON_START_INITIAL;
    if (!builder->plan.disturbed) { /* only a halt leaves a reset for the next scan */
        builder->slots[unit->status.reset].start = HOLON_START_INITIAL;
    }
    for (int i = 0; i < unit->nets.place_count; i++) {
        builder->slots[unit->nets.places[i].signal] =
            (holon_slot_t){.start = HOLON_START_PLACE, .place = i};
    }
    for (int i = 0; i < unit->signal_count; i++) {
        builder->slots[i].start =
            builder->plan.setting->free[i] ? HOLON_START_FREE : builder->slots[i].start;
    }
}

void holon_add_sight(holon_loop_builder_t *builder, holon_sight_t sight) {
    holon_model_t *model = builder->model;
    if (sight.bit != HOLON_FALSE || sight.before != HOLON_FALSE) {
        model->sights =
            holon_arena_grow(builder->arena, model->sights, model->sight_count, sizeof sight);
        model->sights[model->sight_count++] = sight;
    }
}

void holon_show_flag(holon_loop_builder_t *builder, holon_sight_kind_t kind, int slot,
                     holon_bit_t bit) {
    const char *name = signal_of(builder, slot)->name;
    if (name != NULL) {
        holon_add_sight(
            builder, (holon_sight_t){kind, bit, .follows = true, .rises = name,
                                     .falls = holon_arena_format(builder->arena, "not %s", name)});
    }
}

static bool reads_a_fraction_when_bad(const holon_unit_def_t *unit, int slot) {
    bool found = false;
    for (int i = 0; i < unit->input_count; i++) {
        const holon_input_t *input = &unit->inputs[i];
        found |= input->value == slot && input->substitute > floor(input->substitute);
    }
    return found;
}

holon_value_t holon_any_value(holon_loop_builder_t *builder, int slot) {
    const holon_signal_def_t *signal = signal_of(builder, slot);
    if (signal->type == HOLON_TYPE_BOOL) {
        return holon_value_of_bit(builder->algebra, holon_circuit_input(builder->circuit));
    }
    /* A parameter that is written as a whole number can be set to any. */
    bool whole = signal->type == HOLON_TYPE_INT && !signal->constant &&
                 !reads_a_fraction_when_bad(builder->unit, slot);
    return holon_value_unknown(builder->algebra, signal->name != NULL ? signal->name : "a setting",
                               whole);
}

/* The initial value has the code 0, and the last case takes every code that is left. */
static holon_value_t decode(holon_loop_builder_t *builder, int number) {
    holon_slot_t *slot = &builder->slots[number];
    int count = slot->number_count + slot->open;
    holon_word_t code = {.width = holon_word_width(count - 1)};
    slot->code_width = code.width;
    slot->code = holon_arena_alloc(builder->arena, code.width, sizeof(holon_kept_t *));
    for (int i = 0; i < code.width; i++) {
        slot->code[i] = holon_keep_bit(builder, false, slot->lasting);
        code.bits[i] = slot->code[i]->before;
    }
    holon_case_t cases[HOLON_MAX_CASES] = {0};
    for (int i = 0; i < count; i++) {
        cases[i] = i < slot->number_count ? (holon_case_t){.number = slot->numbers[i]}
                                          : holon_any_value(builder, number).cases[0];
        cases[i].when = i < count - 1
                            ? holon_word_is(builder->circuit, code, i)
                            : holon_word_at_least(builder->circuit, code, holon_word_constant(i));
    }
    holon_unknown_t *other = slot->open ? cases[slot->number_count].unknown : NULL;
    if (other != NULL && isnan(slot->numbers[0])) { /* an override, which only `restore` ends */
        other->invalid = holon_circuit_input(builder->circuit);
    }
    return holon_value_of_cases(builder->algebra, cases, count);
}

static void encode(holon_loop_builder_t *builder, const holon_slot_t *slot) {
    holon_word_t code = holon_word_constant(slot->open ? slot->number_count : 0);
    for (int i = slot->open ? 0 : 1; i < slot->number_count; i++) {
        holon_bit_t is = holon_value_is(slot->value, slot->numbers[i]);
        code = holon_word_choose(builder->circuit, is, holon_word_constant(i), code);
    }
    for (int i = 0; i < slot->code_width; i++) {
        slot->code[i]->now = code.bits[i];
    }
}

void holon_slots_commit(holon_loop_builder_t *builder) {
    for (int i = 0; i < builder->unit->signal_count; i++) {
        if (builder->slots[i].code != NULL) {
            encode(builder, &builder->slots[i]);
        }
    }
    for (int i = 0; i < builder->kept_count; i++) {
        holon_bit_t latch = builder->kept[i]->latch;
        holon_circuit_set_next(
            builder->circuit, latch,
            holon_choose(builder->circuit, builder->model->sane, builder->kept[i]->now, latch % 2));
    }
}

holon_value_t holon_get(holon_loop_builder_t *builder, int number) {
    holon_slot_t *slot = &builder->slots[number];
    if (slot->value.count > 0) {
        return slot->value;
    }
    if (slot->start == HOLON_START_INITIAL) {
        slot->value = holon_value_constant(builder->algebra, signal_of(builder, number)->initial);
    } else if (slot->start == HOLON_START_CARRIED) {
        slot->value = decode(builder, number);
    } else if (slot->start == HOLON_START_PLACE) {
        slot->value = holon_tokens_value(builder, slot->place);
    } else {
        slot->value = holon_any_value(builder, number);
        if (signal_of(builder, number)->type == HOLON_TYPE_BOOL) {
            holon_show_flag(builder, HOLON_SIGHT_GIVEN, number, holon_value_is(slot->value, 1));
        }
    }
    return slot->value;
}

holon_bit_t holon_get_bit(holon_loop_builder_t *builder, int slot) {
    return holon_value_truth(builder->algebra, holon_get(builder, slot));
}

void holon_put(holon_loop_builder_t *builder, int slot, holon_bit_t when, holon_value_t value) {
    if (when == HOLON_TRUE) {
        builder->slots[slot].value = value;
    } else if (when != HOLON_FALSE) {
        builder->slots[slot].value =
            holon_value_choose(builder->algebra, when, value, holon_get(builder, slot));
    }
}

void holon_put_number(holon_loop_builder_t *builder, int slot, holon_bit_t when, double number) {
    holon_put(builder, slot, when, holon_value_constant(builder->algebra, number));
}

void holon_put_bit(holon_loop_builder_t *builder, int slot, holon_bit_t bit) {
    holon_put(builder, slot, HOLON_TRUE, holon_value_of_bit(builder->algebra, bit));
}
