/* The sections of `holon verify` on a unit's closed loop and its properties. */
#pragma once

#include "cli/verify.h"
#include "workbench/verify/loop/closed_loop.h"

/* A `never` of the scenario. */
typedef struct {
    const holon_expectation_t *expectation;
    holon_subject_t subject;
} holon_property_t;

/* Returns the properties that are judged with this unit. They live in the arena. */
holon_property_t *holon_verify_properties_of(holon_arena_t *arena, const holon_scenario_t *scenario,
                                             const holon_unit_def_t *unit, int *count);

void holon_verify_closed_loop(holon_verify_subject_t *subject);

/* --reach, for a condition that reads more than places. */
void holon_verify_loop_reach(holon_verify_subject_t *subject);

void holon_verify_properties(holon_verify_subject_t *subject, const holon_property_t *properties,
                             int count, const holon_closed_loop_t *found);

/* Returns the scans of a finding, or null if it has none. */
json_t *holon_story_json(const holon_finding_t *finding);
void holon_story_print(const holon_finding_t *finding);
