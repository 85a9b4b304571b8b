/* What both programs need: loading with the errors printed, keys, and story lines. */
#pragma once

#include "cli/arguments.h"
#include "coordinator/observer/observer.h"

/* Loads the scenario in the first operand with the --set options. Returns NULL if it has errors,
 * which are then in `diagnostics`. */
holon_scenario_t *holon_cli_try_load(const holon_arguments_t *arguments,
                                     holon_diagnostics_t *diagnostics);

/* As that, printing the errors. */
holon_scenario_t *holon_cli_load(const holon_arguments_t *arguments);

extern const holon_option_t holon_option_keys;

/* Returns the unit of that name, or complains and returns NULL. */
const holon_unit_def_t *holon_cli_unit(const holon_arguments_t *arguments,
                                       const holon_scenario_t *scenario, const char *name);

/* Returns --keys, or the folder `keys` beside the scenario if there is one, or NULL. */
const char *holon_cli_keys_folder(const holon_arguments_t *arguments, holon_arena_t *arena);

/* Returns the deployed units' addresses. Complains and returns NULL if one is wrong, or is beyond
 * loopback while there are no keys. */
const char **holon_cli_addresses(const holon_arguments_t *arguments, holon_arena_t *arena,
                                 const holon_scenario_t *scenario, const char *keys_folder);

/* Prints each as `file:line:column: what is wrong` on standard error. */
void holon_print_diagnostics(const holon_diagnostics_t *diagnostics);

/* As that, and destroys them. */
void holon_flush_diagnostics(holon_diagnostics_t **diagnostics);

/* Prints each as `file:line:column: warning: ...` on standard error. */
void holon_print_warnings(const holon_diagnostics_t *warnings);

/* Warns on standard error of what a scenario's files say to no effect. */
void holon_print_scenario_warnings(const holon_scenario_t *scenario);

/* Prints text that came from a file, with spaces for any control characters in it. */
void holon_print_text(FILE *file, const char *text);

/* Prints a name, and spaces up to `width` characters. */
void holon_print_padded(FILE *file, const char *name, int width);

void holon_print_line(FILE *file, const holon_line_t *line, int who_width);
