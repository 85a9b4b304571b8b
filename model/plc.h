/* Where a unit's channels are in a PLC that runs its exported supervisor. */
#pragma once

#include "model/diagnostics.h"

typedef struct {
    const char *address; /* "%IX0.0"; NULL where the scenario gives none */
    char size;           /* X, W, D or L */
    bool is_unsigned;    /* of a word */
    double scale;        /* value = scale * raw + offset */
    double offset;
} holon_plc_address_t;

typedef struct {
    holon_origin_t origin;
    holon_plc_address_t *inputs; /* one per channel; both NULL for a unit with no `plc` */
    holon_plc_address_t *outputs;
} holon_plc_addresses_t;
