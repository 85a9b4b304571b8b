/* Results as JSON, for --json. */
#pragma once

#include <jansson.h>

#include "coordinator/observer/observer.h"

/* Returns a string; bytes that are not UTF-8, as in a file's name, become '?'. */
json_t *holon_json_text(const char *text);

/* Returns a number, or null for one that is not finite. */
json_t *holon_json_number(double value);

json_t *holon_json_signal(const holon_signal_def_t *signal, double value);
json_t *holon_json_amounts(Holon__Amount *const *items, size_t count);

/* Returns what `sim` and `run` both report. */
json_t *holon_json_outcome(const holon_observer_t *observer, bool ok);

/* Prints an object on standard output and releases it. */
void holon_json_print(json_t *object);
