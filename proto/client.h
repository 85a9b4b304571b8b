/* An operator's end of the protocol: puts requests to units and takes their replies. It listens
 * nowhere, and never blocks but in holon_client_wait(). */
#pragma once

#include "proto/connection.h"
#include "proto/wire.h"

typedef struct {
    const char *name;
    const char *address;
    const char *key; /* its public key; NULL without encryption */
} holon_contact_t;

/* All of it must outlive the client. */
typedef struct {
    const char *complex;
    const holon_contact_t *units;
    int unit_count;
    const holon_key_pair_t *keys; /* or NULL */
} holon_client_config_t;

typedef struct holon_client holon_client_t;

/* Returns NULL if memory runs out. */
holon_client_t *holon_client_new(const holon_client_config_t *config);
void holon_client_destroy(holon_client_t **client);

/* Sends a request, and returns the id that it has been given. */
uint64_t holon_client_ask(holon_client_t *client, int unit, Holon__Request *request);

/* Drops whatever is still queued for a unit, so that a command that timed out cannot arrive later.
 */
void holon_client_hang_up(holon_client_t *client, int unit);

/* Gets either a reply, or why the unit cannot be reached. */
typedef void holon_answer_handler_t(void *context, int unit, const Holon__Reply *reply,
                                    const char *problem);

/* Waits up to `timeout_ms` for anything to come, or for `descriptor` (-1 for none) to be readable.
 */
void holon_client_wait(holon_client_t *client, int timeout_ms, int descriptor,
                       holon_answer_handler_t *handle, void *context);
