/* The scan: rules, outputs and the safe state. */
#include "units/io/bench.h"

static void later_rule_wins_and_the_output_keeps_its_value(void **state) {
    (void)state;
    assert_chart("    inputs: {x: {type: bool}, y: {type: bool}}\n"
                 "    outputs: {speed: {safe: 1}}\n"
                 "    rules: [{when: x, do: speed = 3}, {when: y, do: speed = 5}]\n",
                 {"<0", "01101"}, {"<1", "00100"}, {">0", "13553"});
}

static void rule_sees_earlier_rules_and_not_later_ones(void **state) {
    (void)state;
    assert_chart(
        "    outputs: {a: {}, b: {}, c: {}}\n"
        "    rules: [{do: a = b, when: true}, {do: b = 4, when: true}, {do: c = b, when: true}]\n",
        {">0", "04"}, {">2", "44"});
}

static void rules_see_only_the_settled_marking(void **state) {
    (void)state;
    assert_chart("    outputs: {p: {}, q: {}}\n"
                 "    rules: [{when: n.b, do: p = 1}, {when: n.c, do: q = 1}]\n"
                 "    nets:\n"
                 "      n:\n"
                 "        places: {a: 1, b: 0, c: 0}\n"
                 "        transitions:\n"
                 "          ab: {from: a, to: b}\n"
                 "          bc: {from: b, to: c}\n",
                 {">0", "0"}, {">1", "1"});
}

static void output_is_bounded_and_safe_when_not_a_number(void **state) {
    (void)state;
    assert_chart("    inputs: {x: {}}\n"
                 "    outputs: {o: {type: int, value: 9 / x, min: 2, max: 6, safe: 4}}\n",
                 {"<0", "1490"}, {">0", "6224"});
}

static void emergency_stop_holds_until_released_and_reset(void **state) {
    (void)state;
    assert_chart("    outputs: {speed: {value: 7, safe: 2}}\n"
                 "    actuators: {m: {kind: motor}}\n"
                 "events:\n"
                 "  - {at: 0s, do: u.m.start}\n"
                 "  - {at: 1s, do: u.emergency_stop}\n"
                 "  - {at: 2s, do: u.reset}\n"
                 "  - {at: 3s, do: u.release}\n"
                 "  - {at: 3s, do: u.m.start}\n"
                 "  - {at: 4s, do: u.reset}\n"
                 "  - {at: 5s, do: u.m.start}\n",
                 {">0", "722277"}, {">1", "100001"}, {"mode.emergency", "011100"});
}

static void wired_stop_latches(void **state) {
    (void)state;
    assert_chart("    inputs: {x: {type: bool}}\n"
                 "    emergency_stop: x\n"
                 "    actuators: {m: {kind: motor}}\n"
                 "events:\n"
                 "  - {at: 0s, do: u.m.start}\n"
                 "  - {at: 2s, do: u.reset}\n"
                 "  - {at: 4s, do: u.reset}\n",
                 {"<0", "01100"}, {">0", "10000"}, {"mode.emergency", "01110"});
}

static void stop_pressed_and_released_between_scans_counts(void **state) {
    (void)state;
    assert_chart("    actuators: {m: {kind: motor}}\n"
                 "events:\n"
                 "  - {at: 0s, do: u.m.start}\n"
                 "  - {at: 0.2s, do: u.emergency_stop}\n"
                 "  - {at: 0.4s, do: u.release}\n"
                 "  - {at: 0.6s, do: u.reset}\n"
                 "  - {at: 2s, do: u.reset}\n",
                 {">0", "100"}, {"mode.emergency", "010"});
}

static void later_rule_cannot_undo_a_stop(void **state) {
    (void)state;
    assert_chart("    inputs: {x: {type: bool}}\n"
                 "    outputs: {speed: {value: 7, safe: 2}}\n"
                 "    rules: [{when: x, do: emergency_stop}, {when: true, do: [release, reset]}]\n",
                 {"<0", "010"}, {">0", "727"});
}

static void stop_on_an_alarm_acts_in_the_same_scan(void **state) {
    (void)state;
    assert_chart("    inputs: {x: {type: bool}}\n"
                 "    outputs: {speed: {value: 7, safe: 2}}\n"
                 "    alarms: {hot: x}\n"
                 "    emergency_stop: hot\n"
                 "    actuators: {m: {kind: motor}}\n"
                 "events:\n"
                 "  - {at: 0s, do: u.m.start}\n",
                 {"<0", "01"}, {">0", "72"}, {">1", "10"}, {"m.requested", "10"});
}

static void restart_does_not_end_an_emergency_stop(void **state) {
    (void)state;
    assert_chart("    outputs: {speed: {value: 7, safe: 2}}\n"
                 "events:\n"
                 "  - {at: 1s, do: u.emergency_stop}\n"
                 "  - {at: 2s, do: u.release}\n"
                 "  - {at: 3s, restart: u}\n"
                 "  - {at: 4s, do: u.reset}\n",
                 {">0", "72227"});
}

static void killed_unit_is_safe_and_restarts_afresh(void **state) {
    (void)state;
    assert_chart("    outputs: {speed: {value: 7, safe: 2}}\n"
                 "    actuators: {m: {kind: motor}}\n"
                 "    nets:\n"
                 "      n:\n"
                 "        places: {a: 0}\n"
                 "        transitions:\n"
                 "          t: {to: a, after: 1s}\n"
                 "events:\n"
                 "  - {at: 0s, do: u.m.start}\n"
                 "  - {at: 2s, kill: u}\n"
                 "  - {at: 4s, restart: u}\n",
                 {">0", "772277"}, {">1", "110000"}, {"n.a", "011101"});
}

static void flood_of_notes_cannot_hide_a_defect(void **state) {
    (void)state;
    holon_unit_state_t unit = {0};
    for (int i = 0; i < 3 * HOLON_MAX_NOTES; i++) {
        holon_scan_note(&unit,
                        i == 2 * HOLON_MAX_NOTES ? HOLON_SEVERITY_DEFECT : HOLON_SEVERITY_WARNING,
                        "%d", i);
    }
    assert_int_equal(unit.note_count, HOLON_MAX_NOTES);
    assert_string_equal(unit.notes[HOLON_MAX_NOTES - 1].text, "64");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(later_rule_wins_and_the_output_keeps_its_value),
        cmocka_unit_test(rule_sees_earlier_rules_and_not_later_ones),
        cmocka_unit_test(rules_see_only_the_settled_marking),
        cmocka_unit_test(output_is_bounded_and_safe_when_not_a_number),
        cmocka_unit_test(emergency_stop_holds_until_released_and_reset),
        cmocka_unit_test(wired_stop_latches),
        cmocka_unit_test(stop_pressed_and_released_between_scans_counts),
        cmocka_unit_test(later_rule_cannot_undo_a_stop),
        cmocka_unit_test(stop_on_an_alarm_acts_in_the_same_scan),
        cmocka_unit_test(restart_does_not_end_an_emergency_stop),
        cmocka_unit_test(killed_unit_is_safe_and_restarts_afresh),
        cmocka_unit_test(flood_of_notes_cannot_hide_a_defect),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
