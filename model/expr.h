/* A compiled expression: a typed tree whose names are slots in an array of signal values. Every
 * value is a double; a condition is 0 or 1 and a duration is in seconds. */
#pragma once

#include "model/diagnostics.h"

typedef enum {
    HOLON_TYPE_BOOL,
    HOLON_TYPE_INT,
    HOLON_TYPE_REAL,
    HOLON_TYPE_DURATION,
    HOLON_TYPE_TOKENS, /* a place: a number, and true above zero */
    HOLON_TYPE_INVALID /* after an error; it fits everywhere, so one mistake gives one message */
} holon_type_t;

typedef enum {
    HOLON_OP_CONSTANT,
    HOLON_OP_SIGNAL,
    HOLON_OP_CALL,
    HOLON_OP_IF,
    HOLON_OP_NOT,
    HOLON_OP_NEGATE,
    HOLON_OP_AND,
    HOLON_OP_OR,
    HOLON_OP_LESS,
    HOLON_OP_LESS_EQUAL,
    HOLON_OP_GREATER,
    HOLON_OP_GREATER_EQUAL,
    HOLON_OP_EQUAL,
    HOLON_OP_NOT_EQUAL,
    HOLON_OP_ADD,
    HOLON_OP_SUBTRACT,
    HOLON_OP_MULTIPLY,
    HOLON_OP_DIVIDE
} holon_op_t;

/* A maths function of one or two arguments. */
typedef struct {
    const char *name;
    double (*unary)(double);
    double (*binary)(double, double);
    bool keeps_type; /* the least of two durations is a duration */
    bool jumps;      /* its value changes in steps */
} holon_function_t;

typedef struct holon_term holon_term_t;

struct holon_term {
    holon_op_t op;
    holon_type_t type;
    union {
        double constant;
        int signal;
        const holon_function_t *function;
    };
    const holon_term_t *operands[3];
};

typedef enum {
    HOLON_BLOCK_RISE,
    HOLON_BLOCK_FALL,
    HOLON_BLOCK_ON_DELAY,
    HOLON_BLOCK_OFF_DELAY,
    HOLON_BLOCK_PULSE,
    HOLON_BLOCK_DELAYED, /* the plant updates this kind and the next itself */
    HOLON_BLOCK_NOISE
} holon_block_kind_t;

/* A function with memory. It is updated apart from the expression that uses it, so it follows its
 * input also while that expression is not needed; the expression reads its result as a signal. */
typedef struct {
    holon_block_kind_t kind;
    int signal; /* its result */
    int memory; /* its entry in the unit's array of block memories */
    const holon_term_t *input;
    const holon_term_t *delay;
    bool sequences;   /* it is in a net or a rule, which rest while the unit is stopped */
    const char *name; /* by which its memory is kept, and its random stream seeded */
} holon_block_t;

/* A value of the scenario, where it is written out in an expression. */
typedef struct {
    const holon_term_t *term;
    const char *name;
    const char *text; /* its definition */
} holon_named_term_t;

typedef struct {
    const holon_term_t *root;
    holon_block_t *blocks; /* inner ones first */
    int block_count;
    int named_count;
    holon_named_term_t *named;
    const char *text;
    holon_origin_t origin;
} holon_expr_t;

double holon_term_value(const holon_term_t *term, const double *signals);

static inline double holon_expr_value(const holon_expr_t *expr, const double *signals) {
    const holon_term_t *root = expr->root;
    if (root->op == HOLON_OP_SIGNAL) {
        return signals[root->signal];
    }
    return root->op == HOLON_OP_CONSTANT ? root->constant : holon_term_value(root, signals);
}

/* Calls `visit` for a term and everything below it. */
typedef void holon_term_visitor_t(void *context, const holon_term_t *term);
void holon_term_walk(const holon_term_t *term, holon_term_visitor_t *visit, void *context);

/* Walks an expression and the inputs of its blocks. */
void holon_expr_walk(const holon_expr_t *expr, holon_term_visitor_t *visit, void *context);

static inline bool holon_op_compares(holon_op_t op) {
    return op >= HOLON_OP_LESS && op <= HOLON_OP_NOT_EQUAL;
}

/* Returns the maths function at `index`, or NULL past the last. */
const holon_function_t *holon_function_at(int index);

/* Returns the maths function of that name, or NULL. */
const holon_function_t *holon_function_find(const char *name);
