/* Where a value lives in a Modbus device, and how it is coded there. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum { HOLON_MODBUS_ADDRESSES = 65536 };

typedef enum {
    HOLON_TABLE_COIL,
    HOLON_TABLE_DISCRETE_INPUT,
    HOLON_TABLE_INPUT_REGISTER,
    HOLON_TABLE_HOLDING_REGISTER,
    HOLON_TABLE_COUNT
} holon_modbus_table_t;

typedef enum {
    HOLON_FORMAT_I16,
    HOLON_FORMAT_U16,
    HOLON_FORMAT_I32,
    HOLON_FORMAT_U32,
    HOLON_FORMAT_F32
} holon_modbus_format_t;

/* The bytes as they pass on the wire; `a` is the most significant. */
typedef enum {
    HOLON_ORDER_ABCD,
    HOLON_ORDER_CDAB,
    HOLON_ORDER_BADC,
    HOLON_ORDER_DCBA
} holon_modbus_order_t;

/* The scenario's words for these, in the enums' order and ended by NULL. */
extern const char *const holon_modbus_tables[];
extern const char *const holon_modbus_formats[];
extern const char *const holon_modbus_orders[];

typedef struct {
    holon_modbus_table_t table;
    int address; /* from 0 */
    holon_modbus_format_t format;
    holon_modbus_order_t order;
    double scale; /* value = scale * raw + offset */
    double offset;
} holon_binding_t;

static inline bool holon_table_has_bits(holon_modbus_table_t table) {
    return table == HOLON_TABLE_COIL || table == HOLON_TABLE_DISCRETE_INPUT;
}

static inline bool holon_table_is_writable(holon_modbus_table_t table) {
    return table == HOLON_TABLE_COIL || table == HOLON_TABLE_HOLDING_REGISTER;
}

/* Returns the number of addresses that it takes: 1 or 2. */
int holon_binding_width(const holon_binding_t *binding);

bool holon_bindings_overlap(const holon_binding_t *a, const holon_binding_t *b);

/* `words` are the binding's own registers, or one word of 0 or 1 for a bit. Returns NaN for a float
 * that is not finite. */
double holon_binding_decode(const holon_binding_t *binding, const uint16_t *words);

/* Rounds to the nearest value that the format holds. NaN stays NaN in a float, and is otherwise a
 * raw 0. */
void holon_binding_encode(const holon_binding_t *binding, double value, uint16_t *words);
