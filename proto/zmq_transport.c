#include "proto/zmq_transport.h"

#include <czmq.h>
#include <poll.h>
#include <sys/stat.h>

#include "proto/address.h"
#include "proto/wire.h"

enum {
    QUEUE_MESSAGES = 1000,
    RECONNECT_MS = 10,
    LONGEST_RECONNECT_MS = 200,
    LINGER_MS = 100,
    MOST_WAITED = 4
};

typedef struct {
    zsock_t *socket;
    holon_probe_t probe;
} peer_t;

struct holon_zmq {
    zsock_t *inbox;
    zhashx_t *peers; /* by address */
    int queue_limit;
    char file[HOLON_ADDRESS_BYTES]; /* of its socket, which libzmq would leave behind */
};

static void destroy_peer(void **item) {
    peer_t *peer = *item;
    holon_probe_close(&peer->probe);
    zsock_destroy(&peer->socket);
    free(peer);
    *item = NULL;
}

static void destroy(void *self) {
    holon_zmq_t *zmq = self;
    zhashx_destroy(&zmq->peers);
    if (zmq->file[0] != '\0') {
        (void)unlink(zmq->file);
    }
    zsock_destroy(&zmq->inbox);
    free(zmq);
}

/* Returns "" for an address that is not in the file system. */
static const char *file_of(const char *address) {
    return strncmp(address, "ipc://", 6) == 0 && address[6] != '@' ? address + 6 : "";
}

/* libzmq deletes whatever is at a path, be it a document or the socket of a unit that still runs.
 * Returns 0 or an errno value. */
static int check_file(const char *address) {
    struct stat found;
    if (lstat(file_of(address), &found) != 0) {
        return 0;
    }
    if (!S_ISSOCK(found.st_mode)) {
        return EEXIST;
    }
    holon_probe_t probe = {0};
    bool vacant = holon_probe_poll(&probe, address);
    holon_probe_close(&probe);
    return vacant ? 0 : EADDRINUSE;
}

/* libzmq connects to `localhost` but does not listen there. Returns 0 or an errno value. */
static int listen_at(holon_zmq_t *zmq, const char *address) {
    static const char named[] = "tcp://localhost:";
    char numeric[HOLON_ADDRESS_BYTES];
    if (strncmp(address, named, strlen(named)) == 0) {
        (void)snprintf(numeric, sizeof numeric, "tcp://127.0.0.1:%s", address + strlen(named));
        address = numeric;
    }
    int error = check_file(address);
    if (error == 0 && zmq_bind(zsock_resolve(zmq->inbox), address) != 0) {
        error = errno;
    }
    (void)snprintf(zmq->file, sizeof zmq->file, "%s", error == 0 ? file_of(address) : "");
    return error;
}

holon_zmq_t *holon_zmq_new(const char *address, bool lossless) {
    zsys_handler_set(NULL); /* signals belong to the program */
    zsys_set_logstream(NULL);
    holon_zmq_t *zmq = calloc(1, sizeof *zmq);
    if (zmq == NULL) {
        return NULL;
    }
    zmq->queue_limit = lossless ? 0 : QUEUE_MESSAGES;
    zmq->peers = zhashx_new();
    zhashx_set_destructor(zmq->peers, destroy_peer);
    zmq->inbox = zsock_new(ZMQ_PULL);
    zsock_set_rcvhwm(zmq->inbox, zmq->queue_limit);
    zsock_set_maxmsgsize(zmq->inbox, HOLON_MAX_MESSAGE_BYTES);
    zsock_set_backlog(zmq->inbox, SOMAXCONN);
    int error = listen_at(zmq, address);
    if (error != 0) {
        destroy(zmq);
        errno = error;
        return NULL;
    }
    return zmq;
}

static peer_t *find_peer(holon_zmq_t *zmq, const char *address) {
    peer_t *peer = zhashx_lookup(zmq->peers, address);
    if (peer != NULL) {
        return peer;
    }
    peer = calloc(1, sizeof *peer);
    if (peer == NULL) {
        return NULL;
    }
    peer->socket = zsock_new(ZMQ_PUSH);
    zsock_set_sndhwm(peer->socket, zmq->queue_limit);
    zsock_set_linger(peer->socket, LINGER_MS);
    zsock_set_reconnect_ivl(peer->socket, RECONNECT_MS);
    zsock_set_reconnect_ivl_max(peer->socket, LONGEST_RECONNECT_MS);
    /* What is sent to a bad address is lost. */
    (void)zmq_connect(zsock_resolve(peer->socket), address);
    zhashx_insert(zmq->peers, address, peer);
    return peer;
}

static void send_message(void *self, const char *address, const uint8_t *bytes, size_t size) {
    peer_t *peer = find_peer(self, address);
    if (peer != NULL) {
        (void)zmq_send(zsock_resolve(peer->socket), bytes, size, ZMQ_DONTWAIT);
    }
}

static bool receive_message(void *self, holon_receiver_t *receiver, void *context) {
    holon_zmq_t *zmq = self;
    zmq_msg_t message;
    zmq_msg_init(&message);
    bool received = zmq_msg_recv(&message, zsock_resolve(zmq->inbox), ZMQ_DONTWAIT) >= 0;
    if (received) {
        receiver(context, zmq_msg_data(&message), zmq_msg_size(&message));
    }
    zmq_msg_close(&message);
    return received;
}

/* What is queued for a dead process is of no use to its successor, and a fresh socket reaches that
 * one without waiting out the reconnection delay. */
static bool is_vacant(void *self, const char *address) {
    holon_zmq_t *zmq = self;
    peer_t *peer = find_peer(zmq, address);
    if (peer == NULL || !holon_probe_poll(&peer->probe, address)) {
        return false;
    }
    zsock_set_linger(peer->socket, 0);
    zhashx_delete(zmq->peers, address);
    return true;
}

holon_transport_t holon_zmq_transport(holon_zmq_t *zmq) {
    return (holon_transport_t){zmq, send_message, receive_message, is_vacant, destroy};
}

/* zmq_poll() counts in milliseconds, too coarse for a run that is sped up. */
void holon_zmq_wait(holon_zmq_t *zmq, const int *descriptors, int count, int64_t timeout_ns) {
    struct pollfd waiting[MOST_WAITED + 1] = {{.fd = zsock_fd(zmq->inbox), .events = POLLIN}};
    int used = 1;
    for (int i = 0; i < count && i < MOST_WAITED; i++) {
        waiting[used++] = (struct pollfd){.fd = descriptors[i], .events = POLLIN};
    }
    struct timespec timeout = {timeout_ns / 1000000000, timeout_ns % 1000000000};
    if ((zsock_events(zmq->inbox) & ZMQ_POLLIN) == 0) {
        (void)ppoll(waiting, (nfds_t)used, timeout_ns < 0 ? NULL : &timeout, NULL);
    }
}
