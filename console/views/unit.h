/* One unit in full as JSON: nets, faceplates and signals. docs/console-api.md has the keys. */
#pragma once

#include <jansson.h>

#include "console/mirror.h"

json_t *holon_view_unit(const holon_seen_t *seen);

/* Sets the range that an operator's value for a signal must lie in; an open end is infinite. */
void holon_setting_range(const holon_seen_t *seen, int signal, double *low, double *high);
