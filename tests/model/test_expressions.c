/* Expressions, from their text in a scenario to their value. */
#include "support/testing.h"

#include <stdlib.h>
#include <string.h>

#include "model/blocks.h"
#include "model/random.h"

enum { TEXT_BYTES = 40000, FIRST_COLUMN = 10, MOST_SIGNALS = 100 };

/* The expression is the value `v` of a unit with the inputs x, y and b and the places n.p and n.q.
 */
typedef struct {
    holon_scenario_t *scenario;
    char errors[1000];
    double signals[MOST_SIGNALS];
    holon_block_memory_t memories[4];
    const holon_expr_t *expr; /* NULL if it was folded into a constant */
} bench_t;

static double *signal_of(bench_t *bench, const char *name) {
    return &bench->signals[holon_scenario_signal(bench->scenario, name)];
}

static void load(bench_t *bench, const char *expression) {
    char text[TEXT_BYTES] = "";
    holon_append(text, sizeof text,
                 "holon: 1\nunits:\n  u:\n    values:\n      v: %s\n"
                 "    inputs: {x: {}, y: {}, b: {type: bool}}\n"
                 "    nets: {n: {places: {p: 2, q: 0}}}\n",
                 expression);
    *bench = (bench_t){0};
    bench->scenario = try_load_text(text, bench->errors, sizeof bench->errors);
    if (bench->scenario != NULL) {
        const holon_unit_def_t *unit = bench->scenario->units[0];
        assert_in_range(unit->signal_count, 1, MOST_SIGNALS);
        for (int i = 0; i < unit->signal_count; i++) {
            bench->signals[i] = unit->signals[i].initial;
        }
        bench->expr = unit->derived.count > 0 ? unit->derived.items[0].expr : NULL;
    }
}

static double step(bench_t *bench, holon_time_t now) {
    *signal_of(bench, "u.time") = holon_seconds(now);
    return bench->expr == NULL
               ? *signal_of(bench, "u.v")
               : holon_expr_step(bench->expr,
                                 &(holon_frame_t){bench->signals, bench->memories, now});
}

/* At 0.7 s, with x = 3, y = -2 and b true. */
static double value_of(const char *expression) {
    bench_t bench;
    load(&bench, expression);
    assert_string_equal(bench.errors, "");
    *signal_of(&bench, "u.x") = 3;
    *signal_of(&bench, "u.y") = -2;
    *signal_of(&bench, "u.b") = 1;
    double value = step(&bench, 700 * HOLON_MILLISECOND);
    holon_scenario_destroy(&bench.scenario);
    return value;
}

typedef struct {
    const char *text;
    double value;
} case_t;

static void check_values(const case_t *cases, int count) {
    for (int i = 0; i < count; i++) {
        check_near(value_of(cases[i].text), cases[i].value, 1e-9, cases[i].text, __FILE__,
                   __LINE__);
    }
}

static void operators_bind_as_in_mathematics(void **state) {
    static const case_t cases[] = {{"1 + 2 * x", 7},
                                   {"(1 + 2) * x", 9},
                                   {"10 - x - 2", 5},
                                   {"12 / x / 2", 2},
                                   {"-x ^ 2", -9},
                                   {"2 ^ x ^ 2", 512},
                                   {"2 ** -1", 0.5},
                                   {"2 * 7 % x", 2},
                                   {"x - -y", 1},
                                   {"x – 1 − 1", 1},
                                   {"true or b and false", 1},
                                   {"not b or b", 1},
                                   {"not x < 2", 1},
                                   {"x ≥ 3 AND y <> 3", 1},
                                   {"if b then 1 else 2 + 3", 1},
                                   {"1 + if not b then 1 else if b then 2 else 3", 3}};
    (void)state;
    check_values(cases, HOLON_COUNT(cases));
}

static void place_is_a_count_and_a_condition(void **state) {
    static const case_t cases[] = {{"n.p + 1", 3},
                                   {"n.p and not n.q", 1},
                                   {"n.p == true", 1},
                                   {"n.p == 1", 0},
                                   {"if b then n.p else false", 1}};
    (void)state;
    check_values(cases, HOLON_COUNT(cases));
}

static void durations_are_seconds_and_agree_with_the_clock(void **state) {
    static const case_t cases[] = {{"250ms", 0.25},     {"1.5 min", 90},   {"1d - 1h", 82800},
                                   {"x * 2s", 6},       {"1min / 4s", 15}, {"time >= 700ms", 1},
                                   {"1.1h == 3960s", 1}};
    (void)state;
    check_values(cases, HOLON_COUNT(cases));
}

static void every_function_gives_its_known_value(void **state) {
    static const case_t cases[] = {
        {"abs(y)", 2},         {"min(x, 1, y)", -2}, {"max(y, x, 1)", 3},     {"mod(y, x)", 1},
        {"floor(-1.5)", -2},   {"ceil(-1.5)", -1},   {"round(2.5)", 3},       {"trunc(-1.7)", -1},
        {"sign(y)", -1},       {"sqrt(9)", 3},       {"pow(y, x)", -8},       {"exp(1)", M_E},
        {"ln(2)", M_LN2},      {"log(10)", M_LN10},  {"log2(8)", 3},          {"log10(1000)", 3},
        {"sin(pi / 6)", 0.5},  {"cos(pi / 3)", 0.5}, {"tan(pi / 4)", 1},      {"asin(1)", M_PI_2},
        {"acos(-1)", M_PI},    {"atan(1)", M_PI_4},  {"atan2(1, 0)", M_PI_2}, {"sinh(ln(2))", 0.75},
        {"cosh(ln(2))", 1.25}, {"tanh(ln(2))", 0.6}, {"hypot(x, 4)", 5},      {"clamp(x, 0, 1)", 1},
        {"clamp(y, 0, 1)", 0}};
    (void)state;
    check_values(cases, HOLON_COUNT(cases));
}

static void limiting_does_not_hide_a_bad_number(void **state) {
    (void)state;
    assert_true(isnan(value_of("min(sqrt(y), 1)")));
    assert_true(isnan(value_of("max(1, sqrt(y))")));
    assert_true(isnan(value_of("clamp(sqrt(y), 0, 1)")));
}

static void edges_and_timers_follow_their_timing_diagrams(void **state) {
    /* One character a second. */
    static const struct {
        const char *text;
        const char *input;
        const char *output;
    } cases[] = {
        {"rise(b)", "##..##.#", "....#..#"},
        {"fall(b)", "..##..#.", "....#..#"},
        {"on_delay(b, 2s)", "##.####.", ".....##."},
        {"on_delay(b, 0)", "#.##", "#.##"},
        {"off_delay(b, 2s)", "..#.#....", "..#####.."},
        {"pulse(b, 3s)", ".#.#..#####", ".###..###.."},
        {"rise(on_delay(b, 1s))", ".###.", "..#.."},
        {"time > 2s and on_delay(b, 2s)", "#####", "...##"},
    };
    (void)state;
    for (int i = 0; i < HOLON_COUNT(cases); i++) {
        bench_t bench;
        char output[20] = "";
        load(&bench, cases[i].text);
        for (int t = 0; cases[i].input[t] != '\0'; t++) {
            *signal_of(&bench, "u.b") = cases[i].input[t] == '#';
            output[t] = step(&bench, t * HOLON_SECOND) != 0 ? '#' : '.';
        }
        assert_string_equal(output, cases[i].output);
        holon_scenario_destroy(&bench.scenario);
    }
}

static void edge_outlasts_a_refresh_and_ends_at_a_resample(void **state) {
    bench_t bench;
    holon_frame_t frame = {bench.signals, bench.memories, HOLON_SECOND};
    (void)state;
    load(&bench, "rise(b)");
    step(&bench, 0);
    *signal_of(&bench, "u.b") = 1;
    step(&bench, HOLON_SECOND);
    holon_blocks_refresh(bench.expr, &frame);
    assert_near(holon_expr_value(bench.expr, bench.signals), 1, 0);
    holon_blocks_resample(bench.expr, &frame);
    assert_near(holon_expr_value(bench.expr, bench.signals), 0, 0);
    holon_scenario_destroy(&bench.scenario);
}

static void check_refused(const char *text, int offset, const char *cause) {
    bench_t bench;
    char place[20] = "";
    load(&bench, text);
    holon_append(place, sizeof place, "5:%d: ", FIRST_COLUMN + offset);
    if (strncmp(bench.errors, place, strlen(place)) != 0 || strstr(bench.errors, cause) == NULL ||
        strchr(bench.errors, '\n')[1] != '\0') {
        fail_msg("%.60s: wanted only %s%s, got %s", text, place, cause, bench.errors);
    }
}

static void mistake_is_reported_once_at_its_column(void **state) {
    static const struct {
        const char *text;
        int offset;
        const char *cause;
    } cases[] = {{"x +", 3, "ends where"},
                 {"(x + 1", 6, "')'"},
                 {"x y", 2, "an operator"},
                 {"b && b", 2, "write 'and'"},
                 {"x = 1", 2, "'=='"},
                 {"1 < x < 3", 7, "chained"},
                 {"x + 1,5", 5, "decimal comma"},
                 {"3sec", 1, "ms, s, min"},
                 {"1e999", 0, "too large"},
                 {"1e308d", 0, "too large"},
                 {"if b then 1", 11, "'else'"},
                 {"“x”", 0, "straight quotes"},
                 {"2 * (b + 1)", 5, "a number is needed"},
                 {"b and x", 6, "a condition is needed"},
                 {"if b then b else 1", 17, "a condition is needed"},
                 {"on_delay(b, 3)", 12, "needs a unit"},
                 {"pulse(b, 2s / 1s)", 9, "needs a unit"},
                 {"rise(b, b)", 0, "rise(x)"},
                 {"abs(x, y)", 0, "one argument"},
                 {"1 + sqr(x)", 4, "did you mean 'sqrt'"},
                 {"noise(1)", 0, "only in a plant"},
                 {"v + 1", 0, "itself"},
                 {"x ≥ 1 and zz", 10, "unknown signal 'zz'"},
                 {"\"x + zz\"", 5, "'zz'"},
                 {"&a x + zz", 7, "'zz'"}};
    (void)state;
    for (int i = 0; i < HOLON_COUNT(cases); i++) {
        check_refused(cases[i].text, cases[i].offset, cases[i].cause);
    }
}

static const char *repeated(char *text, const char *part, int times) {
    char *end = text;
    for (int i = 0; i < times; i++) {
        end = stpcpy(end, part);
    }
    stpcpy(end, "x");
    return text;
}

static void huge_expression_is_refused(void **state) {
    char text[TEXT_BYTES / 2];
    (void)state;
    assert_near(value_of(repeated(text, "x+", 899)), 2700, 0);
    check_refused(repeated(text, "(", 5000), 101, "levels of nesting");
    check_refused(repeated(text, "x+", 1500), 0, "1000 levels");
    check_refused(repeated(text, "x+", 5000), 5000, "5000 terms");
}

/* The reference: it makes up an expression and works out its value while writing it, with only the
 * brackets that the grammar needs. */
typedef struct {
    holon_random_t random;
    char text[TEXT_BYTES / 2];
} writer_t;

enum { IF, OR, AND, NOT, COMPARE, SUM, PRODUCT, SIGNED };

static void put(writer_t *writer, const char *text) {
    holon_append(writer->text, sizeof writer->text, "%s", text);
}

static bool random_condition(writer_t *writer, int depth, int level);

static double random_number(writer_t *writer, int depth, int level) {
    static const case_t leaves[] = {{"x", 3},     {"y", -2}, {"0", 0},
                                    {"1.5", 1.5}, {"7", 7},  {"n.p", 2}};
    static const struct {
        const char *sign;
        int level;
    } forms[] = {{" + ", SUM},     {" - ", SUM},  {" * ", PRODUCT},
                 {" / ", PRODUCT}, {"-", SIGNED}, {"if ", IF}};
    if (depth == 0) {
        const case_t *leaf = &leaves[holon_random_below(&writer->random, HOLON_COUNT(leaves))];
        put(writer, leaf->text);
        return leaf->value;
    }
    int form = holon_random_below(&writer->random, HOLON_COUNT(forms));
    int own = forms[form].level;
    double value = 0;
    put(writer, own < level ? "(" : "");
    if (own == IF) {
        put(writer, "if ");
        bool condition = random_condition(writer, depth - 1, IF);
        put(writer, " then ");
        value = random_number(writer, depth - 1, IF);
        put(writer, " else ");
        double other = random_number(writer, depth - 1, IF);
        value = condition ? value : other;
    } else if (own == SIGNED) {
        put(writer, "-");
        value = -random_number(writer, depth - 1, SIGNED);
    } else {
        double a = random_number(writer, depth - 1, own);
        put(writer, forms[form].sign);
        double b = random_number(writer, depth - 1, own + 1);
        value = (double[]){a + b, a - b, a * b, a / b}[form];
    }
    put(writer, own < level ? ")" : "");
    return value;
}

static bool random_condition(writer_t *writer, int depth, int level) {
    static const char *const signs[] = {" < ", " <= ", " > ", " >= ", " == ", " != "};
    int own = depth == 0 ? COMPARE : OR + holon_random_below(&writer->random, 4);
    bool value = false;
    put(writer, own < level ? "(" : "");
    if (own == COMPARE) {
        int sign = holon_random_below(&writer->random, HOLON_COUNT(signs));
        double a = random_number(writer, depth / 2, SUM);
        put(writer, signs[sign]);
        double b = random_number(writer, depth / 2, SUM);
        value = (bool[]){(a < b), (a <= b), (a > b), (a >= b), (a == b), (a != b)}[sign];
    } else if (own == NOT) {
        put(writer, "not ");
        value = !random_condition(writer, depth - 1, NOT);
    } else {
        bool a = random_condition(writer, depth - 1, own);
        put(writer, own == OR ? " or " : " and ");
        bool b = random_condition(writer, depth - 1, own + 1);
        value = own == OR ? a || b : a && b;
    }
    put(writer, own < level ? ")" : "");
    return value;
}

static void random_expressions_agree_with_the_reference(void **state) {
    writer_t writer = {.random = holon_random_stream(1, "test", "expressions")};
    (void)state;
    for (int i = 0; i < 2000; i++) {
        writer.text[0] = '\0';
        double expected = i % 2 == 0 ? random_number(&writer, 1 + i % 5, IF)
                                     : random_condition(&writer, i % 5, IF);
        double actual = value_of(writer.text);
        if (actual != expected && !(isnan(actual) && isnan(expected))) {
            fail_msg("%s gives %.17g, not %.17g", writer.text, actual, expected);
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(operators_bind_as_in_mathematics),
        cmocka_unit_test(place_is_a_count_and_a_condition),
        cmocka_unit_test(durations_are_seconds_and_agree_with_the_clock),
        cmocka_unit_test(every_function_gives_its_known_value),
        cmocka_unit_test(limiting_does_not_hide_a_bad_number),
        cmocka_unit_test(edges_and_timers_follow_their_timing_diagrams),
        cmocka_unit_test(edge_outlasts_a_refresh_and_ends_at_a_resample),
        cmocka_unit_test(mistake_is_reported_once_at_its_column),
        cmocka_unit_test(huge_expression_is_refused),
        cmocka_unit_test(random_expressions_agree_with_the_reference),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
