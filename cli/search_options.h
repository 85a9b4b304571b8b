/* The options that the commands which search a net's states share: `verify`, `synth` and `export`.
 */
#pragma once

#include "cli/arguments.h"
#include "cli/progress.h"
#include "model/scenario.h"
#include "workbench/verify/budget.h"

extern const holon_option_t holon_option_max_states;
extern const holon_option_t holon_option_max_memory;
extern const holon_option_t holon_option_free;

/* Reads the first two. The budget draws `progress`, which is to be erased after each search.
 * Complains and returns false if one is wrong. */
bool holon_cli_read_budget(const holon_arguments_t *arguments, holon_progress_t *progress,
                           holon_budget_t *budget);

/* Looks up the names of --free. Complains and returns false if one is no parameter. */
bool holon_cli_read_free(const holon_arguments_t *arguments, holon_arena_t *arena,
                         const holon_scenario_t *scenario, holon_indices_t *freed);
