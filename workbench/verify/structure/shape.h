/* The class of nets, and their conflicts.
 *
 * A read arc counts as taking the tokens and giving them back. Inhibitor arcs, capacities and the
 * firing rule of a GRAFCET do not change the class, though its theorems then do not apply. */
#pragma once

#include "model/net.h"

typedef enum {
    HOLON_CLASS_STATE_MACHINE,
    HOLON_CLASS_MARKED_GRAPH,
    HOLON_CLASS_FREE_CHOICE,
    HOLON_CLASS_EXTENDED_FREE_CHOICE,
    HOLON_CLASS_ASYMMETRIC_CHOICE,
    HOLON_CLASS_GENERAL,
    HOLON_CLASS_COUNT
} holon_net_class_t;

typedef struct {
    bool in_class[HOLON_CLASS_COUNT]; /* all but the last are for ordinary nets */
    holon_net_class_t narrowest;
    bool ordinary;              /* every weight is 1 */
    bool pure;                  /* no transition gives back to a place that it requires */
    bool strictly_conservative; /* no firing changes the number of tokens */
    bool connected;             /* by arcs of any kind, in either direction */
    bool strongly_connected;
    bool read_arcs;
    bool inhibitor_arcs;
    bool capacities;
    bool grafcet;
    bool takes;
} holon_shape_t;

holon_shape_t holon_shape_find(const holon_nets_t *nets);

typedef enum {
    HOLON_DECIDED_BY_PRIORITY,   /* no two have the same */
    HOLON_DECIDED_BY_FILE_ORDER, /* some have */
    HOLON_DECIDED_BY_NOTHING     /* transitions of a GRAFCET fire together */
} holon_decision_t;

/* A place that several transitions require, and one at least leaves with fewer tokens. */
typedef struct {
    int place;
    holon_indices_t transitions; /* in the order in which they get their turn */
    holon_decision_t decision;
} holon_conflict_t;

typedef struct {
    holon_conflict_t *items;
    int count;
} holon_conflicts_t;

holon_conflicts_t holon_conflicts_find(holon_arena_t *arena, const holon_nets_t *nets);
