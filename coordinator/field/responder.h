/* The devices' end of Modbus for `holon plant`: TCP ports, and pseudo-terminals in place of serial
 * lines. It frames and checks requests, and never waits for one client. */
#pragma once

#include "coordinator/field/plan.h"

typedef struct holon_responder holon_responder_t;

typedef struct {
    int port; /* as holon_responder_add() returned it */
    int station;
    holon_span_t span;
    bool writes;
    uint16_t *words; /* those written, or zeros to be filled in */
} holon_modbus_request_t;

enum { HOLON_NO_SUCH_STATION = 11 };

/* Returns 0, or a Modbus exception. */
typedef int holon_request_handler_t(void *context, const holon_modbus_request_t *request);

holon_responder_t *holon_responder_new(holon_request_handler_t *handler, void *context);
void holon_responder_destroy(holon_responder_t **responder);

/* Listens where the device is, unless it does already. Returns the port's number, or -1 with the
 * reason in `error`. The device must outlive the responder. */
int holon_responder_add(holon_responder_t *responder, const holon_field_device_t *device,
                        bool beyond_loopback, char *error, size_t size);

/* Answers what comes within `patience`. Returns false once `interrupt` is readable. */
bool holon_responder_serve(holon_responder_t *responder, int64_t patience, int interrupt);
