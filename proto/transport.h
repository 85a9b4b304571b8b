/* The seam between a unit and the network. A transport carries bytes to an address. It never blocks
 * and may lose what it cannot queue; the agents' protocols allow for that. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef void holon_receiver_t(void *context, const uint8_t *bytes, size_t size);

typedef struct {
    void *self;
    void (*send)(void *self, const char *address, const uint8_t *bytes, size_t size);
    /* Hands over one waiting message, or returns false. */
    bool (*receive)(void *self, holon_receiver_t *receiver, void *context);
    /* Returns true if the host at `address` has just answered that nothing listens there, which
     * tells a dead process from a cut cable. Asking starts the next probe. May be NULL. */
    bool (*is_vacant)(void *self, const char *address);
    void (*destroy)(void *self);
} holon_transport_t;
