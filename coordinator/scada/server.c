#include "coordinator/scada/server.h"

#include <arpa/inet.h>
#include <errno.h>
#include <netdb.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "coordinator/node/pace.h"
#include "model/memory.h"

enum { TICK_MS = 100, TEXT_BYTES = 160, OWN_DESCRIPTORS = 2 };

/* A write that nobody has judged by then is refused, and never carried out. */
static const int64_t LONGEST_JUDGEMENT = HOLON_SECOND;

typedef enum { CLIENT_LISTENED_TO, CLIENT_WAITING, CLIENT_JUDGED } client_state_t;

typedef struct {
    int socket; /* or -1 */
    char name[INET6_ADDRSTRLEN];
    holon_subnet_t address;
    uint8_t bytes[MODBUS_TCP_MAX_ADU_LENGTH];
    int size;
    int64_t heard; /* its last whole request */
    client_state_t state;
    int verdict;
} client_t;

struct holon_server {
    int listener;
    int bell;
    modbus_t *modbus;
    pthread_t thread;
    bool started;

    pthread_mutex_t lock; /* of the rest; no socket blocks */
    bool stopping;
    const holon_serve_def_t *def;
    double *values;
    bool *bits;
    int64_t fresh_until;
    client_t clients[HOLON_MAX_SCADA_CLIENTS];
    int refusals;
    char refusal[TEXT_BYTES];
};

static void hang_up(client_t *client) {
    close(client->socket);
    *client = (client_t){.socket = -1};
}

static void turn_away(holon_server_t *server, client_t *client, const char *reason) {
    server->refusals++;
    server->refusal[0] = '\0';
    holon_append(server->refusal, sizeof server->refusal, "%s %s", client->name, reason);
    hang_up(client);
}

static bool is_allowed(const holon_serve_def_t *def, const client_t *client) {
    bool allowed = def->allowed_count == 0;
    for (int i = 0; i < def->allowed_count; i++) {
        allowed |= holon_subnet_holds(&def->allowed[i], client->address.bytes);
    }
    return allowed;
}

/* Returns false if the process is out of descriptors or memory. */
static bool admit(holon_server_t *server) {
    struct sockaddr_storage peer = {0};
    socklen_t length = sizeof peer;
    client_t client = {.socket = accept4(server->listener, (struct sockaddr *)&peer, &length,
                                         SOCK_NONBLOCK | SOCK_CLOEXEC),
                       .heard = holon_wall()};
    if (client.socket < 0) {
        return errno == EAGAIN || errno == ECONNABORTED;
    }
    const void *address = &((struct sockaddr_in6 *)&peer)->sin6_addr;
    if (peer.ss_family == AF_INET) {
        address = &((struct sockaddr_in *)&peer)->sin_addr;
    }
    inet_ntop(peer.ss_family, address, client.name, sizeof client.name);
    client_t *place = NULL;
    int taken = 0;
    for (int i = 0; i < HOLON_MAX_SCADA_CLIENTS; i++) {
        taken += server->clients[i].socket >= 0;
        place = server->clients[i].socket < 0 ? &server->clients[i] : place;
    }
    if (!holon_subnet_parse(client.name, &client.address) || !is_allowed(server->def, &client)) {
        turn_away(server, &client, "is not in 'allow'");
    } else if (place == NULL || taken >= server->def->max_clients) {
        turn_away(server, &client, "would pass 'max_clients'");
    } else {
        setsockopt(client.socket, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
        *place = client;
    }
    return true;
}

/* libmodbus gets a map of just the addresses that were asked for. */
static int send_words(modbus_t *modbus, const uint8_t *frame, int size, holon_query_t *query) {
    uint8_t bits[MODBUS_MAX_READ_BITS];
    for (int i = 0; i < query->count; i++) {
        bits[i] = query->words[i] != 0;
    }
    modbus_mapping_t map = {.tab_bits = bits,
                            .tab_input_bits = bits,
                            .tab_registers = query->words,
                            .tab_input_registers = query->words};
    map.nb_bits = map.nb_input_bits = map.nb_registers = map.nb_input_registers = query->count;
    map.start_bits = map.start_input_bits = query->address;
    map.start_registers = map.start_input_registers = query->address;
    return modbus_reply(modbus, frame, size, &map);
}

/* Returns the exception to answer with, 0 for none, or -1 while a write waits for its verdict. */
static int decide(holon_server_t *server, client_t *client, holon_query_t *query, int size) {
    int exception = holon_query_parse(query, client->bytes, size);
    int64_t now = holon_wall();
    if (client->state == CLIENT_JUDGED) {
        return client->verdict;
    }
    if (client->state == CLIENT_WAITING) {
        return now - client->heard > LONGEST_JUDGEMENT ? MODBUS_EXCEPTION_SLAVE_OR_SERVER_BUSY : -1;
    }
    client->heard = now;
    if (exception != 0 || now > server->fresh_until) {
        return exception != 0 ? exception : MODBUS_EXCEPTION_SLAVE_OR_SERVER_FAILURE;
    }
    if (query->writes) {
        client->state = CLIENT_WAITING;
        return -1;
    }
    return holon_query_read(query, server->def, server->values, server->bits);
}

static void answer(holon_server_t *server, client_t *client) {
    int size = 0;
    while ((size = holon_query_frame(client->bytes, client->size)) > 0) {
        holon_query_t query;
        int exception = decide(server, client, &query, size);
        if (exception < 0) {
            return;
        }
        client->state = CLIENT_LISTENED_TO;
        modbus_set_socket(server->modbus, client->socket);
        client->bytes[modbus_get_header_length(server->modbus)] &= 0x7f; /* it adds 0x80 */
        if ((exception != 0 ? modbus_reply_exception(server->modbus, client->bytes, exception)
                            : send_words(server->modbus, client->bytes, size, &query)) < 0) {
            turn_away(server, client, "does not take its answers");
            return;
        }
        client->size -= size;
        memmove(client->bytes, client->bytes + size, client->size);
    }
    if (size < 0) {
        turn_away(server, client, "does not speak Modbus TCP");
    } else if (holon_wall() - client->heard > server->def->idle_timeout) {
        hang_up(client);
    }
}

static void attend(holon_server_t *server, client_t *client, bool readable) {
    if (!is_allowed(server->def, client)) {
        turn_away(server, client, "is not in 'allow'");
        return;
    }
    if (readable) {
        ssize_t got = recv(client->socket, client->bytes + client->size,
                           sizeof client->bytes - client->size, 0);
        if (got == 0 || (got < 0 && errno != EAGAIN && errno != EINTR)) {
            hang_up(client);
            return;
        }
        client->size += got > 0 ? (int)got : 0;
    }
    answer(server, client);
}

static void *run(void *context) {
    holon_server_t *server = context;
    struct pollfd watched[OWN_DESCRIPTORS + HOLON_MAX_SCADA_CLIENTS];
    struct pollfd *clients = watched + OWN_DESCRIPTORS;
    bool admitting = true;
    pthread_mutex_lock(&server->lock);
    while (!server->stopping) {
        watched[0] = (struct pollfd){admitting ? server->listener : -1, POLLIN, 0};
        watched[1] = (struct pollfd){server->bell, POLLIN, 0};
        for (int i = 0; i < HOLON_MAX_SCADA_CLIENTS; i++) {
            const client_t *client = &server->clients[i];
            clients[i] = (struct pollfd){client->state == CLIENT_LISTENED_TO ? client->socket : -1,
                                         POLLIN, 0};
        }
        pthread_mutex_unlock(&server->lock);
        usleep(200); /* a flood of requests must leave the lock free most of the time */
        poll(watched, HOLON_COUNT(watched), TICK_MS);
        eventfd_read(server->bell, &(eventfd_t){0});
        pthread_mutex_lock(&server->lock);
        for (int i = 0; i < HOLON_MAX_SCADA_CLIENTS; i++) {
            if (server->clients[i].socket >= 0) {
                attend(server, &server->clients[i], clients[i].revents != 0);
            }
        }
        admitting = watched[0].revents == 0 || admit(server);
    }
    pthread_mutex_unlock(&server->lock);
    return NULL;
}

/* Returns NULL, or why it cannot. */
static const char *open_listener(holon_server_t *server, const holon_host_port_t *at) {
    char port[8] = "";
    struct addrinfo *found = NULL;
    holon_append(port, sizeof port, "%d", at->port);
    int failure = getaddrinfo(
        at->host, port,
        &(struct addrinfo){.ai_flags = AI_NUMERICHOST | AI_NUMERICSERV, .ai_socktype = SOCK_STREAM},
        &found);
    if (failure != 0) {
        return gai_strerror(failure);
    }
    server->listener = socket(found->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    bool listening =
        server->listener >= 0 &&
        setsockopt(server->listener, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) == 0 &&
        bind(server->listener, found->ai_addr, found->ai_addrlen) == 0 &&
        listen(server->listener, HOLON_MAX_SCADA_CLIENTS) == 0;
    const char *problem = listening ? NULL : strerror(errno);
    freeaddrinfo(found);
    return problem;
}

holon_server_t *holon_server_new(const holon_serve_def_t *def, char *error, size_t size) {
    holon_server_t *server = holon_alloc(1, sizeof *server);
    server->listener = -1;
    server->modbus = holon_checked(modbus_new_tcp("127.0.0.1", 0)); /* it only frames replies */
    for (int i = 0; i < HOLON_MAX_SCADA_CLIENTS; i++) {
        server->clients[i].socket = -1;
    }
    pthread_mutex_init(&server->lock, NULL);
    holon_server_bind(server, def, NULL);
    server->bell = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC);
    const char *problem = server->bell < 0 ? strerror(errno) : open_listener(server, &def->listen);
    if (problem == NULL) {
        int failure = pthread_create(&server->thread, NULL, run, server);
        server->started = failure == 0;
        problem = failure != 0 ? strerror(failure) : NULL;
    }
    if (problem != NULL) {
        holon_append(error, size, "cannot serve Modbus at %s, port %d: %s", def->listen.host,
                     def->listen.port, problem);
        holon_server_destroy(&server);
    }
    return server;
}

static void close_if_open(int descriptor) {
    if (descriptor >= 0) {
        close(descriptor);
    }
}

void holon_server_destroy(holon_server_t **handle) {
    holon_server_t *server = *handle;
    if (server == NULL) {
        return;
    }
    if (server->started) {
        pthread_mutex_lock(&server->lock);
        server->stopping = true;
        pthread_mutex_unlock(&server->lock);
        eventfd_write(server->bell, 1);
        pthread_join(server->thread, NULL);
    }
    for (int i = 0; i < HOLON_MAX_SCADA_CLIENTS; i++) {
        close_if_open(server->clients[i].socket);
    }
    close_if_open(server->listener);
    close_if_open(server->bell);
    modbus_free(server->modbus);
    pthread_mutex_destroy(&server->lock);
    free(server->values);
    free(server->bits);
    free(server);
    *handle = NULL;
}

static void copy_signals(holon_server_t *server, const double *signals) {
    for (int i = 0; signals != NULL && i < server->def->point_count; i++) {
        const holon_exposed_t *exposed = &server->def->points[i].exposed;
        server->values[i] = holon_exposed_value(exposed, signals);
        server->bits[i] = exposed->signal != HOLON_NO_SIGNAL &&
                          (signals[exposed->signal] > 0 || signals[exposed->signal] < 0);
    }
}

void holon_server_bind(holon_server_t *server, const holon_serve_def_t *def,
                       const double *signals) {
    pthread_mutex_lock(&server->lock);
    free(server->values);
    free(server->bits);
    server->def = def;
    server->values = holon_alloc(def->point_count, sizeof *server->values);
    server->bits = holon_alloc(def->point_count, sizeof *server->bits);
    copy_signals(server, signals);
    for (int i = 0; i < HOLON_MAX_SCADA_CLIENTS; i++) {
        if (server->clients[i].state == CLIENT_WAITING) { /* it was meant for the old map */
            server->clients[i].state = CLIENT_JUDGED;
            server->clients[i].verdict = MODBUS_EXCEPTION_SLAVE_OR_SERVER_BUSY;
        }
    }
    pthread_mutex_unlock(&server->lock);
}

void holon_server_update(holon_server_t *server, const double *signals, int64_t fresh_until) {
    pthread_mutex_lock(&server->lock);
    copy_signals(server, signals);
    server->fresh_until = fresh_until;
    pthread_mutex_unlock(&server->lock);
}

void holon_server_take_writes(holon_server_t *server, holon_write_judge_t *judge, void *context) {
    pthread_mutex_lock(&server->lock);
    for (int i = 0; i < HOLON_MAX_SCADA_CLIENTS; i++) {
        client_t *client = &server->clients[i];
        if (client->state == CLIENT_WAITING && holon_wall() - client->heard <= LONGEST_JUDGEMENT) {
            holon_query_t query;
            holon_query_parse(&query, client->bytes,
                              holon_query_frame(client->bytes, client->size));
            client->verdict = judge(context, &query, client->name);
            client->state = CLIENT_JUDGED;
            eventfd_write(server->bell, 1);
        }
    }
    pthread_mutex_unlock(&server->lock);
}

int holon_server_take_refusals(holon_server_t *server, char *text, size_t size) {
    pthread_mutex_lock(&server->lock);
    int count = server->refusals;
    server->refusals = 0;
    holon_append(text, size, "%s", server->refusal);
    pthread_mutex_unlock(&server->lock);
    return count;
}
