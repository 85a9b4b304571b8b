/* A Modbus TCP server on a thread of its own, which waits for no client. It answers reads from a
 * copy of one scan's signals, and holds writes for its owner to judge. */
#pragma once

#include "coordinator/scada/query.h"

typedef struct holon_server holon_server_t;

/* Starts listening. Returns NULL with the reason in `error`. */
holon_server_t *holon_server_new(const holon_serve_def_t *def, char *error, size_t size);
void holon_server_destroy(holon_server_t **handle);

/* Takes another definition with the same `listen`, and its signals. The clients that it allows stay
 * connected. A definition must last until the next is bound. */
void holon_server_bind(holon_server_t *server, const holon_serve_def_t *def, const double *signals);

/* Gives it a scan's signals, which it serves until the monotonic clock passes `fresh_until`. */
void holon_server_update(holon_server_t *server, const double *signals, int64_t fresh_until);

/* Carries out a write. Returns 0, or the Modbus exception for the client. */
typedef int holon_write_judge_t(void *context, const holon_query_t *query, const char *client);

/* Passes on the writes that wait, one for each client at most. */
void holon_server_take_writes(holon_server_t *server, holon_write_judge_t *judge, void *context);

/* Returns the number of clients that it has turned away since the last call, and describes the last
 * of them. */
int holon_server_take_refusals(holon_server_t *server, char *text, size_t size);
