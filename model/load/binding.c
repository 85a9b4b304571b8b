/* One place in a Modbus device, such as {input_register: 0, format: f32, scale: 0.1}. */
#include "model/load/sections.h"

#include <math.h>

static bool refuse_coding(holon_loader_t *loader, const holon_yaml_t *node) {
    static const char *const keys[] = {"format", "order", "scale", "offset"};
    for (int i = 0; i < HOLON_COUNT(keys); i++) {
        const holon_yaml_t *value = holon_yaml_get(node, keys[i]);
        if (value != NULL) {
            holon_fail(loader, value->origin, "'%s' is for registers, and this is a single bit",
                       keys[i]);
            return false;
        }
    }
    return true;
}

bool holon_read_scaling(holon_scope_t scope, const holon_yaml_t *node, double *scale,
                        double *offset) {
    const holon_yaml_t *written = holon_yaml_get(node, "scale");
    *scale = holon_number(scope, written, 1);
    *offset = holon_number(scope, holon_yaml_get(node, "offset"), 0);
    if (*scale == 0 || !isfinite(*scale) || !isfinite(*offset)) {
        holon_fail(holon_loader_of(scope.piece), (written != NULL ? written : node)->origin,
                   "'scale' must not be 0, and it and 'offset' must be finite");
        return false;
    }
    return true;
}

static bool read_coding(holon_scope_t scope, const holon_yaml_t *node, holon_binding_t *binding) {
    binding->format = (holon_modbus_format_t)holon_choice_index(
        holon_modbus_formats, holon_yaml_get_text(node, "format", "u16"));
    binding->order = (holon_modbus_order_t)holon_choice_index(
        holon_modbus_orders, holon_yaml_get_text(node, "order", "abcd"));
    return holon_read_scaling(scope, node, &binding->scale, &binding->offset);
}

bool holon_read_binding(holon_scope_t scope, const holon_yaml_t *node, holon_binding_t *binding) {
    holon_loader_t *loader = holon_loader_of(scope.piece);
    const holon_yaml_t *address = NULL;
    int tables = 0;
    *binding = (holon_binding_t){.format = HOLON_FORMAT_U16, .scale = 1};
    for (int table = 0; table < HOLON_TABLE_COUNT; table++) {
        if (holon_yaml_get(node, holon_modbus_tables[table]) != NULL) {
            address = holon_yaml_get(node, holon_modbus_tables[table]);
            binding->table = (holon_modbus_table_t)table;
            tables++;
        }
    }
    if (tables != 1) {
        if (!node->damaged) {
            holon_fail(loader, node->origin,
                       "give exactly one of coil, discrete_input, input_register and "
                       "holding_register");
        }
        return false;
    }
    binding->address = holon_integer(scope, address, 0, HOLON_MODBUS_ADDRESSES - 1, -1);
    bool coded = holon_table_has_bits(binding->table) ? refuse_coding(loader, node)
                                                      : read_coding(scope, node, binding);
    if (binding->address + holon_binding_width(binding) > HOLON_MODBUS_ADDRESSES) {
        holon_fail(loader, address->origin, "%s takes two registers, and the last one is %d",
                   holon_modbus_formats[binding->format], HOLON_MODBUS_ADDRESSES - 1);
        return false;
    }
    return coded && binding->address >= 0;
}
