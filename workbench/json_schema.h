/* The scenario format as a JSON Schema, so that editors can complete and check keys. */
#pragma once

#include <jansson.h>

json_t *holon_json_schema(void);
