#include "workbench/verify/space/condition.h"

#include <math.h>

#include "workbench/operate.h"

int holon_guard_place(const holon_guard_condition_t *condition, const holon_term_t *term) {
    int signal = term->op == HOLON_OP_SIGNAL ? term->signal - condition->offset : -1;
    return signal >= 0 && signal < condition->signal_count ? condition->places[signal] : -1;
}

static double signal_value(const holon_guard_condition_t *condition, const holon_term_t *term,
                           const int *marking) {
    int place = holon_guard_place(condition, term);
    if (place >= 0) {
        return marking[place] == HOLON_OMEGA ? (double)NAN : marking[place];
    }
    return condition->constants != NULL && term->signal >= condition->offset
               ? condition->constants[term->signal - condition->offset]
               : (double)NAN;
}

static bool is_surely(double value, bool truth) {
    return !isnan(value) && (value != 0) == truth;
}

static double choose(double condition, double then, double otherwise) {
    if (isnan(condition)) {
        return then == otherwise ? then : condition;
    }
    return condition != 0 ? then : otherwise;
}

/* NaN stands for a free value. */
static double value_of(const holon_guard_condition_t *condition, const holon_term_t *term,
                       const int *marking) {
    if (term == NULL || term->op == HOLON_OP_CONSTANT) {
        return term != NULL ? term->constant : 1;
    }
    if (term->op == HOLON_OP_SIGNAL) {
        return signal_value(condition, term, marking);
    }
    bool joins = term->op == HOLON_OP_AND || term->op == HOLON_OP_OR;
    bool deciding = term->op == HOLON_OP_OR;
    double left = value_of(condition, term->operands[0], marking);
    if (joins && is_surely(left, deciding)) {
        return deciding;
    }
    double right = value_of(condition, term->operands[1], marking);
    if (joins && is_surely(right, deciding)) {
        return deciding;
    }
    if (term->op == HOLON_OP_IF) {
        return choose(left, right, value_of(condition, term->operands[2], marking));
    }
    return isnan(left) || isnan(right) ? (double)NAN : holon_operate(*term, left, right);
}

holon_verdict_t holon_guard_verdict(const holon_guard_condition_t *condition, const int *marking) {
    double value = value_of(condition, condition->root, marking);
    if (isnan(value)) {
        return HOLON_UNKNOWN;
    }
    return value != 0 ? HOLON_YES : HOLON_NO;
}

typedef struct {
    const holon_guard_condition_t *condition;
    const int *marking;
    holon_gain_t gain;
} trend_t;

/* Which way a value can go as the places gain; a set of bits. */
enum { STEADY, RISES, FALLS, WANDERS };

static int reversed(int direction) {
    return direction == RISES || direction == FALLS ? direction ^ WANDERS : direction;
}

static bool is_positive(const holon_term_t *term) {
    return term != NULL && term->op == HOLON_OP_CONSTANT && term->constant > 0;
}

static int direction_of(const trend_t *trend, const holon_term_t *term) {
    if (term == NULL) {
        return STEADY;
    }
    int place = holon_guard_place(trend->condition, term);
    if (place >= 0) {
        return holon_gains(trend->gain, place) ? RISES : STEADY;
    }
    int left = direction_of(trend, term->operands[0]);
    int right = direction_of(trend, term->operands[1]);
    if (term->op == HOLON_OP_MULTIPLY &&
        (is_positive(term->operands[0]) || is_positive(term->operands[1]))) {
        return left | right;
    }
    switch (term->op) {
    case HOLON_OP_ADD:
        return left | right;
    case HOLON_OP_SUBTRACT:
    case HOLON_OP_GREATER:
    case HOLON_OP_GREATER_EQUAL:
        return left | reversed(right);
    case HOLON_OP_NEGATE:
    case HOLON_OP_LESS:
    case HOLON_OP_LESS_EQUAL:
        return reversed(left) | right;
    default:
        return (left | right | direction_of(trend, term->operands[2])) != STEADY ? WANDERS : STEADY;
    }
}

/* `==` and `!=` are settled for good once the two sides have parted. */
static bool stays_unequal(const trend_t *trend, const holon_term_t *term) {
    holon_term_t difference = *term;
    difference.op = HOLON_OP_SUBTRACT;
    int direction = direction_of(trend, &difference);
    double value = value_of(trend->condition, &difference, trend->marking);
    return (direction == RISES && !(value <= 0)) || (direction == FALLS && !(value >= 0));
}

static bool can_stay(const trend_t *trend, const holon_term_t *term, bool truth) {
    if (term->op == HOLON_OP_NOT) {
        return can_stay(trend, term->operands[0], !truth);
    }
    if (term->op == HOLON_OP_AND || term->op == HOLON_OP_OR) {
        bool left = can_stay(trend, term->operands[0], truth);
        bool right = can_stay(trend, term->operands[1], truth);
        return (term->op == HOLON_OP_AND) == truth ? left && right : left || right;
    }
    if (term->op == (truth ? HOLON_OP_NOT_EQUAL : HOLON_OP_EQUAL) && stays_unequal(trend, term)) {
        return true;
    }
    int direction = direction_of(trend, term);
    bool is_truth = term->op == HOLON_OP_SIGNAL || holon_op_compares(term->op);
    return (direction == STEADY || (is_truth && direction == (truth ? RISES : FALLS))) &&
           !is_surely(value_of(trend->condition, term, trend->marking), !truth);
}

bool holon_guard_lasts(const holon_guard_condition_t *condition, const int *marking,
                       holon_gain_t gain, bool truth) {
    return condition->root == NULL
               ? truth
               : can_stay(&(trend_t){condition, marking, gain}, condition->root, truth);
}
