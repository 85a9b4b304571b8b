#include "workbench/verify/loop/setting.h"

#include <math.h>
#include <string.h>

void holon_for_each_command(const holon_unit_def_t *unit,
                            void (*visit)(void *context, const holon_command_t *command),
                            void *context) {
    int transitions = unit->nets.transition_count;
    for (int i = 0; i < transitions + unit->rule_count; i++) {
        const holon_commands_t *commands = i < transitions ? &unit->nets.transitions[i].actions
                                                           : &unit->rules[i - transitions].actions;
        for (int j = 0; j < commands->count; j++) {
            visit(context, &commands->items[j]);
        }
    }
}

static void mark_written(void *written, const holon_command_t *command) {
    ((bool *)written)[command->signal] = true;
}

/* Marks the slots that the scenario shows to be written from outside the scan. */
static void mark_outside(const holon_setting_t *setting, bool *written) {
    const holon_unit_def_t *unit = setting->unit;
    for (int i = 0; i < setting->scenario->event_count; i++) {
        const holon_event_t *event = &setting->scenario->events[i];
        if (event->kind == HOLON_EVENT_COMMAND && event->unit == unit->number) {
            written[event->command.signal] = true;
        }
    }
    for (int i = 0; unit->serve != NULL && i < unit->serve->point_count; i++) {
        const holon_served_t *point = &unit->serve->points[i];
        if (point->writable && point->verb < 0) {
            written[unit->signals[point->exposed.signal].set_through] = true;
        }
    }
    for (int i = 0; i < unit->operator_rule_count; i++) {
        for (int j = 0; j < unit->operator_rules[i].action_count; j++) {
            written[unit->operator_rules[i].actions[j].target] = true;
        }
    }
}

typedef struct {
    const double *constants;
    bool varies;
} scan_t;

static void note_variable(void *context, const holon_term_t *term) {
    scan_t *scan = context;
    scan->varies |= term->op == HOLON_OP_SIGNAL && isnan(scan->constants[term->signal]);
}

double holon_setting_value(const holon_setting_t *setting, const holon_term_t *term) {
    scan_t scan = {.constants = setting->constants};
    holon_term_walk(term, note_variable, &scan);
    return scan.varies ? NAN : holon_term_value(term, setting->constants);
}

holon_setting_t holon_setting_of(holon_arena_t *arena, const holon_scenario_t *scenario,
                                 const holon_unit_def_t *unit, holon_indices_t freed) {
    holon_setting_t setting = {scenario, unit,
                               holon_arena_alloc(arena, unit->signal_count, sizeof(bool)),
                               holon_arena_alloc(arena, unit->signal_count, sizeof(double))};
    bool *outside = holon_arena_alloc(arena, unit->signal_count, sizeof(bool));
    bool *inside = holon_arena_alloc(arena, unit->signal_count, sizeof(bool));
    mark_outside(&setting, outside);
    holon_for_each_command(unit, mark_written, inside);
    for (int i = 0; i < freed.count; i++) {
        if (holon_scenario_owner(scenario, freed.items[i]) == unit) {
            setting.free[freed.items[i] - unit->offset] = true;
        }
    }
    for (int i = 0; i < unit->signal_count; i++) {
        const holon_signal_def_t *signal = &unit->signals[i];
        int slot = signal->settable ? signal->set_through : i;
        setting.free[i] |= signal->constant && outside[slot];
        setting.constants[i] =
            signal->constant && !setting.free[i] && !inside[slot] ? signal->initial : NAN;
    }
    for (int i = 0; i < unit->params.count; i++) {
        const holon_formula_t *formula = &unit->params.items[i];
        if (isnan(holon_setting_value(&setting, formula->expr->root))) {
            setting.constants[formula->signal] = NAN;
        }
    }
    return setting;
}

typedef struct {
    const holon_scenario_t *scenario;
    holon_subject_t subject;
} survey_t;

static bool is_place(const holon_unit_def_t *unit, int signal) {
    for (int i = 0; i < unit->nets.place_count; i++) {
        if (unit->nets.places[i].signal == signal) {
            return true;
        }
    }
    return false;
}

static void survey_term(void *context, const holon_term_t *term) {
    survey_t *survey = context;
    holon_subject_t *subject = &survey->subject;
    if (term->op != HOLON_OP_SIGNAL) {
        return;
    }
    const holon_unit_def_t *unit = holon_scenario_owner(survey->scenario, term->signal);
    const holon_signal_def_t *signal = &unit->signals[term->signal - unit->offset];
    subject->plant |= holon_is_plant_name(signal->name);
    subject->places_only &= is_place(unit, term->signal - unit->offset);
    if (unit != survey->scenario->top) {
        subject->several_units |= subject->unit != NULL && subject->unit != unit;
        subject->unit = subject->unit != NULL ? subject->unit : unit;
    }
}

holon_subject_t holon_subject_of(const holon_scenario_t *scenario, const holon_expr_t *condition) {
    survey_t survey = {scenario, {.places_only = true}};
    holon_expr_walk(condition, survey_term, &survey);
    survey.subject.places_only &= survey.subject.unit != NULL;
    return survey.subject;
}
