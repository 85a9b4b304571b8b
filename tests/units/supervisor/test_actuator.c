/* The standard function of the four kinds of actuator. */
#include "units/io/bench.h"

static void motor_follows_its_commands_and_reads_its_feedback(void **state) {
    (void)state;
    assert_chart("    actuators: {m: {kind: motor}}\n"
                 "events:\n"
                 "  - {at: 1s, do: u.m.start}\n"
                 "  - {at: 3s, do: u.m.stop}\n",
                 {"<0", "00110"}, {">0", "01100"}, {"m.running", "00110"}, {"m.stopped", "11001"});
}

static void spring_valve_holds_its_coil(void **state) {
    (void)state;
    assert_chart("    actuators: {m: {kind: spring_valve}}\n"
                 "events:\n"
                 "  - {at: 0s, do: u.m.open}\n"
                 "  - {at: 3s, do: u.m.close}\n",
                 {"<0", "00110"}, {"<1", "10001"}, {">0", "11100"}, {"m.moving", "01000"},
                 {"m.opened", "00110"}, {"m.closed", "10001"});
}

static void double_valve_drops_each_coil_on_arrival(void **state) {
    (void)state;
    assert_chart("    actuators: {m: {kind: double_valve}}\n"
                 "events:\n"
                 "  - {at: 0s, do: u.m.open}\n"
                 "  - {at: 3s, do: u.m.close}\n",
                 {"<0", "001100"}, {"<1", "100001"}, {">0", "110000"}, {">1", "000110"});
}

static void double_valve_pauses_between_coils(void **state) {
    (void)state;
    assert_chart("    actuators: {m: {kind: double_valve}}\n"
                 "events:\n"
                 "  - {at: 0s, do: u.m.open}\n"
                 "  - {at: 1s, do: u.m.close}\n",
                 {">0", "100"}, {">1", "001"});
}

static void reversing_motor_stands_before_it_turns_round(void **state) {
    (void)state;
    assert_chart("    actuators: {m: {kind: reversing_motor}}\n"
                 "events:\n"
                 "  - {at: 0s, do: u.m.forward}\n"
                 "  - {at: 2s, do: u.m.reverse}\n",
                 {"<0", "011101"}, {">0", "110000"}, {">1", "000011"});
}

static void reversing_motor_stands_first_after_a_restart_too(void **state) {
    (void)state;
    assert_chart("    actuators: {m: {kind: reversing_motor}}\n"
                 "events:\n"
                 "  - {at: 0s, do: u.m.forward}\n"
                 "  - {at: 2s, restart: u}\n"
                 "  - {at: 2s, do: u.m.reverse}\n",
                 {"<0", "011101"}, {">0", "110000"}, {">1", "000011"});
}

static void mode_decides_whose_request_counts_and_a_change_clears_it(void **state) {
    (void)state;
    assert_chart("    inputs: {x: {type: bool}}\n"
                 "    actuators: {m: {kind: motor}}\n"
                 "    rules: [{when: x, do: m.start}]\n"
                 "events:\n"
                 "  - {at: 1s, do: u.m.stop}\n"
                 "  - {at: 2s, do: u.m.manual}\n"
                 "  - {at: 4s, do: u.m.start}\n"
                 "  - {at: 5s, do: u.m.auto}\n",
                 {"<0", "1001000"}, {">0", "1100100"}, {"m.manual", "0011100"});
}

static void lost_permissive_drops_the_output_and_keeps_the_request(void **state) {
    (void)state;
    assert_chart("    inputs: {x: {type: bool}, y: {type: bool}}\n"
                 "    actuators: {m: {kind: motor, permissives: [x, y]}}\n"
                 "events:\n"
                 "  - {at: 0s, do: u.m.start}\n",
                 {"<0", "10111"}, {"<1", "11101"}, {">0", "10101"}, {"m.requested", "11111"});
}

static void fault_clears_the_request_and_resets_only_without_its_cause(void **state) {
    (void)state;
    assert_chart("    inputs: {x: {type: bool}}\n"
                 "    actuators: {m: {kind: motor, alarms: [x]}}\n"
                 "events:\n"
                 "  - {at: 0s, do: u.m.start}\n"
                 "  - {at: 2s, do: u.m.reset}\n"
                 "  - {at: 3s, do: u.m.start}\n"
                 "  - {at: 4s, do: u.m.reset}\n"
                 "  - {at: 5s, do: u.m.start}\n",
                 {"<0", "011000"}, {"m.fault", "011100"}, {">0", "100001"});
}

static void missing_feedback_is_a_fault_after_the_timeout(void **state) {
    (void)state;
    assert_chart("    actuators: {m: {kind: motor, timeout: 2s}}\n"
                 "events:\n"
                 "  - {at: 0s, do: u.m.start}\n",
                 {">0", "1100"}, {"m.fault", "0011"});
    assert_chart("    actuators: {m: {kind: spring_valve, timeout: 2s}}\n"
                 "events:\n"
                 "  - {at: 0s, do: u.m.open}\n",
                 {">0", "1100"}, {"m.fault", "0011"});
    assert_chart("    actuators: {m: {kind: double_valve, timeout: 2s}}\n"
                 "events:\n"
                 "  - {at: 0s, do: u.m.open}\n",
                 {">0", "1100"}, {"m.fault", "0011"});
    assert_chart("    actuators: {m: {kind: reversing_motor, timeout: 2s}}\n"
                 "events:\n"
                 "  - {at: 0s, do: u.m.forward}\n",
                 {">0", "1100"}, {"m.fault", "0011"});
}

static void welded_contactor_cannot_be_reset(void **state) {
    (void)state;
    assert_chart("    actuators: {m: {kind: motor, timeout: 1s}}\n"
                 "events:\n"
                 "  - {at: 2s, do: u.m.reset}\n"
                 "  - {at: 4s, do: u.m.reset}\n",
                 {"<0", "11100"}, {"m.fault", "01110"});
}

static void contradictory_or_missing_switches_are_a_fault(void **state) {
    (void)state;
    assert_chart("    actuators: {m: {kind: double_valve, timeout: 1s}}\n", {"<0", "11"},
                 {"<1", "11"}, {"m.opened", "00"}, {"m.fault", "01"});
    assert_chart("    actuators: {m: {kind: motor, timeout: 1s}}\n", {"<0", "??"},
                 {"m.running", "00"}, {"m.stopped", "00"}, {"m.fault", "01"});
}

static void restart_is_no_reset(void **state) {
    (void)state;
    assert_chart("    inputs: {x: {type: bool}}\n"
                 "    actuators: {m: {kind: motor, alarms: [x]}}\n"
                 "events:\n"
                 "  - {at: 1s, restart: u}\n"
                 "  - {at: 2s, do: u.m.reset}\n",
                 {"<0", "100"}, {"m.fault", "110"});
}

static void permissive_sees_a_later_actuator_in_the_same_scan(void **state) {
    (void)state;
    assert_chart(
        "    inputs: {x: {type: bool}}\n"
        "    outputs: {lamp: {type: bool, value: a.output}}\n"
        "    actuators: {a: {kind: motor, permissives: [not b.output]}, b: {kind: motor}}\n"
        "    rules:\n"
        "      - {do: a.start, when: time >= 0s}\n"
        "      - {do: b.start, when: x}\n",
        {"<0", "011"}, {">0", "100"}, {">1", "100"}, {">2", "011"});
}

static void permissive_sees_an_output_in_the_same_scan(void **state) {
    (void)state;
    assert_chart("    inputs: {x: {type: bool}}\n"
                 "    outputs: {drain: {type: bool, value: x}, scans: {value: scans + 1}}\n"
                 "    actuators: {m: {kind: motor, permissives: [not drain]}}\n"
                 "events:\n"
                 "  - {at: 0s, do: u.m.start}\n",
                 {"<0", "011"}, {">0", "011"}, {">1", "123"}, {">2", "100"});
}

static void fault_spreads_to_an_earlier_actuator_in_the_same_scan(void **state) {
    (void)state;
    assert_chart(
        "    inputs: {x: {type: bool}}\n"
        "    actuators: {a: {kind: motor, alarms: [b.fault]}, b: {kind: motor, alarms: [x]}}\n"
        "events:\n"
        "  - {at: 0s, do: u.a.start}\n",
        {"<0", "01"}, {">0", "10"}, {"a.fault", "01"});
}

static void of_two_that_exclude_each_other_the_first_runs(void **state) {
    (void)state;
    assert_chart("    inputs: {x: {type: bool}}\n"
                 "    actuators:\n"
                 "      a: {kind: motor, permissives: [not b.output]}\n"
                 "      b: {kind: motor, permissives: [not a.output]}\n"
                 "    rules:\n"
                 "      - {do: a.start, when: time >= 0s}\n"
                 "      - {do: b.start, when: x}\n",
                 {"<0", "111"}, {">0", "111"}, {">1", "000"});
}

static void coil_that_is_always_taken_back_does_not_hide_a_fault(void **state) {
    (void)state;
    assert_chart("    actuators: {m: {kind: motor, timeout: 2s, permissives: [not m.output]}}\n"
                 "events:\n"
                 "  - {at: 0s, do: u.m.start}\n",
                 {"<0", "111"}, {">0", "000"}, {"m.fault", "001"});
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(motor_follows_its_commands_and_reads_its_feedback),
        cmocka_unit_test(spring_valve_holds_its_coil),
        cmocka_unit_test(double_valve_drops_each_coil_on_arrival),
        cmocka_unit_test(double_valve_pauses_between_coils),
        cmocka_unit_test(reversing_motor_stands_before_it_turns_round),
        cmocka_unit_test(reversing_motor_stands_first_after_a_restart_too),
        cmocka_unit_test(mode_decides_whose_request_counts_and_a_change_clears_it),
        cmocka_unit_test(lost_permissive_drops_the_output_and_keeps_the_request),
        cmocka_unit_test(fault_clears_the_request_and_resets_only_without_its_cause),
        cmocka_unit_test(missing_feedback_is_a_fault_after_the_timeout),
        cmocka_unit_test(welded_contactor_cannot_be_reset),
        cmocka_unit_test(contradictory_or_missing_switches_are_a_fault),
        cmocka_unit_test(restart_is_no_reset),
        cmocka_unit_test(permissive_sees_a_later_actuator_in_the_same_scan),
        cmocka_unit_test(permissive_sees_an_output_in_the_same_scan),
        cmocka_unit_test(fault_spreads_to_an_earlier_actuator_in_the_same_scan),
        cmocka_unit_test(of_two_that_exclude_each_other_the_first_runs),
        cmocka_unit_test(coil_that_is_always_taken_back_does_not_hide_a_fault),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
