/* Which host runs which unit. */
#include "cli/bundle.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "proto/address.h"

static const char LOCAL[] = "localhost";

/* It becomes a folder's name. */
static bool is_host(const char *host) {
    return isalnum((unsigned char)host[0]) && strlen(host) <= 253 &&
           host[strspn(host, "abcdefghijklmnopqrstuvwxyz0123456789.-_")] == '\0' &&
           strcmp(host, "0.0.0.0") != 0;
}

/* Returns NULL after reporting. */
static const char *host_of(const holon_bundles_t *bundles, const holon_unit_def_t *unit) {
    if (unit->address == NULL) {
        holon_report(bundles->diagnostics, unit->origin,
                     "'%s' has no address; give it one, such as 'address: tcp://HOST:5601'",
                     unit->name);
        return NULL;
    }
    if (strncmp(unit->address, "tcp://", 6) != 0) {
        holon_report(bundles->diagnostics, unit->origin,
                     "'%s' has an ipc address, but each service has a user and files of its own; "
                     "use tcp://127.0.0.1:PORT",
                     unit->name);
        return NULL;
    }
    char *address = holon_arena_format(bundles->arena, "%s", unit->address);
    for (char *at = address; *at != '\0'; at++) {
        *at = (char)tolower((unsigned char)*at);
    }
    bool local = holon_address_is_local(address);
    char *colon = strrchr(address, ':');
    long port = strtol(colon + 1, NULL, 10);
    *colon = '\0';
    if (!is_host(address + 6) || port < 1024 || port > UINT16_MAX) {
        holon_report(bundles->diagnostics, unit->origin,
                     "the address of '%s', %s, needs one host's name or IPv4 address, and a port "
                     "from 1024 to 65535",
                     unit->name, unit->address);
        return NULL;
    }
    return local ? LOCAL : address + 6;
}

/* Units on loopback join the one other host, if there is just one. */
static bool join_local_units(holon_bundles_t *bundles, const char *remote, const char *another) {
    for (int i = 0; i < bundles->scenario->unit_count; i++) {
        const holon_unit_def_t *unit = bundles->scenario->units[i];
        if (bundles->hosts[i] == LOCAL && another != NULL) {
            holon_report(bundles->diagnostics, unit->origin,
                         "'%s' listens on loopback, at %s, where the units on %s and %s cannot "
                         "both reach it; give it its host's address",
                         unit->name, unit->address, remote, another);
        } else if (bundles->hosts[i] == LOCAL) {
            bundles->hosts[i] = remote;
        }
    }
    return holon_diagnostics_count(bundles->diagnostics) == 0;
}

bool holon_bundles_find_hosts(holon_bundles_t *bundles) {
    const holon_scenario_t *scenario = bundles->scenario;
    const char *remote = NULL;
    const char *another = NULL;
    bundles->hosts = holon_arena_alloc(bundles->arena, scenario->unit_count, sizeof(char *));
    for (int i = 0; i < scenario->unit_count; i++) {
        const char *host = bundles->hosts[i] = host_of(bundles, scenario->units[i]);
        if (host != NULL && host != LOCAL) {
            remote = remote != NULL ? remote : host;
            another = strcmp(host, remote) != 0 ? host : another;
        }
    }
    holon_origin_t origin = {scenario->path, 0, 0};
    if (scenario->unit_count == 0) {
        holon_report(bundles->diagnostics, origin, "it has no unit to deploy");
    }
    if (remote != NULL && join_local_units(bundles, remote, another) && bundles->keys == NULL) {
        holon_report(bundles->diagnostics, origin,
                     "%s is beyond loopback, so the complex needs keys; make them with "
                     "'holon keys %s'",
                     remote, scenario->path);
    }
    return holon_diagnostics_count(bundles->diagnostics) == 0;
}
