/* A unit's `plc`: the address of each of its channels in a PLC. */
#include "model/load/channels.h"

#include <math.h>

#include "model/plc_location.h"

enum { LAST_BIT = 7 };

static bool is_bit(const holon_unit_def_t *def, const holon_channel_t *channel) {
    if (!channel->output && channel->number < def->input_count) {
        return holon_raw_want(&def->inputs[channel->number]) == HOLON_WANT_BOOL;
    }
    return channel->signal->type == HOLON_TYPE_BOOL;
}

static bool read_location(const holon_builder_t *unit, const holon_channel_t *channel,
                          const holon_yaml_t *at, holon_plc_location_t *location) {
    char area = channel->output ? 'Q' : 'I';
    bool bit = is_bit(unit->def, channel);
    if (!holon_plc_location_parse(at->text, location)) {
        holon_fail(unit->loader, at->origin, "'%s' is no PLC address; write it as %%%c%s", at->text,
                   area, bit ? "X0.0" : "W0");
    } else if (location->area == 'M') {
        holon_fail(unit->loader, at->origin,
                   "the export keeps %%M for settings and the agents' values; use %%%c", area);
    } else if (location->area != area) {
        holon_fail(unit->loader, at->origin, "'%s' is an %s, so its address starts with %%%c",
                   channel->name, channel->output ? "output" : "input", area);
    } else if (bit && location->size != 'X') {
        holon_fail(unit->loader, at->origin, "'%s' is one bit; give an address such as %%%cX0.0",
                   channel->name, area);
    } else if (!bit && location->size == 'X') {
        holon_fail(unit->loader, at->origin,
                   "'%s' takes a number; use %%%cW (16 bits), %%%cD (REAL) or %%%cL (LREAL)",
                   channel->name, area, area, area);
    } else if (location->bit > LAST_BIT) {
        holon_fail(unit->loader, at->origin, "the bits of a byte are 0 to %d", LAST_BIT);
    } else {
        return true;
    }
    return false;
}

static void check_safe_value(const holon_builder_t *unit, const holon_channel_t *channel,
                             const holon_plc_address_t *address, holon_origin_t origin) {
    int low = address->is_unsigned ? 0 : INT16_MIN;
    int high = address->is_unsigned ? UINT16_MAX : INT16_MAX;
    double safe = holon_channel_safe(unit->def, channel->number);
    double raw = round((safe - address->offset) / address->scale);
    if (raw < low || raw > high) {
        holon_fail(unit->loader, origin,
                   "the safe value of '%s', %g, is %g in this word, which holds %d to %d",
                   channel->name, safe, raw, low, high);
    }
}

static void read_coding(const holon_piece_t *piece, const holon_channel_t *channel,
                        const holon_yaml_t *node, holon_plc_address_t *address) {
    holon_loader_t *loader = holon_loader_of(piece);
    const holon_yaml_t *is_unsigned = holon_yaml_get(node, "unsigned");
    address->is_unsigned = holon_flag(is_unsigned, false);
    if (is_unsigned != NULL && address->size != 'W') {
        holon_fail(loader, is_unsigned->origin, "'unsigned' is for a word, such as %%IW0");
    } else if (address->size == 'X' && holon_yaml_size(node) > 1) {
        holon_fail(loader, node->origin, "a single bit has no 'scale' or 'offset'");
    } else if (holon_read_scaling(holon_control_scope(piece), node, &address->scale,
                                  &address->offset) &&
               channel->output && address->size == 'W') {
        check_safe_value(piece->unit, channel, address, node->origin);
    }
}

static holon_plc_address_t *address_of(const holon_piece_t *piece, const holon_channel_t *channel) {
    const holon_plc_addresses_t *plc = &piece->unit->def->plc;
    return &(channel->output ? plc->outputs : plc->inputs)[channel->number];
}

static void compile_address(const holon_piece_t *piece, const holon_channel_t *channel,
                            const holon_yaml_t *node) {
    holon_loader_t *loader = holon_loader_of(piece);
    const holon_yaml_t *at = node->kind == HOLON_YAML_MAP ? holon_yaml_get(node, "at") : node;
    holon_plc_address_t *address = address_of(piece, channel);
    holon_plc_location_t location;
    if (at == NULL && !node->damaged) {
        holon_fail(loader, node->origin, "'%s' needs 'at'", channel->name);
    }
    if (at == NULL || !read_location(piece->unit, channel, at, &location)) {
        return;
    }
    *address = (holon_plc_address_t){.address = holon_plc_location_text(loader->arena, &location),
                                     .size = location.size,
                                     .scale = 1};
    read_coding(piece, channel, node, address);
}

static void report_shared(const holon_piece_t *piece, const holon_names_t *channels,
                          const holon_yaml_t *map) {
    holon_loader_t *loader = holon_loader_of(piece);
    holon_names_t *owners = holon_names_new(loader->scratch);
    for (int i = 0; holon_has_next(loader, map, i); i++) {
        holon_channel_t *channel = holon_names_get(channels, map->entries[i].key->text);
        const char *address = channel != NULL ? address_of(piece, channel)->address : NULL;
        if (address != NULL && !holon_names_add(owners, address, channel)) {
            const holon_channel_t *owner = holon_names_get(owners, address);
            holon_fail(loader, map->entries[i].key->origin, "'%s' and '%s' are both at %s",
                       owner->name, channel->name, address);
        }
    }
}

void holon_compile_plc(const holon_piece_t *piece) {
    holon_loader_t *loader = holon_loader_of(piece);
    holon_unit_def_t *def = piece->unit->def;
    const holon_yaml_t *map = holon_yaml_get(piece->node, "plc");
    if (map == NULL || loader->exhausted) {
        return;
    }
    def->plc = (holon_plc_addresses_t){
        .origin = map->origin,
        .inputs = holon_arena_alloc(loader->arena, def->input_channels, sizeof *def->plc.inputs),
        .outputs =
            holon_arena_alloc(loader->arena, def->output_channels, sizeof *def->plc.outputs)};
    holon_names_t *channels = holon_list_channels(piece->unit);
    bool sound = holon_visit_channels(piece, channels, map, compile_address);
    report_shared(piece, channels, map);
    if (sound) {
        holon_report_left_out(loader, channels, map->origin, "'plc' gives no address to");
    }
}
