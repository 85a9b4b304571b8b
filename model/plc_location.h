/* A direct address of IEC 61131-3, such as %IX0.0 or %QW3. */
#pragma once

#include <stdbool.h>

#include "model/memory.h"

typedef struct {
    char area; /* I, Q or M */
    char size; /* X, W, D or L */
    long number;
    long bit; /* of an X */
} holon_plc_location_t;

/* Takes any case, with or without the '%'. As in the standard, an address with no size is a bit's.
 */
bool holon_plc_location_parse(const char *text, holon_plc_location_t *location);

/* Returns the one spelling of an address, so that equal ones have equal texts. */
const char *holon_plc_location_text(holon_arena_t *arena, const holon_plc_location_t *location);
