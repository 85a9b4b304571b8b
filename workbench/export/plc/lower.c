/* The program of a PLC project: the steps of a scan, in their order. */
#include "workbench/export/plc/lowering.h"

#include <math.h>
#include <string.h>

static void keep_time(holon_lowering_t *lowering) {
    holon_draft_t *draft = lowering->draft;
    holon_plc_variable_t *scans =
        holon_helper(lowering, HOLON_PLC_LREAL, "those before this one", "scans");
    holon_plc_value_t count = holon_plc_read(draft, scans);
    /* As the unit divides its whole nanoseconds, so that both get the very same number. */
    bool milliseconds = lowering->unit->scan % HOLON_MILLISECOND == 0;
    double unit = milliseconds ? (double)HOLON_MILLISECOND : 1;
    holon_plc_value_t ticks = holon_plc_operate(
        draft, HOLON_OP_MULTIPLY, count,
        holon_plc_number(draft, HOLON_PLC_LREAL, (double)lowering->unit->scan / unit));
    const char *comment = "Count the scans, and so the time";
    draft->section = "Start of the scan";
    holon_slot_write(
        lowering, comment, lowering->always, lowering->unit->status.time,
        holon_plc_operate(draft, HOLON_OP_DIVIDE, ticks,
                          holon_plc_number(draft, HOLON_PLC_LREAL, (double)HOLON_SECOND / unit)));
    holon_draft_assign(
        draft, comment, lowering->always, scans,
        holon_plc_operate(draft, HOLON_OP_ADD, count, holon_plc_number(draft, HOLON_PLC_LREAL, 1)));
}

static void follow_params(holon_lowering_t *lowering) {
    const holon_unit_def_t *unit = lowering->unit;
    for (int i = 0; i < unit->params.count; i++) {
        const holon_formula_t *formula = &unit->params.items[i];
        if (unit->signals[formula->signal].constant &&
            isnan(lowering->setting->constants[formula->signal])) {
            holon_lower_formula(lowering, formula,
                                HOLON_TEXT(lowering, "%s is %s, unless a command has set it",
                                           unit->signals[formula->signal].name,
                                           formula->expr->text));
        }
    }
}

static void watch_stop(holon_lowering_t *lowering, holon_plc_value_t when) {
    const holon_unit_def_t *unit = lowering->unit;
    const holon_expr_t *condition = unit->emergency_stop;
    holon_draft_t *draft = lowering->draft;
    holon_lower_refresh(lowering, condition, when);
    holon_plc_value_t pressed =
        holon_plc_or(draft, holon_slot_value(lowering, unit->status.stop_pressed),
                     condition != NULL ? holon_lower_expr(lowering, condition) : lowering->never);
    holon_draft_assign(draft,
                       HOLON_TEXT(lowering, "An emergency stop is pressed%s%s",
                                  condition != NULL ? ": the operator's, or " : "",
                                  condition != NULL ? condition->text : ""),
                       holon_plc_and(draft, when, pressed), lowering->stop_seen, lowering->always);
    holon_slot_write(lowering, "It latches", holon_plc_read(draft, lowering->stop_seen),
                     unit->status.emergency, lowering->always);
}

/* `resets` is true in a scan with a reset. */
static void take_reset(holon_lowering_t *lowering, holon_plc_variable_t *resets,
                       holon_plc_value_t when, bool first) {
    const holon_status_signals_t *status = &lowering->unit->status;
    holon_draft_t *draft = lowering->draft;
    holon_plc_value_t given = holon_plc_and(draft, when, holon_slot_value(lowering, status->reset));
    holon_plc_value_t frees =
        holon_plc_but(draft, given, holon_plc_read(draft, lowering->stop_seen));
    const char *comment = "Once every emergency stop is released, a reset ends the safe state";
    holon_slot_write(lowering, comment, frees, status->emergency, lowering->never);
    if (first && lowering->slots[status->halted].alias == NULL) {
        holon_slot_write(lowering, comment, frees, status->halted, lowering->never);
    }
    holon_draft_assign(draft, "The reset also goes to every actuator",
                       first ? lowering->always : given, resets, first ? given : lowering->always);
    holon_slot_write(lowering, "It has been taken", when, status->reset, lowering->never);
}

static void lower_rule(holon_lowering_t *lowering, int number) {
    const holon_rule_t *rule = &lowering->unit->rules[number];
    holon_draft_t *draft = lowering->draft;
    char text[1000] = "";
    holon_append(text, sizeof text, "%s%s", rule->when != NULL ? "When " : "Always",
                 rule->when != NULL ? rule->when->text : "");
    const char *owner = HOLON_TEXT(lowering, "rule_%d", number + 1);
    if (number == 0 || rule->equipment != rule[-1].equipment) {
        draft->section = rule->equipment[0] != '\0'
                             ? HOLON_TEXT(lowering, "Rules of %.*s",
                                          (int)strlen(rule->equipment) - 1, rule->equipment)
                             : "Rules";
    }
    holon_plc_value_t holds =
        rule->when != NULL ? holon_lower_step(lowering, rule->when, owner) : lowering->always;
    bool steady = true;
    for (int i = 0; i < rule->actions.count; i++) {
        const holon_command_t *command = &rule->actions.items[i];
        holon_append(text, sizeof text, "%s%s", i == 0 ? ": " : ", ", command->text);
        steady &= command->value->root->op == HOLON_OP_CONSTANT &&
                  !holon_expr_reads(rule->when, command->signal);
    }
    const char *comment = HOLON_TEXT(lowering, "%s", text);
    if (!steady && rule->when != NULL && holds->op != HOLON_PLC_LITERAL) {
        holon_plc_variable_t *bit =
            holon_helper(lowering, HOLON_PLC_BOOL, "its condition holds", "%s", owner);
        holon_draft_assign(
            draft, HOLON_TEXT(lowering, "The condition of the next rule: %s", rule->when->text),
            lowering->always, bit, holds);
        holds = holon_plc_read(draft, bit);
    }
    for (int i = 0; i < rule->actions.count; i++) {
        holon_lower_blocks(lowering, rule->actions.items[i].value,
                           (holon_sampling_t){.owner = owner});
    }
    holon_lower_commands(lowering, &rule->actions, comment, holds);
}

/* Returns whether there is a reset in this scan. */
static holon_plc_value_t run_logic(holon_lowering_t *lowering) {
    const holon_unit_def_t *unit = lowering->unit;
    holon_draft_t *draft = lowering->draft;
    holon_plc_variable_t *resets =
        holon_helper(lowering, HOLON_PLC_BOOL, "there is a reset in this scan", "resetting");
    draft->section = "Emergency stop and reset";
    holon_lower_blocks(lowering, unit->emergency_stop,
                       (holon_sampling_t){"emergency_stop", .refreshed = true});
    watch_stop(lowering, lowering->always);
    take_reset(lowering, resets, lowering->always, true);
    uint64_t before = unit->emergency_stop != NULL
                          ? holon_plc_key(holon_lower_expr(lowering, unit->emergency_stop))
                          : 0;
    holon_lower_nets(lowering);

    for (int i = 0; i < unit->rule_count; i++) {
        lower_rule(lowering, i);
    }
    draft->section = "The safe state";
    holon_plc_value_t settled =
        holon_plc_not(draft, holon_slot_value(lowering, unit->status.halted));
    if (lowering->slots[unit->status.stop_pressed].commanded ||
        (unit->emergency_stop != NULL &&
         (unit->emergency_stop->block_count > 0 ||
          holon_plc_key(holon_lower_expr(lowering, unit->emergency_stop)) != before))) {
        watch_stop(lowering, settled);
        lowering->watches_again = true;
    }
    if (lowering->slots[unit->status.reset].commanded) {
        take_reset(lowering, resets, settled, false);
    }
    holon_plc_variable_t *safe =
        holon_helper(lowering, HOLON_PLC_BOOL, "every output is at its safe value", "safe_state");
    holon_draft_assign(draft,
                       "After an emergency stop, or with nets that have not settled, the unit is "
                       "in its safe state",
                       lowering->always, safe,
                       holon_plc_or(draft, holon_slot_value(lowering, unit->status.emergency),
                                    holon_plc_not(draft, settled)));
    lowering->safe = holon_plc_read(draft, safe);
    return holon_plc_read(draft, resets);
}

static void lower_alarm(holon_lowering_t *lowering, const holon_alarm_t *alarm) {
    holon_draft_t *draft = lowering->draft;
    const char *comment = HOLON_TEXT(lowering, "Alarm %s: %s", alarm->name, alarm->message);
    holon_plc_value_t present =
        holon_lower_delay(lowering, alarm->name, comment,
                          holon_lower_step(lowering, alarm->when, alarm->name), alarm->delay);
    if (present->op > HOLON_PLC_NOT || holon_expr_reads(alarm->when, alarm->unacknowledged)) {
        holon_plc_variable_t *bit = holon_helper(
            lowering, HOLON_PLC_BOOL, "the alarm's condition holds", "%s_present", alarm->name);
        holon_draft_assign(draft, comment, lowering->always, bit, present);
        present = holon_plc_read(draft, bit);
    }
    holon_plc_value_t acknowledged =
        holon_plc_or(draft, holon_slot_value(lowering, alarm->acknowledge),
                     holon_slot_value(lowering, lowering->unit->status.acknowledge));
    holon_plc_value_t waits = holon_slot_value(lowering, alarm->unacknowledged);
    holon_slot_write(
        lowering,
        HOLON_TEXT(lowering, "From when it comes, %s waits to be acknowledged", alarm->name),
        lowering->always, alarm->unacknowledged,
        holon_plc_or(draft,
                     holon_plc_but(draft, present, holon_slot_value(lowering, alarm->active)),
                     holon_plc_but(draft, waits, acknowledged)));
    holon_slot_write(lowering,
                     HOLON_TEXT(lowering, "%s is active%s", alarm->name,
                                alarm->latches ? ", and stays so until it is acknowledged" : ""),
                     lowering->always, alarm->active,
                     alarm->latches ? holon_plc_or(draft, present, waits) : present);
}

static void lower_alarms(holon_lowering_t *lowering) {
    const holon_unit_def_t *unit = lowering->unit;
    const char *comment = "The acknowledgements have been taken";
    lowering->draft->section = "Alarms";
    for (int i = 0; i < unit->alarm_count; i++) {
        lower_alarm(lowering, &unit->alarms[i]);
    }
    for (int i = 0; i < unit->alarm_count; i++) {
        holon_slot_write(lowering, comment, lowering->always, unit->alarms[i].acknowledge,
                         lowering->never);
    }
    holon_slot_write(lowering, comment, holon_plc_flag(lowering->draft, unit->alarm_count > 0),
                     unit->status.acknowledge, lowering->never);
}

static void enforce(holon_lowering_t *lowering, holon_interlocks_t *interlocks, bool last) {
    holon_plc_variable_t *block = holon_lower_interlocks(lowering, interlocks, last);
    if (block != NULL) {
        lowering->draft->section = "Interlocks";
        holon_draft_run(lowering->draft,
                        "Judge again the interlocks that read what has changed since their turn",
                        lowering->always, block, NULL);
    }
}

static void stop_late(holon_lowering_t *lowering) {
    const holon_unit_def_t *unit = lowering->unit;
    holon_draft_t *draft = lowering->draft;
    holon_plc_value_t seen = holon_plc_read(draft, lowering->stop_seen);
    if (lowering->stops_late || (lowering->watches_again && unit->nets.transition_count > 0)) {
        draft->section = "The emergency stop once more";
        watch_stop(lowering, lowering->always);
    }
    for (int i = 0; i < unit->actuator_count && lowering->stops_late; i++) {
        holon_lower_drop(lowering, &unit->actuators[i],
                         HOLON_TEXT(lowering, "It drops %s", unit->actuators[i].name), seen);
    }
    for (int i = 0; i < unit->output_count && lowering->stops_late; i++) {
        holon_slot_write_number(lowering,
                                HOLON_TEXT(lowering, "It makes %s safe", unit->outputs[i].name),
                                seen, unit->outputs[i].value, unit->outputs[i].safe);
    }
    holon_draft_assign(draft, "The next scan looks at the emergency stops afresh", lowering->always,
                       lowering->stop_seen, lowering->never);
}

/* People come to read the nets, so the block that decodes commands goes after them. */
static void put_last(holon_plc_project_t *project, const char *name) {
    for (int i = 0; i + 1 < project->pou_count; i++) {
        if (project->pous[i]->name == name) {
            holon_plc_pou_t *moved = project->pous[i];
            project->pous[i] = project->pous[i + 1];
            project->pous[i + 1] = moved;
        }
    }
}

static void lower_scan(holon_lowering_t *lowering) {
    holon_interlocks_t interlocks = {0};
    keep_time(lowering);
    const char *receiving = holon_lower_receiving(lowering);
    follow_params(lowering);
    holon_lower_inputs(lowering);
    holon_plc_value_t reset = run_logic(lowering);
    holon_lower_loops(lowering);
    holon_lower_actuators(lowering, reset);
    enforce(lowering, &interlocks, false);
    lower_alarms(lowering);
    lowering->draft->section = "Outputs";
    holon_lower_outputs(lowering, true);
    enforce(lowering, &interlocks, true);
    lowering->draft->section = NULL;
    stop_late(lowering);
    holon_lower_writes(lowering);
    put_last(lowering->draft->project, receiving);
    holon_lower_reporting(lowering);
}

static void describe(holon_lowering_t *lowering) {
    holon_draft_t *draft = lowering->draft;
    holon_plc_project_t *project = draft->project;
    const char *path = lowering->setting->scenario->path;
    const char *name = lowering->unit->name;
    project->unit = name;
    project->scan = lowering->unit->scan;
    project->comment =
        HOLON_TEXT(lowering,
                   "Unit %s of %s, written by Holon %s. Change the scenario and export it again; "
                   "do not edit this.%s",
                   name, strrchr(path, '/') != NULL ? strrchr(path, '/') + 1 : path, HOLON_VERSION,
                   project->addresses_chosen ? " The scenario gives no addresses, so they are "
                                               "numbered in order: check them against the wiring."
                                             : "");
    project->configuration = holon_draft_name(draft, "Config0");
    project->resource = holon_draft_name(draft, "Res0");
    project->task = holon_draft_name(draft, "scan_task");
    project->instance = holon_draft_name(draft, "instance0");
    draft->pou = holon_draft_pou(
        draft, HOLON_PLC_PROGRAM, holon_draft_name(draft, "%s_main", name),
        HOLON_TEXT(lowering, "One scan of %s. %s", name, lowering->unit->description));
}

holon_plc_project_t *holon_plc_lower(holon_arena_t *arena, const holon_setting_t *setting,
                                     const holon_budget_t *budget,
                                     holon_diagnostics_t *diagnostics) {
    holon_draft_t draft = holon_draft_start(arena);
    int errors = holon_diagnostics_count(diagnostics);
    holon_lowering_t lowering = {
        .draft = &draft,
        .setting = setting,
        .unit = setting->unit,
        .diagnostics = diagnostics,
        .always = holon_plc_flag(&draft, true),
        .never = holon_plc_flag(&draft, false),
        .blocks = holon_arena_alloc(arena, setting->unit->block_count, sizeof(holon_plc_part_t *)),
        .shared = holon_names_new(arena),
        .values = holon_names_new(arena)};
    if (setting->unit->watch.routine != NULL) {
        holon_report(diagnostics, setting->unit->watch.origin,
                     "a PLC cannot run a 'watch'; judge its log with holon diagnose, or give the "
                     "watch to a shadow");
    }
    holon_lower_slots(&lowering);
    holon_lower_places(&lowering, budget);
    if (holon_diagnostics_count(diagnostics) > errors) {
        return NULL;
    }
    holon_lower_channels(&lowering);
    describe(&lowering);
    lower_scan(&lowering);
    holon_draft_add(&draft, draft.pou);
    holon_draft_finish(&draft);
    return holon_diagnostics_count(diagnostics) > errors ? NULL : draft.project;
}
