/* The standard functions, which are also the operators. An input that could fail is always worked
 * out, since a controller need not stop at the one that decides. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "support/plc/machine.h"

enum { BELOW = 1, EQUAL = 2, ABOVE = 4, UNORDERED = 8 };
enum { BOOLS = 1, WHOLES = 2, REALS = 4, TIMES = 8, NUMBERS = 6, AMOUNTS = 14, ALL = 15 };

static plc_value_t whole(const plc_node_t *node, int64_t value, bool overflow) {
    if (overflow || value < plc_types[node->type].min || value > plc_types[node->type].max) {
        plc_fault(node, "integer overflow");
    }
    return (plc_value_t){.whole = value};
}

static plc_value_t real(const plc_node_t *node, double value) {
    return (plc_value_t){.real = node->type == PLC_REAL ? (double)(float)value : value};
}

static plc_value_t operand(const plc_node_t *node, int number) {
    return plc_value(node->operands[number]);
}

static plc_value_t run_not(const plc_node_t *node) {
    return (plc_value_t){.whole = !operand(node, 0).whole};
}

/* The variant is the value that decides: 0 for AND, 1 for OR. */
static plc_value_t run_logic(const plc_node_t *node) {
    int64_t decides = node->variant;
    bool decided = false;
    do {
        const plc_node_t *right = node->operands[1];
        decided |= (right->run == run_not ? run_not(right) : plc_value(right)).whole == decides;
        if (decided && node->faultless) {
            return (plc_value_t){.whole = decides};
        }
        node = node->operands[0];
    } while (node->run == run_logic && node->variant == decides);
    return (plc_value_t){.whole = plc_value(node).whole == decides || decided ? decides : !decides};
}

static int order(plc_type_t type, plc_value_t a, plc_value_t b) {
    if (!plc_is_real(type)) {
        return a.whole == b.whole ? EQUAL : (a.whole < b.whole ? BELOW : ABOVE);
    }
    if (isunordered(a.real, b.real)) {
        return UNORDERED;
    }
    return a.real == b.real ? EQUAL : (a.real < b.real ? BELOW : ABOVE);
}

static plc_value_t run_compare(const plc_node_t *node) {
    int found = order(node->operands[0]->type, operand(node, 0), operand(node, 1));
    return (plc_value_t){.whole = (found & node->variant) != 0};
}

static plc_value_t run_extreme(const plc_node_t *node) {
    plc_value_t a = operand(node, 0);
    plc_value_t b = operand(node, 1);
    return order(node->type, b, a) == node->variant ? b : a;
}

static plc_value_t run_limit(const plc_node_t *node) {
    plc_value_t low = operand(node, 0);
    plc_value_t value = operand(node, 1);
    plc_value_t high = operand(node, 2);
    if (order(node->type, value, low) != ABOVE) {
        return low;
    }
    return order(node->type, value, high) == BELOW ? value : high;
}

static plc_value_t run_select(const plc_node_t *node) {
    plc_value_t choices[] = {operand(node, 1), operand(node, 2)};
    return choices[operand(node, 0).whole];
}

static plc_value_t run_move(const plc_node_t *node) {
    return operand(node, 0);
}

static plc_value_t run_add(const plc_node_t *node) {
    plc_value_t a = operand(node, 0);
    plc_value_t b = operand(node, 1);
    if (plc_is_real(node->type)) {
        return real(node, a.real + node->variant * b.real);
    }
    bool overflow = node->variant > 0 ? __builtin_add_overflow(a.whole, b.whole, &a.whole)
                                      : __builtin_sub_overflow(a.whole, b.whole, &a.whole);
    return whole(node, a.whole, overflow);
}

static plc_value_t run_multiply(const plc_node_t *node) {
    plc_value_t a = operand(node, 0);
    plc_value_t b = operand(node, 1);
    if (plc_is_real(node->type)) {
        return real(node, a.real * b.real);
    }
    bool overflow = __builtin_mul_overflow(a.whole, b.whole, &a.whole);
    return whole(node, a.whole, overflow);
}

/* For a zero divisor matiec's `/` gives infinity and its DIV gives 0, and others stop. */
static plc_value_t run_divide(const plc_node_t *node) {
    plc_value_t a = operand(node, 0);
    plc_value_t b = operand(node, 1);
    if (plc_is_real(node->type) ? b.real == 0 : b.whole == 0) {
        plc_fault(node, "division by zero");
    }
    if (plc_is_real(node->type)) {
        return real(node, a.real / b.real);
    }
    return whole(node, node->variant != 0 ? a.whole % b.whole : a.whole / b.whole, false);
}

static plc_value_t run_sign(const plc_node_t *node) {
    plc_value_t a = operand(node, 0);
    if (plc_is_real(node->type)) {
        return real(node, node->variant < 0 ? -a.real : fabs(a.real));
    }
    return whole(node, node->variant < 0 || a.whole < 0 ? -a.whole : a.whole, false);
}

static plc_value_t run_power(const plc_node_t *node) {
    return real(node, pow(operand(node, 0).real, operand(node, 1).real));
}

static plc_value_t run_maths(const plc_node_t *node) {
    static double (*const maths[])(double) = {sqrt, log, log10, exp,  sin,
                                              cos,  tan, asin,  acos, atan};
    return real(node, maths[node->variant](operand(node, 0).real));
}

/* A half goes to the even neighbour. As in matiec, a TIME converts to and from seconds. */
static plc_value_t run_convert(const plc_node_t *node) {
    plc_type_t from = node->operands[0]->type;
    plc_value_t a = operand(node, 0);
    if (node->type == PLC_BOOL) {
        return (plc_value_t){.whole = plc_is_real(from) ? a.real != 0 : a.whole != 0};
    }
    if (from < PLC_REAL && node->type < PLC_REAL) {
        return whole(node, a.whole, false);
    }
    double value = plc_is_real(from) ? a.real : (double)a.whole / (from == PLC_TIME ? 1e9 : 1);
    if (plc_is_real(node->type)) {
        return real(node, value);
    }
    value *= node->type == PLC_TIME ? 1e9 : 1;
    value = node->variant != 0 || from == PLC_TIME ? trunc(value) : nearbyint(value);
    bool fits = fabs(value) < 9e18;
    return whole(node, fits ? (int64_t)value : 0, !fits);
}

typedef struct {
    const char *name;
    plc_run_t *run;
    int variant;
    int takes;
    int count; /* of inputs; 0 for two or more */
} function_t;

static const function_t functions[] = {{"AND", run_logic, 0, BOOLS, 0},
                                       {"OR", run_logic, 1, BOOLS, 0},
                                       {"XOR", run_compare, BELOW | ABOVE, BOOLS, 0},
                                       {"NOT", run_not, 0, BOOLS, 1},
                                       {"EQ", run_compare, EQUAL, ALL, 2},
                                       {"NE", run_compare, BELOW | ABOVE | UNORDERED, ALL, 2},
                                       {"LT", run_compare, BELOW, ALL, 2},
                                       {"LE", run_compare, BELOW | EQUAL, ALL, 2},
                                       {"GT", run_compare, ABOVE, ALL, 2},
                                       {"GE", run_compare, ABOVE | EQUAL, ALL, 2},
                                       {"ADD", run_add, 1, AMOUNTS, 0},
                                       {"SUB", run_add, -1, AMOUNTS, 2},
                                       {"MUL", run_multiply, 0, NUMBERS, 0},
                                       {"DIV", run_divide, 0, NUMBERS, 2},
                                       {"MOD", run_divide, 1, WHOLES, 2},
                                       {"-", run_sign, -1, AMOUNTS, 1},
                                       {"ABS", run_sign, 1, NUMBERS, 1},
                                       {"MOVE", run_move, 0, ALL, 1},
                                       {"SEL", run_select, 0, ALL, 3},
                                       {"MIN", run_extreme, BELOW, AMOUNTS, 0},
                                       {"MAX", run_extreme, ABOVE, AMOUNTS, 0},
                                       {"LIMIT", run_limit, 0, AMOUNTS, 3},
                                       {"EXPT", run_power, 0, REALS, 2},
                                       {"TRUNC", run_convert, 1, REALS, 1},
                                       {"SQRT", run_maths, 0, REALS, 1},
                                       {"LN", run_maths, 1, REALS, 1},
                                       {"LOG", run_maths, 2, REALS, 1},
                                       {"EXP", run_maths, 3, REALS, 1},
                                       {"SIN", run_maths, 4, REALS, 1},
                                       {"COS", run_maths, 5, REALS, 1},
                                       {"TAN", run_maths, 6, REALS, 1},
                                       {"ASIN", run_maths, 7, REALS, 1},
                                       {"ACOS", run_maths, 8, REALS, 1},
                                       {"ATAN", run_maths, 9, REALS, 1}};

static const function_t conversion = {"a conversion", run_convert, 0, ALL, 1};

static bool conversion_types(const char *name, plc_type_t *from, plc_type_t *to) {
    const char *middle = strstr(name, "_TO_");
    char first[8];
    if (middle == NULL) {
        return false;
    }
    (void)snprintf(first, sizeof first, "%.*s", (int)(middle - name), name);
    *from = plc_type_named(first);
    *to = plc_type_named(middle + strlen("_TO_"));
    return *from != PLC_NO_TYPE && *to != PLC_NO_TYPE && *from != *to;
}

static const function_t *function_named(const char *name) {
    for (int i = 0; i < HOLON_COUNT(functions); i++) {
        if (functions[i].name[0] == name[0] && strcmp(functions[i].name, name) == 0) {
            return &functions[i];
        }
    }
    plc_type_t from = PLC_NO_TYPE;
    plc_type_t to = PLC_NO_TYPE;
    return conversion_types(name, &from, &to) ? &conversion : NULL;
}

bool plc_is_standard(const char *name) {
    return function_named(name) != NULL;
}

static int family(plc_type_t type) {
    if (type == PLC_BOOL || type == PLC_TIME) {
        return type == PLC_BOOL ? BOOLS : TIMES;
    }
    return plc_is_real(type) ? REALS : WHOLES;
}

static plc_node_t *build(plc_t *plc, const char *name, plc_node_t *const *inputs, int count) {
    const function_t *function = function_named(name);
    int first = function->run == run_select ? 1 : 0;
    plc_type_t type = inputs[first]->type;
    for (int i = first; i < count; i++) {
        type = type == PLC_ANY_INT || type == PLC_ANY_REAL ? inputs[i]->type : type;
    }
    plc_node_t *node = plc_node(plc, function->run, function->run == run_compare ? PLC_BOOL : type);
    node->variant = function->variant;
    if (function->run == run_convert && !conversion_types(name, &type, &node->type)) {
        node->type = PLC_ANY_INT;
    }
    if ((family(type) & function->takes) == 0) {
        plc_fail(plc, "%s does not take %s", name, plc_types[type].name);
    }
    node->faultless = node->run == run_logic || node->run == run_not || node->run == run_compare;
    for (int i = 0; i < count; i++) {
        node->faultless &= inputs[i]->run == NULL || inputs[i]->faultless;
        node->operands[i] = plc_typed(inputs[i], i < first ? PLC_BOOL : type);
    }
    return node;
}

plc_node_t *plc_apply(plc_t *plc, const char *name, plc_node_t *left, plc_node_t *right) {
    return build(plc, name, (plc_node_t *[]){left, right}, right != NULL ? 2 : 1);
}

static plc_node_t *input_of(plc_t *plc, const function_t *function, int number,
                            const plc_argument_t *arguments, int count) {
    static const char *const pins[][3] = {{"G", "IN0", "IN1"}, {"MN", "IN", "MX"}};
    char pin[16] = "IN";
    if (function->count == 3) {
        (void)snprintf(pin, sizeof pin, "%s", pins[function->run == run_limit][number]);
    } else if (function->count != 1) {
        (void)snprintf(pin, sizeof pin, "IN%d", number + 1);
    }
    for (int i = 0; i < count; i++) {
        const char *name = arguments[i].name;
        if (name == NULL ? i == number : !arguments[i].output && strcmp(name, pin) == 0) {
            return arguments[i].node;
        }
    }
    plc_fail(plc, "%s lacks its input %s", function->name, pin);
}

plc_node_t *plc_standard(plc_t *plc, const char *name, const plc_argument_t *arguments, int count) {
    const function_t *function = function_named(name);
    if (count < 1 || (function->count == 0 ? count < 2 : count != function->count)) {
        plc_fail(plc, "%s does not take %d inputs", name, count);
    }
    plc_node_t *first = input_of(plc, function, 0, arguments, count);
    plc_node_t *inputs[PLC_MOST_ARGUMENTS] = {first, first};
    for (int i = 1; i < count; i++) {
        inputs[i] = input_of(plc, function, i, arguments, count);
    }
    plc_node_t *node = build(plc, name, inputs, function->count == 0 ? 2 : count);
    for (int i = 2; function->count == 0 && i < count; i++) {
        node = plc_apply(plc, name, node, inputs[i]);
    }
    return node;
}
