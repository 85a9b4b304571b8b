#include "coordinator/scada/publisher.h"

#include <errno.h>
#include <math.h>
#include <poll.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "coordinator/node/pace.h"
#include "coordinator/scada/mqtt_library.h"
#include "coordinator/scada/topics.h"
#include "model/text.h"

enum { KEEPALIVE_SECONDS = 10, TICK_MS = 20, CAUSE_BYTES = 160, MOST_NEWS = 8 };

static const int64_t FIRST_PAUSE = 250 * HOLON_MILLISECOND;
static const int64_t LONGEST_PAUSE = 16 * HOLON_SECOND;
static const int64_t LONGEST_GREETING = 10 * HOLON_SECOND;
static const int64_t LONGEST_FAREWELL = HOLON_SECOND;

struct holon_publisher {
    holon_arena_t *arena;
    const holon_mosquitto_t *mqtt;
    const char *host;
    int port;
    const char *client_id;
    const char *status_topic;
    const char *username; /* these three may be NULL */
    const char *password;
    const char *ca_file;
    const holon_mqtt_def_t *def; /* never read by the thread */
    pthread_t thread;
    atomic_bool stopping;
    atomic_int owners; /* a thread that is stuck in a name lookup is left to free all this */

    pthread_mutex_t lock; /* of the rest; never held across a call to the network */
    holon_topics_t *next_topics;
    double *values; /* of the topics that were bound last */
    int64_t fresh_until;
    char news[MOST_NEWS][CAUSE_BYTES];
    int news_count;
};

/* What the thread keeps to itself. */
typedef struct {
    holon_publisher_t *publisher;
    const holon_mosquitto_t *mqtt;
    holon_topics_t *topics;
    struct mosquitto *client;
    bool accepted;
    bool complained;
    int acknowledged; /* the last message that was */
    int turn;         /* the next topic to look at, so that a slow broker starves none */
    char cause[CAUSE_BYTES];
} session_t;

static void release(holon_publisher_t *publisher) {
    if (atomic_fetch_sub(&publisher->owners, 1) == 1) {
        holon_arena_t *arena = publisher->arena;
        holon_topics_destroy(&publisher->next_topics);
        free(publisher->values);
        pthread_mutex_destroy(&publisher->lock);
        holon_arena_destroy(&arena);
    }
}

static void tell(holon_publisher_t *publisher, const char *cause) {
    pthread_mutex_lock(&publisher->lock);
    if (publisher->news_count == MOST_NEWS) { /* a loss and a return go together */
        publisher->news_count -= 2;
    }
    char *text = publisher->news[publisher->news_count++];
    text[0] = '\0';
    holon_append(text, CAUSE_BYTES, "%s", cause);
    pthread_mutex_unlock(&publisher->lock);
}

/* Keeps the first cause of a connection's end. */
static void blame(session_t *session, const char *cause) {
    if (session->cause[0] == '\0') {
        size_t length = strlen(cause);
        length -= length > 0 && cause[length - 1] == '.';
        holon_append(session->cause, sizeof session->cause, "%.*s", (int)length, cause);
    }
}

static bool succeeds(session_t *session, int result) {
    if (result != MOSQ_ERR_SUCCESS) {
        blame(session, result == MOSQ_ERR_KEEPALIVE ? "it has stopped answering"
                                                    : session->mqtt->strerror(result));
    }
    return result == MOSQ_ERR_SUCCESS;
}

static int send_status(session_t *session, const char *status) {
    int id = -1;
    succeeds(session, session->mqtt->publish(session->client, &id, session->publisher->status_topic,
                                             (int)strlen(status), status, 1, true));
    return id;
}

static void on_connect(struct mosquitto *client, void *context, int refusal) {
    session_t *session = context;
    (void)client;
    session->accepted = refusal == 0;
    if (refusal != 0) {
        blame(session, session->mqtt->connack_string(refusal));
    }
}

static void on_publish(struct mosquitto *client, void *context, int id) {
    (void)client;
    ((session_t *)context)->acknowledged = id;
}

/* The library gives the reason for a TLS failure only in its log. */
static void on_log(struct mosquitto *client, void *context, int level, const char *text) {
    (void)client;
    if (level == MOSQ_LOG_ERR) {
        blame(context, text);
    }
}

/* Only the blocking call tries each of a name's addresses. */
static int start_connection(const session_t *session) {
    const holon_publisher_t *to = session->publisher;
    return holon_subnet_parse(to->host, &(holon_subnet_t){0})
               ? session->mqtt->connect_async(session->client, to->host, to->port,
                                              KEEPALIVE_SECONDS)
               : session->mqtt->connect(session->client, to->host, to->port, KEEPALIVE_SECONDS);
}

static bool dial(session_t *session) {
    const holon_publisher_t *to = session->publisher;
    struct mosquitto *client = session->client;
    session->mqtt->connect_callback_set(client, on_connect);
    session->mqtt->publish_callback_set(client, on_publish);
    session->mqtt->log_callback_set(client, on_log);
    bool sound =
        succeeds(session, session->mqtt->will_set(client, to->status_topic, (int)strlen("offline"),
                                                  "offline", 1, true)) &&
        succeeds(session, session->mqtt->username_pw_set(client, to->username, to->password)) &&
        (to->ca_file == NULL ||
         succeeds(session, session->mqtt->tls_set(client, to->ca_file, NULL, NULL, NULL, NULL))) &&
        succeeds(session, start_connection(session));
    int64_t deadline = holon_wall() + LONGEST_GREETING;
    while (sound && !session->accepted && !to->stopping && holon_wall() < deadline) {
        /* With TLS, the library's loop does not notice that the connection was refused. */
        bool broken = poll(&(struct pollfd){.fd = session->mqtt->socket(client)}, 1, 1) > 0;
        sound = succeeds(session, session->mqtt->loop(client, TICK_MS, 1)) && !broken;
    }
    if (!session->accepted) {
        blame(session, sound ? "it does not answer" : "the connection was refused or closed");
    }
    return sound && session->accepted;
}

/* Takes the latest values, and returns the topics that a reload has replaced, or NULL. */
static holon_topics_t *take_values(session_t *session, bool *started) {
    holon_publisher_t *publisher = session->publisher;
    holon_topics_t *replaced = NULL;
    pthread_mutex_lock(&publisher->lock);
    if (publisher->next_topics != NULL) {
        replaced = session->topics;
        session->topics = publisher->next_topics;
        publisher->next_topics = NULL;
    }
    bool fresh = holon_wall() <= publisher->fresh_until;
    *started = publisher->fresh_until != 0;
    for (int i = 0; i < session->topics->count; i++) {
        session->topics->items[i].value = fresh ? publisher->values[i] : NAN;
    }
    pthread_mutex_unlock(&publisher->lock);
    return replaced;
}

/* The broker would otherwise keep the last value of a signal that is gone. */
static void retire(session_t *session, const holon_topics_t *old) {
    for (int i = 0; i < old->count; i++) {
        const char *name = holon_names_name(old->names, i);
        if (holon_names_get(session->topics->names, name) == NULL) {
            succeeds(session,
                     session->mqtt->publish(session->client, NULL, name, 0, NULL, 0, true));
        }
    }
}

static bool is_due(const holon_topic_t *topic, int64_t now) {
    bool same = topic->value == topic->sent || (isnan(topic->value) && isnan(topic->sent));
    return !topic->is_sent || (!same && now >= topic->not_before);
}

/* Nothing is queued behind a full socket, so a hung broker costs no memory. */
static void publish_changes(session_t *session) {
    bool started = false;
    holon_topics_t *replaced = take_values(session, &started);
    if (replaced != NULL) {
        retire(session, replaced);
        holon_topics_destroy(&replaced);
    }
    holon_topics_t *topics = session->topics;
    int64_t now = holon_wall();
    for (int i = 0; started && i < topics->count && !session->mqtt->want_write(session->client);
         i++) {
        int index = session->turn % topics->count;
        holon_topic_t *topic = &topics->items[index];
        session->turn = index + 1;
        if (is_due(topic, now)) {
            char *payload = holon_topic_payload(topic, holon_clock_read(CLOCK_REALTIME));
            succeeds(session, session->mqtt->publish(session->client, NULL,
                                                     holon_names_name(topics->names, index),
                                                     (int)strlen(payload), payload, 0, true));
            free(payload);
            topic->sent = topic->value;
            topic->is_sent = true;
            topic->not_before = now + topics->every;
        }
    }
}

/* Unless the broker confirms, the connection is just dropped, and the last will says the same. */
static void take_leave(session_t *session) {
    int id = send_status(session, "offline");
    int64_t deadline = holon_wall() + LONGEST_FAREWELL;
    bool sound = true;
    while (sound && session->acknowledged != id && holon_wall() < deadline) {
        sound = succeeds(session, session->mqtt->loop(session->client, TICK_MS, 1));
    }
    if (session->acknowledged == id) {
        session->mqtt->disconnect(session->client);
    }
}

static void converse(session_t *session) {
    bool sound = true;
    if (session->complained || session->topics == NULL) {
        tell(session->publisher, "");
    }
    session->complained = false;
    for (int i = 0; session->topics != NULL && i < session->topics->count; i++) {
        session->topics->items[i].is_sent = false;
    }
    send_status(session, "online");
    while (sound && !session->publisher->stopping) {
        publish_changes(session);
        sound = succeeds(session, session->mqtt->loop(session->client, TICK_MS, 1));
    }
    if (sound) {
        take_leave(session);
    }
}

static void *run(void *context) {
    holon_publisher_t *publisher = context;
    session_t session = {.publisher = publisher, .mqtt = publisher->mqtt};
    int64_t pause = FIRST_PAUSE;
    while (!publisher->stopping) {
        session.accepted = false;
        session.cause[0] = '\0';
        session.client = session.mqtt->new (publisher->client_id, true, &session);
        if (session.client == NULL) {
            blame(&session, strerror(errno));
        } else if (dial(&session)) {
            int64_t since = holon_wall();
            converse(&session);
            pause = holon_wall() - since > pause ? FIRST_PAUSE : pause;
        }
        session.mqtt->destroy(session.client);
        if (!session.complained) {
            tell(publisher, session.cause);
            session.complained = true;
        }
        for (int64_t end = holon_wall() + pause; !publisher->stopping && holon_wall() < end;) {
            usleep(TICK_MS * 1000);
        }
        pause = holon_earlier(2 * pause, LONGEST_PAUSE);
    }
    holon_topics_destroy(&session.topics);
    release(publisher);
    return NULL;
}

static const char *keep(holon_arena_t *arena, const char *text) {
    return text != NULL ? holon_arena_text(arena, text, strlen(text)) : NULL;
}

/* An 8-bit file with no byte-order mark is taken byte for byte, whatever its encoding. */
static char *text_of(holon_arena_t *arena, const holon_source_t *source) {
    holon_diagnostics_t *problems = holon_diagnostics_new();
    char *text =
        holon_source_encoding(source) != NULL ? holon_source_decode(arena, source, problems) : NULL;
    holon_diagnostics_destroy(&problems);
    return text != NULL ? text : holon_arena_text(arena, source->bytes, source->size);
}

/* Gives a file's first line. */
static bool read_line(holon_arena_t *arena, const char *path, const char **line, char *error,
                      size_t size) {
    holon_source_t source;
    const char *problem = path != NULL ? holon_source_read(arena, path, &source) : NULL;
    if (problem != NULL) {
        holon_append(error, size, "cannot read '%s' for MQTT: %s", path, problem);
    } else if (path != NULL) {
        char *text = text_of(arena, &source);
        text[strcspn(text, "\r\n")] = '\0';
        *line = text;
    }
    return problem == NULL;
}

holon_publisher_t *holon_publisher_new(const holon_mqtt_def_t *def, char *error, size_t size) {
    holon_arena_t *arena = holon_arena_new();
    holon_publisher_t *publisher = holon_arena_alloc(arena, 1, sizeof *publisher);
    const char *certificate = NULL;
    publisher->mqtt = holon_mosquitto_load(error, size);
    if (publisher->mqtt == NULL ||
        !read_line(arena, def->password_file, &publisher->password, error, size) ||
        !read_line(arena, def->ca_file, &certificate, error, size)) {
        holon_arena_destroy(&arena);
        return NULL;
    }
    publisher->arena = arena;
    publisher->host = keep(arena, def->broker.host);
    publisher->port = def->broker.port;
    /* With the same id, a new connection ends a dead one, whose will cannot then come late. */
    publisher->client_id = holon_arena_format(arena, "holon:%s", def->topic);
    publisher->status_topic = holon_arena_format(arena, "%s/status", def->topic);
    publisher->username = keep(arena, def->username);
    publisher->ca_file = keep(arena, def->ca_file);
    publisher->owners = 2;
    pthread_mutex_init(&publisher->lock, NULL);
    holon_publisher_bind(publisher, def);
    int failure = pthread_create(&publisher->thread, NULL, run, publisher);
    if (failure != 0) {
        holon_append(error, size, "cannot start a thread for MQTT: %s", strerror(failure));
        publisher->owners = 1;
        release(publisher);
        return NULL;
    }
    return publisher;
}

void holon_publisher_destroy(holon_publisher_t **publisher) {
    if (*publisher == NULL) {
        return;
    }
    int64_t end = holon_clock_read(CLOCK_REALTIME) + 2 * LONGEST_FAREWELL;
    (*publisher)->stopping = true;
    if (pthread_timedjoin_np((*publisher)->thread, NULL,
                             &(struct timespec){end / HOLON_SECOND, end % HOLON_SECOND}) != 0) {
        pthread_detach((*publisher)->thread);
    }
    release(*publisher);
    *publisher = NULL;
}

void holon_publisher_bind(holon_publisher_t *publisher, const holon_mqtt_def_t *def) {
    holon_topics_t *topics = holon_topics_new(def);
    pthread_mutex_lock(&publisher->lock);
    holon_topics_destroy(&publisher->next_topics);
    free(publisher->values);
    publisher->def = def;
    publisher->next_topics = topics;
    publisher->values = holon_alloc(def->signal_count, sizeof(double));
    publisher->fresh_until = 0;
    pthread_mutex_unlock(&publisher->lock);
}

void holon_publisher_update(holon_publisher_t *publisher, const double *signals,
                            int64_t fresh_until) {
    pthread_mutex_lock(&publisher->lock);
    for (int i = 0; i < publisher->def->signal_count; i++) {
        publisher->values[i] = holon_exposed_value(&publisher->def->signals[i], signals);
    }
    publisher->fresh_until = fresh_until;
    pthread_mutex_unlock(&publisher->lock);
}

bool holon_publisher_take_news(holon_publisher_t *publisher, char *cause, size_t size) {
    pthread_mutex_lock(&publisher->lock);
    bool any = publisher->news_count > 0;
    if (any) {
        cause[0] = '\0';
        holon_append(cause, size, "%s", publisher->news[0]);
        publisher->news_count--;
        memmove(publisher->news, publisher->news + 1, (size_t)publisher->news_count * CAUSE_BYTES);
    }
    pthread_mutex_unlock(&publisher->lock);
    return any;
}
