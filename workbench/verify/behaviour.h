/* What untimed nets can do, found by visiting their markings.
 *
 * Time and priority are left out, and so is any part of a condition that is not about places, so
 * every run of the real nets is a run of these. */
#pragma once

#include "model/net.h"
#include "workbench/verify/budget.h"

enum { HOLON_UNBOUNDED = -1, HOLON_BOUND_UNKNOWN = -2 };

typedef enum {
    HOLON_ASK_ALL,
    HOLON_ASK_STATES,   /* states, edges and bounds */
    HOLON_ASK_DEADLOCK, /* with stubborn sets */
    HOLON_ASK_REACH     /* the shortest way to `target` */
} holon_question_kind_t;

typedef struct {
    holon_question_kind_t kind;
    /* Per signal: the value of one that is constant, or NaN. NULL if none is. */
    const double *constants;
    const holon_expr_t *target;
    int target_offset; /* by which the target's signals are numbered higher than the nets' */
} holon_question_t;

typedef struct {
    int transition;
    bool ends;     /* the tokens of a transition with `takes` arrive */
    bool together; /* with the one before, in a GRAFCET */
} holon_firing_t;

typedef struct {
    holon_firing_t *firings;
    int count;
    int *marking; /* at its end; NULL if there is no such sequence */
} holon_sequence_t;

/* What was not asked is UNKNOWN. */
typedef struct {
    holon_limit_met_t limit;
    bool complete;   /* `states` and `edges` count them all */
    uint64_t states; /* visited */
    uint64_t edges;
    size_t peak_bytes;
    holon_verdict_t bounded;
    int *bounds; /* per place: its most tokens, HOLON_UNBOUNDED or HOLON_BOUND_UNKNOWN */
    holon_sequence_t
        growth; /* of an unbounded net: from `growth_start` on it can repeat for ever */
    int growth_start;
    holon_verdict_t deadlock;
    holon_sequence_t to_deadlock;
    holon_verdict_t *dead; /* per transition: it can never fire */
    holon_verdict_t live;
    holon_verdict_t *lives;   /* per transition: it can always fire again */
    holon_sequence_t to_loss; /* after which `lost` can never fire again */
    int lost;
    holon_verdict_t reversible;
    holon_sequence_t to_no_return;
    holon_verdict_t reached;
    holon_sequence_t to_target;
} holon_behaviour_t;

/* The result lives in the arena, and is the same with any number of threads. Every sequence in it
 * is a shortest one; firings that come together count as one. Only `growth` may be longer, in a net
 * where it is deep or where the growing places are tested. Without all the states, `live` and
 * `reversible` can be NO because of a deadlock, and then have no sequence of their own. */
holon_behaviour_t holon_behaviour_find(holon_arena_t *arena, const holon_nets_t *nets,
                                       const holon_question_t *question,
                                       const holon_budget_t *budget);
