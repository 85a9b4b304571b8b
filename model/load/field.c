/* A unit's `io`: the place of each of its channels in its devices. */
#include "model/load/channels.h"

#include <math.h>
#include <string.h>

#include "model/suggest.h"

static holon_wire_t *wire_of(const holon_unit_def_t *def, const holon_channel_t *channel) {
    return &(channel->output ? def->field.outputs : def->field.inputs)[channel->number];
}

static holon_wire_t *new_wires(holon_loader_t *loader, int count) {
    holon_wire_t *wires = holon_arena_alloc(loader->arena, count, sizeof *wires);
    for (int i = 0; i < count; i++) {
        wires[i] = (holon_wire_t){.device = HOLON_UNWIRED, .rest = NAN};
    }
    return wires;
}

static int find_device(const holon_builder_t *unit, const holon_yaml_t *node) {
    const holon_field_t *field = &unit->def->field;
    const holon_yaml_t *name = holon_yaml_get(node, "device");
    if (name == NULL) {
        if (field->device_count > 1 && !node->damaged) {
            holon_fail(unit->loader, node->origin, "the unit has several devices; give 'device'");
        }
        return field->device_count == 1 ? 0 : HOLON_UNWIRED;
    }
    holon_suggestion_t suggestion = {.wanted = name->text};
    for (int i = 0; i < field->device_count; i++) {
        if (strcmp(field->devices[i].name, name->text) == 0) {
            return i;
        }
    }
    for (int i = 0; i < field->device_count && holon_is_news(unit->loader, name->origin); i++) {
        holon_suggestion_consider(&suggestion, field->devices[i].name);
    }
    holon_fail(unit->loader, name->origin, "unknown device '%s'%s", name->text,
               holon_suggestion_text(&suggestion));
    return HOLON_UNWIRED;
}

static bool holds_value(const holon_binding_t *binding, double value) {
    uint16_t words[2];
    holon_binding_encode(binding, value, words);
    return fabs(holon_binding_decode(binding, words) - value) <=
           fabs(binding->scale) * 0.5001 + fabs(value) * 1e-6;
}

static void check_output(const holon_builder_t *unit, const holon_channel_t *channel,
                         holon_origin_t origin) {
    const holon_unit_def_t *def = unit->def;
    const holon_wire_t *wire = wire_of(def, channel);
    const holon_field_device_t *device = &def->field.devices[wire->device];
    holon_binding_t clock = holon_clock_binding(device);
    if (!holon_table_is_writable(wire->binding.table)) {
        holon_fail(unit->loader, origin,
                   "'%s' is an output, and %s is read-only; use coil or holding_register",
                   channel->name, holon_modbus_tables[wire->binding.table]);
    } else if (wire->binding.table == HOLON_TABLE_COIL &&
               channel->signal->type != HOLON_TYPE_BOOL) {
        holon_fail(unit->loader, origin, "'%s' is a number, and a coil holds one bit",
                   channel->name);
    } else if (!holds_value(&wire->binding, wire->rest)) {
        holon_fail(unit->loader, origin, "this format and scale cannot hold the safe value, %g",
                   wire->rest);
    } else if (device->clock != HOLON_NO_CLOCK && holon_bindings_overlap(&wire->binding, &clock)) {
        holon_fail(unit->loader, origin, "'%s' overlaps the device's clock", channel->name);
    }
    holon_spend(unit->loader, def->output_channels / 16, origin);
    for (int i = 0; i < def->output_channels && holon_is_news(unit->loader, origin); i++) {
        const holon_wire_t *other = &def->field.outputs[i];
        if (other != wire && other->device == wire->device &&
            holon_bindings_overlap(&wire->binding, &other->binding)) {
            holon_fail(unit->loader, origin, "the outputs '%s' and '%s' overlap",
                       def->signals[holon_channel_signal(def, i, true)].name, channel->name);
        }
    }
}

static void compile_wire(const holon_piece_t *piece, const holon_channel_t *channel,
                         const holon_yaml_t *node) {
    holon_scope_t scope = holon_control_scope(piece);
    holon_loader_t *loader = holon_loader_of(piece);
    const holon_yaml_t *value = holon_yaml_get(node, "value");
    bool unwired = holon_flag(holon_yaml_get(node, "unwired"), false);
    holon_wire_t *wire = wire_of(piece->unit->def, channel);
    if (value != NULL && (!unwired || channel->output)) {
        holon_fail(loader, value->origin, "'value' is for an input that is unwired");
    } else if (unwired && holon_yaml_size(node) > 1 + (value != NULL)) {
        holon_fail(loader, node->origin, "what is unwired has no device or address");
    } else if (unwired) {
        wire->rest = holon_fixed(scope, value, HOLON_WANT_ANY, wire->rest);
    } else if (holon_read_binding(scope, node, &wire->binding)) {
        wire->device = find_device(piece->unit, node);
        if (channel->output && wire->device != HOLON_UNWIRED && piece->unit->def->shadow == NULL) {
            check_output(piece->unit, channel, node->origin);
        }
    }
}

/* No request would ever go to such a device, so it could not be found to be lost. */
static void report_idle_devices(const holon_piece_t *piece, const holon_names_t *channels) {
    const holon_field_t *field = &piece->unit->def->field;
    bool used[HOLON_MAX_DEVICES] = {false};
    for (int i = 0; i < holon_names_count(channels); i++) {
        const holon_wire_t *wire = wire_of(piece->unit->def, holon_names_value(channels, i));
        if (wire->device != HOLON_UNWIRED) {
            used[wire->device] = true;
        }
    }
    for (int i = 0; i < field->device_count; i++) {
        if (!used[i] &&
            (field->devices[i].clock == HOLON_NO_CLOCK || piece->unit->def->shadow != NULL)) {
            holon_fail(holon_loader_of(piece),
                       holon_yaml_get(piece->node, "devices")->entries[i].key->origin,
                       "nothing in 'io' is bound to device '%s'", field->devices[i].name);
        }
    }
}

void holon_compile_field(const holon_piece_t *piece) {
    holon_builder_t *unit = piece->unit;
    holon_loader_t *loader = unit->loader;
    holon_field_t *field = &unit->def->field;
    const holon_yaml_t *io = holon_yaml_get(piece->node, "io");
    if (field->device_count == 0 && io != NULL && !piece->node->damaged) {
        holon_fail(loader, io->origin, "'io' needs 'devices'");
    }
    if (field->device_count == 0 || loader->exhausted) {
        return;
    }
    holon_compile_devices(piece);
    holon_names_t *channels = holon_list_channels(unit);
    field->inputs = new_wires(loader, unit->def->input_channels);
    field->outputs = new_wires(loader, unit->def->output_channels);
    for (int i = 0; i < unit->def->output_channels; i++) {
        field->outputs[i].rest = holon_channel_safe(unit->def, i);
    }
    if (holon_visit_channels(piece, channels, io, compile_wire)) {
        holon_report_left_out(loader, channels,
                              (io != NULL ? io : holon_yaml_get(piece->node, "devices"))->origin,
                              "'io' must bind, or mark {unwired: true}");
    }
    if (holon_diagnostics_count(loader->diagnostics) == 0) {
        report_idle_devices(piece, channels);
    }
}
