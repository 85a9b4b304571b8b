#include "support/testing.h"

#include "workbench/verify/loop/setbacks.h"

static holon_circuit_t *latch_of_input(bool inverted) {
    holon_circuit_t *circuit = holon_circuit_new();
    holon_bit_t input = holon_circuit_input(circuit);
    holon_circuit_set_next(circuit, holon_circuit_latch(circuit, false), input ^ inverted);
    return circuit;
}

static void a_setback_holds_only_for_the_same_search_on_an_equal_circuit(void **state) {
    (void)state;
    holon_arena_t *arena = holon_arena_new();
    holon_setbacks_t *setbacks = holon_setbacks_new(arena);
    holon_circuit_t *circuits[] = {latch_of_input(false), latch_of_input(false),
                                   latch_of_input(true)};
    assert_false(holon_setbacks_have(setbacks, circuits[0], 4));
    holon_setbacks_add(setbacks, circuits[0], 4);
    assert_true(holon_setbacks_have(setbacks, circuits[1], 4));
    assert_false(holon_setbacks_have(setbacks, circuits[1], 5));
    assert_false(holon_setbacks_have(setbacks, circuits[2], 4));
    for (int i = 0; i < HOLON_COUNT(circuits); i++) {
        holon_circuit_destroy(&circuits[i]);
    }
    holon_arena_destroy(&arena);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_setback_holds_only_for_the_same_search_on_an_equal_circuit)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
