/* A unit's channels by name, for the keys that give each of them a place: `io` and `plc`. */
#pragma once

#include "model/load/sections.h"

typedef struct {
    const holon_signal_def_t *signal;
    const char *name;
    int number; /* among the input channels, or among the output channels */
    bool output;
    bool mentioned;
} holon_channel_t;

/* What an output channel holds in the safe state. */
static inline double holon_channel_safe(const holon_unit_def_t *def, int channel) {
    return channel < def->output_count ? def->outputs[channel].safe : 0;
}

/* Returns the input channels and then the output channels. */
holon_names_t *holon_list_channels(holon_builder_t *unit);

typedef void holon_channel_visitor_t(const holon_piece_t *piece, const holon_channel_t *channel,
                                     const holon_yaml_t *node);

/* Visits the channel that each key of `map` names, and reports a key that names none. Returns false
 * if a mistake may be why a channel is left out. */
bool holon_visit_channels(const holon_piece_t *piece, const holon_names_t *channels,
                          const holon_yaml_t *map, holon_channel_visitor_t *visit);

/* Reports the channels that were not visited, if there are any, as a list after `complaint`. */
void holon_report_left_out(holon_loader_t *loader, const holon_names_t *channels,
                           holon_origin_t origin, const char *complaint);
