/* Making terms, and the rules of their types. */
#include "model/load/compile.h"

const holon_term_t *holon_make_term(holon_loader_t *loader, holon_term_t term) {
    bool foldable = term.op != HOLON_OP_CONSTANT && term.op != HOLON_OP_SIGNAL;
    for (int i = 0; i < HOLON_COUNT(term.operands) && term.operands[i] != NULL; i++) {
        foldable &= term.operands[i]->op == HOLON_OP_CONSTANT;
        term.type = term.operands[i]->type == HOLON_TYPE_INVALID ? HOLON_TYPE_INVALID : term.type;
    }
    if (foldable) {
        term = (holon_term_t){
            .op = HOLON_OP_CONSTANT, .type = term.type, .constant = holon_term_value(&term, NULL)};
    }
    return holon_keep_term(loader, term);
}

const holon_term_t *holon_constant_term(holon_loader_t *loader, double value, holon_type_t type) {
    return holon_make_term(
        loader, (holon_term_t){.op = HOLON_OP_CONSTANT, .type = type, .constant = value});
}

const holon_term_t *holon_signal_term(holon_loader_t *loader, int signal, holon_type_t type) {
    return holon_make_term(loader,
                           (holon_term_t){.op = HOLON_OP_SIGNAL, .type = type, .signal = signal});
}

const holon_expr_t *holon_term_expr(holon_loader_t *loader, const holon_term_t *term) {
    return holon_keep_expr(
        loader, (holon_expr_t){.root = term, .text = "", .origin = {loader->scenario->path, 0, 0}});
}

const holon_expr_t *holon_constant_expr(holon_loader_t *loader, double value, holon_type_t type) {
    return holon_term_expr(loader, holon_constant_term(loader, value, type));
}

holon_want_t holon_want_for(holon_type_t type) {
    switch (type) {
    case HOLON_TYPE_BOOL:
        return HOLON_WANT_BOOL;
    case HOLON_TYPE_DURATION:
        return HOLON_WANT_DURATION;
    case HOLON_TYPE_INVALID:
        return HOLON_WANT_ANY;
    default:
        return HOLON_WANT_NUMBER;
    }
}

static bool is_zero(const holon_term_t *term) {
    return term->op == HOLON_OP_CONSTANT && term->constant == 0;
}

const char *holon_type_problem(const holon_term_t *term, holon_want_t want) {
    holon_type_t type = term->type;
    if (want == HOLON_WANT_ANY || type == HOLON_TYPE_INVALID) {
        return NULL;
    }
    if (want == HOLON_WANT_BOOL) {
        return type == HOLON_TYPE_BOOL || type == HOLON_TYPE_TOKENS
                   ? NULL
                   : "a condition is needed here, but this is a number; compare it, as in 'x > 0', "
                     "or give the signal 'type: bool'";
    }
    if (type == HOLON_TYPE_BOOL) {
        return "a number is needed here, but this is a condition; write 'if ... then 1 else 0'";
    }
    if (want == HOLON_WANT_DURATION && type != HOLON_TYPE_DURATION && !is_zero(term)) {
        return "a duration needs a unit: ms, s, min, h or d, as in '3s' or 'x * 1s'";
    }
    return NULL;
}

holon_type_t holon_result_type(const holon_term_t *term) {
    bool first = term->operands[0]->type == HOLON_TYPE_DURATION;
    bool second = term->operands[1] != NULL && term->operands[1]->type == HOLON_TYPE_DURATION;
    bool duration = first || second;
    if (term->op == HOLON_OP_DIVIDE) {
        duration = first && !second;
    } else if (term->op == HOLON_OP_MULTIPLY) {
        duration = first != second;
    } else if (term->op == HOLON_OP_CALL) {
        duration = duration && term->function->keeps_type;
    }
    return duration ? HOLON_TYPE_DURATION : HOLON_TYPE_REAL;
}

const holon_term_t *holon_either(holon_loader_t *loader, const holon_term_t *a,
                                 const holon_term_t *b) {
    return holon_make_term(
        loader, (holon_term_t){.op = HOLON_OP_OR, .type = HOLON_TYPE_BOOL, .operands = {a, b}});
}
