/* The parts of the test PLC. Each instance of a block, and each call of a function, is compiled on
 * its own into a tree whose nodes point straight at their cells. */
#pragma once

#include <setjmp.h>

#include "model/memory.h"
#include "support/plc/plc.h"

typedef enum {
    PLC_BOOL,
    PLC_SINT,
    PLC_INT,
    PLC_UINT,
    PLC_DINT,
    PLC_UDINT,
    PLC_LINT,
    PLC_ANY_INT, /* of literals, until their use decides */
    PLC_REAL,
    PLC_LREAL,
    PLC_ANY_REAL,
    PLC_TIME,
    PLC_NO_TYPE
} plc_type_t;

typedef struct {
    const char *name;
    char size; /* in an address */
    int64_t min;
    int64_t max;
} plc_type_info_t;

extern const plc_type_info_t plc_types[PLC_NO_TYPE + 1];

static inline bool plc_is_whole(plc_type_t type) {
    return type >= PLC_SINT && type <= PLC_ANY_INT;
}

static inline bool plc_is_real(plc_type_t type) {
    return type >= PLC_REAL && type <= PLC_ANY_REAL;
}

typedef union {
    int64_t whole; /* also a BOOL, and a TIME in nanoseconds */
    double real;
} plc_value_t;

typedef struct {
    const char *text; /* in upper case; "" at the end */
    int line;
    bool is_word;
    plc_type_t type; /* of a literal, or PLC_NO_TYPE */
    plc_value_t value;
} plc_token_t;

typedef struct plc_element plc_element_t;

struct plc_element {
    const char *name;
    const char **attributes; /* name, value, ..., NULL */
    const char *text;        /* "" if it has elements inside */
    int line;
    plc_element_t *parent;
    plc_element_t *first;
    plc_element_t *last;
    plc_element_t *next;
};

typedef enum { PLC_LOCAL, PLC_INPUT, PLC_OUTPUT, PLC_EXTERNAL, PLC_GLOBAL } plc_section_t;
typedef enum { PLC_FUNCTION, PLC_BLOCK, PLC_PROGRAM, PLC_CONFIGURATION } plc_kind_t;
typedef struct plc_pou plc_pou_t;

typedef struct {
    const char *name;
    int line;
    plc_section_t section;
    bool constant;
    const char *address; /* or NULL */
    plc_type_t type;
    plc_pou_t *block; /* of an instance */
    int64_t first;    /* index of an array */
    int64_t length;   /* 0 if it is none */
    plc_value_t initial;
} plc_declaration_t;

struct plc_pou {
    const char *name;
    plc_kind_t kind;
    int number;                      /* in the file; it may use only those before it */
    plc_declaration_t *declarations; /* a function's result comes first */
    int count;
    const plc_token_t *text; /* its body is one of these two */
    const plc_element_t *ladder;
    bool used;
};

typedef struct plc_node plc_node_t;
typedef plc_value_t plc_run_t(const plc_node_t *node);
typedef struct plc_instance plc_instance_t;

struct plc_variable {
    const plc_declaration_t *declaration;
    plc_value_t *cells;
    plc_instance_t *instance;
    int writers;
    bool counting; /* a FOR loop is being compiled with it */
};

struct plc_instance {
    const plc_pou_t *pou;
    plc_variable_t **variables; /* as the declarations; an external one is the global itself */
    plc_node_t *body;
    plc_instance_t *next;
};

/* What a statement gives, in `whole`. */
enum { PLC_GO_ON, PLC_EXIT, PLC_RETURN };

struct plc_node {
    plc_run_t *run; /* NULL for one that just reads its cell */
    plc_value_t *cell;
    plc_node_t *operands[4];
    plc_node_t *next; /* statement */
    plc_type_t type;
    int variant; /* of what `run` does */
    plc_variable_t *variable;
    plc_instance_t *instance;
    plc_t *plc;
    int line;
    bool read_only;
    bool faultless; /* it is logic on cells, so nothing shows whether it was worked out */
};

struct plc {
    holon_arena_t *arena;
    jmp_buf escape;
    char error[400];
    plc_pou_t **pous;
    int pou_count;
    plc_pou_t configuration;
    plc_instance_t *globals;
    plc_instance_t *instances; /* the newest first */
    plc_pou_t *program;
    plc_instance_t *running;
    int64_t interval;
    plc_value_t clock;
    int64_t turns; /* of loops in this scan */

    /* Where the compiler is. */
    int line;
    const plc_token_t *token;
    plc_instance_t *scope;
    int loops;
};

/* Statements in order. */
typedef struct {
    plc_node_t *first;
    plc_node_t *last;
} plc_list_t;

/* An input has a value, and an output the place where it goes. */
typedef struct {
    const char *name; /* NULL where it goes by position */
    plc_node_t *node;
    bool output;
} plc_argument_t;

enum { PLC_MOST_ARGUMENTS = 64 };

static inline plc_value_t plc_value(const plc_node_t *node) {
    return node->run == NULL ? *node->cell : node->run(node);
}

/* plc.c */
_Noreturn void plc_fail(plc_t *plc, const char *format, ...) HOLON_PRINTF(2, 3);
_Noreturn void plc_fault(const plc_node_t *node, const char *cause);

/* tokens.c */
const char *plc_upper(plc_t *plc, const char *text);
const plc_token_t *plc_tokens(plc_t *plc, const char *text, int line);
const plc_token_t *plc_next(plc_t *plc);
bool plc_sees(const plc_t *plc, const char *text);
bool plc_accept(plc_t *plc, const char *text);
void plc_expect(plc_t *plc, const char *text);
const char *plc_word(plc_t *plc);

/* scope.c */
plc_type_t plc_type_named(const char *name);
plc_pou_t *plc_pou_named(const plc_t *plc, const char *name);
void plc_check_name(plc_t *plc, const char *name);
/* `result` is a function's type. */
plc_pou_t *plc_add_pou(plc_t *plc, plc_kind_t kind, const char *name, const char *result);
void plc_set_type(plc_t *plc, plc_declaration_t *declaration, const char *name);
/* `opens` is true for the first of a VAR block. */
void plc_declare(plc_t *plc, plc_pou_t *pou, plc_declaration_t declaration, bool opens);
/* Returns the variable's number, or -1. */
int plc_number_of(const plc_pou_t *pou, const char *name);
plc_instance_t *plc_instantiate(plc_t *plc, plc_pou_t *pou);
void plc_link(plc_t *plc);

/* expressions.c */
plc_node_t *plc_node(plc_t *plc, plc_run_t *run, plc_type_t type);
/* Returns a new cell. */
plc_node_t *plc_cell(plc_t *plc, plc_type_t type, plc_value_t value);
plc_node_t *plc_read(plc_t *plc, plc_variable_t *variable);
plc_node_t *plc_member(plc_t *plc, const plc_instance_t *instance, const char *name,
                       plc_section_t section);
plc_variable_t *plc_variable(plc_t *plc, const char *name);
/* Fails unless the node has that type, or is made of literals that can take it. */
plc_node_t *plc_typed(plc_node_t *node, plc_type_t type);
plc_value_t plc_parse_constant(plc_t *plc, plc_type_t type);
plc_node_t *plc_parse_place(plc_t *plc);
int plc_parse_arguments(plc_t *plc, plc_argument_t *arguments);
plc_node_t *plc_parse_expression(plc_t *plc);

/* functions.c */
bool plc_is_standard(const char *name);
plc_node_t *plc_standard(plc_t *plc, const char *name, const plc_argument_t *arguments, int count);
/* `right` is NULL for a function of one input. */
plc_node_t *plc_apply(plc_t *plc, const char *name, plc_node_t *left, plc_node_t *right);

/* statements.c */
void plc_add(plc_list_t *list, plc_node_t *statement);
plc_node_t *plc_assign(plc_t *plc, plc_node_t *place, plc_node_t *value);
plc_node_t *plc_if(plc_t *plc, plc_node_t *condition, plc_node_t *then, plc_node_t *otherwise);
plc_node_t *plc_call_block(plc_t *plc, const plc_variable_t *variable,
                           const plc_argument_t *arguments, int count);
plc_node_t *plc_call_function(plc_t *plc, const char *name, const plc_argument_t *arguments,
                              int count);
plc_node_t *plc_parse_statements(plc_t *plc);
int64_t plc_run(const plc_node_t *statements);

/* text_project.c, xml_project.c and ladder.c */
void plc_read_text(plc_t *plc, const char *text);
void plc_read_xml(plc_t *plc, const char *xml);
plc_node_t *plc_compile_ladder(plc_t *plc, const plc_element_t *body);

/* elements.c. Those that are given the PLC fail if there is no such thing; the others give NULL.
 * With NULL for its name, a child is the first. */
const plc_element_t *plc_parse_xml(plc_t *plc, const char *xml);
const plc_element_t *plc_child(const plc_element_t *element, const char *name);
const plc_element_t *plc_need_child(plc_t *plc, const plc_element_t *element, const char *name);
const char *plc_attribute(const plc_element_t *element, const char *name);
const char *plc_need_attribute(plc_t *plc, const plc_element_t *element, const char *name);
bool plc_attribute_is(const plc_element_t *element, const char *name, const char *value);
