/* Conditions on the marking of a net that stands outside any scenario. */
#include "model/pnml.h"

#include <string.h>

#include "model/load/compile.h"
#include "model/suggest.h"

typedef struct {
    holon_arena_t *arena;
    const holon_pnml_t *pnml;
    const holon_yaml_t *text;
    holon_diagnostics_t *diagnostics;
} binder_t;

static const holon_term_t *bind(const binder_t *binder, const holon_syntax_t *syntax,
                                holon_want_t want);

static holon_origin_t origin_of(const binder_t *binder, const holon_syntax_t *syntax) {
    return holon_yaml_origin_at(binder->text, syntax->offset);
}

static bool bind_place(const binder_t *binder, const holon_syntax_t *syntax, holon_term_t *term) {
    term->type = HOLON_TYPE_TOKENS;
    term->signal = holon_pnml_place(binder->pnml, syntax->name);
    if (term->signal < 0) {
        holon_suggestion_t suggestion = {.wanted = syntax->name};
        for (int i = 0; i < binder->pnml->nets.place_count; i++) {
            holon_suggestion_consider(&suggestion, binder->pnml->places[i].word);
        }
        holon_report(binder->diagnostics, origin_of(binder, syntax), "unknown place '%s'%s",
                     syntax->name, holon_suggestion_text(&suggestion));
    }
    return term->signal >= 0;
}

static bool bind_function(const binder_t *binder, const holon_syntax_t *syntax,
                          holon_term_t *term) {
    term->function = holon_function_find(syntax->name);
    if (term->function == NULL) {
        holon_report(binder->diagnostics, origin_of(binder, syntax),
                     "'%s' is not a function that a condition on places can use", syntax->name);
        return false;
    }
    bool unary = term->function->unary != NULL;
    if (syntax->count != (unary ? 1 : 2)) {
        holon_report(binder->diagnostics, origin_of(binder, syntax), "'%s' takes %s", syntax->name,
                     unary ? "one argument" : "two arguments");
        return false;
    }
    return true;
}

static bool bind_operands(const binder_t *binder, const holon_syntax_t *syntax, holon_term_t *term,
                          holon_want_t want) {
    holon_op_t op = syntax->op;
    bool logical = op == HOLON_OP_NOT || op == HOLON_OP_AND || op == HOLON_OP_OR;
    bool equality = op == HOLON_OP_EQUAL || op == HOLON_OP_NOT_EQUAL;
    holon_want_t wanted = logical ? HOLON_WANT_BOOL : equality ? HOLON_WANT_ANY : HOLON_WANT_NUMBER;
    for (int i = 0; i < syntax->count; i++) {
        wanted = op != HOLON_OP_IF ? wanted : i == 0 ? HOLON_WANT_BOOL : want;
        term->operands[i] = bind(binder, syntax->operands[i], wanted);
        if (term->operands[i] == NULL) {
            return false;
        }
    }
    bool truth = logical || holon_op_compares(op) || (op == HOLON_OP_IF && want == HOLON_WANT_BOOL);
    term->type = truth ? HOLON_TYPE_BOOL : HOLON_TYPE_REAL;
    return true;
}

static const holon_term_t *bind(const binder_t *binder, const holon_syntax_t *syntax,
                                holon_want_t want) {
    holon_term_t *term = holon_arena_alloc(binder->arena, 1, sizeof *term);
    *term = (holon_term_t){.op = syntax->op, .type = syntax->type, .constant = syntax->constant};
    bool bound = true;
    if (syntax->op == HOLON_OP_SIGNAL) {
        bound = bind_place(binder, syntax, term);
    } else if (syntax->op != HOLON_OP_CONSTANT) {
        bound = (syntax->op != HOLON_OP_CALL || bind_function(binder, syntax, term)) &&
                bind_operands(binder, syntax, term, want);
    }
    const char *problem = bound ? holon_type_problem(term, want) : NULL;
    if (problem != NULL) {
        holon_report(binder->diagnostics, origin_of(binder, syntax), "%s",
                     want == HOLON_WANT_BOOL ? "a condition is needed here, but this is a number; "
                                               "compare it, as in 'x > 0'"
                                             : problem);
    }
    return bound && problem == NULL ? term : NULL;
}

const holon_expr_t *holon_pnml_condition(holon_arena_t *arena, const holon_pnml_t *pnml,
                                         const char *text, holon_origin_t origin,
                                         holon_diagnostics_t *diagnostics) {
    text = holon_arena_text(arena, text, strlen(text));
    binder_t binder = {arena, pnml, holon_yaml_new_text(arena, text, origin), diagnostics};
    const holon_syntax_t *syntax = holon_syntax_parse(arena, binder.text, diagnostics);
    const holon_term_t *root = syntax != NULL ? bind(&binder, syntax, HOLON_WANT_BOOL) : NULL;
    if (root == NULL) {
        return NULL;
    }
    holon_expr_t *expr = holon_arena_alloc(arena, 1, sizeof *expr);
    *expr = (holon_expr_t){.root = root, .text = text, .origin = origin};
    return expr;
}
