/* The transport between processes. A unit listens on one PULL socket and keeps a PUSH socket for
 * each peer that it talks to, so there is no broker and no identity that a restart could spoil.
 * Messages for a peer that is not there yet wait until it is. */
#pragma once

#include "proto/transport.h"

typedef struct holon_zmq holon_zmq_t;

/* Listens at `address`. With `lossless`, queues have no limit. Returns NULL and sets errno if it
 * cannot listen. */
holon_zmq_t *holon_zmq_new(const char *address, bool lossless);

/* Destroying the transport destroys `zmq`. */
holon_transport_t holon_zmq_transport(holon_zmq_t *zmq);

/* Waits for a message, for one of `count` descriptors (at most 4) to be readable, or for the
 * timeout. A negative timeout waits for ever. */
void holon_zmq_wait(holon_zmq_t *zmq, const int *descriptors, int count, int64_t timeout_ns);
