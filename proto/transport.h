/* The seam between a unit and the network. A transport carries bytes to an address. It never blocks
 * and may lose what it cannot queue; the agents' protocols allow for that. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { HOLON_ROUTE_BYTES = 32 };

/* The connection on which a message came, so that it can be answered there. */
typedef struct {
    uint8_t bytes[HOLON_ROUTE_BYTES];
    size_t size;
} holon_return_path_t;

typedef struct {
    const uint8_t *bytes;
    size_t size;
    const char *key; /* the sender's public key, as proved; NULL if nothing is encrypted */
    holon_return_path_t path;
} holon_arrival_t;

typedef void holon_receiver_t(void *context, const holon_arrival_t *arrival);

typedef struct {
    void *self;
    void (*send)(void *self, const char *address, const uint8_t *bytes, size_t size);
    /* Hands over one waiting message, or returns false. */
    bool (*receive)(void *self, holon_receiver_t *receiver, void *context);
    /* Returns true if the host at `address` has just answered that nothing listens there, which
     * tells a dead process from a cut cable. Asking starts the next probe. May be NULL. */
    bool (*is_vacant)(void *self, const char *address);
    void (*destroy)(void *self);
    /* Gives the public key of whoever listens at an address. May be NULL. */
    void (*trust)(void *self, const char *address, const char *key);
} holon_transport_t;
