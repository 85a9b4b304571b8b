/* The numbers of one scan, in a circuit. A value is a list of cases, of which exactly one holds;
 * each is a constant or an unknown. Of an unknown, such as a measurement, the circuit chooses only
 * on which side it lies of each number that it is compared with, and those choices agree. */
#pragma once

#include "model/expr.h"
#include "model/names.h"
#include "workbench/verify/circuit/circuit.h"

/* A value with more cases becomes an unknown. */
enum { HOLON_MAX_CASES = 256 };

typedef struct {
    double number;
    bool inclusive;
    holon_bit_t below;  /* the unknown is less than the number, or equal if that is inclusive */
    holon_bit_t choice; /* the input that decides that, where the other cuts leave it open */
} holon_unknown_cut_t;

typedef struct {
    const char *text;
    int number;
    bool whole;
    bool varied;               /* it stands for a value with too many cases */
    holon_bit_t invalid;       /* it is NaN */
    holon_unknown_cut_t *cuts; /* in rising order */
    int cut_count;
} holon_unknown_t;

typedef struct {
    holon_bit_t when;
    holon_unknown_t *unknown; /* NULL for a constant */
    double number;
} holon_case_t;

typedef struct {
    const holon_case_t *cases;
    int count;
} holon_value_t;

typedef struct {
    holon_circuit_t *circuit;
    holon_arena_t *arena;
    holon_names_t *unknowns; /* by how each is made, so that equal ones are one */
} holon_algebra_t;

holon_value_t holon_value_constant(const holon_algebra_t *algebra, double number);
holon_value_t holon_value_of_bit(const holon_algebra_t *algebra, holon_bit_t bit);

/* Returns a new unknown that is a finite number. */
holon_value_t holon_value_unknown(const holon_algebra_t *algebra, const char *text, bool whole);

/* Joins the equal ones among cases of which exactly one holds. */
holon_value_t holon_value_of_cases(const holon_algebra_t *algebra, const holon_case_t *cases,
                                   int count);

holon_value_t holon_value_choose(const holon_algebra_t *algebra, holon_bit_t condition,
                                 holon_value_t then, holon_value_t otherwise);

/* Applies a term's arithmetic or function, but not its operands. One with a single operand ignores
 * `b`. */
holon_value_t holon_value_apply(const holon_algebra_t *algebra, const holon_term_t *term,
                                holon_value_t a, holon_value_t b);

holon_bit_t holon_value_compare(const holon_algebra_t *algebra, holon_op_t op, holon_value_t a,
                                holon_value_t b);

/* True where it is not zero. */
holon_bit_t holon_value_truth(const holon_algebra_t *algebra, holon_value_t value);

/* True where it is that constant, which may be NaN; never where it is an unknown. */
holon_bit_t holon_value_is(holon_value_t value, double number);

/* True where it is not a finite number. */
holon_bit_t holon_value_invalid(const holon_algebra_t *algebra, holon_value_t value);

/* True if a bit depends on a value that had too many cases to follow. */
bool holon_rests_on_lost_value(const holon_algebra_t *algebra, holon_bit_t bit);
