/* One Modbus connection or serial line, through libmodbus. It connects when it must, and every
 * request waits for its answer, up to the device's timeout. */
#pragma once

#include "coordinator/field/plan.h"

typedef struct holon_modbus_client holon_modbus_client_t;

typedef enum {
    HOLON_REPLY_OK,
    HOLON_REPLY_REFUSED, /* a Modbus exception: the device is there, and says no */
    HOLON_REPLY_NONE
} holon_reply_t;

typedef struct {
    holon_reply_t reply;
    char cause[120];
} holon_modbus_result_t;

/* For the line that this device is on. If `read_only`, it sends no write, whatever it is asked. */
holon_modbus_client_t *holon_modbus_client_new(const holon_field_device_t *device, bool read_only);
void holon_modbus_client_destroy(holon_modbus_client_t **client);

/* Reads or writes a span's words. A failure goes into `result` unless one as bad stands there, and
 * after HOLON_REPLY_NONE nothing more is sent; so one result serves a series of requests. */
void holon_modbus_transfer(holon_modbus_client_t *client, const holon_field_device_t *device,
                           const holon_span_t *span, bool writes, uint16_t *words,
                           holon_modbus_result_t *result);
