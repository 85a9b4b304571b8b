/* A unit's nets as a continuous net: stores hold a real amount, flows move it, and each flow runs
 * as fast as the tightest of its limits allows. Capacities, `takes` and `dwell` become further
 * stores and flows, whose numbering does not depend on the parameters. */
#pragma once

#include "model/net.h"

enum { HOLON_NO_STORE = -1 };

/* A long step moves far more than a place holds, and the difference must keep its digits. */
typedef long double holon_amount_t;

typedef enum {
    HOLON_FLOW_TOKENS,    /* of an input place, or one that it needs */
    HOLON_FLOW_ROOM,      /* under an output place's capacity */
    HOLON_FLOW_INHIBITOR, /* a place under `unless` */
    HOLON_FLOW_DELAY,     /* `after` serves one token at a time */
    HOLON_FLOW_CONDITION  /* `when` is false */
} holon_flow_cause_t;

typedef struct {
    holon_flow_cause_t kind;
    int place; /* with the first three kinds */
} holon_flow_reason_t;

/* A sum of stores or of flows, each with a factor. */
typedef struct {
    struct holon_share {
        int index;
        double factor;
    } * items;
    int count;
} holon_shares_t;

/* It allows the rate (constant + stores) / (weight * delay). */
typedef struct {
    holon_flow_reason_t reason;
    double constant;
    holon_shares_t stores;
    double weight;
    double own;            /* what one firing of its flow adds to the sum */
    holon_shares_t others; /* the same for other flows, except those that must give way to it */
} holon_flow_limit_t;

typedef struct {
    const char *name;
    double delay; /* in seconds; 0 for an immediate flow */
    int rank;     /* of two immediate flows the lower is served first */
    bool closed;
    holon_flow_reason_t closed_by;
    holon_shares_t effects; /* on the stores */
    holon_flow_limit_t *limits;
    int limit_count;
} holon_flow_t;

typedef struct {
    const char *name;
    double initial;
    holon_shares_t changes; /* by the flows */
} holon_fluid_store_t;

typedef struct {
    holon_arena_t *arena;
    holon_fluid_store_t *stores; /* the usable tokens of each place come first */
    int store_count;
    int *dwelling;       /* by place: the store of its other tokens, or HOLON_NO_STORE */
    holon_flow_t *flows; /* the transitions come first */
    int flow_count;
} holon_fluid_net_t;

/* Reads delays and conditions from the unit's `signals`. Reports what has no continuous meaning to
 * `errors`, and what has only a rough one to `warnings`. */
holon_fluid_net_t *holon_fluid_net_new(const holon_nets_t *nets, const double *signals,
                                       holon_diagnostics_t *errors, holon_diagnostics_t *warnings);
void holon_fluid_net_destroy(holon_fluid_net_t **net);

static inline holon_amount_t holon_shares_sum(const holon_shares_t *shares,
                                              const holon_amount_t *amounts) {
    holon_amount_t sum = 0;
    for (int i = 0; i < shares->count; i++) {
        sum += shares->items[i].factor * amounts[shares->items[i].index];
    }
    return sum;
}
