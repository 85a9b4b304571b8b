#include "console/http/gate.h"

#include <arpa/inet.h>
#include <errno.h>
#include <gnutls/x509.h>
#include <netdb.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { HOST_BYTES = 256 };

/* Splits "host:port" or "[::1]:port". Returns the port's text, "" if there is none, or NULL. */
static const char *split(const char *place, char host[HOST_BYTES]) {
    bool bracketed = place[0] == '[';
    size_t length = strcspn(place + bracketed, bracketed ? "]" : ":");
    const char *rest = place + bracketed + length;
    if (length == 0 || length >= HOST_BYTES || (bracketed && *rest++ != ']')) {
        return NULL;
    }
    memcpy(host, place + bracketed, length);
    host[length] = '\0';
    rest += *rest == ':';
    return rest[strspn(rest, "0123456789")] == '\0' ? rest : NULL;
}

static bool is_loopback(const char *host) {
    struct in_addr four;
    return strcasecmp(host, "localhost") == 0 || strcmp(host, "::1") == 0 ||
           (inet_pton(AF_INET, host, &four) == 1 && ntohl(four.s_addr) >> 24 == IN_LOOPBACKNET);
}

static gnutls_datum_t datum(const char *text) {
    return (gnutls_datum_t){(unsigned char *)text, (unsigned)strlen(text)};
}

bool holon_gate_owns_host(const holon_gate_t *gate, const char *header, const char *arrived_at) {
    char host[HOST_BYTES];
    if (split(header, host) == NULL) {
        return false;
    }
    static const char mapped[] = "::ffff:"; /* an IPv4 address, as an IPv6 socket tells it */
    size_t skipped = strncmp(arrived_at, mapped, strlen(mapped)) == 0 ? strlen(mapped) : 0;
    bool own = is_loopback(host) || strcasecmp(host, arrived_at + skipped) == 0;
    gnutls_x509_crt_t certificate = NULL;
    if (!own && gate->certificate != NULL && gnutls_x509_crt_init(&certificate) == 0) {
        gnutls_datum_t pem = datum(gate->certificate);
        own = gnutls_x509_crt_import(certificate, &pem, GNUTLS_X509_FMT_PEM) == 0 &&
              gnutls_x509_crt_check_hostname(certificate, host) != 0;
        gnutls_x509_crt_deinit(certificate);
    }
    return own;
}

static const char *read_pem(holon_gate_t *gate, const char *path,
                            holon_diagnostics_t *diagnostics) {
    holon_source_t source;
    return holon_source_load(gate->arena, path, &source, diagnostics)
               ? holon_source_decode(gate->arena, &source, diagnostics)
               : NULL;
}

static bool take_certificate(holon_gate_t *gate, const holon_gate_config_t *config,
                             holon_diagnostics_t *diagnostics) {
    gnutls_certificate_credentials_t trial = NULL;
    gate->certificate = read_pem(gate, config->certificate, diagnostics);
    gate->key = read_pem(gate, config->key, diagnostics);
    if (gate->certificate == NULL || gate->key == NULL) {
        return false;
    }
    gnutls_datum_t certificate = datum(gate->certificate);
    gnutls_datum_t key = datum(gate->key);
    int code = gnutls_certificate_allocate_credentials(&trial);
    if (code == 0) {
        code = gnutls_certificate_set_x509_key_mem(trial, &certificate, &key, GNUTLS_X509_FMT_PEM);
        gnutls_certificate_free_credentials(trial);
    }
    if (code < 0) {
        holon_report(diagnostics, (holon_origin_t){config->certificate, 0, 0},
                     "this and %s are no certificate and its key in PEM: %s", config->key,
                     gnutls_strerror(code));
    }
    return code >= 0;
}

static bool take_users(holon_gate_t *gate, const char *path, holon_diagnostics_t *diagnostics) {
    gate->users = holon_users_load(gate->arena, path, diagnostics);
    if (gate->users != NULL && holon_names_count(gate->users) == 0) {
        holon_report(diagnostics, (holon_origin_t){path, 0, 0},
                     "it lists nobody; add a user with 'holon user'");
        return false;
    }
    return gate->users != NULL;
}

/* Returns NULL, or why it cannot. */
static const char *listen_at(holon_gate_t *gate, const char *host, const struct addrinfo *place) {
    char address[HOST_BYTES] = "";
    char port[16] = "";
    (void)getnameinfo(place->ai_addr, place->ai_addrlen, address, sizeof address, NULL, 0,
                      NI_NUMERICHOST);
    if (!is_loopback(address) && (gate->certificate == NULL || gate->users == NULL)) {
        return "beyond loopback it needs TLS and a login: --tls-cert, --tls-key and --users";
    }
    struct sockaddr_storage own;
    socklen_t length = sizeof own;
    gate->listener = socket(place->ai_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (gate->listener < 0 ||
        setsockopt(gate->listener, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) != 0 ||
        bind(gate->listener, place->ai_addr, place->ai_addrlen) != 0 ||
        listen(gate->listener, SOMAXCONN) != 0 ||
        getsockname(gate->listener, (struct sockaddr *)&own, &length) != 0) {
        return strerror(errno);
    }
    (void)getnameinfo((struct sockaddr *)&own, length, NULL, 0, port, sizeof port, NI_NUMERICSERV);
    char machine[HOST_BYTES] = "";
    if (strcmp(address, "0.0.0.0") == 0 || strcmp(address, "::") == 0) {
        (void)gethostname(machine, sizeof machine - 1);
    }
    const char *shown = machine[0] != '\0' ? machine : is_loopback(address) ? address : host;
    bool six = strchr(shown, ':') != NULL;
    gate->url = holon_arena_format(gate->arena, "%s://%s%s%s:%s/",
                                   gate->certificate != NULL ? "https" : "http", six ? "[" : "",
                                   shown, six ? "]" : "", port);
    return NULL;
}

/* Returns NULL, or why it cannot. */
static const char *open_place(holon_gate_t *gate, const char *place) {
    char host[HOST_BYTES];
    const char *port = split(place, host);
    if (port == NULL || port[0] == '\0' || strtol(port, NULL, 10) > UINT16_MAX) {
        return "give HOST:PORT, such as 127.0.0.1:8080";
    }
    struct addrinfo *found = NULL;
    int code = getaddrinfo(strcasecmp(host, "localhost") == 0 ? "127.0.0.1" : host, port,
                           &(struct addrinfo){.ai_socktype = SOCK_STREAM}, &found);
    if (code != 0) {
        return gai_strerror(code);
    }
    const char *problem = listen_at(gate, host, found);
    freeaddrinfo(found);
    return problem;
}

bool holon_gate_open(holon_gate_t *gate, const holon_gate_config_t *config,
                     holon_diagnostics_t *diagnostics) {
    *gate = (holon_gate_t){.arena = holon_arena_new(), .listener = -1};
    bool paired = (config->certificate != NULL) == (config->key != NULL);
    if (paired && ((config->certificate != NULL && !take_certificate(gate, config, diagnostics)) ||
                   (config->users != NULL && !take_users(gate, config->users, diagnostics)))) {
        return false;
    }
    const char *problem =
        paired ? open_place(gate, config->place) : "TLS needs both --tls-cert and --tls-key";
    if (problem != NULL) {
        holon_report(diagnostics, (holon_origin_t){config->place, 0, 0},
                     "the console cannot listen there: %s", problem);
    }
    return problem == NULL;
}

void holon_gate_close(holon_gate_t *gate) {
    if (gate->arena != NULL && gate->listener >= 0) {
        close(gate->listener);
    }
    holon_arena_destroy(&gate->arena);
}
