/* Arithmetic on known values by the code that a unit runs, so that no analysis can differ from it.
 */
#pragma once

#include "model/expr.h"

/* Applies a term's operator or function, whatever its operands are. One with a single operand
 * ignores `b`. */
static inline double holon_operate(holon_term_t term, double a, double b) {
    holon_term_t operands[] = {{.op = HOLON_OP_CONSTANT, .constant = a},
                               {.op = HOLON_OP_CONSTANT, .constant = b}};
    term.operands[0] = &operands[0];
    term.operands[1] = &operands[1];
    return holon_term_value(&term, &a); /* it reads no signal */
}
