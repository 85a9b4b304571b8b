#include "workbench/verify/loop/value.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "workbench/operate.h"

enum { MOST_PAIRS = 16 * HOLON_MAX_CASES };

static bool same_number(double a, double b) {
    return a == b || (isnan(a) && isnan(b));
}

static bool same_case(const holon_case_t *a, const holon_case_t *b) {
    return a->unknown == b->unknown && (a->unknown != NULL || same_number(a->number, b->number));
}

static holon_value_t keep(const holon_algebra_t *algebra, const holon_case_t *cases, int count) {
    holon_case_t *kept = holon_arena_alloc(algebra->arena, count, sizeof *kept);
    memcpy(kept, cases, (size_t)count * sizeof *kept);
    return (holon_value_t){kept, count};
}

holon_value_t holon_value_constant(const holon_algebra_t *algebra, double number) {
    return keep(algebra, &(holon_case_t){HOLON_TRUE, NULL, number}, 1);
}

holon_value_t holon_value_of_bit(const holon_algebra_t *algebra, holon_bit_t bit) {
    return bit <= HOLON_TRUE
               ? holon_value_constant(algebra, bit)
               : keep(algebra, (holon_case_t[]){{bit, NULL, 1}, {holon_not(bit), NULL, 0}}, 2);
}

static holon_unknown_t *add_unknown(const holon_algebra_t *algebra, const char *key,
                                    const char *text) {
    holon_unknown_t *unknown = holon_arena_alloc(algebra->arena, 1, sizeof *unknown);
    *unknown = (holon_unknown_t){.text = text, .number = holon_names_count(algebra->unknowns)};
    holon_names_add(algebra->unknowns,
                    key != NULL ? key : holon_arena_format(algebra->arena, "#%d", unknown->number),
                    unknown);
    return unknown;
}

holon_value_t holon_value_unknown(const holon_algebra_t *algebra, const char *text, bool whole) {
    holon_unknown_t *unknown = add_unknown(algebra, NULL, text);
    unknown->whole = whole;
    return keep(algebra, &(holon_case_t){HOLON_TRUE, unknown, 0}, 1);
}

static holon_value_t anything(const holon_algebra_t *algebra) {
    holon_value_t value = holon_value_unknown(algebra, "a number too varied to follow", false);
    value.cases[0].unknown->invalid = holon_circuit_input(algebra->circuit);
    value.cases[0].unknown->varied = true;
    return value;
}

bool holon_rests_on_lost_value(const holon_algebra_t *algebra, holon_bit_t bit) {
    bool *cone = holon_alloc(algebra->circuit->count, sizeof(bool));
    holon_circuit_cone(algebra->circuit, bit, cone);
    bool found = false;
    for (int i = 0; i < holon_names_count(algebra->unknowns); i++) {
        const holon_unknown_t *unknown = holon_names_value(algebra->unknowns, i);
        found |= unknown->varied && cone[unknown->invalid / 2];
    }
    free(cone);
    return found;
}

holon_value_t holon_value_of_cases(const holon_algebra_t *algebra, const holon_case_t *cases,
                                   int count) {
    holon_case_t joined[HOLON_MAX_CASES];
    int size = 0;
    for (int i = 0; i < count; i++) {
        int at = 0;
        while (at < size && !same_case(&joined[at], &cases[i])) {
            at++;
        }
        if (at < size) {
            joined[at].when = holon_or(algebra->circuit, joined[at].when, cases[i].when);
        } else if (size == HOLON_MAX_CASES) {
            return anything(algebra);
        } else if (cases[i].when != HOLON_FALSE) {
            joined[size++] = cases[i];
        }
    }
    if (size == 1) {
        joined[0].when = HOLON_TRUE;
    } else if (size == 2) { /* one gate serves both */
        int plain = joined[0].unknown == NULL && joined[0].number == 0 ? 0 : 1;
        joined[plain].when = holon_not(joined[1 - plain].when);
    }
    return size > 0 ? keep(algebra, joined, size) : holon_value_constant(algebra, 0);
}

static holon_bit_t when_case(holon_value_t value, const holon_case_t *wanted) {
    for (int i = 0; i < value.count; i++) {
        if (same_case(&value.cases[i], wanted)) {
            return value.cases[i].when;
        }
    }
    return HOLON_FALSE;
}

holon_bit_t holon_value_is(holon_value_t value, double number) {
    return when_case(value, &(holon_case_t){.number = number});
}

holon_value_t holon_value_choose(const holon_algebra_t *algebra, holon_bit_t condition,
                                 holon_value_t then, holon_value_t otherwise) {
    if (condition <= HOLON_TRUE) {
        return condition == HOLON_TRUE ? then : otherwise;
    }
    holon_case_t cases[2 * HOLON_MAX_CASES];
    int count = then.count + otherwise.count;
    for (int i = 0; i < count; i++) {
        cases[i] = i < then.count ? then.cases[i] : otherwise.cases[i - then.count];
        cases[i].when = holon_choose(algebra->circuit, condition, when_case(then, &cases[i]),
                                     when_case(otherwise, &cases[i]));
    }
    return holon_value_of_cases(algebra, cases, count);
}

static bool is_unary(const holon_term_t *term) {
    return term->op == HOLON_OP_NEGATE ||
           (term->op == HOLON_OP_CALL && term->function->unary != NULL);
}

static const char *case_text(const holon_algebra_t *algebra, const holon_case_t *item, bool exact) {
    if (item->unknown == NULL) {
        return holon_arena_format(algebra->arena, exact ? "%a" : "%g", item->number);
    }
    return exact ? holon_arena_format(algebra->arena, "#%d", item->unknown->number)
                 : item->unknown->text;
}

static const char *term_text(const holon_algebra_t *algebra, const holon_term_t *term,
                             const holon_case_t *a, const holon_case_t *b, bool exact) {
    const char *first = case_text(algebra, a, exact);
    const char *second = case_text(algebra, b, exact);
    if (is_unary(term)) {
        return holon_arena_format(algebra->arena, "%s(%.80s)",
                                  term->op == HOLON_OP_CALL ? term->function->name : "-", first);
    }
    return term->op == HOLON_OP_CALL ? holon_arena_format(algebra->arena, "%s(%.80s, %.80s)",
                                                          term->function->name, first, second)
                                     : holon_arena_format(algebra->arena, "(%.80s %c %.80s)", first,
                                                          "+-*/"[term->op - HOLON_OP_ADD], second);
}

static holon_bit_t case_invalid(const holon_case_t *item) {
    return item->unknown != NULL ? item->unknown->invalid : isnan(item->number);
}

/* False for what always makes a number of numbers. */
static bool can_fail(const holon_term_t *term, const holon_case_t *b) {
    if (term->op == HOLON_OP_CALL) {
        return term->function->keeps_type == term->function->jumps;
    }
    return term->op == HOLON_OP_DIVIDE && (b->unknown != NULL || b->number == 0);
}

static bool is_varied(const holon_case_t *item) {
    return item->unknown != NULL && item->unknown->varied;
}

static holon_unknown_t *combine(const holon_algebra_t *algebra, const holon_term_t *term,
                                const holon_case_t *a, const holon_case_t *b) {
    const char *key = term_text(algebra, term, a, b, true);
    holon_unknown_t *unknown = holon_names_get(algebra->unknowns, key);
    if (unknown == NULL) {
        unknown = add_unknown(algebra, key, term_text(algebra, term, a, b, false));
        unknown->invalid = can_fail(term, b)
                               ? holon_circuit_input(algebra->circuit)
                               : holon_or(algebra->circuit, case_invalid(a), case_invalid(b));
        unknown->varied = is_varied(a) || is_varied(b);
    }
    return unknown;
}

holon_value_t holon_value_apply(const holon_algebra_t *algebra, const holon_term_t *term,
                                holon_value_t a, holon_value_t b) {
    b = is_unary(term) ? holon_value_constant(algebra, 0) : b;
    if (a.count * b.count > MOST_PAIRS) {
        return anything(algebra);
    }
    holon_case_t *cases = holon_alloc((size_t)a.count * (size_t)b.count, sizeof *cases);
    for (int i = 0; i < a.count * b.count; i++) {
        const holon_case_t *left = &a.cases[i / b.count];
        const holon_case_t *right = &b.cases[i % b.count];
        cases[i].when = holon_and(algebra->circuit, left->when, right->when);
        if (left->unknown == NULL && right->unknown == NULL) {
            cases[i].number = holon_operate(*term, left->number, right->number);
        } else {
            cases[i].unknown = combine(algebra, term, left, right);
        }
    }
    holon_value_t value = holon_value_of_cases(algebra, cases, a.count * b.count);
    free(cases);
    return value;
}

static bool comes_before(const holon_unknown_cut_t *a, const holon_unknown_cut_t *b) {
    return a->number < b->number || (a->number == b->number && !a->inclusive && b->inclusive);
}

/* A new cut is free only where those on either side of it leave it open. */
static holon_bit_t below(const holon_algebra_t *algebra, holon_unknown_t *unknown, double number,
                         bool inclusive) {
    holon_unknown_cut_t cut = {.number = number, .inclusive = inclusive};
    if (isinf(number) && unknown->invalid == HOLON_FALSE) {
        return number > 0;
    }
    if (unknown->whole) {
        cut = (holon_unknown_cut_t){.number = inclusive ? floor(number) : ceil(number) - 1, true};
    }
    int at = 0;
    while (at < unknown->cut_count && comes_before(&unknown->cuts[at], &cut)) {
        at++;
    }
    if (at < unknown->cut_count && !comes_before(&cut, &unknown->cuts[at])) {
        return unknown->cuts[at].below;
    }
    holon_bit_t under = at > 0 ? unknown->cuts[at - 1].below : HOLON_FALSE;
    holon_bit_t over = at < unknown->cut_count ? unknown->cuts[at].below : HOLON_TRUE;
    cut.choice = holon_circuit_input(algebra->circuit);
    cut.below = holon_or(algebra->circuit, under, holon_and(algebra->circuit, over, cut.choice));
    unknown->cuts = holon_arena_grow(algebra->arena, unknown->cuts, unknown->cut_count, sizeof cut);
    memmove(&unknown->cuts[at + 1], &unknown->cuts[at],
            (size_t)(unknown->cut_count++ - at) * sizeof cut);
    unknown->cuts[at] = cut;
    return cut.below;
}

/* Makes only the cuts on which the answer changes. `outcomes` is for less, equal and greater. */
static holon_bit_t pick_side(const holon_algebra_t *algebra, holon_unknown_t *unknown,
                             double number, const bool outcomes[3]) {
    holon_bit_t bit = outcomes[2];
    for (int i = 1; i >= 0; i--) {
        if (outcomes[i] != outcomes[i + 1]) {
            bit = holon_choose(algebra->circuit, below(algebra, unknown, number, i == 1),
                               outcomes[i], bit);
        }
    }
    return bit;
}

static holon_bit_t compare_cases(const holon_algebra_t *algebra, holon_op_t op,
                                 const holon_case_t *a, const holon_case_t *b) {
    holon_term_t term = {.op = op};
    holon_bit_t invalid = holon_or(algebra->circuit, case_invalid(a), case_invalid(b));
    holon_bit_t result = HOLON_FALSE;
    if (a->unknown == b->unknown) {
        result = a->unknown != NULL ? holon_operate(term, 0, 0) != 0
                                    : holon_operate(term, a->number, b->number) != 0;
    } else if (invalid != HOLON_TRUE) {
        bool swapped =
            a->unknown == NULL || (b->unknown != NULL && b->unknown->number < a->unknown->number);
        const holon_case_t *first = swapped ? b : a;
        const holon_case_t *second = swapped ? a : b;
        double less = swapped ? 1 : -1;
        const bool outcomes[] = {holon_operate(term, less, 0) != 0, holon_operate(term, 0, 0) != 0,
                                 holon_operate(term, -less, 0) != 0};
        result = second->unknown == NULL
                     ? pick_side(algebra, first->unknown, second->number, outcomes)
                     : pick_side(algebra,
                                 combine(algebra, &(holon_term_t){.op = HOLON_OP_SUBTRACT}, first,
                                         second),
                                 0, outcomes);
    }
    return holon_choose(algebra->circuit, invalid, op == HOLON_OP_NOT_EQUAL, result);
}

holon_bit_t holon_value_compare(const holon_algebra_t *algebra, holon_op_t op, holon_value_t a,
                                holon_value_t b) {
    holon_circuit_t *circuit = algebra->circuit;
    holon_bit_t result = HOLON_FALSE;
    for (int i = 0; i < a.count; i++) {
        for (int j = 0; j < b.count; j++) {
            holon_bit_t holds = compare_cases(algebra, op, &a.cases[i], &b.cases[j]);
            holds = holon_and(circuit, holds, b.cases[j].when);
            result = holon_or(circuit, result, holon_and(circuit, holds, a.cases[i].when));
        }
    }
    return result;
}

holon_bit_t holon_value_truth(const holon_algebra_t *algebra, holon_value_t value) {
    holon_case_t zero = {.when = HOLON_TRUE};
    return holon_value_compare(algebra, HOLON_OP_NOT_EQUAL, value, (holon_value_t){&zero, 1});
}

holon_bit_t holon_value_invalid(const holon_algebra_t *algebra, holon_value_t value) {
    holon_bit_t result = HOLON_FALSE;
    for (int i = 0; i < value.count; i++) {
        const holon_case_t *item = &value.cases[i];
        holon_bit_t invalid =
            item->unknown != NULL ? item->unknown->invalid : !isfinite(item->number);
        result =
            holon_or(algebra->circuit, result, holon_and(algebra->circuit, item->when, invalid));
    }
    return result;
}
