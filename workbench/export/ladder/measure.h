/* The room that the parts of a circuit take. Every size is a multiple of the grid. */
#pragma once

#include "workbench/export/ladder/plan.h"

enum {
    HOLON_LADDER_GRID = 10,
    HOLON_LADDER_PITCH = 20, /* of a box's pins */
    HOLON_LADDER_HEAD = 30   /* from the top of a box to its EN */
};

/* Heights count from the wire that enters on the left. */
typedef struct {
    int width;
    int above;
    int below;
} holon_ladder_size_t;

/* The columns of a box, gaps included. */
typedef struct {
    int inputs;
    int body;
    int outputs;
} holon_ladder_columns_t;

/* The room for a variable's name with its address above it. */
holon_ladder_size_t holon_ladder_label_size(const holon_plc_variable_t *variable);

/* The room for what is wired to a pin. */
holon_ladder_size_t holon_ladder_operand_size(const holon_ladder_operand_t *operand, bool output);

/* How far a box's EN lies above the wire. A test has its OUT on the wire, under its ENO. */
int holon_ladder_lift(const holon_ladder_term_t *box);

holon_ladder_columns_t holon_ladder_columns(const holon_ladder_term_t *box);
holon_ladder_size_t holon_ladder_size(const holon_ladder_term_t *term);

static inline int holon_ladder_larger(int one, int other) {
    return one > other ? one : other;
}
