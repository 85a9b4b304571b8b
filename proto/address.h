/* ZeroMQ addresses as socket addresses: `tcp://IP:PORT`, `ipc://PATH` and `ipc://@NAME`. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <sys/socket.h>

enum { HOLON_ADDRESS_BYTES = 128 };

/* Returns the length of the result, or 0 if the address has another form. It looks up no name but
 * `localhost`, so it never blocks. */
socklen_t holon_address_parse(const char *address, struct sockaddr_storage *result);

/* True if only this machine can reach the address. */
bool holon_address_is_local(const char *address);

/* Picks a free TCP port on loopback and writes its address. Returns a descriptor, or -1. While that
 * is open the port goes to nobody else, yet a unit can listen on it, die and listen again. */
int holon_address_reserve(char address[HOLON_ADDRESS_BYTES]);

/* Finds out, without blocking, whether anything listens at an address. */
typedef struct {
    bool under_way;
    int descriptor;
} holon_probe_t;

/* Returns true if the probe that has just ended was refused, and starts one if none is under way.
 */
bool holon_probe_poll(holon_probe_t *probe, const char *address);
void holon_probe_close(holon_probe_t *probe);
