/* The console's way in: its listening socket, its certificate and its users. It is opened before
 * anything else starts, and outlasts a console that is restarted. */
#pragma once

#include "console/http/users.h"

typedef struct {
    const char *place;       /* HOST:PORT; port 0 takes a free one */
    const char *certificate; /* three paths, or NULL */
    const char *key;
    const char *users;
} holon_gate_config_t;

typedef struct {
    holon_arena_t *arena;
    int listener;
    const char *url;
    const char *certificate; /* both in PEM, or NULL */
    const char *key;
    const holon_names_t *users; /* NULL if there is no login */
} holon_gate_t;

/* Returns false after reporting. Beyond loopback it needs TLS and users. It must be closed either
 * way. */
bool holon_gate_open(holon_gate_t *gate, const holon_gate_config_t *config,
                     holon_diagnostics_t *diagnostics);
void holon_gate_close(holon_gate_t *gate);

/* True if a Host header names loopback, the address at which the request arrived, or what the
 * certificate is for. Any other name may be a web site's, pointed here through DNS. */
bool holon_gate_owns_host(const holon_gate_t *gate, const char *header, const char *arrived_at);
