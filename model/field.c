#include "model/unit.h"

#include <math.h>
#include <string.h>

holon_binding_t holon_clock_binding(const holon_field_device_t *device) {
    return (holon_binding_t){.table = HOLON_TABLE_HOLDING_REGISTER,
                             .address = device->clock,
                             .format = HOLON_FORMAT_U32,
                             .scale = 1};
}

bool holon_devices_share_line(const holon_field_device_t *a, const holon_field_device_t *b) {
    return a->port == b->port && strcmp(a->place, b->place) == 0;
}

void holon_device_describe(const holon_field_device_t *device, char *text, size_t size) {
    if (device->port == 0) {
        holon_append(text, size, "%s", device->place);
    } else if (strchr(device->place, ':') != NULL) {
        holon_append(text, size, "[%s]:%d", device->place, device->port);
    } else {
        holon_append(text, size, "%s:%d", device->place, device->port);
    }
}

static bool same_device(const holon_field_device_t *a, const holon_field_device_t *b) {
    return strcmp(a->name, b->name) == 0 && holon_devices_share_line(a, b) && a->baud == b->baud &&
           a->parity == b->parity && a->stop_bits == b->stop_bits && a->station == b->station &&
           a->poll == b->poll && a->timeout == b->timeout && a->max_age == b->max_age &&
           a->max_gap == b->max_gap && a->clock == b->clock && a->stop_on_loss == b->stop_on_loss;
}

static bool same_wires(const holon_wire_t *a, const holon_wire_t *b, int count) {
    bool same = true;
    for (int i = 0; i < count && same; i++) {
        const holon_binding_t *one = &a[i].binding;
        const holon_binding_t *other = &b[i].binding;
        same = a[i].device == b[i].device && one->table == other->table &&
               one->address == other->address && one->format == other->format &&
               one->order == other->order && one->scale == other->scale &&
               one->offset == other->offset &&
               (a[i].rest == b[i].rest || (isnan(a[i].rest) && isnan(b[i].rest)));
    }
    return same;
}

bool holon_same_field(const holon_unit_def_t *a, const holon_unit_def_t *b) {
    bool same = a->field.device_count == b->field.device_count &&
                (a->shadow == NULL) == (b->shadow == NULL);
    for (int i = 0; i < a->field.device_count && same; i++) {
        same = same_device(&a->field.devices[i], &b->field.devices[i]);
    }
    return same && (a->field.device_count == 0 ||
                    (same_wires(a->field.inputs, b->field.inputs, a->input_channels) &&
                     same_wires(a->field.outputs, b->field.outputs, a->output_channels)));
}
