/* What both programs need: loading with the errors printed, story lines, and signals. */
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

/* Warns on standard error of each net file whose editor set times or priorities. */
void holon_print_unread_timing(const holon_scenario_t *scenario);

/* Prints text that came from a file, with spaces for any control characters in it. */
void holon_print_text(FILE *file, const char *text);

void holon_print_line(FILE *file, const holon_line_t *line, int who_width);

/* Returns a descriptor that is readable once the program is asked to stop. SIGINT counts only
 * `with_keyboard`. Call it before starting threads. */
int holon_watch_signals(bool with_keyboard);

/* Lets the process hold as many sockets as the system allows. */
void holon_raise_descriptor_limit(void);
