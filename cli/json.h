/* Results as JSON, for --json. */
#pragma once

#include "console/message_json.h"
#include "coordinator/observer/observer.h"

/* Returns what `sim` and `run` both report. */
json_t *holon_json_outcome(const holon_observer_t *observer, bool ok);

/* Prints an object on standard output and releases it. */
void holon_json_print(json_t *object);
