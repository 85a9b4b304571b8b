/* The whole complex as JSON. docs/console-api.md has the keys. */
#pragma once

#include "console/internal.h"

/* What does not change: units, streams and the names of signals. */
json_t *holon_view_model(const holon_console_t *console);

/* Modes, capacities, goals and alarms. */
json_t *holon_view_overview(const holon_console_t *console);

/* One unit's part of that. */
json_t *holon_view_summary(const holon_seen_t *seen);
