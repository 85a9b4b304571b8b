/* The transport between processes. A unit listens on one ROUTER socket and keeps a DEALER socket
 * for each peer that it talks to, so there is no broker and no identity that a restart could spoil.
 * Messages for a peer that is not there yet wait until it is. */
#pragma once

#include "proto/gate.h"

typedef struct holon_zmq holon_zmq_t;

typedef struct {
    bool lossless;                /* queues have no limit */
    int most_per_second;          /* messages from one connection, up to 16 MiB; 0 for no limit */
    const holon_key_pair_t *keys; /* NULL for no encryption */
    holon_key_checker_t *is_listed;
    void *context;
} holon_zmq_options_t;

/* Listens at `address`. Returns NULL and sets errno if it cannot. */
holon_zmq_t *holon_zmq_new(const char *address, const holon_zmq_options_t *options);

/* Answers on the connection that a message came by. */
void holon_zmq_reply(holon_zmq_t *zmq, const holon_return_path_t *path, const uint8_t *bytes,
                     size_t size);

/* Counts the messages dropped for their rate or framing. */
uint64_t holon_zmq_dropped(const holon_zmq_t *zmq);

/* Returns what people should hear about keys, once, or NULL. It lasts until the next call. */
const char *holon_zmq_take_alert(holon_zmq_t *zmq);

/* Destroying the transport destroys `zmq`. */
holon_transport_t holon_zmq_transport(holon_zmq_t *zmq);

/* Waits for a message, for one of `count` descriptors (at most 4) to be readable, or for the
 * timeout. A negative timeout waits for ever. Returns a bit for each descriptor that is readable,
 * the lowest for the first. */
unsigned holon_zmq_wait(holon_zmq_t *zmq, const int *descriptors, int count, int64_t timeout_ns);
