/* A net as it is written or drawn: its nodes with their texts, and one list of arcs. */
#pragma once

#include <stdio.h>

#include "model/pnml.h"

enum { HOLON_ALL_NETS = -1 };

/* One key of a scenario with its value: "when", "level > 2". */
typedef struct {
    const char *key;
    const char *text;
} holon_sheet_note_t;

typedef struct {
    const char *name;
    const char *id; /* an XML name that no other node has */
    int tokens;
    holon_sheet_note_t *notes;
    int note_count;
    bool placed;
    double x;
    double y;
} holon_sheet_node_t;

typedef enum {
    HOLON_SHEET_FROM,
    HOLON_SHEET_TO,
    HOLON_SHEET_UNLESS,
    HOLON_SHEET_NEEDS
} holon_sheet_arc_kind_t;

typedef struct {
    holon_sheet_arc_kind_t kind;
    int source; /* the numbers of nodes */
    int target;
    int weight;
    bool also_taken; /* the transition takes tokens from the place that it tests */
} holon_sheet_arc_t;

typedef struct {
    holon_arena_t *arena;
    holon_names_t *ids;
    const char *name;
    bool grafcet;
    holon_sheet_node_t *nodes; /* the places, then the transitions */
    int place_count;
    int node_count;
    holon_sheet_arc_t *arcs;
    int arc_count;
} holon_net_sheet_t;

/* Takes one net, with the places of others that it has arcs to, or HOLON_ALL_NETS. If the nets came
 * from a file, `original` gives the ids, positions and settings of the nodes that it has by the
 * same name; else it is NULL. */
holon_net_sheet_t *holon_net_sheet_new(holon_arena_t *arena, const holon_nets_t *nets, int net,
                                       const holon_pnml_t *original);

/* Returns `wanted` if it is an XML name that is still free, or else one made of `prefix`. */
const char *holon_net_sheet_id(holon_net_sheet_t *sheet, const char *wanted, const char *prefix);
