/* A PLC project: the one form from which Structured Text and ladder are both written. Every name in
 * it is a valid and unique IEC 61131-3 identifier, and no conversion of types is left implicit. */
#pragma once

#include "model/duration.h"
#include "model/memory.h"

#include <stdbool.h>

typedef enum {
    HOLON_PLC_BOOL,
    HOLON_PLC_SINT,
    HOLON_PLC_INT,
    HOLON_PLC_UINT,
    HOLON_PLC_DINT,
    HOLON_PLC_REAL,
    HOLON_PLC_LREAL,
    HOLON_PLC_TIME,
    HOLON_PLC_OTHER /* an instance of a function block, or an array */
} holon_plc_type_t;

typedef enum {
    HOLON_PLC_LOCAL,
    HOLON_PLC_INPUT,
    HOLON_PLC_OUTPUT,
    HOLON_PLC_GLOBAL /* of the configuration; the blocks that use it list it as external */
} holon_plc_scope_t;

typedef struct holon_plc_pou holon_plc_pou_t;

typedef struct {
    const char *name;
    holon_plc_type_t type;
    const char *type_name; /* "BOOL", "TON", "LREAL" for an array of them */
    int length;            /* of an array, which counts from 1; otherwise 0 */
    holon_plc_scope_t scope;
    const char *address; /* "%IX0.0", or NULL */
    bool constant;
    double initial;      /* seconds for a TIME */
    const char *signal;  /* the name that it has in the scenario, or NULL */
    const char *comment; /* may be "". Like every comment here it is any UTF-8 text on one line */

    /* These serve while the project is made. */
    bool finite;                 /* it never holds NaN */
    uint64_t version;            /* changes with each rung that writes it */
    const holon_plc_pou_t *user; /* the last one */
} holon_plc_variable_t;

typedef enum {
    HOLON_PLC_LITERAL,
    HOLON_PLC_READ,
    HOLON_PLC_NOT,
    HOLON_PLC_AND,
    HOLON_PLC_OR,
    /* A call of `function`: GT, GE, LT, LE, EQ, NE, ADD, SUB, MUL, DIV, SEL, a conversion, another
     * standard function, or one of the project's. */
    HOLON_PLC_CALL
} holon_plc_op_t;

typedef struct holon_plc_expr holon_plc_expr_t;

/* NOT stands only before a READ. A BOOL literal is never an operand of NOT, AND or OR. */
struct holon_plc_expr {
    holon_plc_op_t op;
    holon_plc_type_t type;
    double number; /* finite; seconds for a TIME */
    holon_plc_variable_t *variable;
    const char *function;
    const char *const *pins; /* the function's inputs, one per operand; its output is OUT */
    const holon_plc_expr_t *operands[3];
    int count;
};

typedef struct {
    const char *name;
    const holon_plc_expr_t *value; /* of an input; an output has a variable */
    holon_plc_variable_t *variable;
} holon_plc_pin_t;

typedef enum {
    HOLON_PLC_COIL, /* the variable takes the rung's condition */
    HOLON_PLC_SET,  /* this kind and those below act only while the condition holds */
    HOLON_PLC_RESET,
    HOLON_PLC_MOVE, /* the variable, which is no BOOL, takes `value` */
    HOLON_PLC_RUN   /* the variable is an instance of a function block */
} holon_plc_action_kind_t;

/* An input that a RUN leaves out keeps its value. Where a RUN's condition is false, it makes no
 * difference whether its outputs' variables are kept or get the instance's old outputs. */
typedef struct {
    holon_plc_action_kind_t kind;
    holon_plc_variable_t *variable;
    const holon_plc_expr_t *value;
    holon_plc_pin_t *pins; /* inputs, then outputs */
    int pin_count;
} holon_plc_action_t;

/* The actions take place in order. None but the last writes what the condition reads, so it makes
 * no difference whether that is worked out once or for each. */
typedef struct {
    const char *section; /* a heading that starts here, or NULL */
    const char *comment;
    const holon_plc_expr_t *condition; /* the literal TRUE for always */
    holon_plc_action_t *actions;
    int action_count;
} holon_plc_rung_t;

typedef enum { HOLON_PLC_FUNCTION, HOLON_PLC_BLOCK, HOLON_PLC_PROGRAM } holon_plc_pou_kind_t;

/* A program organisation unit. Its body is rungs, at least one, or Structured Text in both
 * languages where it needs a loop or much arithmetic. */
struct holon_plc_pou {
    holon_plc_pou_kind_t kind;
    const char *name;
    const char *comment;
    bool library;                     /* the same in every project */
    holon_plc_type_t returns;         /* of a function */
    holon_plc_variable_t **variables; /* its own, and the globals that it uses */
    int variable_count;
    holon_plc_rung_t *rungs;
    int rung_count;
    const char *text; /* or NULL */
};

/* A line of the table of addresses. */
typedef struct {
    const holon_plc_variable_t *variable;
    /* "input", "output", "from agents", "to agents", "setting", "status" or "command" */
    const char *role;
    const char *signal;
    int code; /* of a command: what to write to the variable */
} holon_plc_point_t;

typedef struct {
    holon_arena_t *arena;
    const char *unit;          /* its name in the scenario */
    const char *comment;       /* where it comes from */
    const char *configuration; /* these four are names */
    const char *resource;
    const char *task;
    const char *instance;
    holon_time_t scan;
    holon_plc_pou_t **pous; /* each after those that it uses; the program is the last */
    int pou_count;
    holon_plc_variable_t **globals;
    int global_count;
    holon_plc_point_t *points;
    int point_count;
    bool addresses_chosen; /* the scenario gives none, so they are numbered in order */
} holon_plc_project_t;

const char *holon_plc_type_name(holon_plc_type_t type);

/* The groups of variables that may not share a list of declarations, in the order of the lists. */
typedef enum {
    HOLON_PLC_LOCATED,
    HOLON_PLC_CONSTANT,
    HOLON_PLC_ORDINARY,
    HOLON_PLC_GROUPS
} holon_plc_group_t;

/* `external` is true in a block that uses a global, where that has no address. */
holon_plc_group_t holon_plc_group(const holon_plc_variable_t *variable, bool external);

/* Appends a literal, such as TRUE, 3, 0.5, 1.0E-6 or T#1s500ms. */
void holon_plc_literal(holon_plc_type_t type, double number, char *text, size_t size);

/* Appends a comment's text in ASCII, with nothing in it that could end a comment or start one. */
void holon_plc_comment(const char *comment, char *text, size_t size);
