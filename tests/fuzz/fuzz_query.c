/* The requests that the Modbus server takes. */
#include "fuzz.h"

#include <math.h>
#include <stdlib.h>

#include "coordinator/scada/query.h"
#include "model/memory.h"

static void try_frame(const uint8_t *frame, int size) {
    holon_served_t points[] = {
        {.binding = {.table = HOLON_TABLE_COIL, .address = 0}, .writable = true},
        {.binding = {HOLON_TABLE_HOLDING_REGISTER, 0, HOLON_FORMAT_F32, HOLON_ORDER_CDAB, 1, 0},
         .writable = true},
        {.binding = {HOLON_TABLE_HOLDING_REGISTER, 2, HOLON_FORMAT_I16, HOLON_ORDER_ABCD, 0.1, 0}}};
    holon_serve_def_t serve = {.points = points, .point_count = HOLON_COUNT(points)};
    holon_query_t query;
    if (holon_query_parse(&query, frame, size) != 0) {
        return;
    }
    promise(query.count >= 1 && query.count <= HOLON_COUNT(query.words), "the words fit");
    for (int i = 0; query.writes && i < query.count; i++) {
        const holon_served_t *target = holon_query_target(&query, &serve, i);
        promise(target == NULL || (target->writable && query.address + i == 0),
                "only a whole writable value is written");
    }
    if (!query.writes &&
        holon_query_read(&query, &serve, (double[]){1, NAN, 1e9}, (bool[]){1, 0, 1}) == 0) {
        promise(query.address + query.count <= 3, "only what is mapped is read");
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    int length = 0;
    while ((length = holon_query_frame(data, (int)size)) > 0) {
        promise(length <= (int)size && length <= MODBUS_TCP_MAX_ADU_LENGTH, "a frame is whole");
        uint8_t *frame = holon_copy(data, length, 1);
        try_frame(frame, length);
        free(frame);
        data += length;
        size -= length;
    }
    return 0;
}
