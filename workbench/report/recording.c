#include "workbench/report/recording.h"

#include <stdlib.h>
#include <string.h>

static holon_commodity_record_t *commodity_named(holon_recording_t *recording, const char *name) {
    holon_commodity_record_t *commodity = holon_names_get(recording->commodities, name);
    if (commodity == NULL) {
        commodity = holon_arena_alloc(recording->arena, 1, sizeof *commodity);
        commodity->name = holon_arena_text(recording->arena, name, strlen(name));
        holon_names_add(recording->commodities, commodity->name, commodity);
    }
    return commodity;
}

static void add_activity(holon_recording_t *recording, const holon_unit_def_t *unit,
                         const holon_activity_t *def) {
    holon_arena_t *arena = recording->arena;
    int number = recording->activity_count++;
    recording->activities =
        holon_arena_grow(arena, recording->activities, number, sizeof *recording->activities);
    recording->activities[number] =
        (holon_activity_record_t){.name = holon_arena_format(arena, "%s.%s", unit->name, def->name),
                                  .unit = unit,
                                  .def = def};
    for (int i = 0; i < def->yield_count; i++) {
        if (!def->yields[i].used) {
            holon_commodity_record_t *made = commodity_named(recording, def->yields[i].commodity);
            made->makers =
                holon_arena_grow(arena, made->makers, made->maker_count, sizeof *made->makers);
            made->makers[made->maker_count++] = (holon_maker_record_t){
                .activity = number, .amount = unit->offset + def->yields[i].amount};
        }
    }
}

static void add_actuator(holon_recording_t *recording, const holon_unit_def_t *unit,
                         const holon_actuator_t *def) {
    recording->actuators =
        holon_arena_grow(recording->arena, recording->actuators, recording->actuator_count,
                         sizeof *recording->actuators);
    recording->actuators[recording->actuator_count++] = (holon_actuator_record_t){
        .name = holon_arena_format(recording->arena, "%s.%s", unit->name, def->name),
        .unit = unit,
        .def = def};
}

holon_recording_t *holon_recording_new(const holon_scenario_t *scenario, holon_indices_t plotted) {
    holon_recording_t *recording = holon_alloc(1, sizeof *recording);
    holon_arena_t *arena = holon_arena_new();
    recording->scenario = scenario;
    recording->arena = arena;
    recording->trends = holon_trends_new(scenario, plotted);
    recording->units = holon_arena_alloc(arena, scenario->unit_count, sizeof *recording->units);
    recording->goals_met = holon_arena_alloc(arena, scenario->goal_count, sizeof(holon_series_t));
    recording->commodities = holon_names_new(arena);
    for (int i = 0; i < scenario->unit_count; i++) {
        const holon_unit_def_t *unit = scenario->units[i];
        for (int j = 0; j < unit->actuator_count; j++) {
            add_actuator(recording, unit, &unit->actuators[j]);
        }
        for (int j = 0; j < unit->activity_count; j++) {
            add_activity(recording, unit, &unit->activities[j]);
        }
    }
    return recording;
}

static void free_commodity(holon_commodity_record_t *commodity) {
    for (int i = 0; i < commodity->maker_count; i++) {
        holon_series_free(&commodity->makers[i].made);
    }
    holon_series_free(&commodity->made);
    holon_series_free(&commodity->shortfall);
}

void holon_recording_destroy(holon_recording_t **recording) {
    holon_recording_t *self = *recording;
    if (self == NULL) {
        return;
    }
    for (int i = 0; i < self->scenario->unit_count; i++) {
        holon_series_free(&self->units[i].working);
        holon_series_free(&self->units[i].fault);
        holon_series_free(&self->units[i].offline);
    }
    for (int i = 0; i < self->actuator_count; i++) {
        holon_series_free(&self->actuators[i].on);
        holon_series_free(&self->actuators[i].fault);
    }
    for (int i = 0; i < self->activity_count; i++) {
        holon_series_free(&self->activities[i].agreed);
        holon_series_free(&self->activities[i].most);
    }
    for (int i = 0; i < holon_names_count(self->commodities); i++) {
        free_commodity(holon_names_value(self->commodities, i));
    }
    for (int i = 0; i < self->scenario->goal_count; i++) {
        holon_series_free(&self->goals_met[i]);
    }
    for (int i = 0; i < HOLON_COUNT(self->story); i++) {
        free(self->story[i].who);
        free(self->story[i].text);
    }
    holon_series_free(&self->cost);
    holon_trends_destroy(&self->trends);
    holon_arena_destroy(&self->arena);
    free(self);
    *recording = NULL;
}

void holon_recording_sample(holon_recording_t *recording, holon_time_t time,
                            const double *signals) {
    const holon_scenario_t *scenario = recording->scenario;
    holon_trends_sample(recording->trends, time, signals);
    for (int i = 0; i < scenario->unit_count; i++) {
        const double *own = signals + scenario->units[i]->offset;
        const int *modes = scenario->units[i]->status.modes;
        holon_series_add(&recording->units[i].working, time,
                         own[modes[HOLON_MODE_PRODUCING]] + own[modes[HOLON_MODE_DEGRADED]]);
        holon_series_add(&recording->units[i].fault, time, own[modes[HOLON_MODE_FAULT]]);
        holon_series_add(&recording->units[i].offline, time,
                         own[scenario->units[i]->status.offline]);
    }
    for (int i = 0; i < recording->actuator_count; i++) {
        holon_actuator_record_t *actuator = &recording->actuators[i];
        const double *own = signals + actuator->unit->offset;
        holon_series_add(&actuator->on, time, own[actuator->def->feedback.on]);
        holon_series_add(&actuator->fault, time, own[actuator->def->fault]);
    }
    for (int i = 0; i < recording->activity_count; i++) {
        holon_activity_record_t *activity = &recording->activities[i];
        if (activity->def->max != HOLON_NO_SIGNAL) {
            holon_series_add(&activity->most, time,
                             signals[activity->unit->offset + activity->def->max]);
        }
    }
    for (int i = 0; i < scenario->goal_count; i++) {
        holon_series_add(&recording->goals_met[i], time,
                         signals[scenario->top->offset + scenario->goals[i].met]);
    }
}

static double shortfall_of(const holon_agreed_t *agreed, const char *commodity) {
    for (int i = 0; i < agreed->shortfall_count; i++) {
        if (strcmp(agreed->shortfalls[i].commodity, commodity) == 0) {
            return agreed->shortfalls[i].amount;
        }
    }
    return 0;
}

void holon_recording_agree(holon_recording_t *recording, holon_time_t time, const double *signals,
                           const holon_agreed_t *agreed) {
    recording->agreements++;
    holon_series_add(&recording->cost, time, agreed->cost);
    for (int i = 0; i < recording->activity_count; i++) {
        holon_series_add(&recording->activities[i].agreed, time, agreed->rates[i]);
    }
    for (int i = 0; i < agreed->shortfall_count; i++) { /* it may be one that nobody makes */
        commodity_named(recording, agreed->shortfalls[i].commodity);
    }
    for (int i = 0; i < holon_names_count(recording->commodities); i++) {
        holon_commodity_record_t *commodity = holon_names_value(recording->commodities, i);
        double total = 0;
        for (int j = 0; j < commodity->maker_count; j++) {
            holon_maker_record_t *maker = &commodity->makers[j];
            double made = agreed->rates[maker->activity] * signals[maker->amount];
            holon_series_add(&maker->made, time, made);
            total += made;
        }
        holon_series_add(&commodity->made, time, total);
        holon_series_add(&commodity->shortfall, time, shortfall_of(agreed, commodity->name));
    }
}

/* The second half is a ring. */
static int slot_of(int64_t number) {
    return (int)(number < HOLON_STORY_HALF ? number : HOLON_STORY_HALF + number % HOLON_STORY_HALF);
}

void holon_recording_tell(holon_recording_t *recording, holon_time_t time, int severity,
                          const char *who, const char *text) {
    holon_story_line_t *line = &recording->story[slot_of(recording->lines++)];
    free(line->who);
    free(line->text);
    *line = (holon_story_line_t){time, severity, holon_copy_text(who), holon_copy_text(text)};
}

const holon_story_line_t *holon_recording_line(const holon_recording_t *recording, int64_t number) {
    bool kept = number < HOLON_STORY_HALF || number >= recording->lines - HOLON_STORY_HALF;
    return kept && number < recording->lines ? &recording->story[slot_of(number)] : NULL;
}
