#include "console/http/server.h"

#include <fcntl.h>
#include <microhttpd.h>
#include <netdb.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "console/http/assets.h"
#include "console/http/sessions.h"
#include "workbench/json.h"

enum {
    MOST_BODY_BYTES = 16 * 1024,
    MOST_SKIPPED_BYTES = 1024 * 1024, /* of a body too large, so that its sender can be told */
    MOST_CONNECTIONS = 256,
    MOST_FROM_ONE_ADDRESS = 64,
    IDLE_S = 30,
    STREAM_BLOCK = 32 * 1024,
    ADDRESS_BYTES = 64
};

static const char COOKIE[] = "holon_session";
static const char TOO_LARGE[] = "a body may have 16 KiB";

struct holon_server {
    const holon_gate_t *gate;
    holon_site_t site;
    holon_sessions_t *sessions; /* NULL if there is no login */
    struct MHD_Daemon *daemon;
};

typedef struct {
    holon_server_t *server;
    struct MHD_Connection *connection;
    const char *path;
    bool posts;
    char body[MOST_BODY_BYTES];
    size_t size;
    char address[ADDRESS_BYTES];
    char cookie[200]; /* to be set, or "" */
} exchange_t;

typedef struct {
    holon_server_t *server;
    json_t *query;
    char token[HOLON_TOKEN_BYTES]; /* "" if it needs none */
    uint64_t position;
    char *text;
    size_t size;
    size_t sent;
} stream_t;

void holon_respond_json(holon_response_t *response, char *text) {
    *response = (holon_response_t){MHD_HTTP_OK, "application/json", text, strlen(text)};
}

void holon_respond_text(holon_response_t *response, int status, const char *format, ...) {
    char text[4000];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    holon_respond_json(response, holon_json_pack(json_pack("{sb so}", "ok", status == MHD_HTTP_OK,
                                                           "text", holon_json_text(text))));
    response->status = status;
}

static int64_t steady_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_BOOTTIME, &now);
    return now.tv_sec;
}

static const char *header(const exchange_t *exchange, const char *name) {
    return MHD_lookup_connection_value(exchange->connection, MHD_HEADER_KIND, name);
}

static const char *token_of(const exchange_t *exchange) {
    return MHD_lookup_connection_value(exchange->connection, MHD_COOKIE_KIND, COOKIE);
}

static enum MHD_Result dispatch(const exchange_t *exchange, int status, const char *type,
                                struct MHD_Response *response) {
    const char *headers[][2] = {
        {"Content-Type", type},
        {"Cache-Control", "no-store"},
        {"X-Content-Type-Options", "nosniff"},
        {"Referrer-Policy", "same-origin"},
        {"Content-Security-Policy",
         "default-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"},
        {"Set-Cookie", exchange->cookie}};
    for (int i = 0; response != NULL && i < HOLON_COUNT(headers); i++) {
        if (headers[i][1][0] != '\0') {
            MHD_add_response_header(response, headers[i][0], headers[i][1]);
        }
    }
    enum MHD_Result result = MHD_queue_response(exchange->connection, (unsigned)status, response);
    MHD_destroy_response(response);
    return result;
}

static enum MHD_Result send_response(const exchange_t *exchange, holon_response_t response) {
    return dispatch(
        exchange, response.status, response.type,
        MHD_create_response_from_buffer(response.size, response.text, MHD_RESPMEM_MUST_FREE));
}

static enum MHD_Result send_text(const exchange_t *exchange, int status, const char *text) {
    holon_response_t response;
    holon_respond_text(&response, status, "%s", text);
    return send_response(exchange, response);
}

static enum MHD_Result send_asset(const exchange_t *exchange, const holon_asset_t *asset) {
    static const char *const types[][2] = {{".html", "text/html; charset=utf-8"},
                                           {".css", "text/css; charset=utf-8"},
                                           {".svg", "image/svg+xml"},
                                           {".js", "text/javascript; charset=utf-8"}};
    int kind = 0;
    while (kind + 1 < HOLON_COUNT(types) &&
           strcmp(strrchr(asset->path, '.'), types[kind][0]) != 0) {
        kind++;
    }
    return dispatch(exchange, MHD_HTTP_OK, types[kind][1],
                    MHD_create_response_from_buffer(strlen(asset->text), (char *)asset->text,
                                                    MHD_RESPMEM_PERSISTENT));
}

static const holon_asset_t *find_asset(const char *path) {
    for (const holon_asset_t *asset = holon_assets; asset->path != NULL; asset++) {
        if (strcmp(asset->path, strcmp(path, "/") == 0 ? "/index.html" : path) == 0) {
            return asset;
        }
    }
    return NULL;
}

/* A reader that is slow gets the latest state each time, never a backlog. */
static ssize_t read_stream(void *context, uint64_t offset, char *buffer, size_t room) {
    (void)offset;
    stream_t *stream = context;
    holon_server_t *server = stream->server;
    if (stream->sent == stream->size) {
        bool admitted =
            stream->token[0] == '\0' ||
            holon_sessions_find(server->sessions, stream->token, steady_seconds()) != NULL;
        free(stream->text);
        stream->text =
            admitted ? server->site.next_events(server->site.self, stream->query, &stream->position)
                     : NULL;
        if (stream->text == NULL) {
            return MHD_CONTENT_READER_END_OF_STREAM;
        }
        stream->size = strlen(stream->text);
        stream->sent = 0;
    }
    size_t count = stream->size - stream->sent < room ? stream->size - stream->sent : room;
    memcpy(buffer, stream->text + stream->sent, count);
    stream->sent += count;
    return (ssize_t)count;
}

static void free_stream(void *context) {
    stream_t *stream = context;
    json_decref(stream->query);
    free(stream->text);
    free(stream);
}

static enum MHD_Result send_stream(const exchange_t *exchange, json_t *query) {
    stream_t *stream = holon_alloc(1, sizeof *stream);
    *stream = (stream_t){.server = exchange->server, .query = json_incref(query)};
    if (stream->server->sessions != NULL &&
        holon_sessions_find(stream->server->sessions, token_of(exchange), steady_seconds()) !=
            NULL) {
        holon_append(stream->token, sizeof stream->token, "%s", token_of(exchange));
    }
    return dispatch(exchange, MHD_HTTP_OK, "text/event-stream",
                    MHD_create_response_from_callback(MHD_SIZE_UNKNOWN, STREAM_BLOCK, read_stream,
                                                      stream, free_stream));
}

static void write_address(const struct sockaddr *address, char text[ADDRESS_BYTES]) {
    text[0] = '\0';
    (void)getnameinfo(address, sizeof(struct sockaddr_storage), text, ADDRESS_BYTES, NULL, 0,
                      NI_NUMERICHOST);
}

static bool is_own_host(const exchange_t *exchange) {
    struct sockaddr_storage own = {0};
    socklen_t length = sizeof own;
    char address[ADDRESS_BYTES];
    (void)getsockname(
        MHD_get_connection_info(exchange->connection, MHD_CONNECTION_INFO_CONNECTION_FD)
            ->connect_fd,
        (struct sockaddr *)&own, &length);
    write_address((struct sockaddr *)&own, address);
    return header(exchange, "Host") != NULL &&
           holon_gate_owns_host(exchange->server->gate, header(exchange, "Host"), address);
}

/* Programs send neither header, and a browser sends at least one with every POST. */
static bool is_own_origin(const exchange_t *exchange) {
    const char *origin = header(exchange, "Origin");
    const char *site = header(exchange, "Sec-Fetch-Site");
    const char *scheme = exchange->server->gate->certificate != NULL ? "https://" : "http://";
    if (site != NULL && strcmp(site, "same-origin") != 0) {
        return false;
    }
    return origin == NULL || (strncmp(origin, scheme, strlen(scheme)) == 0 &&
                              strcasecmp(origin + strlen(scheme), header(exchange, "Host")) == 0);
}

static enum MHD_Result refuse_login(const exchange_t *exchange, bool locked) {
    return locked
               ? send_text(exchange, MHD_HTTP_TOO_MANY_REQUESTS,
                           "too many failed logins; wait a minute")
               : send_text(exchange, MHD_HTTP_UNAUTHORIZED, "log in with a name and its password");
}

static void set_cookie(exchange_t *exchange, const char *token) {
    holon_append(exchange->cookie, sizeof exchange->cookie,
                 "%s=%s; Path=/; HttpOnly; SameSite=Strict; Max-Age=%d%s", COOKIE, token,
                 token[0] != '\0' ? HOLON_SESSION_S : 0,
                 exchange->server->gate->certificate != NULL ? "; Secure" : "");
}

static enum MHD_Result log_in(exchange_t *exchange, json_t *body) {
    holon_sessions_t *sessions = exchange->server->sessions;
    const char *name = NULL;
    const char *password = NULL;
    bool locked = false;
    char token[HOLON_TOKEN_BYTES];
    if (json_unpack(body, "{ss ss}", "user", &name, "password", &password) != 0) {
        return send_text(exchange, MHD_HTTP_BAD_REQUEST, "a login has 'user' and 'password'");
    }
    const holon_user_t *user = holon_sessions_verify(sessions, exchange->address, name, password,
                                                     steady_seconds(), &locked);
    if (user == NULL) {
        return refuse_login(exchange, locked);
    }
    holon_sessions_open(sessions, user, steady_seconds(), token);
    set_cookie(exchange, token);
    return send_text(exchange, MHD_HTTP_OK, "");
}

/* By its cookie, or for programs by HTTP Basic. */
static const holon_user_t *identify(const exchange_t *exchange, bool *locked) {
    static const holon_user_t anybody = {.name = "console", .operates = true};
    holon_sessions_t *sessions = exchange->server->sessions;
    const holon_user_t *user =
        sessions != NULL ? holon_sessions_find(sessions, token_of(exchange), steady_seconds())
                         : &anybody;
    char *password = NULL;
    char *name =
        user == NULL ? MHD_basic_auth_get_username_password(exchange->connection, &password) : NULL;
    if (name != NULL && password != NULL) {
        user = holon_sessions_verify(sessions, exchange->address, name, password, steady_seconds(),
                                     locked);
    }
    MHD_free(name);
    MHD_free(password);
    return user;
}

static enum MHD_Result take_argument(void *query, enum MHD_ValueKind kind, const char *key,
                                     const char *value) {
    (void)kind;
    json_object_set_new(query, key, holon_json_text(value));
    return MHD_YES;
}

static enum MHD_Result call_site(const exchange_t *exchange, const holon_user_t *user,
                                 const json_t *body) {
    const holon_site_t *site = &exchange->server->site;
    json_t *query = json_object();
    enum MHD_Result result = MHD_NO;
    MHD_get_connection_values(exchange->connection, MHD_GET_ARGUMENT_KIND, take_argument, query);
    if (body == NULL && strcmp(exchange->path, "/api/events") == 0) {
        result = send_stream(exchange, query);
    } else {
        char who[HOLON_USER_NAME_BYTES + ADDRESS_BYTES + 8] = "";
        holon_response_t response;
        holon_append(who, sizeof who, "%s at %s", user->name, exchange->address);
        site->answer(site->self, &(holon_call_t){exchange->path, query, body, who}, &response);
        result = send_response(exchange, response);
    }
    json_decref(query);
    return result;
}

static enum MHD_Result admit(exchange_t *exchange, json_t *body) {
    holon_sessions_t *sessions = exchange->server->sessions;
    if (sessions != NULL && body != NULL && strcmp(exchange->path, "/api/login") == 0) {
        return log_in(exchange, body);
    }
    if (sessions != NULL && body != NULL && strcmp(exchange->path, "/api/logout") == 0) {
        holon_sessions_close(sessions, token_of(exchange));
        set_cookie(exchange, "");
        return send_text(exchange, MHD_HTTP_OK, "");
    }
    bool locked = false;
    const holon_user_t *user = identify(exchange, &locked);
    if (body == NULL && strcmp(exchange->path, "/api/session") == 0) {
        holon_response_t response;
        const char *role = user != NULL && user->operates ? "operator" : "viewer";
        holon_respond_json(&response,
                           holon_json_pack(json_pack("{sb ss? ss?}", "login", sessions != NULL,
                                                     "user", user != NULL ? user->name : NULL,
                                                     "role", user != NULL ? role : NULL)));
        return send_response(exchange, response);
    }
    if (user == NULL) {
        return refuse_login(exchange, locked);
    }
    return body != NULL && !user->operates
               ? send_text(exchange, MHD_HTTP_FORBIDDEN, "a viewer cannot command")
               : call_site(exchange, user, body);
}

static enum MHD_Result conclude(exchange_t *exchange) {
    if (exchange->size > MOST_BODY_BYTES) {
        return send_text(exchange, MHD_HTTP_CONTENT_TOO_LARGE, TOO_LARGE);
    }
    if (!exchange->posts) {
        const holon_asset_t *asset = find_asset(exchange->path);
        return asset != NULL ? send_asset(exchange, asset) : admit(exchange, NULL);
    }
    json_t *body = exchange->size > 0
                       ? json_loadb(exchange->body, exchange->size, JSON_REJECT_DUPLICATES, NULL)
                       : json_object();
    enum MHD_Result result = json_is_object(body) ? admit(exchange, body)
                                                  : send_text(exchange, MHD_HTTP_BAD_REQUEST,
                                                              "the body must be a JSON object");
    json_decref(body);
    return result;
}

/* Refuses what the headers alone condemn. */
static enum MHD_Result screen(exchange_t *exchange, const char *method) {
    const char *length = header(exchange, "Content-Length");
    if (!is_own_host(exchange)) {
        return send_text(exchange, MHD_HTTP_FORBIDDEN, "the Host header is not this console's");
    }
    if (strcmp(method, "GET") != 0 && !is_own_origin(exchange)) {
        return send_text(exchange, MHD_HTTP_FORBIDDEN,
                         "a command must come from the console's own page");
    }
    if (strcmp(method, "GET") != 0 && !exchange->posts) {
        return send_text(exchange, MHD_HTTP_METHOD_NOT_ALLOWED, "only GET and POST are taken");
    }
    return length != NULL && strtoull(length, NULL, 10) > MOST_BODY_BYTES
               ? send_text(exchange, MHD_HTTP_CONTENT_TOO_LARGE, TOO_LARGE)
               : MHD_YES;
}

static enum MHD_Result handle(void *server, struct MHD_Connection *connection, const char *path,
                              const char *method, const char *version, const char *data,
                              size_t *size, void **state) {
    (void)version;
    exchange_t *exchange = *state;
    if (exchange == NULL) {
        exchange = *state = holon_alloc(1, sizeof *exchange);
        exchange->server = server;
        exchange->connection = connection;
        exchange->path = path;
        exchange->posts = strcmp(method, "POST") == 0;
        write_address(
            MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CLIENT_ADDRESS)->client_addr,
            exchange->address);
        return screen(exchange, method);
    }
    if (*size == 0) {
        return conclude(exchange);
    }
    if (exchange->size + *size <= MOST_BODY_BYTES) {
        memcpy(exchange->body + exchange->size, data, *size);
    }
    exchange->size += *size;
    *size = 0;
    return exchange->size <= MOST_SKIPPED_BYTES ? MHD_YES : MHD_NO;
}

static void forget(void *server, struct MHD_Connection *connection, void **state,
                   enum MHD_RequestTerminationCode reason) {
    (void)server;
    (void)connection;
    (void)reason;
    free(*state);
    *state = NULL;
}

holon_server_t *holon_server_start(const holon_gate_t *gate, holon_site_t site, char *error,
                                   size_t size) {
    holon_server_t *server = holon_alloc(1, sizeof *server);
    *server = (holon_server_t){gate, site,
                               gate->users != NULL ? holon_sessions_new(gate->users) : NULL, NULL};
    bool tls = gate->certificate != NULL;
    struct MHD_OptionItem options[] = {
        {MHD_OPTION_LISTEN_SOCKET, fcntl(gate->listener, F_DUPFD_CLOEXEC, 0), NULL},
        {MHD_OPTION_CONNECTION_LIMIT, MOST_CONNECTIONS, NULL},
        {MHD_OPTION_PER_IP_CONNECTION_LIMIT, tls ? MOST_FROM_ONE_ADDRESS : MOST_CONNECTIONS, NULL},
        {MHD_OPTION_CONNECTION_TIMEOUT, IDLE_S, NULL},
        {tls ? MHD_OPTION_HTTPS_MEM_CERT : MHD_OPTION_END, 0, (char *)gate->certificate},
        {MHD_OPTION_HTTPS_MEM_KEY, 0, (char *)gate->key},
        {MHD_OPTION_HTTPS_PRIORITIES, 0, "NORMAL:-VERS-ALL:+VERS-TLS1.3:+VERS-TLS1.2"},
        {MHD_OPTION_END, 0, NULL}};
    /* Without ITC it would shut the listening socket down, for the next console too. */
    unsigned flags = MHD_USE_THREAD_PER_CONNECTION | MHD_USE_POLL_INTERNAL_THREAD | MHD_USE_ITC |
                     (tls ? MHD_USE_TLS : 0);
    server->daemon =
        MHD_start_daemon(flags, 0, NULL, NULL, handle, server, MHD_OPTION_NOTIFY_COMPLETED, forget,
                         NULL, MHD_OPTION_ARRAY, options, MHD_OPTION_END);
    if (server->daemon == NULL) {
        holon_append(error, size, "cannot serve at %s", gate->url);
        holon_server_destroy(&server);
    }
    return server;
}

void holon_server_destroy(holon_server_t **server) {
    holon_server_t *self = *server;
    if (self == NULL) {
        return;
    }
    if (self->daemon != NULL) {
        MHD_stop_daemon(self->daemon);
    }
    holon_sessions_destroy(&self->sessions);
    free(self);
    *server = NULL;
}
