#include "coordinator/scada/query.h"

#include <math.h>

#include "model/memory.h"

/* Offsets in a TCP frame, and in the request that follows its station. */
enum { PROTOCOL = 2, LENGTH = 4, STATION = 6, REQUEST = 7 };
enum { FUNCTION = 0, ADDRESS = 1, COUNT = 3, DATA = 5 };
enum { COIL_ON = 0xff00 };

typedef struct {
    int code;
    holon_modbus_table_t table;
    int most; /* 1 if the value stands in the place of the count */
    bool writes;
} function_t;

static const function_t functions[] = {
    {MODBUS_FC_READ_COILS, HOLON_TABLE_COIL, MODBUS_MAX_READ_BITS, false},
    {MODBUS_FC_READ_DISCRETE_INPUTS, HOLON_TABLE_DISCRETE_INPUT, MODBUS_MAX_READ_BITS, false},
    {MODBUS_FC_READ_HOLDING_REGISTERS, HOLON_TABLE_HOLDING_REGISTER, MODBUS_MAX_READ_REGISTERS,
     false},
    {MODBUS_FC_READ_INPUT_REGISTERS, HOLON_TABLE_INPUT_REGISTER, MODBUS_MAX_READ_REGISTERS, false},
    {MODBUS_FC_WRITE_SINGLE_COIL, HOLON_TABLE_COIL, 1, true},
    {MODBUS_FC_WRITE_SINGLE_REGISTER, HOLON_TABLE_HOLDING_REGISTER, 1, true},
    {MODBUS_FC_WRITE_MULTIPLE_COILS, HOLON_TABLE_COIL, MODBUS_MAX_WRITE_BITS, true},
    {MODBUS_FC_WRITE_MULTIPLE_REGISTERS, HOLON_TABLE_HOLDING_REGISTER, MODBUS_MAX_WRITE_REGISTERS,
     true}};

/* The raw number that stands for a bad value, and the good ones that remain. */
static const struct {
    double bad;
    double low;
    double high;
} codes[] = {[HOLON_FORMAT_I16] = {INT16_MIN, INT16_MIN + 1, INT16_MAX},
             [HOLON_FORMAT_U16] = {UINT16_MAX, 0, UINT16_MAX - 1},
             [HOLON_FORMAT_I32] = {INT32_MIN, INT32_MIN + 1, INT32_MAX},
             [HOLON_FORMAT_U32] = {UINT32_MAX, 0, UINT32_MAX - 1},
             [HOLON_FORMAT_F32] = {NAN, -INFINITY, INFINITY}};

static uint16_t word_at(const uint8_t *bytes, int offset) {
    return (uint16_t)(bytes[offset] << 8 | bytes[offset + 1]);
}

int holon_query_frame(const uint8_t *bytes, int size) {
    if (size < STATION) {
        return 0;
    }
    int whole = STATION + word_at(bytes, LENGTH);
    if (word_at(bytes, PROTOCOL) != 0 || whole <= REQUEST || whole > MODBUS_TCP_MAX_ADU_LENGTH) {
        return -1;
    }
    return size >= whole ? whole : 0;
}

static bool parse_list(holon_query_t *query, const uint8_t *request, int size) {
    bool bits = holon_table_has_bits(query->table);
    int bytes = bits ? (query->count + 7) / 8 : 2 * query->count;
    const uint8_t *data = request + DATA + 1;
    if (size != DATA + 1 + bytes || request[DATA] != bytes) {
        return false;
    }
    for (int i = 0; i < query->count; i++) {
        query->words[i] = bits ? data[i / 8] >> (i % 8) & 1 : word_at(data, 2 * i);
    }
    return true;
}

static bool parse_body(holon_query_t *query, const function_t *function, const uint8_t *request,
                       int size) {
    uint16_t word = word_at(request, COUNT);
    query->table = function->table;
    query->writes = function->writes;
    query->address = word_at(request, ADDRESS);
    query->count = function->most == 1 ? 1 : word;
    if (function->most == 1) {
        bool bit = holon_table_has_bits(query->table);
        query->words[0] = bit ? word != 0 : word;
        return size == DATA && (!bit || word == 0 || word == COIL_ON);
    }
    return query->count >= 1 && query->count <= function->most &&
           (function->writes ? parse_list(query, request, size) : size == DATA);
}

int holon_query_parse_request(holon_query_t *query, const uint8_t *request, int size) {
    for (int i = 0; i < HOLON_COUNT(functions); i++) {
        if (functions[i].code == request[FUNCTION]) {
            return size >= DATA && parse_body(query, &functions[i], request, size)
                       ? 0
                       : MODBUS_EXCEPTION_ILLEGAL_DATA_VALUE;
        }
    }
    return MODBUS_EXCEPTION_ILLEGAL_FUNCTION;
}

int holon_query_parse(holon_query_t *query, const uint8_t *frame, int size) {
    return holon_query_parse_request(query, frame + REQUEST, size - REQUEST);
}

static void encode(const holon_binding_t *binding, double value, uint16_t *words) {
    holon_binding_t unscaled = *binding;
    double raw = (value - binding->offset) / binding->scale;
    unscaled.scale = 1;
    unscaled.offset = 0;
    holon_binding_encode(
        &unscaled,
        isnan(raw) ? codes[binding->format].bad
                   : fmin(fmax(raw, codes[binding->format].low), codes[binding->format].high),
        words);
}

int holon_query_read(holon_query_t *query, const holon_serve_def_t *serve, const double *values,
                     const bool *bits) {
    for (int i = 0; i < query->count; i++) {
        const holon_served_t *point = holon_serve_find(serve, query->table, query->address + i);
        if (point == NULL) {
            return MODBUS_EXCEPTION_ILLEGAL_DATA_ADDRESS;
        }
        uint16_t words[2] = {bits[point - serve->points], 0};
        if (!holon_table_has_bits(query->table)) {
            encode(&point->binding, values[point - serve->points], words);
        }
        query->words[i] = words[query->address + i - point->binding.address];
    }
    return 0;
}

const holon_served_t *holon_query_target(const holon_query_t *query, const holon_serve_def_t *serve,
                                         int offset) {
    const holon_served_t *point = holon_serve_find(serve, query->table, query->address + offset);
    return point != NULL && point->writable && point->binding.address == query->address + offset &&
                   offset + holon_binding_width(&point->binding) <= query->count
               ? point
               : NULL;
}
