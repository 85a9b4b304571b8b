/* The options that `holon run` and `holon console` share. */
#pragma once

#include "cli/arguments.h"
#include "console/console.h"

extern const holon_option_t holon_option_console;
extern const holon_option_t holon_option_tls_cert;
extern const holon_option_t holon_option_tls_key;
extern const holon_option_t holon_option_users;

#define HOLON_GATE_OPTIONS                                                                         \
    &holon_option_console, &holon_option_tls_cert, &holon_option_tls_key, &holon_option_users

#define HOLON_USUAL_RETENTION (HOLON_HOUR * 24 * 7)

/* Returns false after printing what is wrong. The gate must be closed either way. */
bool holon_cli_open_gate(holon_gate_t *gate, const holon_arguments_t *arguments);

/* Serves until the program is told to stop, by Ctrl-C too if it is `attended`; then it first prints
 * its address. Returns the exit status. */
int holon_cli_serve_console(const holon_console_config_t *config,
                            const holon_arguments_t *arguments, bool attended);
