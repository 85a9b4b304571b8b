/* Values that must be known at load: numbers, durations and expressions of parameters. */
#include "model/load/compile.h"

#include <math.h>
#include <string.h>

static void find_unknown(holon_scope_t scope, const holon_syntax_t *syntax, bool *unknown) {
    *unknown |= syntax->op == HOLON_OP_SIGNAL && holon_lookup(scope, syntax->name) == NULL;
    for (int i = 0; i < syntax->count; i++) {
        find_unknown(scope, syntax->operands[i], unknown);
    }
}

double holon_initial(holon_scope_t scope, const holon_yaml_t *node, holon_want_t want,
                     double absent) {
    holon_loader_t *loader = holon_loader_of(scope.piece);
    const holon_syntax_t *syntax = node != NULL ? holon_parse(loader, node) : NULL;
    if (syntax == NULL) {
        return absent;
    }
    if (want == HOLON_WANT_BOOL && syntax->op == HOLON_OP_CONSTANT &&
        (syntax->constant == 0 || syntax->constant == 1)) {
        return syntax->constant;
    }
    if (!holon_is_constant(scope, syntax)) {
        bool unknown = false;
        find_unknown(scope, syntax, &unknown);
        if (unknown) {
            holon_compile(scope, node, want); /* reports the name, with the likely fix */
        } else {
            holon_fail(loader, node->origin, "'%s' must be made of numbers and parameters only",
                       node->text);
        }
        return absent;
    }
    const holon_term_t *term = holon_compile(scope, node, want)->root;
    if (term->type == HOLON_TYPE_INVALID) {
        return absent;
    }
    double value = holon_initial_value(scope.piece->unit, term);
    if (!isfinite(value)) {
        holon_fail(loader, node->origin, "'%s' does not come out as a number", node->text);
        return absent;
    }
    return value;
}

double holon_fixed(holon_scope_t scope, const holon_yaml_t *node, holon_want_t want,
                   double absent) {
    double value = holon_initial(scope, node, want, absent);
    holon_fix_params(scope, node != NULL ? node->syntax : NULL);
    return value;
}

double holon_number(holon_scope_t scope, const holon_yaml_t *node, double absent) {
    return holon_fixed(scope, node, HOLON_WANT_NUMBER, absent);
}

double holon_number_within(holon_scope_t scope, const holon_yaml_t *node, double low, double high,
                           double absent) {
    double value = holon_number(scope, node, NAN);
    if (node == NULL) {
        return absent;
    }
    if (value < low && isinf(high)) {
        holon_fail(holon_loader_of(scope.piece), node->origin,
                   "%.10g is too small; it must be at least %g", value, low);
    } else if (value < low || value > high) {
        holon_fail(holon_loader_of(scope.piece), node->origin,
                   "%.10g is outside the limits; it must be from %.10g to %.10g", value, low, high);
    }
    return value >= low && value <= high ? value : absent;
}

int holon_integer(holon_scope_t scope, const holon_yaml_t *node, int low, int high, int absent) {
    double value = holon_number_within(scope, node, low, high, absent);
    if (value != floor(value)) {
        holon_fail(holon_loader_of(scope.piece), node->origin, "%g must be a whole number", value);
        return absent;
    }
    return (int)value;
}

holon_time_t holon_duration(holon_scope_t scope, const holon_yaml_t *node, holon_time_t absent) {
    double seconds = holon_fixed(scope, node, HOLON_WANT_DURATION, NAN);
    if (seconds < 0 || seconds > holon_seconds(HOLON_LONGEST)) {
        holon_fail(holon_loader_of(scope.piece), node->origin,
                   "a duration must be from 0 to 20 years");
        return absent;
    }
    return isnan(seconds) ? absent : holon_time_from_seconds(seconds);
}

holon_time_t holon_period(holon_scope_t scope, const holon_yaml_t *node, holon_time_t shortest,
                          holon_time_t absent) {
    holon_time_t period = holon_duration(scope, node, absent);
    if (node != NULL && period < shortest) {
        holon_fail(holon_loader_of(scope.piece), node->origin,
                   "'%s' is too short; it must be at least %gms", node->text,
                   holon_seconds(shortest) * 1000);
        return absent;
    }
    return period;
}

double holon_fraction(holon_scope_t scope, const holon_yaml_t *node, double absent) {
    holon_arena_t *scratch = holon_loader_of(scope.piece)->scratch;
    size_t length = node != NULL ? strlen(node->text) : 0;
    if (length > 1 && node->text[length - 1] == '%') {
        node = holon_yaml_new_text(
            scratch, holon_arena_format(scratch, "(%.*s) / 100", (int)length - 1, node->text),
            node->origin);
    }
    return holon_number_within(scope, node, 0, 1, absent);
}

bool holon_flag(const holon_yaml_t *node, bool absent) {
    bool flag = absent;
    return node != NULL && holon_flag_parse(node->text, &flag) ? flag : absent;
}

bool holon_pair(holon_scope_t scope, const holon_yaml_t *list, double pair[2]) {
    if (list == NULL) {
        return false;
    }
    if (holon_yaml_length(list) != 2) {
        holon_fail(holon_loader_of(scope.piece), list->origin,
                   "two numbers are needed here, as in [0, 100]; a decimal comma would make more");
        return false;
    }
    pair[0] = holon_number(scope, holon_yaml_item(list, 0), 0);
    pair[1] = holon_number(scope, holon_yaml_item(list, 1), 1);
    return true;
}

void holon_bounds(holon_scope_t scope, const holon_yaml_t *node, double *min, double *max) {
    *min = holon_number(scope, holon_yaml_get(node, "min"), -INFINITY);
    *max = holon_number(scope, holon_yaml_get(node, "max"), INFINITY);
    if (*min > *max) {
        holon_fail(holon_loader_of(scope.piece), holon_yaml_get(node, "min")->origin,
                   "'min' (%g) is above 'max' (%g)", *min, *max);
        *max = *min;
    }
}
