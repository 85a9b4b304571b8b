/* What the surroundings of a unit may do to it, and which of its signals are constant. */
#pragma once

#include "model/scenario.h"

typedef struct {
    const holon_scenario_t *scenario;
    const holon_unit_def_t *unit;
    /* Per signal. A parameter is free if an event, a SCADA or the operator agent sets it, or the
     * user says so; it is constant if neither they nor the logic do. */
    bool *free;
    double *constants; /* NaN for one that is not */
} holon_setting_t;

/* `freed` lists further signals among all the scenario's. The result lives in the arena. */
holon_setting_t holon_setting_of(holon_arena_t *arena, const holon_scenario_t *scenario,
                                 const holon_unit_def_t *unit, holon_indices_t freed);

/* Returns a term's value if it reads only constants, and otherwise NaN. */
double holon_setting_value(const holon_setting_t *setting, const holon_term_t *term);

/* Calls `visit` for each command of the unit's transitions and rules. */
void holon_for_each_command(const holon_unit_def_t *unit,
                            void (*visit)(void *context, const holon_command_t *command),
                            void *context);

/* What a condition on all the scenario's signals reads. */
typedef struct {
    const holon_unit_def_t *unit; /* the first, or NULL */
    bool several_units;
    bool plant;
    bool places_only;
} holon_subject_t;

holon_subject_t holon_subject_of(const holon_scenario_t *scenario, const holon_expr_t *condition);
