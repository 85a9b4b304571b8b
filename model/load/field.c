/* A unit's `io`: the place of each of its channels in its devices. */
#include "model/load/loader.h"

#include <math.h>
#include <string.h>

#include "model/suggest.h"

typedef struct {
    const holon_signal_def_t *signal;
    holon_wire_t *wire;
    bool output;
    bool mentioned;
} channel_t;

static const char *name_of(const channel_t *channel) {
    return channel->signal->name != NULL ? channel->signal->name : "";
}

static holon_wire_t *list_channels(holon_builder_t *unit, holon_names_t *channels, bool output) {
    const holon_unit_def_t *def = unit->def;
    int count = output ? def->output_channels : def->input_channels;
    holon_wire_t *wires = holon_arena_alloc(unit->loader->arena, count, sizeof *wires);
    for (int i = 0; i < count && holon_spend(unit->loader, def->actuator_count / 16, def->origin);
         i++) {
        channel_t *channel = holon_arena_alloc(unit->loader->scratch, 1, sizeof *channel);
        wires[i] = (holon_wire_t){.device = HOLON_UNWIRED, .rest = output ? 0 : NAN};
        if (output && i < def->output_count) {
            wires[i].rest = def->outputs[i].safe;
        }
        *channel = (channel_t){&def->signals[holon_channel_signal(def, i, output)], &wires[i],
                               output, false};
        holon_names_add(channels, name_of(channel), channel);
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

static void check_output(const holon_builder_t *unit, const channel_t *channel,
                         holon_origin_t origin) {
    const holon_unit_def_t *def = unit->def;
    const holon_wire_t *wire = channel->wire;
    const holon_field_device_t *device = &def->field.devices[wire->device];
    holon_binding_t clock = holon_clock_binding(device);
    if (!holon_table_is_writable(wire->binding.table)) {
        holon_fail(unit->loader, origin,
                   "'%s' is an output, and %s is read-only; use coil or holding_register",
                   name_of(channel), holon_modbus_tables[wire->binding.table]);
    } else if (wire->binding.table == HOLON_TABLE_COIL &&
               channel->signal->type != HOLON_TYPE_BOOL) {
        holon_fail(unit->loader, origin, "'%s' is a number, and a coil holds one bit",
                   name_of(channel));
    } else if (!holds_value(&wire->binding, wire->rest)) {
        holon_fail(unit->loader, origin, "this format and scale cannot hold the safe value, %g",
                   wire->rest);
    } else if (device->clock != HOLON_NO_CLOCK && holon_bindings_overlap(&wire->binding, &clock)) {
        holon_fail(unit->loader, origin, "'%s' overlaps the device's clock", name_of(channel));
    }
    holon_spend(unit->loader, def->output_channels / 16, origin);
    for (int i = 0; i < def->output_channels && holon_is_news(unit->loader, origin); i++) {
        const holon_wire_t *other = &def->field.outputs[i];
        if (other != wire && other->device == wire->device &&
            holon_bindings_overlap(&wire->binding, &other->binding)) {
            holon_fail(unit->loader, origin, "the outputs '%s' and '%s' overlap",
                       def->signals[holon_channel_signal(def, i, true)].name, name_of(channel));
        }
    }
}

static void compile_wire(const holon_piece_t *piece, channel_t *channel, const holon_yaml_t *node) {
    holon_scope_t scope = holon_control_scope(piece);
    holon_loader_t *loader = holon_loader_of(piece);
    const holon_yaml_t *value = holon_yaml_get(node, "value");
    bool unwired = holon_flag(holon_yaml_get(node, "unwired"), false);
    channel->mentioned = true;
    if (value != NULL && (!unwired || channel->output)) {
        holon_fail(loader, value->origin, "'value' is for an input that is unwired");
    } else if (unwired && holon_yaml_size(node) > 1 + (value != NULL)) {
        holon_fail(loader, node->origin, "what is unwired has no device or address");
    } else if (unwired) {
        channel->wire->rest = holon_fixed(scope, value, HOLON_WANT_ANY, channel->wire->rest);
    } else if (holon_read_binding(scope, node, &channel->wire->binding)) {
        channel->wire->device = find_device(piece->unit, node);
        if (channel->output && channel->wire->device != HOLON_UNWIRED) {
            check_output(piece->unit, channel, node->origin);
        }
    }
}

static void report_unknown(holon_loader_t *loader, const holon_names_t *channels,
                           const holon_yaml_t *key) {
    holon_suggestion_t suggestion = {.wanted = key->text};
    if (holon_is_news(loader, key->origin)) {
        holon_suggestion_consider_all(&suggestion, channels);
        holon_fail(loader, key->origin,
                   "'%s' is no input, output, or contact or coil of an actuator%s", key->text,
                   holon_suggestion_text(&suggestion));
    }
}

static void report_unbound(const holon_builder_t *unit, const holon_names_t *channels,
                           holon_origin_t origin) {
    char list[400] = "";
    for (int i = 0; i < holon_names_count(channels); i++) {
        const channel_t *channel = holon_names_value(channels, i);
        if (!channel->mentioned) {
            holon_append(list, sizeof list, "%s%s", list[0] != '\0' ? ", " : "", name_of(channel));
        }
    }
    if (list[0] != '\0') {
        holon_fail(unit->loader, origin, "'io' must bind, or mark {unwired: true}: %s", list);
    }
}

/* No request would ever go to such a device, so it could not be found to be lost. */
static void report_idle_devices(const holon_piece_t *piece, const holon_names_t *channels) {
    const holon_field_t *field = &piece->unit->def->field;
    bool used[HOLON_MAX_DEVICES] = {false};
    for (int i = 0; i < holon_names_count(channels); i++) {
        const holon_wire_t *wire = ((const channel_t *)holon_names_value(channels, i))->wire;
        if (wire->device != HOLON_UNWIRED) {
            used[wire->device] = true;
        }
    }
    for (int i = 0; i < field->device_count; i++) {
        if (!used[i] && field->devices[i].clock == HOLON_NO_CLOCK) {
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
    holon_names_t *channels = holon_names_new(loader->scratch);
    field->inputs = list_channels(unit, channels, false);
    field->outputs = list_channels(unit, channels, true);
    bool sound = !unit->lossy && (io == NULL || !io->damaged);
    for (int i = 0; io != NULL && holon_has_next(loader, io, i); i++) {
        channel_t *channel = holon_names_get(channels, io->entries[i].key->text);
        if (channel != NULL) {
            compile_wire(piece, channel, io->entries[i].value);
        } else if (!unit->lossy) {
            report_unknown(loader, channels, io->entries[i].key);
            sound = false;
        }
    }
    if (sound) {
        report_unbound(unit, channels,
                       (io != NULL ? io : holon_yaml_get(piece->node, "devices"))->origin);
    }
    if (holon_diagnostics_count(loader->diagnostics) == 0) {
        report_idle_devices(piece, channels);
    }
}
