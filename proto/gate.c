#include "proto/gate.h"

/* The frames of a request, in ZeroMQ's RFC 27. */
enum { FRAME_REQUEST_ID = 1, FRAME_CREDENTIALS = 6, KEY_LENGTH = 32 };

zsock_t *holon_gate_open(void) {
    zsock_t *gate = zsock_new(ZMQ_REP);
    if (zmq_bind(zsock_resolve(gate), "inproc://zeromq.zap.01") != 0) {
        zsock_destroy(&gate);
    }
    return gate;
}

static zframe_t *frame_at(zmsg_t *message, int index) {
    zframe_t *frame = zmsg_first(message);
    for (int i = 0; i < index && frame != NULL; i++) {
        frame = zmsg_next(message);
    }
    return frame;
}

void holon_gate_answer(zsock_t *gate, holon_key_checker_t *is_listed, void *context) {
    while ((zsock_events(gate) & ZMQ_POLLIN) != 0) {
        zmsg_t *request = zmsg_recv(gate);
        if (request == NULL) {
            return;
        }
        char key[HOLON_KEY_BYTES] = "";
        zframe_t *credentials = frame_at(request, FRAME_CREDENTIALS);
        if (credentials != NULL && zframe_size(credentials) == KEY_LENGTH) {
            zmq_z85_encode(key, zframe_data(credentials), KEY_LENGTH);
        }
        bool admitted = key[0] != '\0' && is_listed(context, key);
        zsock_send(gate, "sfssss", "1.0", frame_at(request, FRAME_REQUEST_ID),
                   admitted ? "200" : "400", admitted ? "OK" : "unknown key", key, "");
        zmsg_destroy(&request);
    }
}
