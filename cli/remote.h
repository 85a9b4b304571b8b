/* What the commands for a running complex share: finding its units, keys, and asking. */
#pragma once

#include "cli/common.h"
#include "coordinator/keys.h"
#include "proto/client.h"

extern const holon_option_t holon_option_as;
extern const holon_option_t holon_option_run;

#define HOLON_REMOTE_OPTIONS                                                                       \
    &holon_option_keys, &holon_option_as, &holon_option_run, &holon_option_set

typedef struct {
    const holon_arguments_t *arguments;
    holon_scenario_t *scenario;
    holon_arena_t *arena;
    holon_keys_t *keys;
    holon_key_pair_t pair;
    holon_client_config_t config;
    holon_client_t *client;
    const char *who;
} holon_remote_t;

typedef struct {
    Holon__Reply *reply; /* or NULL, and then there is a problem */
    const char *problem;
} holon_answer_t;

/* Loads the scenario, and finds a `holon run` of it on this machine or else its deployed addresses.
 * Returns false after complaining; it must be closed either way. */
bool holon_remote_open(holon_remote_t *remote, const holon_arguments_t *arguments);
void holon_remote_close(holon_remote_t *remote);

/* Opens, acts and closes. Returns the exit status. */
int holon_remote_main(const holon_arguments_t *arguments, int (*act)(holon_remote_t *remote));

/* A part of opening: fills in `config`, and starts no thread. Returns false after complaining. */
bool holon_remote_address(holon_remote_t *remote, const holon_scenario_t *scenario,
                          const char *const *addresses, const char *keys_folder);

/* Puts one request to several units and waits for them all. The answers last until it is closed. */
holon_answer_t *holon_remote_ask(holon_remote_t *remote, holon_indices_t units,
                                 Holon__Request *request);

/* Prints what went wrong or what the unit warns of, and returns the exit status for that. */
int holon_remote_judge(const holon_remote_t *remote, int unit, const holon_answer_t *answer);

/* Returns the units that the operands from `first` on name, or all. Its count is 0 after a
 * complaint. */
holon_indices_t holon_remote_units(const holon_remote_t *remote, int first);
