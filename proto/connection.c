#include "proto/connection.h"

#include "proto/address.h"
#include "proto/wire.h"

enum { RECONNECT_MS = 10, LONGEST_RECONNECT_MS = 200, LINGER_MS = 100, GIVE_UP_MS = 2000 };

enum { ZERO_COPY_RECEIVE = 10 }; /* ZMQ_ZERO_COPY_RECV, which zmq.h shows only among the drafts */

static const char KEYLESS[] = "we have no keys, and it needs them or is no Holon unit";

void holon_zmq_init(void) {
    zsys_handler_set(NULL); /* signals belong to the program */
    zsys_set_logstream(NULL);
    /* Otherwise each small message that waits holds on to a whole buffer of 18 KiB. A libzmq that
     * lacks the option refuses it, and only uses more memory. */
    (void)zmq_ctx_set(zsys_init(), ZERO_COPY_RECEIVE, 0);
}

zsock_t *holon_zmq_monitor(zsock_t *socket, int events) {
    char address[64];
    zuuid_t *unique = zuuid_new();
    (void)snprintf(address, sizeof address, "inproc://monitor-%s", zuuid_str(unique));
    zuuid_destroy(&unique);
    zmq_socket_monitor(zsock_resolve(socket), address, events);
    zsock_t *monitor = zsock_new(ZMQ_PAIR);
    zsock_set_rcvhwm(monitor, 0); /* a full monitor would stop libzmq's thread */
    (void)zmq_connect(zsock_resolve(monitor), address);
    return monitor;
}

int holon_zmq_next_event(zsock_t *monitor) {
    uint16_t event = 0;
    if (monitor == NULL ||
        zmq_recv(zsock_resolve(monitor), &event, sizeof event, ZMQ_DONTWAIT) < 0) {
        return 0;
    }
    zsock_flush(monitor);
    return event;
}

void holon_connection_open(holon_connection_t *connection, const char *address,
                           const holon_key_pair_t *own, const char *server_key, int queue_limit) {
    zsock_t *socket = zsock_new(ZMQ_DEALER);
    *connection = (holon_connection_t){.socket = socket, .encrypted = own != NULL};
    zsock_set_sndhwm(socket, queue_limit);
    zsock_set_linger(socket, LINGER_MS);
    zsock_set_maxmsgsize(socket, HOLON_MAX_MESSAGE_BYTES);
    zsock_set_reconnect_ivl(socket, RECONNECT_MS);
    zsock_set_reconnect_ivl_max(socket, LONGEST_RECONNECT_MS);
    /* After a cut, TCP's own retries would be minutes apart. */
    zsock_set_connect_timeout(socket, GIVE_UP_MS);
    zsock_set_tcp_maxrt(socket, queue_limit > 0 ? GIVE_UP_MS : 0);
    if (own != NULL) {
        zsock_set_curve_publickey(socket, own->public_key);
        zsock_set_curve_secretkey(socket, own->secret_key);
        zsock_set_curve_serverkey(socket, server_key);
    }
    if (queue_limit > 0) {
        connection->monitor = holon_zmq_monitor(
            socket, ZMQ_EVENT_HANDSHAKE_FAILED_AUTH | ZMQ_EVENT_HANDSHAKE_FAILED_PROTOCOL |
                        ZMQ_EVENT_HANDSHAKE_FAILED_NO_DETAIL | ZMQ_EVENT_HANDSHAKE_SUCCEEDED);
    }
    (void)zmq_connect(zsock_resolve(socket), address);
}

void holon_connection_close(holon_connection_t *connection, bool discard) {
    if (connection->socket != NULL && discard) {
        zsock_set_linger(connection->socket, 0);
    }
    if (connection->monitor != NULL) {
        zmq_socket_monitor(zsock_resolve(connection->socket), NULL, 0);
    }
    zsock_destroy(&connection->socket);
    zsock_destroy(&connection->monitor);
}

void holon_connection_send(holon_connection_t *connection, const uint8_t *bytes, size_t size) {
    (void)zmq_send(zsock_resolve(connection->socket), bytes, size, ZMQ_DONTWAIT);
}

bool holon_connection_receive(holon_connection_t *connection, holon_receiver_t *receiver,
                              void *context) {
    zmq_msg_t message;
    zmq_msg_init(&message);
    bool received = zmq_msg_recv(&message, zsock_resolve(connection->socket), ZMQ_DONTWAIT) >= 0;
    if (received) {
        receiver(context, &(holon_arrival_t){.bytes = zmq_msg_data(&message),
                                             .size = zmq_msg_size(&message)});
    }
    zmq_msg_close(&message);
    return received;
}

/* A server that cannot decrypt the greeting just hangs up, as one that is dying does. Three times
 * in a row is no accident. */
const char *holon_connection_fault(holon_connection_t *connection) {
    enum { TELLING = 3 };
    for (int event = holon_zmq_next_event(connection->monitor); event != 0;
         event = holon_zmq_next_event(connection->monitor)) {
        if (event == ZMQ_EVENT_HANDSHAKE_FAILED_AUTH) {
            return "it refuses our key, which is not in its list";
        }
        if (event == ZMQ_EVENT_HANDSHAKE_FAILED_PROTOCOL) {
            connection->mismatched = true;
            return connection->encrypted ? "we use keys, and it has none or is no Holon unit"
                                         : KEYLESS;
        }
        connection->broken_handshakes =
            event == ZMQ_EVENT_HANDSHAKE_SUCCEEDED ? 0 : connection->broken_handshakes + 1;
        if (connection->broken_handshakes == TELLING) {
            return connection->encrypted ? "it hangs up on our greeting; the public key that we "
                                           "have for it is wrong, or it uses no keys"
                                         : KEYLESS;
        }
    }
    return NULL;
}

/* libzmq sends its greeting in parts, and the end that first sees the other's mechanism may hang up
 * before it has named its own. So this sends a whole one (ZeroMQ's RFC 23). */
void holon_connection_show_mismatch(const holon_connection_t *connection, const char *address) {
    enum { GREETING_BYTES = 64, MECHANISM_AT = 12 };
    const struct timeval patience = {.tv_usec = 200000};
    const char *mechanism = connection->encrypted ? "CURVE" : "NULL";
    uint8_t greeting[GREETING_BYTES + 1] = {0xFF, [9] = 0x7F, 3};
    memcpy(greeting + MECHANISM_AT, mechanism, strlen(mechanism) + 1);
    struct sockaddr_storage target;
    socklen_t length = connection->mismatched ? holon_address_parse(address, &target) : 0;
    int line = length > 0 ? socket(target.ss_family, SOCK_STREAM | SOCK_CLOEXEC, 0) : -1;
    if (line < 0) {
        return;
    }
    (void)setsockopt(line, SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof patience);
    (void)setsockopt(line, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
    if (connect(line, (struct sockaddr *)&target, length) == 0 &&
        send(line, greeting, GREETING_BYTES, MSG_NOSIGNAL) == GREETING_BYTES) {
        (void)recv(line, greeting, sizeof greeting, MSG_WAITALL); /* until it hangs up */
    }
    close(line);
}
