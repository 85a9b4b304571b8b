/* Turns layers 1 and 2 of a unit into a PLC project that behaves like it, scan for scan. */
#pragma once

#include "workbench/export/plc/project.h"
#include "workbench/verify/budget.h"
#include "workbench/verify/loop/setting.h"

/* Reports what cannot be exported and returns NULL. The project lives in the arena, and refers to
 * the scenario. */
holon_plc_project_t *holon_plc_lower(holon_arena_t *arena, const holon_setting_t *setting,
                                     const holon_budget_t *budget,
                                     holon_diagnostics_t *diagnostics);
