/* A unit's end of the network. It finds the address for a name, plays the scenario's network
 * (delay, loss, repeats, cuts) on what it sends, and holds what it receives until that is due.
 *
 * Exchanges within one instant are numbered in waves: what is sent in one wave with no delay
 * arrives in the next, in order of sender. So the result does not depend on how processes are
 * scheduled. */
#pragma once

#include "coordinator/keys.h"
#include "coordinator/node/reporter.h"
#include "model/scenario.h"
#include "proto/transport.h"
#include "proto/wire.h"

typedef struct {
    holon_time_t time;
    uint32_t wave;
} holon_moment_t;

typedef enum {
    HOLON_LINK_LOCKSTEP,  /* virtual time */
    HOLON_LINK_REHEARSAL, /* real time on one machine, with the scenario's network played */
    HOLON_LINK_FIELD
} holon_link_mode_t;

/* A request from an operator's program. */
typedef struct {
    const Holon__Envelope *envelope;
    const holon_return_path_t *path;
    const holon_holder_t *holder; /* of its key; NULL if the complex has no keys */
} holon_visit_t;

/* What the parts of one unit's process are built from. */
typedef struct {
    const holon_scenario_t *scenario;
    const holon_unit_def_t *def;
    uint64_t seed;
    holon_link_mode_t mode;
    holon_transport_t transport;  /* the link destroys it */
    const char *const *addresses; /* one per unit of the scenario */
    uint64_t incarnation_base;    /* above any incarnation of an earlier process */
    const double *known;          /* the signals as its watcher knows them, or NULL at the start */
    bool log_messages;
    /* In real time only; any of these may be NULL. */
    const holon_keys_t *keys;
    void (*on_request)(void *desk, const holon_visit_t *visit);
    void (*on_message)(void *desk, holon_time_t time, const uint8_t *bytes,
                       size_t size); /* each one sent */
    void *desk;
} holon_node_config_t;

typedef struct holon_link holon_link_t;

holon_link_t *holon_link_new(const holon_node_config_t *config, holon_reporter_t *reporter);
void holon_link_destroy(holon_link_t **link);

/* Sends a packed Envelope. */
void holon_link_send(holon_link_t *link, holon_moment_t now, const char *recipient,
                     const uint8_t *bytes, size_t size);

/* Takes in what the transport has, up to a limit per call. */
void holon_link_pump(holon_link_t *link, holon_time_t now);

/* Returns the next message that is due, for the caller to destroy, or NULL. */
Holon__Envelope *holon_link_next(holon_link_t *link, holon_moment_t now);

/* Counts the messages that were malformed, for another complex, or not their sender's to send. */
uint64_t holon_link_dropped(const holon_link_t *link);

int holon_link_count_due(const holon_link_t *link, holon_moment_t now);

/* Returns when the first message that it holds is due. */
holon_time_t holon_link_deadline(const holon_link_t *link);
