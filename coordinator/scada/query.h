/* One Modbus TCP request, and what it means in a unit's map. libmodbus waits for the rest of a
 * frame and sleeps after a malformed one, so requests are cut and checked here before it sees them.
 */
#pragma once

#include <modbus.h>

#include "model/scada.h"

typedef struct {
    holon_modbus_table_t table;
    int address;
    int count;
    bool writes;
    uint16_t words[MODBUS_MAX_READ_BITS]; /* one for each register or bit */
} holon_query_t;

/* Returns the size of the frame that the bytes start with, 0 if more must come, or -1 if they are
 * not Modbus TCP. */
int holon_query_frame(const uint8_t *bytes, int size);

/* Reads a whole frame. Returns 0 or a Modbus exception. */
int holon_query_parse(holon_query_t *query, const uint8_t *frame, int size);

/* As that, from the function code on, where TCP and RTU are alike. */
int holon_query_parse_request(holon_query_t *query, const uint8_t *request, int size);

/* Fills a read's words from the value of each point, NaN for a bad one, and from the bit that each
 * shows. Returns 0 or a Modbus exception. */
int holon_query_read(holon_query_t *query, const holon_serve_def_t *serve, const double *values,
                     const bool *bits);

/* Returns the writable point that starts `offset` words into a write and ends within it, or NULL.
 */
const holon_served_t *holon_query_target(const holon_query_t *query, const holon_serve_def_t *serve,
                                         int offset);
