/* Conditions and plant programs give what the trees that they were made from give. */
#include "model/random.h"
#include "support/testing.h"
#include "units/lookout.h"
#include "units/plant/program.h"
#include "units/supervisor/condition.h"

/* The last signal is a place; the first half move. */
enum { SIGNALS = 6, PLACE = SIGNALS - 1 };

typedef struct {
    holon_arena_t *arena;
    holon_random_t random;
} maker_t;

static double any_value(maker_t *maker) {
    static const double values[] = {0, 0, -0.0, 1, 1, -1, 0.3, 7, 1e300, NAN, INFINITY};
    return values[holon_random_below(&maker->random, HOLON_COUNT(values))];
}

static holon_term_t *any_leaf(maker_t *maker) {
    holon_term_t *term = holon_arena_alloc(maker->arena, 1, sizeof *term);
    int signal = holon_random_below(&maker->random, SIGNALS + 2);
    *term = signal < SIGNALS
                ? (holon_term_t){.op = HOLON_OP_SIGNAL,
                                 .type = signal == PLACE ? HOLON_TYPE_TOKENS : HOLON_TYPE_REAL,
                                 .signal = signal}
                : (holon_term_t){.op = HOLON_OP_CONSTANT, .constant = any_value(maker)};
    return term;
}

static const holon_term_t *any_term(maker_t *maker, const holon_op_t *ops, int count, int depth) {
    static const char *const functions[] = {"sqrt", "sqrt", "abs", "max", "mod"};
    holon_term_t *term = any_leaf(maker);
    if (depth == 0 || holon_random_below(&maker->random, 4) == 0) {
        return term;
    }
    *term = (holon_term_t){.op = ops[holon_random_below(&maker->random, count)]};
    int operands = term->op == HOLON_OP_NOT || term->op == HOLON_OP_NEGATE ? 1 : 2;
    if (term->op == HOLON_OP_CALL) {
        term->function = holon_function_find(
            functions[holon_random_below(&maker->random, HOLON_COUNT(functions))]);
        operands -= term->function->unary != NULL;
    }
    for (int i = 0; i < operands + (term->op == HOLON_OP_IF); i++) {
        term->operands[i] = any_term(maker, ops, count, depth - 1);
    }
    return term;
}

static void draw_signals(maker_t *maker, double *signals, int count) {
    for (int i = 0; i < count; i++) {
        signals[i] = i == PLACE ? holon_random_below(&maker->random, 3) : any_value(maker);
    }
}

static void a_condition_holds_when_its_expression_does(void **state) {
    static const holon_op_t ops[] = {HOLON_OP_AND, HOLON_OP_AND, HOLON_OP_AND,
                                     HOLON_OP_NOT, HOLON_OP_OR,  HOLON_OP_GREATER};
    maker_t maker = {.arena = holon_arena_new()};
    double signals[SIGNALS];
    (void)state;
    for (int trial = 0; trial < trial_count(5000); trial++) {
        holon_expr_t expr = {.root = any_term(&maker, ops, HOLON_COUNT(ops), 3)};
        holon_condition_t condition = holon_condition_of(&expr);
        for (int i = 0; i < 20; i++) {
            draw_signals(&maker, signals, SIGNALS);
            assert_int_equal(holon_condition_holds(&condition, signals),
                             holon_term_value(expr.root, signals) != 0);
        }
    }
    holon_arena_destroy(&maker.arena);
}

static void a_program_gives_the_same_bits_as_its_expressions(void **state) {
    static const holon_op_t ops[] = {HOLON_OP_ADD,   HOLON_OP_SUBTRACT, HOLON_OP_MULTIPLY,
                                     HOLON_OP_IF,    HOLON_OP_DIVIDE,   HOLON_OP_CALL,
                                     HOLON_OP_NEGATE};
    static const bool moving[SIGNALS] = {true, true, true};
    maker_t maker = {.arena = holon_arena_new()};
    double signals[SIGNALS];
    (void)state;
    for (int trial = 0; trial < trial_count(3000); trial++) {
        const holon_term_t *terms[3];
        double results[HOLON_COUNT(terms)];
        holon_program_t *program = holon_program_new(signals, moving);
        for (int i = 0; i < HOLON_COUNT(terms); i++) {
            terms[i] = any_term(&maker, ops, HOLON_COUNT(ops), 3);
            holon_program_add(program, &results[i], terms[i]);
        }
        draw_signals(&maker, signals, SIGNALS);
        holon_program_prepare(program);
        for (int run = 0; run < 5; run++) {
            draw_signals(&maker, signals, SIGNALS / 2);
            holon_program_run(program);
            for (int i = 0; i < HOLON_COUNT(terms); i++) {
                double expected = holon_term_value(terms[i], signals);
                assert_true(isnan(expected) ? isnan(results[i])
                                            : holon_bits_of(results[i]) == holon_bits_of(expected));
            }
        }
        holon_program_destroy(&program);
    }
    holon_arena_destroy(&maker.arena);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_condition_holds_when_its_expression_does),
        cmocka_unit_test(a_program_gives_the_same_bits_as_its_expressions),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
