#include "proto/zmq_transport.h"

#include <poll.h>
#include <sys/stat.h>

#include "proto/address.h"
#include "proto/wire.h"

enum {
    QUEUE_MESSAGES = 1000,
    MOST_WAITED = 4,
    MOST_DROPPED_AT_ONCE = 1000,
    INBOX_MESSAGES = 64, /* per connection; the rest wait at the sender */
    MOST_BYTES_PER_SECOND = 4 * HOLON_MAX_MESSAGE_BYTES,
    REDIAL_MS = 1000,
    LOOK_EVERY_MS = 50, /* asking an empty socket costs two system calls */
    ALERT_EVERY_MS = 10000,
    KEEPALIVE_SECONDS = 10
};

/* What it waits for: its own sockets, and then the caller's descriptors. */
enum { INBOX, MONITOR, GATE, OTHERS };

typedef struct {
    holon_connection_t connection;
    holon_probe_t probe;
    char key[HOLON_KEY_BYTES];
    int64_t redial_at; /* after a refusal */
    int64_t look_at;   /* for one */
    int64_t alerted_at;
} peer_t;

/* What one connection has had taken in this second. */
typedef struct {
    int messages;
    size_t bytes;
} usage_t;

struct holon_zmq {
    holon_zmq_options_t options;
    holon_key_pair_t keys;
    zsock_t *inbox;
    zsock_t *monitor;
    zsock_t *gate;
    struct pollfd waiting[OTHERS + MOST_WAITED];
    bool drained;                   /* the inbox was empty, so its descriptor tells of news */
    int64_t look_at;                /* the monitor and the gate, whatever their descriptors say */
    zhashx_t *peers;                /* by address */
    char file[HOLON_ADDRESS_BYTES]; /* of its socket, which libzmq would leave behind */
    int64_t second;
    zhashx_t *usage; /* in that second, by connection */
    uint64_t dropped;
    zlistx_t *alerts;
    char *alert;
    int64_t alerted_at[2]; /* of an unknown key, and of a failed greeting */
};

static void destroy_peer(void **item) {
    peer_t *peer = *item;
    holon_probe_close(&peer->probe);
    holon_connection_close(&peer->connection, false);
    free(peer);
    *item = NULL;
}

static void destroy_usage(void **item) {
    free(*item);
    *item = NULL;
}

static void destroy(void *self) {
    holon_zmq_t *zmq = self;
    zhashx_destroy(&zmq->peers);
    zhashx_destroy(&zmq->usage);
    if (zmq->file[0] != '\0') {
        (void)unlink(zmq->file);
    }
    zmq_socket_monitor(zsock_resolve(zmq->inbox), NULL, 0);
    zsock_destroy(&zmq->inbox);
    zsock_destroy(&zmq->monitor);
    zsock_destroy(&zmq->gate);
    while (holon_zmq_take_alert(zmq) != NULL) {
    }
    zlistx_destroy(&zmq->alerts);
    free(zmq);
}

static void raise_alert(holon_zmq_t *zmq, int64_t *last, const char *first, const char *second,
                        const char *third) {
    if (*last == 0 || zclock_mono() - *last > ALERT_EVERY_MS) {
        *last = zclock_mono();
        zlistx_add_end(zmq->alerts, zsys_sprintf("%s%s%s%s", first, second,
                                                 third[0] != '\0' ? ": " : "", third));
    }
}

const char *holon_zmq_take_alert(holon_zmq_t *zmq) {
    zstr_free(&zmq->alert);
    zmq->alert = zlistx_detach(zmq->alerts, NULL);
    return zmq->alert;
}

uint64_t holon_zmq_dropped(const holon_zmq_t *zmq) {
    return zmq->dropped;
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

static struct pollfd watch(zsock_t *socket) {
    return (struct pollfd){.fd = socket != NULL ? zsock_fd(socket) : -1, .events = POLLIN};
}

static void open_inbox(holon_zmq_t *zmq) {
    zmq->inbox = zsock_new(ZMQ_ROUTER);
    zsock_set_rcvhwm(zmq->inbox, zmq->options.lossless ? 0 : INBOX_MESSAGES);
    zsock_set_sndhwm(zmq->inbox, INBOX_MESSAGES);
    /* Up to twice the limit, a message is dropped and counted. Beyond, libzmq hangs up unread. */
    zsock_set_maxmsgsize(zmq->inbox, 2 * HOLON_MAX_MESSAGE_BYTES);
    zsock_set_backlog(zmq->inbox, SOMAXCONN);
    zsock_set_tcp_keepalive(zmq->inbox, 1);
    zsock_set_tcp_keepalive_idle(zmq->inbox, KEEPALIVE_SECONDS);
    zsock_set_tcp_keepalive_intvl(zmq->inbox, KEEPALIVE_SECONDS);
    if (zmq->options.keys != NULL) {
        zmq->keys = *zmq->options.keys;
        zmq->gate = holon_gate_open();
        zsock_set_zap_domain(zmq->inbox, "holon");
        zsock_set_curve_server(zmq->inbox, 1);
        zsock_set_curve_secretkey(zmq->inbox, zmq->keys.secret_key);
    }
    if (!zmq->options.lossless) {
        zmq->monitor = holon_zmq_monitor(zmq->inbox, ZMQ_EVENT_HANDSHAKE_FAILED_PROTOCOL);
    }
    zmq->waiting[INBOX] = watch(zmq->inbox);
    zmq->waiting[MONITOR] = watch(zmq->monitor);
    zmq->waiting[GATE] = watch(zmq->gate);
}

holon_zmq_t *holon_zmq_new(const char *address, const holon_zmq_options_t *options) {
    holon_zmq_init();
    holon_zmq_t *zmq = calloc(1, sizeof *zmq);
    if (zmq == NULL) {
        return NULL;
    }
    zmq->options = *options;
    zmq->peers = zhashx_new();
    zmq->usage = zhashx_new();
    zmq->alerts = zlistx_new();
    zhashx_set_destructor(zmq->usage, destroy_usage);
    zhashx_set_destructor(zmq->peers, destroy_peer);
    open_inbox(zmq);
    int error = options->keys != NULL && zmq->gate == NULL ? EALREADY : listen_at(zmq, address);
    if (error != 0) {
        destroy(zmq);
        errno = error;
        return NULL;
    }
    return zmq;
}

static peer_t *find_peer(holon_zmq_t *zmq, const char *address) {
    peer_t *peer = zhashx_lookup(zmq->peers, address);
    if (peer == NULL && (peer = calloc(1, sizeof *peer)) != NULL) {
        zhashx_insert(zmq->peers, address, peer);
    }
    return peer;
}

static void trust(void *self, const char *address, const char *key) {
    peer_t *peer = find_peer(self, address);
    if (peer != NULL && strcmp(peer->key, key) != 0) {
        (void)snprintf(peer->key, sizeof peer->key, "%s", key);
        holon_connection_close(&peer->connection, true);
    }
}

/* Returns false while the peer cannot be talked to. */
static bool dial(holon_zmq_t *zmq, peer_t *peer, const char *address) {
    bool encrypted = zmq->options.keys != NULL;
    int64_t now = zclock_mono();
    if (peer->connection.socket == NULL) {
        if ((encrypted && peer->key[0] == '\0') || now < peer->redial_at) {
            return false;
        }
        holon_connection_open(&peer->connection, address, encrypted ? &zmq->keys : NULL, peer->key,
                              zmq->options.lossless ? 0 : QUEUE_MESSAGES);
    }
    if (now < peer->look_at) {
        return true;
    }
    peer->look_at = now + LOOK_EVERY_MS;
    const char *fault = holon_connection_fault(&peer->connection);
    if (fault != NULL) {
        raise_alert(zmq, &peer->alerted_at, "cannot talk to the unit at ", address, fault);
        holon_connection_close(&peer->connection, true);
        peer->redial_at = now + REDIAL_MS;
    }
    return fault == NULL;
}

static void send_message(void *self, const char *address, const uint8_t *bytes, size_t size) {
    peer_t *peer = find_peer(self, address);
    if (peer != NULL && dial(self, peer, address)) {
        holon_connection_send(&peer->connection, bytes, size);
    }
}

void holon_zmq_reply(holon_zmq_t *zmq, const holon_return_path_t *path, const uint8_t *bytes,
                     size_t size) {
    zmq->drained = false; /* a send may use up the descriptor's signal */
    if (zmq_send(zsock_resolve(zmq->inbox), path->bytes, path->size, ZMQ_DONTWAIT | ZMQ_SNDMORE) >=
        0) {
        (void)zmq_send(zsock_resolve(zmq->inbox), bytes, size, ZMQ_DONTWAIT);
    }
}

/* Each connection has an allowance of its own, so a flood cannot use up a peer's. */
static bool is_within_rate(holon_zmq_t *zmq, const holon_return_path_t *path, size_t size) {
    if (zmq->options.most_per_second == 0) {
        return true;
    }
    int64_t second = zclock_mono() / 1000;
    if (second != zmq->second) {
        zmq->second = second;
        zhashx_purge(zmq->usage);
    }
    char name[2 * HOLON_ROUTE_BYTES + 1] = "";
    for (size_t i = 0; i < path->size; i++) {
        name[2 * i] = (char)('a' + path->bytes[i] / 16);
        name[2 * i + 1] = (char)('a' + path->bytes[i] % 16);
    }
    usage_t *usage = zhashx_lookup(zmq->usage, name);
    if (usage == NULL && (usage = calloc(1, sizeof *usage)) != NULL) {
        zhashx_insert(zmq->usage, name, usage);
    }
    if (usage == NULL || usage->messages == zmq->options.most_per_second ||
        usage->bytes + size > MOST_BYTES_PER_SECOND) {
        return false;
    }
    usage->messages++;
    usage->bytes += size;
    return true;
}

/* Returns 1 if a message was handed over, 0 if one was dropped, and -1 if there was none. */
static int take_one(holon_zmq_t *zmq, holon_receiver_t *receiver, void *context) {
    void *inbox = zsock_resolve(zmq->inbox);
    holon_arrival_t arrival = {0};
    int length = zmq_recv(inbox, arrival.path.bytes, sizeof arrival.path.bytes, ZMQ_DONTWAIT);
    zmq->drained = length < 0 && errno == EAGAIN;
    if (length < 0) {
        return -1;
    }
    zmq_msg_t message;
    zmq_msg_init(&message);
    arrival.path.size = (size_t)length;
    bool sound = zmq_msg_recv(&message, inbox, ZMQ_DONTWAIT) >= 0 && !zmq_msg_more(&message) &&
                 length > 0 && length <= HOLON_ROUTE_BYTES;
    arrival.key = sound && zmq->gate != NULL ? zmq_msg_gets(&message, "User-Id") : NULL;
    sound = sound && (zmq->gate == NULL || arrival.key != NULL) &&
            is_within_rate(zmq, &arrival.path, zmq_msg_size(&message));
    if (sound) {
        arrival.bytes = zmq_msg_data(&message);
        arrival.size = zmq_msg_size(&message);
        receiver(context, &arrival);
    } else {
        zsock_flush(zmq->inbox);
        zmq->dropped++;
    }
    zmq_msg_close(&message);
    return sound;
}

static bool receive_message(void *self, holon_receiver_t *receiver, void *context) {
    int taken = 0;
    for (int i = 0; i < MOST_DROPPED_AT_ONCE && taken == 0; i++) {
        taken = take_one(self, receiver, context);
    }
    return taken > 0;
}

/* What is queued for a dead process is of no use to its successor, and a fresh socket reaches that
 * one without waiting out the reconnection delay. */
static bool is_vacant(void *self, const char *address) {
    peer_t *peer = find_peer(self, address);
    if (peer == NULL || !holon_probe_poll(&peer->probe, address)) {
        return false;
    }
    holon_connection_close(&peer->connection, true);
    return true;
}

static bool check_key(void *context, const char *key) {
    holon_zmq_t *zmq = context;
    bool listed = zmq->options.is_listed(zmq->options.context, key);
    if (!listed) {
        raise_alert(zmq, &zmq->alerted_at[0], "refuses a key that is not in its list: ", key, "");
    }
    return listed;
}

static void mind_the_door(holon_zmq_t *zmq) {
    zmq->look_at = zclock_mono() + LOOK_EVERY_MS;
    if (zmq->gate != NULL) {
        holon_gate_answer(zmq->gate, check_key, zmq);
    }
    while (holon_zmq_next_event(zmq->monitor) != 0) {
        raise_alert(zmq, &zmq->alerted_at[1], "refuses a caller", "",
                    zmq->gate != NULL ? "it uses no key, or has the wrong public key for this unit"
                                      : "it uses keys or another protocol, and this unit has none");
    }
}

holon_transport_t holon_zmq_transport(holon_zmq_t *zmq) {
    return (holon_transport_t){zmq, send_message, receive_message, is_vacant, destroy, trust};
}

/* zmq_poll() counts in milliseconds, too coarse for a run that is sped up. A socket's descriptor
 * signals only what comes after the socket was last found empty. */
unsigned holon_zmq_wait(holon_zmq_t *zmq, const int *descriptors, int count, int64_t timeout_ns) {
    struct pollfd *waiting = zmq->waiting;
    int used = OTHERS;
    for (int i = 0; i < count && i < MOST_WAITED; i++) {
        waiting[used++] = (struct pollfd){.fd = descriptors[i], .events = POLLIN};
    }
    if (zclock_mono() >= zmq->look_at) {
        mind_the_door(zmq);
    }
    if (!zmq->drained && (zsock_events(zmq->inbox) & ZMQ_POLLIN) != 0) {
        timeout_ns = 0;
    }
    struct timespec timeout = {timeout_ns / 1000000000, timeout_ns % 1000000000};
    if (ppoll(waiting, (nfds_t)used, timeout_ns < 0 ? NULL : &timeout, NULL) <= 0) {
        return 0;
    }
    if (waiting[MONITOR].revents != 0 || waiting[GATE].revents != 0) {
        mind_the_door(zmq);
    }
    unsigned readable = 0;
    for (int i = OTHERS; i < used; i++) {
        readable |= (unsigned)(waiting[i].revents != 0) << (i - OTHERS);
    }
    return readable;
}
