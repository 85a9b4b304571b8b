/* The systemd files of a bundle. Text from a scenario reaches them only quoted or as a label. */
#pragma once

#include <stdio.h>

#include "cli/bundle.h"

/* Returns a name as a short run of letters, digits, '.', '-' and '_'. One that had to be changed
 * ends with a digest of the original, so that names stay apart. */
const char *holon_service_label(holon_arena_t *arena, const char *name);

/* Returns the name of a unit's service, with ".service". */
const char *holon_service_name(const holon_bundles_t *bundles, const holon_unit_def_t *unit);

/* Reports a serial port that a service cannot be given. */
void holon_service_print(FILE *file, const holon_bundles_t *bundles, const holon_unit_def_t *unit);

/* Prints the target that starts and stops all of one host's units. */
void holon_service_print_target(FILE *file, const holon_bundles_t *bundles, const char *host);
