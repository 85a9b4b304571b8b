/* Places the rungs of a block: every element, pin and wire. The XML and the page are both written
 * from this. A network's elements stand in the order in which they are worked out, and its
 * coordinates count from its own top left corner. */
#pragma once

#include "workbench/export/plc/project.h"

enum { HOLON_LADDER_WIDTH = 900 }; /* of every network that fits in it */

typedef enum {
    HOLON_LADDER_LEFT_RAIL,
    HOLON_LADDER_RIGHT_RAIL,
    HOLON_LADDER_CONTACT,
    HOLON_LADDER_COIL,
    HOLON_LADDER_BOX,
    HOLON_LADDER_SOURCE, /* a variable or literal that a box reads */
    HOLON_LADDER_TARGET  /* a variable that a box writes */
} holon_ladder_kind_t;

typedef struct holon_ladder_element holon_ladder_element_t;

typedef struct {
    int x, y;
} holon_ladder_point_t;

enum { HOLON_LADDER_WIRE_POINTS = 6 };

/* Its points are the output that it starts at, its corners and the input that it ends at. */
typedef struct {
    const holon_ladder_element_t *from;
    const char *pin; /* of a box, or NULL */
    holon_ladder_point_t points[HOLON_LADDER_WIRE_POINTS];
    int point_count;
} holon_ladder_wire_t;

typedef struct {
    const char *name; /* of a box's pin, or NULL */
    int y;
    bool negated;
    holon_ladder_wire_t *wires; /* into an input */
    int wire_count;
} holon_ladder_pin_t;

struct holon_ladder_element {
    holon_ladder_kind_t kind;
    int id; /* unique in the block */
    int x, y, width, height;
    const char *text;                     /* a name, a literal or a box's type */
    const holon_plc_variable_t *variable; /* of a box: the instance. May be NULL */
    bool negated;
    holon_plc_action_kind_t storage;
    holon_ladder_pin_t *inputs;
    int input_count;
    holon_ladder_pin_t *outputs;
    int output_count;
};

/* One pair of rails. A rung takes one network or several in a row. */
typedef struct {
    int rung;
    bool continued;
    int width, height;
    holon_ladder_element_t **elements;
    int element_count;
} holon_ladder_network_t;

typedef struct {
    const holon_plc_pou_t *pou;
    holon_ladder_network_t *networks;
    int network_count;
    const holon_plc_variable_t **variables; /* the block's, then those that only ladder needs */
    int variable_count;
    int last_id;
} holon_ladder_t;

holon_ladder_t holon_ladder_lay_out(holon_arena_t *arena, const holon_plc_project_t *project,
                                    const holon_plc_pou_t *pou);
