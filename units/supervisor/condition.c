#include "units/supervisor/condition.h"

/* A place as a condition is its count above zero, and no count is below. */
static const holon_term_t *without_comparison(const holon_term_t *term) {
    bool is_marked = term->op == HOLON_OP_GREATER && term->operands[0]->op == HOLON_OP_SIGNAL &&
                     term->operands[0]->type == HOLON_TYPE_TOKENS &&
                     term->operands[1]->op == HOLON_OP_CONSTANT && term->operands[1]->constant == 0;
    return is_marked ? term->operands[0] : term;
}

/* Returns false if the term has more than one part that is no literal, or too many that are. */
static bool take_apart(holon_condition_t *condition, const holon_term_t *term, int *count) {
    if (term->op == HOLON_OP_AND) {
        return take_apart(condition, term->operands[0], count) &&
               take_apart(condition, term->operands[1], count);
    }
    const holon_term_t *bare =
        without_comparison(term->op == HOLON_OP_NOT ? term->operands[0] : term);
    if (bare->op == HOLON_OP_SIGNAL && *count < HOLON_CONDITION_LITERALS) {
        for (int i = (*count)++; i < HOLON_CONDITION_LITERALS; i++) {
            condition->signals[i] = bare->signal;
            condition->wanted[i] = term->op != HOLON_OP_NOT;
        }
        condition->has_literals = true;
        return true;
    }
    bool first = condition->rest == NULL;
    condition->rest = term;
    return first;
}

holon_condition_t holon_condition_of(const holon_expr_t *expr) {
    holon_condition_t condition = {0};
    int count = 0;
    if (expr != NULL && !take_apart(&condition, expr->root, &count)) {
        condition.rest = expr->root;
    }
    return condition;
}
