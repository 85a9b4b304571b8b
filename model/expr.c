#include "model/expr.h"

#include <math.h>
#include <string.h>

/* Unlike fmin() and fmax(), these pass a NaN on, so a bad measurement stays visible. */
static double least(double a, double b) {
    return a < b || isnan(a) ? a : b;
}

static double greatest(double a, double b) {
    return a > b || isnan(a) ? a : b;
}

static double sign(double x) {
    return isnan(x) ? x : (double)((x > 0) - (x < 0));
}

/* The result has the divisor's sign, so `mod(time - 5, 10)` is a sawtooth from the start. */
static double modulo(double a, double b) {
    double rest = fmod(a, b);
    return rest != 0 && (rest < 0) != (b < 0) ? rest + b : rest;
}

static const holon_function_t functions[] = {
    {"abs", .unary = fabs, .keeps_type = true},
    {"min", .binary = least, .keeps_type = true},
    {"max", .binary = greatest, .keeps_type = true},
    {"mod", .binary = modulo, .keeps_type = true, .jumps = true},
    {"floor", .unary = floor, .jumps = true},
    {"ceil", .unary = ceil, .jumps = true},
    {"round", .unary = round, .jumps = true},
    {"trunc", .unary = trunc, .jumps = true},
    {"sign", .unary = sign, .jumps = true},
    {"sqrt", .unary = sqrt},
    {"pow", .binary = pow},
    {"exp", .unary = exp},
    {"ln", .unary = log},
    {"log", .unary = log},
    {"log2", .unary = log2},
    {"log10", .unary = log10},
    {"sin", .unary = sin},
    {"cos", .unary = cos},
    {"tan", .unary = tan},
    {"asin", .unary = asin},
    {"acos", .unary = acos},
    {"atan", .unary = atan},
    {"atan2", .binary = atan2},
    {"sinh", .unary = sinh},
    {"cosh", .unary = cosh},
    {"tanh", .unary = tanh},
    {"hypot", .binary = hypot},
};

const holon_function_t *holon_function_at(int index) {
    return index < HOLON_COUNT(functions) ? &functions[index] : NULL;
}

const holon_function_t *holon_function_find(const char *name) {
    for (int i = 0; i < HOLON_COUNT(functions); i++) {
        if (strcmp(functions[i].name, name) == 0) {
            return &functions[i];
        }
    }
    return NULL;
}

/* Most operands are leaves, which are read here without a call. */
static inline double operand(const holon_term_t *term, int index, const double *signals) {
    const holon_term_t *child = term->operands[index];
    if (child->op == HOLON_OP_SIGNAL) {
        return signals[child->signal];
    }
    return child->op == HOLON_OP_CONSTANT ? child->constant : holon_term_value(child, signals);
}

double holon_term_value(const holon_term_t *term, const double *signals) {
    switch (term->op) {
    case HOLON_OP_CONSTANT:
        return term->constant;
    case HOLON_OP_SIGNAL:
        return signals[term->signal];
    case HOLON_OP_CALL:
        return term->function->unary != NULL
                   ? term->function->unary(operand(term, 0, signals))
                   : term->function->binary(operand(term, 0, signals), operand(term, 1, signals));
    case HOLON_OP_IF:
        return operand(term, operand(term, 0, signals) != 0 ? 1 : 2, signals);
    case HOLON_OP_NOT:
        return operand(term, 0, signals) == 0;
    case HOLON_OP_NEGATE:
        return -operand(term, 0, signals);
    case HOLON_OP_AND:
        return operand(term, 0, signals) != 0 && operand(term, 1, signals) != 0;
    case HOLON_OP_OR:
        return operand(term, 0, signals) != 0 || operand(term, 1, signals) != 0;
    case HOLON_OP_LESS:
        return operand(term, 0, signals) < operand(term, 1, signals);
    case HOLON_OP_LESS_EQUAL:
        return operand(term, 0, signals) <= operand(term, 1, signals);
    case HOLON_OP_GREATER:
        return operand(term, 0, signals) > operand(term, 1, signals);
    case HOLON_OP_GREATER_EQUAL:
        return operand(term, 0, signals) >= operand(term, 1, signals);
    case HOLON_OP_EQUAL:
        return operand(term, 0, signals) == operand(term, 1, signals);
    case HOLON_OP_NOT_EQUAL:
        return operand(term, 0, signals) != operand(term, 1, signals);
    case HOLON_OP_ADD:
        return operand(term, 0, signals) + operand(term, 1, signals);
    case HOLON_OP_SUBTRACT:
        return operand(term, 0, signals) - operand(term, 1, signals);
    case HOLON_OP_MULTIPLY:
        return operand(term, 0, signals) * operand(term, 1, signals);
    case HOLON_OP_DIVIDE:
        return operand(term, 0, signals) / operand(term, 1, signals);
    }
    return NAN;
}

void holon_term_walk(const holon_term_t *term, holon_term_visitor_t *visit, void *context) {
    if (term == NULL) {
        return;
    }
    visit(context, term);
    for (int i = 0; i < HOLON_COUNT(term->operands); i++) {
        holon_term_walk(term->operands[i], visit, context);
    }
}

void holon_expr_walk(const holon_expr_t *expr, holon_term_visitor_t *visit, void *context) {
    if (expr == NULL) {
        return;
    }
    holon_term_walk(expr->root, visit, context);
    for (int i = 0; i < expr->block_count; i++) {
        holon_term_walk(expr->blocks[i].input, visit, context);
    }
}
