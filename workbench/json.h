/* Texts, numbers and signals as JSON values that are always valid. */
#pragma once

#include <jansson.h>

#include "model/signal.h"

/* Returns a string; bytes that are not UTF-8, as in a file's name, become '?'. NULL gives "". */
json_t *holon_json_text(const char *text);

/* Returns a number, or null for one that is not finite. */
json_t *holon_json_number(double value);

json_t *holon_json_signal(const holon_signal_def_t *signal, double value);

/* Returns a value as compact text, to be released with free(), and releases the value. */
char *holon_json_pack(json_t *value);

/* Returns the string that an object has under a key, or "". */
const char *holon_json_text_at(const json_t *object, const char *key);
