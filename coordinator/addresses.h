/* Where the units of a complex listen: at the scenario's addresses when they are deployed, or
 * wherever a `holon run` on this machine has put them. */
#pragma once

#include <sys/types.h>

#include "model/scenario.h"

/* Returns one address per unit, with host names looked up; or NULL, with the reason in `error`. A
 * unit with no address gets a local one that follows from the names. */
const char **holon_deployed_addresses(holon_arena_t *arena, const holon_scenario_t *scenario,
                                      char *error, size_t size);

/* Returns the first address that other machines could reach, or NULL. */
const char *holon_first_remote_address(const char *const *addresses, int count);

/* A run tells its addresses to whoever of the same user asks, on a socket that is not in the file
 * system. Returns its descriptor, or -1. */
int holon_directory_open(const holon_scenario_t *scenario);

/* Answers those who are waiting, without blocking. */
void holon_directory_answer(int directory, const holon_scenario_t *scenario,
                            const char *const *addresses);

enum { HOLON_MAX_RUNS = 16 };

typedef struct {
    pid_t pid;
    const char **addresses;
} holon_run_t;

/* Finds this user's runs of the scenario, and returns their number. */
int holon_directory_search(holon_arena_t *arena, const holon_scenario_t *scenario,
                           holon_run_t runs[HOLON_MAX_RUNS]);
