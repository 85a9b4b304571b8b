/* The grammar of expressions. Parsing knows no names: the loader binds them afterwards.
 *
 *   or:       and ("or" and)*
 *   and:      not ("and" not)*
 *   not:      "not" not | compare
 *   compare:  sum [("<" | "<=" | ">" | ">=" | "==" | "!=") sum]
 *   sum:      product (("+" | "-") product)*
 *   product:  signed (("*" | "/" | "%") signed)*
 *   signed:   ("-" | "+") signed | atom [("^" | "**") signed]
 *   atom:     number [unit] | name | name "(" arguments ")" | "(" or ")"
 *             | "if" or "then" or "else" or
 */
#pragma once

#include "model/document.h"
#include "model/expr.h"

enum {
    HOLON_MAX_EXPRESSION_NESTING = 100,
    HOLON_MAX_TERMS = 5000,
};

typedef struct holon_syntax holon_syntax_t;

/* A name has the op HOLON_OP_SIGNAL. `a ^ b` and `a % b` come as calls of pow and mod. */
struct holon_syntax {
    holon_op_t op;
    holon_type_t type; /* of a constant */
    double constant;
    const char *name;
    int offset; /* in the text, in bytes */
    holon_syntax_t **operands;
    int count;
};

/* Parses a text node. Reports the first mistake and returns NULL if there is one. */
const holon_syntax_t *holon_syntax_parse(holon_arena_t *arena, const holon_yaml_t *text,
                                         holon_diagnostics_t *diagnostics);

/* True if `text` can name something: letters of any alphabet, digits and '_', with no digit first,
 * and no keyword. */
bool holon_is_name(const char *text);
