/* The structure of Petri nets. The nets that settle together share one numbering of places and
 * transitions. */
#pragma once

#include "model/duration.h"
#include "model/signal.h"

enum { HOLON_MAX_TOKENS = 1000000000 };

typedef enum {
    HOLON_DELAY_FIXED,
    HOLON_DELAY_EXPONENTIAL, /* mean */
    HOLON_DELAY_UNIFORM,     /* low, high */
    HOLON_DELAY_NORMAL,      /* mean, standard deviation */
    HOLON_DELAY_TRIANGULAR   /* low, mode, high */
} holon_distribution_t;

typedef struct {
    holon_distribution_t distribution;
    const holon_expr_t *arguments[3];
    holon_origin_t origin;
} holon_delay_t;

typedef enum {
    HOLON_TIMING_NONE,
    HOLON_TIMING_AFTER,
    HOLON_TIMING_GATE,
    HOLON_TIMING_TAKES
} holon_timing_t;

typedef struct {
    int place;
    int weight;
} holon_arc_t;

typedef struct {
    holon_arc_t *items;
    int count;
} holon_arcs_t;

typedef struct {
    const char *name; /* with its net: `duty.idle` */
    holon_origin_t origin;
    int net;
    int signal;
    int tokens;
    int capacity;               /* 0 for none */
    const holon_delay_t *dwell; /* or NULL */
    /* A monitor holds `bound` less the weighted sum of the `counted` places. */
    const char *constraint; /* NULL for any other place */
    holon_arcs_t counted;
    int bound;
} holon_place_t;

typedef struct {
    const char *name; /* with its net: `duty.start` */
    holon_origin_t origin;
    int net;
    int firings; /* the signal that counts them */
    holon_arcs_t from;
    holon_arcs_t to;
    holon_arcs_t unless;
    holon_arcs_t needs;
    const holon_expr_t *when; /* or NULL */
    int priority;
    bool controllable;
    bool unobservable;
    holon_timing_t timing;
    const holon_delay_t *delay; /* NULL with HOLON_TIMING_NONE */
    holon_commands_t actions;
} holon_transition_t;

typedef struct {
    const char *name;
    holon_origin_t origin;
    bool grafcet;
    int first_place;
    int place_count;
    int first_transition;
    int transition_count;
    struct holon_monitor *monitors; /* how its constraints are kept: model/monitor.h */
    int monitor_count;
} holon_net_t;

typedef struct {
    holon_net_t *nets;
    int net_count;
    holon_place_t *places;
    int place_count;
    holon_transition_t *transitions; /* in file order */
    int transition_count;
} holon_nets_t;

/* Returns the weight of the arc at `place`, or 0 if there is none. */
static inline int holon_arc_weight(const holon_arcs_t *arcs, int place) {
    for (int i = 0; i < arcs->count; i++) {
        if (arcs->items[i].place == place) {
            return arcs->items[i].weight;
        }
    }
    return 0;
}

/* Returns the transitions' numbers by priority, then in file order, to be released with free(). */
int *holon_firing_order(const holon_nets_t *nets);
