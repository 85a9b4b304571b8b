/* Decides which CURVE keys may connect to this process, by answering libzmq's ZAP requests. czmq's
 * own answerer cannot tell its owner whom it has refused. */
#pragma once

#include "proto/connection.h"

typedef bool holon_key_checker_t(void *context, const char *public_key);

/* Returns the socket on which the requests come, or NULL if this process has one already. */
zsock_t *holon_gate_open(void);

/* Answers all that are waiting. A connection that is let in carries its key as its user id. */
void holon_gate_answer(zsock_t *gate, holon_key_checker_t *is_listed, void *context);
