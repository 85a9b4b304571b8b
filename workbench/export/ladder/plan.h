/* Rewrites the rungs of a block as circuits that ladder can draw, that fit a page, and that mean
 * the same in every editor. What does not fit goes into a variable of its own, in a circuit ahead.
 *
 * - A function's output is undefined while its EN is false, so one that acts as a contact stands
 *   only at the left rail.
 * - Beremiz cannot translate a branch that branches again, nor branches at the left rail of which
 *   some have one element and some have more. */
#pragma once

#include "workbench/export/plc/project.h"

typedef struct holon_ladder_term holon_ladder_term_t;

/* A box's pin. An input has a literal, a variable or a circuit, and an output has a variable. */
typedef struct {
    const char *name;
    const char *text; /* the literal, or the variable's name */
    const holon_plc_variable_t *variable;
    bool negated;
    const holon_ladder_term_t *circuit;
} holon_ladder_operand_t;

typedef enum {
    HOLON_LADDER_TERM_CONTACT,
    HOLON_LADDER_TERM_COIL,
    HOLON_LADDER_TERM_BOX, /* without outputs it is a test, and passes its OUT on */
    HOLON_LADDER_TERM_SERIES,
    HOLON_LADDER_TERM_PARALLEL
} holon_ladder_term_kind_t;

struct holon_ladder_term {
    holon_ladder_term_kind_t kind;
    const holon_plc_variable_t *variable; /* of a box: the instance, or NULL */
    bool negated;
    holon_plc_action_kind_t storage;
    const char *type;
    holon_ladder_operand_t *inputs;
    int input_count;
    holon_ladder_operand_t *outputs;
    int output_count;
    holon_ladder_term_t **items;
    int count;
};

typedef struct {
    int rung;
    const holon_ladder_term_t *condition; /* a series, which is empty for always */
    holon_ladder_term_t **actions;
    int action_count;
} holon_ladder_circuit_t;

typedef struct {
    holon_ladder_circuit_t *circuits;
    int circuit_count;
    const holon_plc_variable_t **variables; /* the block's, then those added here */
    int variable_count;
} holon_ladder_plan_t;

holon_ladder_plan_t holon_ladder_plan(holon_arena_t *arena, const holon_plc_project_t *project,
                                      const holon_plc_pou_t *pou);
