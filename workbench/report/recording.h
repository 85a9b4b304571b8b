/* What a report keeps of a run while it goes on. Its memory does not grow with the run's length. */
#pragma once

#include "workbench/report/trends.h"

/* The story keeps so many lines from its start, and as many from its end. */
enum { HOLON_STORY_HALF = 250 };

typedef struct {
    const char *name;
    const holon_unit_def_t *unit;
    const holon_actuator_t *def;
    holon_series_t on;
    holon_series_t fault;
} holon_actuator_record_t;

typedef struct {
    holon_series_t working; /* producing or degraded */
    holon_series_t fault;
    holon_series_t offline;
} holon_unit_record_t;

typedef struct {
    const char *name;
    const holon_unit_def_t *unit;
    const holon_activity_t *def;
    holon_series_t agreed;
    holon_series_t most;
} holon_activity_record_t;

/* One activity's agreed part in making a commodity. */
typedef struct {
    int activity;
    int amount; /* the signal with its yield */
    holon_series_t made;
} holon_maker_record_t;

typedef struct {
    const char *name;
    holon_maker_record_t *makers;
    int maker_count;
    holon_series_t made;
    holon_series_t shortfall;
} holon_commodity_record_t;

typedef struct {
    holon_time_t time;
    int severity; /* 0 for news, 1 for a warning, more for a failure */
    char *who;
    char *text;
} holon_story_line_t;

typedef struct {
    const holon_scenario_t *scenario;
    holon_arena_t *arena;
    holon_trends_t *trends;
    holon_unit_record_t *units;
    holon_actuator_record_t *actuators;
    int actuator_count;
    holon_activity_record_t *activities; /* unit after unit */
    int activity_count;
    holon_names_t *commodities; /* to a holon_commodity_record_t */
    holon_series_t *goals_met;
    holon_series_t cost;
    int64_t agreements;
    holon_story_line_t story[2 * HOLON_STORY_HALF];
    int64_t lines; /* told, whether kept or not */
} holon_recording_t;

typedef struct {
    const char *commodity;
    double amount;
} holon_shortfall_t;

typedef struct {
    double cost;
    const double *rates; /* one per activity, unit after unit */
    const holon_shortfall_t *shortfalls;
    int shortfall_count;
} holon_agreed_t;

/* `plotted` is as for holon_trends_new(). */
holon_recording_t *holon_recording_new(const holon_scenario_t *scenario, holon_indices_t plotted);
void holon_recording_destroy(holon_recording_t **recording);

/* `signals` are all the scenario's. */
void holon_recording_sample(holon_recording_t *recording, holon_time_t time, const double *signals);
void holon_recording_agree(holon_recording_t *recording, holon_time_t time, const double *signals,
                           const holon_agreed_t *agreed);
void holon_recording_tell(holon_recording_t *recording, holon_time_t time, int severity,
                          const char *who, const char *text);

/* Returns a line of the story by its number from 0, or NULL if it was not kept. */
const holon_story_line_t *holon_recording_line(const holon_recording_t *recording, int64_t number);
