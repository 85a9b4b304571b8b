/* The expressions of a PLC project. */
#include "workbench/export/plc/draft.h"
#include "workbench/operate.h"

#include <float.h>
#include <math.h>
#include <string.h>
#include <xxhash.h>

static const char *const ONE_PIN[] = {"IN"};
static const char *const TWO_PINS[] = {"IN1", "IN2"};
static const char *const SEL_PINS[] = {"G", "IN0", "IN1"};

/* From HOLON_OP_LESS on. */
static const char *const operators[] = {"LT", "LE",  "GT",  "GE",  "EQ",
                                        "NE", "ADD", "SUB", "MUL", "DIV"};
static const char *const opposites[] = {"GE", "GT", "LE", "LT", "NE", "EQ"};

static holon_plc_value_t keep(const holon_draft_t *draft, holon_plc_expr_t expr) {
    return memcpy(holon_arena_alloc(draft->arena, 1, sizeof expr), &expr, sizeof expr);
}

static holon_plc_value_t call(const holon_draft_t *draft, holon_plc_type_t type,
                              const char *function, holon_plc_value_t a, holon_plc_value_t b) {
    return keep(draft, (holon_plc_expr_t){HOLON_PLC_CALL, type, .function = function,
                                          .pins = b != NULL ? TWO_PINS : ONE_PIN,
                                          .operands = {a, b}, .count = b != NULL ? 2 : 1});
}

holon_plc_value_t holon_plc_number(const holon_draft_t *draft, holon_plc_type_t type,
                                   double number) {
    if (isnan(number)) {
        return call(draft, HOLON_PLC_LREAL, "SQRT", holon_plc_number(draft, HOLON_PLC_LREAL, -1),
                    NULL);
    }
    number = type == HOLON_PLC_BOOL ? number != 0 : number;
    if (isfinite(number) && number != 0 && (fabs(number) > FLT_MAX || fabs(number) < FLT_MIN)) {
        /* No literal can hold it. With a power of two the product is exact. */
        double factor = fabs(number) > 1 ? 0x1p100 : 0x1p-100;
        return call(draft, type, "MUL", holon_plc_number(draft, type, number / factor),
                    holon_plc_number(draft, type, factor));
    }
    return keep(draft,
                (holon_plc_expr_t){HOLON_PLC_LITERAL, type, .number = holon_plc_finite(number)});
}

holon_plc_value_t holon_plc_flag(const holon_draft_t *draft, bool value) {
    return holon_plc_number(draft, HOLON_PLC_BOOL, value);
}

holon_plc_value_t holon_plc_read(const holon_draft_t *draft, holon_plc_variable_t *variable) {
    return keep(draft, (holon_plc_expr_t){HOLON_PLC_READ, variable->type, .variable = variable});
}

static bool is_integer(holon_plc_type_t type) {
    return type >= HOLON_PLC_SINT && type <= HOLON_PLC_DINT;
}

static bool is_number(holon_plc_value_t value) {
    return value->op == HOLON_PLC_LITERAL || is_integer(value->type) ||
           (value->op == HOLON_PLC_READ && value->variable->finite);
}

/* The opposite comparison is the negation only where neither side can be NaN. */
static holon_plc_value_t negate_call(const holon_draft_t *draft, holon_plc_value_t value) {
    if (strcmp(value->function, "NOT") == 0) {
        return value->operands[0];
    }
    for (int i = 0; i < HOLON_COUNT(opposites); i++) {
        if (strcmp(value->function, operators[i]) == 0 &&
            (i >= HOLON_OP_EQUAL - HOLON_OP_LESS ||
             (is_number(value->operands[0]) && is_number(value->operands[1])))) {
            return call(draft, HOLON_PLC_BOOL, opposites[i], value->operands[0],
                        value->operands[1]);
        }
    }
    return call(draft, HOLON_PLC_BOOL, "NOT", value, NULL);
}

holon_plc_value_t holon_plc_not(const holon_draft_t *draft, holon_plc_value_t value) {
    switch (value->op) {
    case HOLON_PLC_LITERAL:
        return holon_plc_flag(draft, value->number == 0);
    case HOLON_PLC_READ:
        return keep(draft, (holon_plc_expr_t){HOLON_PLC_NOT, HOLON_PLC_BOOL, .operands = {value},
                                              .count = 1});
    case HOLON_PLC_NOT:
        return value->operands[0];
    case HOLON_PLC_CALL:
        return negate_call(draft, value);
    default:
        return (value->op == HOLON_PLC_AND ? holon_plc_or : holon_plc_and)(
            draft, holon_plc_not(draft, value->operands[0]),
            holon_plc_not(draft, value->operands[1]));
    }
}

static holon_plc_value_t join(const holon_draft_t *draft, holon_plc_op_t op, holon_plc_value_t a,
                              holon_plc_value_t b) {
    double neutral = op == HOLON_PLC_AND;
    if (holon_plc_is(a, neutral) || holon_plc_is(b, 1 - neutral)) {
        return b;
    }
    if (holon_plc_is(b, neutral) || holon_plc_is(a, 1 - neutral) ||
        (b->op <= HOLON_PLC_NOT && a->op == b->op && holon_plc_key(a) == holon_plc_key(b))) {
        return a;
    }
    return keep(draft, (holon_plc_expr_t){op, HOLON_PLC_BOOL, .operands = {a, b}, .count = 2});
}

holon_plc_value_t holon_plc_and(const holon_draft_t *draft, holon_plc_value_t a,
                                holon_plc_value_t b) {
    return join(draft, HOLON_PLC_AND, a, b);
}

holon_plc_value_t holon_plc_or(const holon_draft_t *draft, holon_plc_value_t a,
                               holon_plc_value_t b) {
    return join(draft, HOLON_PLC_OR, a, b);
}

holon_plc_value_t holon_plc_but(const holon_draft_t *draft, holon_plc_value_t a,
                                holon_plc_value_t b) {
    return holon_plc_and(draft, a, holon_plc_not(draft, b));
}

holon_plc_value_t holon_plc_if(const holon_draft_t *draft, holon_plc_value_t condition,
                               holon_plc_value_t then, holon_plc_value_t otherwise) {
    if (condition->op == HOLON_PLC_LITERAL) {
        return condition->number != 0 ? then : otherwise;
    }
    if (then->type == HOLON_PLC_BOOL && otherwise->type == HOLON_PLC_BOOL) {
        return holon_plc_or(draft, holon_plc_and(draft, condition, then),
                            holon_plc_and(draft, holon_plc_not(draft, condition), otherwise));
    }
    return keep(draft,
                (holon_plc_expr_t){
                    HOLON_PLC_CALL, HOLON_PLC_LREAL, .function = "SEL", .pins = SEL_PINS,
                    .operands = {condition, holon_plc_convert(draft, otherwise, HOLON_PLC_LREAL),
                                 holon_plc_convert(draft, then, HOLON_PLC_LREAL)},
                    .count = 3});
}

holon_plc_value_t holon_plc_convert(const holon_draft_t *draft, holon_plc_value_t value,
                                    holon_plc_type_t type) {
    if (value->type == type) {
        return value;
    }
    if (value->op == HOLON_PLC_LITERAL) {
        return holon_plc_number(draft, type, value->number);
    }
    if (type == HOLON_PLC_BOOL) {
        return holon_plc_operate(draft, HOLON_OP_NOT_EQUAL, value,
                                 holon_plc_number(draft, value->type, 0));
    }
    return call(draft, type,
                holon_arena_format(draft->arena, "%s_TO_%s", holon_plc_type_name(value->type),
                                   holon_plc_type_name(type)),
                value, NULL);
}

static bool fits(holon_plc_value_t literal, holon_plc_type_t type) {
    static const double most[] = {[HOLON_PLC_SINT] = INT8_MAX, INT16_MAX, UINT16_MAX, INT32_MAX};
    return literal->op == HOLON_PLC_LITERAL && is_integer(type) &&
           literal->number == floor(literal->number) &&
           literal->number >= (type == HOLON_PLC_UINT ? 0 : -most[type]) &&
           literal->number <= most[type];
}

static holon_plc_value_t compare(const holon_draft_t *draft, holon_op_t op, holon_plc_value_t a,
                                 holon_plc_value_t b) {
    if (a->type == HOLON_PLC_BOOL && (b->type == HOLON_PLC_BOOL || b->op == HOLON_PLC_LITERAL)) {
        holon_plc_value_t sides[2]; /* for a false and a true */
        for (int i = 0; i < 2; i++) {
            bool low = holon_operate((holon_term_t){.op = op}, i,
                                     b->op == HOLON_PLC_LITERAL ? b->number : 0) != 0;
            bool high = holon_operate((holon_term_t){.op = op}, i,
                                      b->op == HOLON_PLC_LITERAL ? b->number : 1) != 0;
            sides[i] =
                low == high ? holon_plc_flag(draft, low) : (high ? b : holon_plc_not(draft, b));
        }
        return holon_plc_key(sides[0]) == holon_plc_key(sides[1])
                   ? sides[0]
                   : holon_plc_if(draft, a, sides[1], sides[0]);
    }
    holon_plc_type_t type = a->type == b->type || fits(b, a->type) ? a->type : HOLON_PLC_LREAL;
    return call(draft, HOLON_PLC_BOOL, operators[op - HOLON_OP_LESS],
                holon_plc_convert(draft, a, type), holon_plc_convert(draft, b, type));
}

holon_plc_value_t holon_plc_operate(const holon_draft_t *draft, holon_op_t op, holon_plc_value_t a,
                                    holon_plc_value_t b) {
    if (a->op == HOLON_PLC_LITERAL && b->op == HOLON_PLC_LITERAL) {
        return holon_plc_number(draft, holon_op_compares(op) ? HOLON_PLC_BOOL : HOLON_PLC_LREAL,
                                holon_operate((holon_term_t){.op = op}, a->number, b->number));
    }
    if (holon_op_compares(op)) {
        return compare(draft, op, a, b);
    }
    a = holon_plc_convert(draft, a, HOLON_PLC_LREAL);
    b = holon_plc_convert(draft, b, HOLON_PLC_LREAL);
    if (holon_plc_is(b, op >= HOLON_OP_MULTIPLY)) {
        return a;
    }
    return call(draft, HOLON_PLC_LREAL, operators[op - HOLON_OP_LESS], a, b);
}

holon_plc_value_t holon_plc_count(const holon_draft_t *draft, holon_op_t op, holon_plc_value_t a,
                                  holon_plc_value_t b) {
    return holon_plc_is(b, op == HOLON_OP_MULTIPLY)
               ? a
               : call(draft, a->type, operators[op - HOLON_OP_LESS], a,
                      holon_plc_convert(draft, b, a->type));
}

holon_plc_value_t holon_plc_call(const holon_draft_t *draft, const char *function,
                                 holon_plc_value_t a, holon_plc_value_t b) {
    return call(draft, HOLON_PLC_LREAL, function, holon_plc_convert(draft, a, HOLON_PLC_LREAL),
                b != NULL ? holon_plc_convert(draft, b, HOLON_PLC_LREAL) : NULL);
}

bool holon_plc_reads(holon_plc_value_t value, const holon_plc_variable_t *variable) {
    bool reads = value->op == HOLON_PLC_READ && value->variable == variable;
    for (int i = 0; i < value->count && !reads; i++) {
        reads = holon_plc_reads(value->operands[i], variable);
    }
    return reads;
}

uint64_t holon_plc_key(holon_plc_value_t value) {
    uint64_t parts[6] = {value->op,
                         value->op == HOLON_PLC_READ ? value->variable->version : value->type};
    memcpy(&parts[2], &value->number, sizeof value->number);
    for (int i = 0; i < value->count; i++) {
        parts[3 + i] = holon_plc_key(value->operands[i]);
    }
    uint64_t seed =
        value->function != NULL ? XXH3_64bits(value->function, strlen(value->function)) : 0;
    return XXH3_64bits_withSeed(parts, sizeof parts, seed);
}
