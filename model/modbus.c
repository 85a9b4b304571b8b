#include "model/modbus.h"

#include <float.h>
#include <math.h>
#include <string.h>

const char *const holon_modbus_tables[] = {"coil", "discrete_input", "input_register",
                                           "holding_register", NULL};
const char *const holon_modbus_formats[] = {"i16", "u16", "i32", "u32", "f32", NULL};
const char *const holon_modbus_orders[] = {"abcd", "cdab", "badc", "dcba", NULL};

static const struct {
    double low;
    double high;
} ranges[] = {[HOLON_FORMAT_I16] = {INT16_MIN, INT16_MAX},
              [HOLON_FORMAT_U16] = {0, UINT16_MAX},
              [HOLON_FORMAT_I32] = {INT32_MIN, INT32_MAX},
              [HOLON_FORMAT_U32] = {0, UINT32_MAX},
              [HOLON_FORMAT_F32] = {-FLT_MAX, FLT_MAX}};

int holon_binding_width(const holon_binding_t *binding) {
    return holon_table_has_bits(binding->table) || binding->format < HOLON_FORMAT_I32 ? 1 : 2;
}

bool holon_bindings_overlap(const holon_binding_t *a, const holon_binding_t *b) {
    return a->table == b->table && a->address < b->address + holon_binding_width(b) &&
           b->address < a->address + holon_binding_width(a);
}

/* From the wire's order to the number's, and equally back. */
static uint32_t reorder(const holon_binding_t *binding, uint32_t bits) {
    if (binding->order == HOLON_ORDER_BADC || binding->order == HOLON_ORDER_DCBA) {
        bits = (bits & 0x00ff00ffU) << 8 | (bits & 0xff00ff00U) >> 8;
    }
    if (holon_binding_width(binding) == 2 &&
        (binding->order == HOLON_ORDER_CDAB || binding->order == HOLON_ORDER_DCBA)) {
        bits = bits << 16 | bits >> 16;
    }
    return bits;
}

double holon_binding_decode(const holon_binding_t *binding, const uint16_t *words) {
    if (holon_table_has_bits(binding->table)) {
        return words[0] != 0;
    }
    uint32_t bits =
        reorder(binding,
                holon_binding_width(binding) == 2 ? (uint32_t)words[0] << 16 | words[1] : words[0]);
    double raw = bits;
    if (binding->format == HOLON_FORMAT_F32) {
        float real = 0;
        memcpy(&real, &bits, sizeof real);
        raw = real;
    } else if (raw > ranges[binding->format].high) { /* two's complement */
        raw += 2 * ranges[binding->format].low;
    }
    double value = binding->scale * raw + binding->offset;
    return isfinite(value) ? value : NAN;
}

void holon_binding_encode(const holon_binding_t *binding, double value, uint16_t *words) {
    if (holon_table_has_bits(binding->table)) {
        words[0] = value != 0 && !isnan(value);
        return;
    }
    double raw = (value - binding->offset) / binding->scale;
    if (!isnan(raw)) {
        raw = fmin(fmax(raw, ranges[binding->format].low), ranges[binding->format].high);
    }
    uint32_t bits = 0;
    if (binding->format == HOLON_FORMAT_F32) {
        float real = (float)raw;
        memcpy(&bits, &real, sizeof bits);
    } else if (!isnan(raw)) {
        bits = (uint32_t)llround(raw);
    }
    bits = reorder(binding, bits);
    if (holon_binding_width(binding) == 2) {
        *words++ = (uint16_t)(bits >> 16);
    }
    *words = (uint16_t)bits;
}
