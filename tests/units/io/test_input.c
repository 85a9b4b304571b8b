/* The conditioning of raw inputs. */
#include "units/io/bench.h"

static void scaling_gives_engineering_units(void **state) {
    (void)state;
    assert_chart("    inputs: {x: {scale: {from: [1, 5], to: [0, 8]}}}\n", {"<0", "1352"},
                 {"x", "0482"});
}

static void whole_number_is_rounded(void **state) {
    (void)state;
    assert_chart("    inputs: {x: {type: int, scale: {from: [0, 3], to: [0, 1]}}}\n",
                 {"<0", "1245"}, {"x", "0112"});
}

static void invalid_value_is_bad_and_holds_the_last_good_one(void **state) {
    (void)state;
    assert_chart("    inputs: {x: {valid: [2, 6]}}\n", {"<0", "2671?3"}, {"x", "266663"},
                 {"x.good", "110001"}, {"x.bad", "001110"});
}

static void validity_is_judged_after_scaling(void **state) {
    (void)state;
    assert_chart("    inputs: {x: {scale: {from: [0, 1], to: [0, 2]}, valid: [0, 6]}}\n",
                 {"<0", "34"}, {"x.bad", "01"});
}

static void bad_input_reads_as_its_substitute_and_recovers_despite_hysteresis(void **state) {
    (void)state;
    assert_chart("    inputs: {x: {on_bad: 5, hysteresis: 2}}\n", {"<0", "1?45"}, {"x", "1544"});
}

static void switch_comes_back_only_past_its_hysteresis(void **state) {
    (void)state;
    assert_chart("    inputs: {x: {type: bool, above: 5, hysteresis: 2}}\n", {"<0", "564356"},
                 {"x", "011001"});
    assert_chart("    inputs: {x: {type: bool, below: 5, hysteresis: 2}}\n", {"<0", "546754"},
                 {"x", "011001"});
}

static void number_counts_only_moves_beyond_its_hysteresis(void **state) {
    (void)state;
    assert_chart("    inputs: {x: {hysteresis: 2}}\n", {"<0", "123421"}, {"x", "111441"});
}

static void debounce_ignores_short_changes_either_way(void **state) {
    (void)state;
    assert_chart("    inputs: {x: {type: bool, debounce: 2s}}\n", {"<0", "011011101000"},
                 {"x", "000000111110"});
}

static void loose_wire_does_not_get_round_the_debounce(void **state) {
    (void)state;
    assert_chart("    inputs: {x: {type: bool, debounce: 2s}}\n", {"<0", "0?1?111"},
                 {"x", "0000001"});
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(scaling_gives_engineering_units),
        cmocka_unit_test(whole_number_is_rounded),
        cmocka_unit_test(invalid_value_is_bad_and_holds_the_last_good_one),
        cmocka_unit_test(validity_is_judged_after_scaling),
        cmocka_unit_test(bad_input_reads_as_its_substitute_and_recovers_despite_hysteresis),
        cmocka_unit_test(switch_comes_back_only_past_its_hysteresis),
        cmocka_unit_test(number_counts_only_moves_beyond_its_hysteresis),
        cmocka_unit_test(debounce_ignores_short_changes_either_way),
        cmocka_unit_test(loose_wire_does_not_get_round_the_debounce),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
