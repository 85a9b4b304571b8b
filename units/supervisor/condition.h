/* A condition made ready for testing again and again. Most are a few signals joined by `and`, some
 * with `not`; those are tested with no branch, which a processor could not foresee anyway. */
#pragma once

#include "model/expr.h"

enum { HOLON_CONDITION_LITERALS = 3 };

typedef struct {
    const holon_term_t *rest; /* what is not among the literals, or NULL */
    int signals[HOLON_CONDITION_LITERALS];
    bool wanted[HOLON_CONDITION_LITERALS];
    bool has_literals; /* if so, the last is repeated to fill the arrays */
} holon_condition_t;

/* An expression that is NULL always holds. */
holon_condition_t holon_condition_of(const holon_expr_t *expr);

static inline bool holon_condition_holds(const holon_condition_t *condition,
                                         const double *signals) {
    if (condition->has_literals) {
        int misses = ((signals[condition->signals[0]] != 0) ^ condition->wanted[0]) |
                     ((signals[condition->signals[1]] != 0) ^ condition->wanted[1]) |
                     ((signals[condition->signals[2]] != 0) ^ condition->wanted[2]);
        if (condition->rest == NULL || misses != 0) {
            return misses == 0;
        }
    }
    return condition->rest == NULL || holon_term_value(condition->rest, signals) != 0;
}
