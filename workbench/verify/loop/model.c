/* The steps of a scan, in the order of units/unit.c. */
#include "workbench/verify/loop/builder.h"

#include <math.h>

typedef struct {
    holon_loop_builder_t *builder;
    const holon_status_signals_t *status;
    holon_bit_t resting; /* the runtime is stopped */
    holon_bit_t stop_seen;
    holon_value_t *written; /* per output that follows an expression: its value in the last scan */
} scan_t;

static holon_bit_t is_latched(const scan_t *scan) {
    holon_bit_t emergency = holon_get_bit(scan->builder, scan->status->emergency);
    return holon_any(scan->builder, emergency, holon_get_bit(scan->builder, scan->status->halted));
}

static holon_bit_t is_safe(const scan_t *scan) {
    return holon_any(scan->builder, is_latched(scan), scan->resting);
}

static void watch_stop(scan_t *scan, holon_bit_t when) {
    holon_loop_builder_t *builder = scan->builder;
    const holon_expr_t *condition = builder->unit->emergency_stop;
    holon_update_blocks(builder, condition, HOLON_UPDATE_REFRESH, when);
    holon_bit_t pressed = holon_any(builder, builder->stop_commanded,
                                    holon_get_bit(builder, scan->status->stop_pressed));
    pressed =
        condition != NULL ? holon_any(builder, pressed, holon_holds(builder, condition)) : pressed;
    scan->stop_seen = holon_any(builder, scan->stop_seen, holon_both(builder, pressed, when));
    holon_put_number(builder, scan->status->emergency, scan->stop_seen, 1);
}

static holon_bit_t take_reset(scan_t *scan, holon_bit_t when) {
    holon_loop_builder_t *builder = scan->builder;
    watch_stop(scan, when);
    holon_bit_t reset = holon_both(builder, when, holon_get_bit(builder, scan->status->reset));
    holon_bit_t frees = holon_but(builder, reset, scan->stop_seen);
    holon_put_number(builder, scan->status->reset, when, 0);
    holon_put_number(builder, scan->status->emergency, frees, 0);
    holon_put_number(builder, scan->status->halted, frees, 0);
    return reset;
}

static void make_safe(holon_loop_builder_t *builder, holon_bit_t when) {
    holon_devices_drop(builder, when);
    for (int i = 0; i < builder->unit->output_count; i++) {
        holon_put_number(builder, builder->unit->outputs[i].value, when,
                         builder->unit->outputs[i].safe);
    }
}

static void step_formulas(holon_loop_builder_t *builder, const holon_formulas_t *formulas) {
    for (int i = 0; i < formulas->count; i++) {
        const holon_formula_t *formula = &formulas->items[i];
        if (builder->plan.setting->free[formula->signal]) {
            continue;
        }
        holon_update_blocks(builder, formula->expr, HOLON_UPDATE_ONLY, HOLON_TRUE);
        holon_value_t value = holon_evaluate(builder, formula->expr->root);
        if (formula->override != HOLON_NO_SIGNAL) {
            holon_value_t override = holon_get(builder, formula->override);
            value = holon_value_choose(
                builder->algebra, holon_value_invalid(builder->algebra, override), value, override);
        }
        holon_put(builder, formula->signal, HOLON_TRUE, value);
    }
}

/* All that happens between two scans. */
static void begin(scan_t *scan) {
    holon_loop_builder_t *builder = scan->builder;
    const holon_unit_def_t *unit = builder->unit;
    holon_value_t mode = holon_get(builder, scan->status->runtime);
    for (int i = 0; i < unit->output_count; i++) {
        scan->written[i] = holon_get(builder, unit->outputs[i].value);
    }
    holon_rounds_start(builder);
    holon_devices_sense(builder);
    holon_for_each_outside_command(builder, holon_offer_command);
    step_formulas(builder, &unit->params);
    for (int i = 0; i < unit->input_count; i++) {
        holon_put_bit(builder, unit->inputs[i].good,
                      holon_not(holon_get_bit(builder, unit->inputs[i].bad)));
    }
    holon_value_t next = holon_get(builder, scan->status->runtime);
    scan->resting = holon_value_is(next, HOLON_RUNTIME_STOP);
    make_safe(builder, mode.count * next.count > 1
                           ? holon_value_compare(builder->algebra, HOLON_OP_NOT_EQUAL, mode, next)
                           : HOLON_FALSE);
}

/* Returns whether the unit was reset. */
static holon_bit_t run_logic(scan_t *scan) {
    holon_loop_builder_t *builder = scan->builder;
    const holon_unit_def_t *unit = builder->unit;
    holon_update_blocks(builder, unit->emergency_stop, HOLON_UPDATE_SAMPLE, HOLON_TRUE);
    holon_bit_t reset = take_reset(scan, HOLON_TRUE);
    holon_bit_t runs = holon_not(scan->resting);
    holon_bit_t settles = holon_but(builder, runs, holon_get_bit(builder, scan->status->halted));
    holon_rounds_settle(builder, runs, settles);
    for (int i = 0; i < unit->rule_count; i++) {
        const holon_rule_t *rule = &unit->rules[i];
        holon_update_blocks(builder, rule->when, HOLON_UPDATE_ONLY, runs);
        holon_bit_t holds = holon_both(builder, runs, holon_holds(builder, rule->when));
        holon_update_commands(builder, &rule->actions, HOLON_UPDATE_ONLY, runs);
        holon_give_commands(builder, &rule->actions, holds, i, rule->origin);
    }
    return holon_any(builder, reset, take_reset(scan, settles));
}

/* What a loop works out is left to the circuit; only its mode and its safe value are kept. */
static void step_loop(holon_loop_builder_t *builder, const holon_loop_t *loop, holon_bit_t safe) {
    int results[HOLON_LOOP_SETTINGS + 4] = {loop->pv, loop->working_sp, loop->saturated, loop->bad};
    for (int i = 0; i < HOLON_LOOP_SETTINGS; i++) {
        results[HOLON_COUNT(results) - 1 - i] = loop->settings[i].signal;
    }
    for (int i = 0; i < HOLON_COUNT(results); i++) {
        holon_put(builder, results[i], HOLON_TRUE, holon_any_value(builder, results[i]));
    }
    holon_bit_t cascade = holon_value_is(holon_get(builder, loop->mode), HOLON_LOOP_CASCADE);
    holon_put_number(builder, loop->mode, loop->master < 0 ? cascade : HOLON_FALSE,
                     HOLON_LOOP_AUTO);
    for (int i = 0; i < HOLON_COUNT(loop->in_mode); i++) {
        holon_put_bit(builder, loop->in_mode[i], holon_value_is(holon_get(builder, loop->mode), i));
    }
    holon_update_blocks(builder, loop->enable, HOLON_UPDATE_ONLY, HOLON_TRUE);
    holon_bit_t enabled = holon_but(builder, holon_holds(builder, loop->enable), safe);
    holon_bit_t acts =
        holon_but(builder, enabled, holon_get_bit(builder, loop->in_mode[HOLON_LOOP_MANUAL]));
    holon_put_bit(builder, loop->active,
                  holon_but(builder, acts, holon_circuit_input(builder->circuit)));
    holon_put(builder, loop->out, HOLON_TRUE, holon_any_value(builder, loop->out));
    holon_put_number(builder, loop->out, holon_not(enabled), loop->safe);
    if (loop->output >= 0) {
        holon_put(builder, builder->unit->outputs[loop->output].value, HOLON_TRUE,
                  holon_get(builder, loop->out));
    }
}

static void step_alarm(holon_loop_builder_t *builder, const holon_alarm_t *alarm) {
    holon_update_blocks(builder, alarm->when, HOLON_UPDATE_ONLY, HOLON_TRUE);
    holon_bit_t present =
        holon_delayed_bit(builder, holon_holds(builder, alarm->when), alarm->delay);
    holon_bit_t acknowledged = holon_get_bit(builder, builder->unit->status.acknowledge);
    acknowledged = holon_any(builder, acknowledged, holon_get_bit(builder, alarm->acknowledge));
    holon_bit_t waits =
        holon_but(builder, holon_get_bit(builder, alarm->unacknowledged), acknowledged);
    waits = holon_any(builder, waits,
                      holon_but(builder, present, holon_get_bit(builder, alarm->active)));
    holon_bit_t active = alarm->latches ? holon_any(builder, present, waits) : present;
    holon_put_bit(builder, alarm->unacknowledged, waits);
    holon_put_bit(builder, alarm->active, active);
    holon_show_flag(builder, HOLON_SIGHT_RESULT, alarm->active, active);
}

static holon_value_t checked_output(const holon_algebra_t *algebra, const holon_output_t *output,
                                    holon_value_t value, holon_bit_t safe) {
    safe = holon_or(algebra->circuit, safe, holon_value_invalid(algebra, value));
    if (output->type == HOLON_TYPE_INT) {
        holon_term_t rounding = {.op = HOLON_OP_CALL, .function = holon_function_find("round")};
        value = holon_value_apply(algebra, &rounding, value, value);
    }
    for (int side = 0; side < 2; side++) {
        holon_value_t limit = holon_value_constant(algebra, side == 0 ? output->min : output->max);
        holon_op_t beyond = side == 0 ? HOLON_OP_LESS : HOLON_OP_GREATER;
        if (isfinite(limit.cases[0].number)) {
            value = holon_value_choose(algebra, holon_value_compare(algebra, beyond, value, limit),
                                       limit, value);
        }
    }
    return holon_value_choose(algebra, safe, holon_value_constant(algebra, output->safe), value);
}

static void compute_outputs(const scan_t *scan, holon_update_t update, holon_bit_t when) {
    holon_loop_builder_t *builder = scan->builder;
    const holon_unit_def_t *unit = builder->unit;
    for (int i = 0; i < unit->output_count; i++) {
        if (unit->outputs[i].follows != NULL) {
            holon_put(builder, unit->outputs[i].value, when, scan->written[i]);
        }
    }
    for (int i = 0; i < unit->output_count; i++) {
        const holon_output_t *output = &unit->outputs[i];
        holon_update_blocks(builder, output->follows, update, when);
        holon_value_t value = output->follows != NULL
                                  ? holon_evaluate(builder, output->follows->root)
                                  : holon_get(builder, output->value);
        holon_put(builder, output->value, when,
                  checked_output(builder->algebra, output, value, is_safe(scan)));
    }
}

static bool has_space(const holon_loop_builder_t *builder) {
    return builder->circuit->count < HOLON_MAX_GATES;
}

/* Each pass that changes anything switches something off for good, so that many are enough. */
static void drive_outputs(scan_t *scan, holon_bit_t reset) {
    holon_loop_builder_t *builder = scan->builder;
    const holon_unit_def_t *unit = builder->unit;
    holon_devices_step(builder, is_safe(scan), reset);
    holon_bit_t again = HOLON_TRUE;
    for (int pass = 0; pass <= unit->actuator_count && again != HOLON_FALSE && has_space(builder);
         pass++) {
        again = holon_devices_recheck_permissives(builder, again);
    }
    for (int i = 0; i < unit->alarm_count; i++) {
        step_alarm(builder, &unit->alarms[i]);
    }
    compute_outputs(scan, HOLON_UPDATE_SAMPLE, HOLON_TRUE);
    again = HOLON_TRUE;
    for (int pass = 0;
         pass <= 2 * unit->actuator_count && again != HOLON_FALSE && has_space(builder); pass++) {
        holon_bit_t dropped = holon_devices_recheck_permissives(builder, again);
        again =
            holon_any(builder, dropped,
                      holon_devices_recheck_alarms(builder, holon_but(builder, again, dropped)));
        compute_outputs(scan, HOLON_UPDATE_REFRESH, again);
    }
    watch_stop(scan, HOLON_TRUE);
    make_safe(builder, scan->stop_seen);
    holon_devices_commit(builder);
}

/* A unit that is killed has safe outputs, and otherwise stands as its last scan left it. */
static void offer_kill(holon_loop_builder_t *builder) {
    holon_bit_t killed = holon_circuit_input(builder->circuit);
    holon_add_sight(builder,
                    (holon_sight_t){HOLON_SIGHT_GIVEN, killed, .rises = "the unit is killed"});
    holon_put_bit(builder, builder->unit->status.offline, killed);
    make_safe(builder, killed);
}

static void end(const scan_t *scan) {
    holon_loop_builder_t *builder = scan->builder;
    const holon_unit_def_t *unit = builder->unit;
    if (builder->plan.disturbed) {
        offer_kill(builder);
    }
    holon_show_flag(builder, HOLON_SIGHT_RESULT, scan->status->emergency,
                    holon_get_bit(builder, scan->status->emergency));
    for (int i = 0; i < unit->output_count; i++) {
        int slot = unit->outputs[i].value;
        if (unit->outputs[i].type == HOLON_TYPE_BOOL) {
            holon_show_flag(builder, HOLON_SIGHT_RESULT, slot, holon_get_bit(builder, slot));
        }
    }
    if (builder->plan.condition_count > 0) {
        step_formulas(builder, &unit->derived);
    }
    builder->outside = true;
    builder->restart = HOLON_FALSE; /* the timers of a condition are not the unit's */
    for (int i = 0; i < builder->plan.condition_count; i++) {
        const holon_expr_t *condition = builder->plan.conditions[i];
        holon_update_blocks(builder, condition, HOLON_UPDATE_SAMPLE, HOLON_TRUE);
        builder->model->conditions[i] =
            holon_any(builder, builder->model->conditions[i], holon_holds(builder, condition));
    }
    holon_slots_commit(builder);
}

static void build(holon_loop_builder_t *builder) {
    const holon_unit_def_t *unit = builder->unit;
    scan_t scan = {
        .builder = builder,
        .status = &unit->status,
        .written = holon_arena_alloc(builder->arena, unit->output_count, sizeof(holon_value_t))};
    if (builder->plan.disturbed) {
        builder->restart = holon_circuit_input(builder->circuit);
        holon_add_sight(builder, (holon_sight_t){HOLON_SIGHT_GIVEN, builder->restart,
                                                 .rises = "the unit restarts"});
    }
    holon_slots_declare(builder);
    begin(&scan);
    holon_bit_t reset = run_logic(&scan);
    for (int i = 0; i < unit->loop_count; i++) {
        step_loop(builder, &unit->loops[unit->loop_order[i]], is_safe(&scan));
    }
    drive_outputs(&scan, reset);
    end(&scan);
}

holon_model_t *holon_model_new(const holon_model_plan_t *plan) {
    const holon_unit_def_t *unit = plan->setting->unit;
    holon_arena_t *arena = holon_arena_new();
    holon_model_t *model = holon_arena_alloc(arena, 1, sizeof *model);
    *model = (holon_model_t){
        .algebra = {holon_circuit_new(), arena, holon_names_new(arena)},
        .conditions = holon_arena_alloc(arena, plan->condition_count, sizeof(holon_bit_t)),
        .fired = holon_arena_alloc(arena, unit->nets.transition_count, sizeof(holon_bit_t)),
        .driven = holon_arena_alloc(arena, unit->actuator_count, sizeof(holon_bit_t)),
        .at_home = HOLON_TRUE};
    holon_loop_builder_t builder = {.plan = *plan,
                                    .unit = unit,
                                    .model = model,
                                    .algebra = &model->algebra,
                                    .circuit = model->algebra.circuit,
                                    .arena = arena,
                                    .blocks = holon_names_new(arena)};
    build(&builder);
    if (!has_space(&builder)) {
        holon_model_destroy(&model);
    }
    return model;
}

void holon_model_destroy(holon_model_t **model) {
    if (*model != NULL) {
        holon_algebra_t algebra = (*model)->algebra;
        holon_circuit_destroy(&algebra.circuit);
        holon_arena_destroy(&algebra.arena);
        *model = NULL;
    }
}
