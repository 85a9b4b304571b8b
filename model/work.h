/* What order goals are made of: products, the operations that units can do, and the ways between.
 */
#pragma once

#include "model/duration.h"
#include "model/signal.h"

/* In all the order goals of a complex together. */
enum { HOLON_MAX_TASKS = 20000 };

typedef struct {
    const char *name;
    const char **steps; /* the operations, in order */
    int step_count;
} holon_product_t;

/* A field of type int is the index of a signal. */
typedef struct {
    const char *name;
    int time;
    int available;
    int active; /* the agents hold this true while it runs */
    int done;   /* HOLON_NO_SIGNAL if it simply takes its time */
    int failed; /* or HOLON_NO_SIGNAL */
    holon_time_t timeout;
} holon_operation_t;

typedef struct {
    const char *from;
    const char *to;
    holon_time_t takes;
} holon_route_t;

typedef struct {
    holon_time_t usual; /* between two units for which there is no route */
    holon_route_t *routes;
    int route_count;
} holon_transport_times_t;

/* Returns the time from one site to another. A route holds both ways unless the way back has its
 * own. */
holon_time_t holon_transport_time(const holon_transport_times_t *times, const char *from,
                                  const char *to);
