#include "coordinator/addresses.h"

#include <fcntl.h>
#include <inttypes.h>
#include <netdb.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <xxhash.h>

#include "proto/address.h"

static uint64_t digest_of(const holon_scenario_t *scenario, const char *name) {
    return XXH3_64bits_withSeed(name, strlen(name),
                                XXH3_64bits(scenario->name, strlen(scenario->name)));
}

/* Returns NULL if the host has no IPv4 address. */
static const char *resolve(holon_arena_t *arena, const char *address) {
    if (strncmp(address, "tcp://", 6) != 0) {
        return address;
    }
    const char *port = strrchr(address, ':');
    struct addrinfo *found = NULL;
    char host[NI_MAXHOST] = "";
    if (getaddrinfo(holon_arena_text(arena, address + 6, (size_t)(port - address) - 6), NULL,
                    &(struct addrinfo){.ai_family = AF_INET}, &found) != 0) {
        return NULL;
    }
    getnameinfo(found->ai_addr, found->ai_addrlen, host, sizeof host, NULL, 0, NI_NUMERICHOST);
    freeaddrinfo(found);
    return holon_arena_format(arena, "tcp://%s%s", host, port);
}

const char **holon_deployed_addresses(holon_arena_t *arena, const holon_scenario_t *scenario,
                                      char *error, size_t size) {
    const char **addresses = holon_arena_alloc(arena, scenario->unit_count, sizeof *addresses);
    struct sockaddr_storage parsed;
    for (int i = 0; i < scenario->unit_count; i++) {
        const holon_unit_def_t *unit = scenario->units[i];
        addresses[i] = unit->address != NULL
                           ? resolve(arena, unit->address)
                           : holon_arena_format(arena, "ipc://@holon-%d-%016" PRIx64, (int)getuid(),
                                                digest_of(scenario, unit->name));
        if (addresses[i] == NULL || holon_address_parse(addresses[i], &parsed) == 0) {
            holon_append(
                error, size,
                "the address of '%s', %s, has a host that cannot be found or a port out of range",
                unit->name, unit->address);
            return NULL;
        }
    }
    return addresses;
}

const char *holon_first_remote_address(const char *const *addresses, int count) {
    for (int i = 0; i < count; i++) {
        if (!holon_address_is_local(addresses[i])) {
            return addresses[i];
        }
    }
    return NULL;
}

static socklen_t directory_address(const holon_scenario_t *scenario, int slot,
                                   struct sockaddr_storage *result) {
    char address[HOLON_ADDRESS_BYTES] = "";
    holon_append(address, sizeof address, "ipc://@holon-run-%d-%016" PRIx64 "-%d", (int)getuid(),
                 digest_of(scenario, ""), slot);
    return holon_address_parse(address, result);
}

/* Returns the process at the other end, or 0 if it is another user's. */
static pid_t own_peer(int connection) {
    struct ucred peer;
    socklen_t length = sizeof peer;
    return getsockopt(connection, SOL_SOCKET, SO_PEERCRED, &peer, &length) == 0 &&
                   peer.uid == geteuid()
               ? peer.pid
               : 0;
}

int holon_directory_open(const holon_scenario_t *scenario) {
    int directory = socket(AF_UNIX, SOCK_SEQPACKET | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    for (int slot = 0; directory >= 0 && slot < HOLON_MAX_RUNS; slot++) {
        struct sockaddr_storage address;
        socklen_t length = directory_address(scenario, slot, &address);
        if (bind(directory, (struct sockaddr *)&address, length) == 0 &&
            listen(directory, HOLON_MAX_RUNS) == 0) {
            return directory;
        }
    }
    close(directory);
    return -1;
}

static size_t listing_bytes(const holon_scenario_t *scenario) {
    return (size_t)scenario->unit_count * (HOLON_ADDRESS_BYTES + HOLON_NAME_BYTES);
}

void holon_directory_answer(int directory, const holon_scenario_t *scenario,
                            const char *const *addresses) {
    int caller = directory >= 0 ? accept4(directory, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC) : -1;
    if (caller < 0) {
        return;
    }
    char *listing = holon_alloc(listing_bytes(scenario), 1);
    for (int i = 0; own_peer(caller) != 0 && i < scenario->unit_count; i++) {
        holon_append(listing, listing_bytes(scenario), "%s %s\n", scenario->units[i]->name,
                     addresses[i]);
    }
    (void)send(caller, listing, strlen(listing), MSG_NOSIGNAL);
    free(listing);
    close(caller);
}

/* Returns NULL unless the listing has every unit. */
static const char **read_listing(holon_arena_t *arena, const holon_scenario_t *scenario,
                                 int connection) {
    char *rest = holon_arena_alloc(arena, listing_bytes(scenario) + 1, 1);
    const char **addresses = holon_arena_alloc(arena, scenario->unit_count, sizeof *addresses);
    int found = 0;
    setsockopt(connection, SOL_SOCKET, SO_RCVTIMEO, &(struct timeval){.tv_sec = 5},
               sizeof(struct timeval));
    for (bool more = recv(connection, rest, listing_bytes(scenario), 0) > 0;
         more && rest != NULL;) {
        const holon_unit_def_t *unit = holon_scenario_unit(scenario, strsep(&rest, " "));
        const char *address = strsep(&rest, "\n");
        if (unit != NULL && address != NULL && addresses[unit->number] == NULL) {
            addresses[unit->number] = address;
            found++;
        }
    }
    return found == scenario->unit_count ? addresses : NULL;
}

int holon_directory_search(holon_arena_t *arena, const holon_scenario_t *scenario,
                           holon_run_t runs[HOLON_MAX_RUNS]) {
    int count = 0;
    for (int slot = 0; slot < HOLON_MAX_RUNS; slot++) {
        struct sockaddr_storage address;
        socklen_t length = directory_address(scenario, slot, &address);
        int connection = socket(AF_UNIX, SOCK_SEQPACKET | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
        if (connection < 0) {
            break;
        }
        if (connect(connection, (struct sockaddr *)&address, length) == 0 &&
            own_peer(connection) != 0) {
            fcntl(connection, F_SETFL, 0);
            runs[count] =
                (holon_run_t){own_peer(connection), read_listing(arena, scenario, connection)};
            count += runs[count].addresses != NULL;
        }
        close(connection);
    }
    return count;
}
