/* The transport of a simulation in one process. An address is a mailbox's number, in decimal. */
#pragma once

#include "proto/transport.h"

typedef struct holon_hub holon_hub_t;

/* Returns NULL if memory runs out. */
holon_hub_t *holon_hub_new(int mailboxes);
void holon_hub_destroy(holon_hub_t **hub);

/* Returns the transport that receives from one mailbox. The hub must outlive it. */
holon_transport_t holon_hub_transport(holon_hub_t *hub, int mailbox);
