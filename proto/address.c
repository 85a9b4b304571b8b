#include "proto/address.h"

#include <arpa/inet.h>
#include <errno.h>
#include <poll.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/un.h>
#include <unistd.h>

static socklen_t parse_ipc(const char *path, struct sockaddr_un *result) {
    size_t length = strlen(path);
    if (length == 0 || length >= sizeof result->sun_path) {
        return 0;
    }
    result->sun_family = AF_UNIX;
    memcpy(result->sun_path, path, length);
    if (path[0] == '@') {
        result->sun_path[0] = '\0';
    }
    return (socklen_t)(offsetof(struct sockaddr_un, sun_path) + length);
}

static socklen_t parse_tcp(const char *text, struct sockaddr_in *result) {
    const char *colon = strrchr(text, ':');
    char host[INET_ADDRSTRLEN] = "";
    if (colon == NULL || colon - text >= (long)sizeof host) {
        return 0;
    }
    memcpy(host, text, (size_t)(colon - text));
    char *end = NULL;
    long port = strtol(colon + 1, &end, 10);
    result->sin_family = AF_INET;
    result->sin_port = htons((uint16_t)port);
    bool valid = *end == '\0' && port > 0 && port <= UINT16_MAX &&
                 inet_pton(AF_INET, strcmp(host, "localhost") == 0 ? "127.0.0.1" : host,
                           &result->sin_addr) == 1;
    return valid ? sizeof *result : 0;
}

socklen_t holon_address_parse(const char *address, struct sockaddr_storage *result) {
    memset(result, 0, sizeof *result);
    if (strncmp(address, "ipc://", 6) == 0) {
        return parse_ipc(address + 6, (struct sockaddr_un *)result);
    }
    return strncmp(address, "tcp://", 6) == 0 ? parse_tcp(address + 6, (struct sockaddr_in *)result)
                                              : 0;
}

bool holon_address_is_local(const char *address) {
    struct sockaddr_storage parsed;
    if (holon_address_parse(address, &parsed) == 0) {
        return false;
    }
    return parsed.ss_family == AF_UNIX ||
           ntohl(((struct sockaddr_in *)&parsed)->sin_addr.s_addr) >> 24 == IN_LOOPBACKNET;
}

int holon_address_reserve(char address[HOLON_ADDRESS_BYTES]) {
    struct sockaddr_in bound = {.sin_family = AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    socklen_t length = sizeof bound;
    int on = 1;
    int descriptor = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (descriptor < 0) {
        return -1;
    }
    /* Sharing is allowed only after the bind, so the port chosen is one that nobody holds. */
    if (bind(descriptor, (struct sockaddr *)&bound, length) != 0 ||
        setsockopt(descriptor, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on) != 0 ||
        getsockname(descriptor, (struct sockaddr *)&bound, &length) != 0) {
        close(descriptor);
        return -1;
    }
    (void)snprintf(address, HOLON_ADDRESS_BYTES, "tcp://127.0.0.1:%d", ntohs(bound.sin_port));
    return descriptor;
}

void holon_probe_close(holon_probe_t *probe) {
    if (probe->under_way) {
        close(probe->descriptor);
        probe->under_way = false;
    }
}

/* Returns 0 or an errno value; EINPROGRESS if there is no answer yet. */
static int start_probe(holon_probe_t *probe, const char *address) {
    struct sockaddr_storage target;
    socklen_t length = holon_address_parse(address, &target);
    probe->descriptor =
        length > 0 ? socket(target.ss_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0) : -1;
    probe->under_way = probe->descriptor >= 0;
    if (!probe->under_way) {
        return EINVAL;
    }
    return connect(probe->descriptor, (struct sockaddr *)&target, length) == 0 ? 0 : errno;
}

bool holon_probe_poll(holon_probe_t *probe, const char *address) {
    int error = probe->under_way ? EINPROGRESS : start_probe(probe, address);
    struct pollfd waiting = {.fd = probe->descriptor, .events = POLLOUT};
    if (error == EINPROGRESS && poll(&waiting, 1, 0) == 1) {
        socklen_t length = sizeof error;
        (void)getsockopt(probe->descriptor, SOL_SOCKET, SO_ERROR, &error, &length);
    }
    if (error != EINPROGRESS) {
        holon_probe_close(probe);
    }
    return error == ECONNREFUSED || error == ENOENT;
}
