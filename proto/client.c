#include "proto/client.h"

#include "proto/address.h"

enum { QUEUE_MESSAGES = 16, PROBE_AFTER_MS = 50 };

typedef struct {
    holon_connection_t connection;
    holon_probe_t probe;
    int64_t waiting_since; /* 0 if it owes no answer */
} line_t;

struct holon_client {
    holon_client_config_t config;
    line_t *lines;
    zmq_pollitem_t *items;
    uint64_t last_id;
};

holon_client_t *holon_client_new(const holon_client_config_t *config) {
    holon_zmq_init();
    holon_client_t *client = calloc(1, sizeof *client);
    if (client == NULL) {
        return NULL;
    }
    client->config = *config;
    /* A unit takes a command with an id that it has seen for a repeat. */
    zuuid_t *unique = zuuid_new();
    memcpy(&client->last_id, zuuid_data(unique), sizeof client->last_id);
    client->last_id >>= 2;
    zuuid_destroy(&unique);
    client->lines = calloc((size_t)config->unit_count, sizeof *client->lines);
    client->items = calloc((size_t)config->unit_count + 1, sizeof *client->items);
    if (client->lines == NULL || client->items == NULL) {
        holon_client_destroy(&client);
    }
    return client;
}

void holon_client_hang_up(holon_client_t *client, int unit) {
    holon_connection_close(&client->lines[unit].connection, true);
    holon_probe_close(&client->lines[unit].probe);
    client->lines[unit].waiting_since = 0;
}

void holon_client_destroy(holon_client_t **client) {
    holon_client_t *self = *client;
    if (self == NULL) {
        return;
    }
    for (int i = 0; self->lines != NULL && i < self->config.unit_count; i++) {
        holon_client_hang_up(self, i);
    }
    free(self->lines);
    free(self->items);
    free(self);
    *client = NULL;
}

uint64_t holon_client_ask(holon_client_t *client, int unit, Holon__Request *request) {
    const holon_contact_t *contact = &client->config.units[unit];
    line_t *line = &client->lines[unit];
    if (line->connection.socket == NULL) {
        holon_connection_open(&line->connection, contact->address,
                              contact->key != NULL ? client->config.keys : NULL, contact->key,
                              QUEUE_MESSAGES);
    }
    Holon__Envelope envelope = HOLON__ENVELOPE__INIT;
    request->id = ++client->last_id;
    envelope.version = HOLON_PROTOCOL_VERSION;
    envelope.complex = (char *)client->config.complex;
    envelope.recipient = (char *)contact->name;
    envelope.body_case = HOLON__ENVELOPE__BODY_REQUEST;
    envelope.request = request;
    uint8_t *bytes = malloc(holon__envelope__get_packed_size(&envelope));
    if (bytes != NULL) {
        holon_connection_send(&line->connection, bytes, holon__envelope__pack(&envelope, bytes));
    }
    free(bytes);
    line->waiting_since = line->waiting_since != 0 ? line->waiting_since : zclock_mono();
    return request->id;
}

typedef struct {
    line_t *line;
    int unit;
    holon_answer_handler_t *handle;
    void *context;
} delivery_t;

static void deliver(void *context, const holon_arrival_t *arrival) {
    const delivery_t *delivery = context;
    Holon__Envelope *envelope = holon_envelope_decode(arrival->bytes, arrival->size);
    if (envelope != NULL && envelope->body_case == HOLON__ENVELOPE__BODY_REPLY) {
        delivery->line->waiting_since = 0;
        delivery->handle(delivery->context, delivery->unit, envelope->reply, NULL);
    }
    holon_envelope_destroy(&envelope);
}

static void attend(holon_client_t *client, delivery_t *delivery) {
    line_t *line = delivery->line;
    while (line->connection.socket != NULL &&
           holon_connection_receive(&line->connection, deliver, delivery)) {
    }
    if (line->waiting_since == 0) {
        return;
    }
    const char *problem = holon_connection_fault(&line->connection);
    if (problem == NULL && zclock_mono() - line->waiting_since > PROBE_AFTER_MS &&
        holon_probe_poll(&line->probe, client->config.units[delivery->unit].address)) {
        problem = "it is not running";
    }
    if (problem != NULL) {
        holon_connection_show_mismatch(&line->connection,
                                       client->config.units[delivery->unit].address);
        holon_client_hang_up(client, delivery->unit);
        delivery->handle(delivery->context, delivery->unit, NULL, problem);
    }
}

void holon_client_wait(holon_client_t *client, int timeout_ms, int descriptor,
                       holon_answer_handler_t *handle, void *context) {
    int count = 0;
    for (int i = 0; i < client->config.unit_count; i++) {
        if (client->lines[i].connection.socket != NULL) {
            client->items[count++] = (zmq_pollitem_t){
                .socket = zsock_resolve(client->lines[i].connection.socket), .events = ZMQ_POLLIN};
        }
    }
    client->items[count++] = (zmq_pollitem_t){.fd = descriptor, .events = ZMQ_POLLIN};
    (void)zmq_poll(client->items, count, timeout_ms < PROBE_AFTER_MS ? timeout_ms : PROBE_AFTER_MS);
    for (int i = 0; i < client->config.unit_count; i++) {
        attend(client, &(delivery_t){&client->lines[i], i, handle, context});
    }
}
