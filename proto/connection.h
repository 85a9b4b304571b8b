/* A connection to one unit: a DEALER socket, with CURVE if there are keys. It knows a refused key
 * from silence. */
#pragma once

#include <czmq.h>

#include "proto/transport.h"

enum { HOLON_KEY_BYTES = 41 }; /* Z85, with its terminator */

typedef struct {
    char public_key[HOLON_KEY_BYTES];
    char secret_key[HOLON_KEY_BYTES];
} holon_key_pair_t;

/* Start with all zero. */
typedef struct {
    zsock_t *socket;
    zsock_t *monitor;
    int broken_handshakes;
    bool encrypted;
    bool mismatched; /* its fault is that only one end has keys */
} holon_connection_t;

/* Sets czmq up for use as a library. Call it before anything else here. */
void holon_zmq_init(void);

/* `own` and `server_key` are both NULL for no encryption. A `queue_limit` of 0 is none. What is
 * sent to a bad address is lost. */
void holon_connection_open(holon_connection_t *connection, const char *address,
                           const holon_key_pair_t *own, const char *server_key, int queue_limit);

/* With `discard`, what is still queued is dropped at once. */
void holon_connection_close(holon_connection_t *connection, bool discard);

void holon_connection_send(holon_connection_t *connection, const uint8_t *bytes, size_t size);

/* Hands over one waiting answer, or returns false. */
bool holon_connection_receive(holon_connection_t *connection, holon_receiver_t *receiver,
                              void *context);

/* Returns NULL, or why the other end will not talk. The connection is of no more use then. */
const char *holon_connection_fault(holon_connection_t *connection);

/* After a mismatch, makes sure that the other end learns of it too. It may wait for 0.6 s. */
void holon_connection_show_mismatch(const holon_connection_t *connection, const char *address);

/* Returns a socket that reports those of another socket's events. */
zsock_t *holon_zmq_monitor(zsock_t *socket, int events);

/* Returns the next of those events, or 0. */
int holon_zmq_next_event(zsock_t *monitor);
