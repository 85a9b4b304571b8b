/* Alarms: delay, priority, latch and acknowledgement. */
#include "units/io/bench.h"

static void alarm_waits_for_its_delay(void **state) {
    (void)state;
    assert_chart("    inputs: {x: {type: bool}}\n"
                 "    alarms: {hot: {when: x, delay: 2s}}\n",
                 {"<0", "11011110"}, {"hot", "00000110"});
}

static void alarm_stays_unacknowledged_after_it_clears(void **state) {
    (void)state;
    assert_chart("    inputs: {x: {type: bool}}\n"
                 "    alarms: {hot: x}\n"
                 "events:\n"
                 "  - {at: 3s, do: u.hot.acknowledge}\n",
                 {"<0", "01001"}, {"hot", "01001"}, {"hot.unacknowledged", "01101"});
}

static void latched_alarm_clears_once_acknowledged_and_gone(void **state) {
    (void)state;
    assert_chart("    inputs: {x: {type: bool}}\n"
                 "    alarms: {hot: {when: x, latch: true}}\n"
                 "events:\n"
                 "  - {at: 2s, do: u.hot.acknowledge}\n"
                 "  - {at: 4s, do: u.acknowledge}\n",
                 {"<0", "1001110"}, {"hot", "1101110"}, {"hot.unacknowledged", "1101000"});
}

static void alarm_cannot_be_acknowledged_before_it_is_seen(void **state) {
    (void)state;
    assert_chart("    inputs: {x: {type: bool}}\n"
                 "    alarms: {hot: x}\n"
                 "events:\n"
                 "  - {at: 1s, do: u.acknowledge}\n",
                 {"<0", "011"}, {"hot.unacknowledged", "011"});
}

static void alarm_is_told_once_with_its_priority(void **state) {
    (void)state;
    bench_t bench;
    bench_start(&bench,
                "    alarms: {hot: {when: time >= 0s, priority: critical, message: too hot}}\n");
    bench_scan(&bench);
    assert_int_equal(bench.state->note_count, 1);
    assert_string_equal(bench.state->notes[0].text, "alarm hot (critical): too hot");
    bench_scan(&bench);
    assert_int_equal(bench.state->note_count, 0);
    bench_stop(&bench);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(alarm_waits_for_its_delay),
        cmocka_unit_test(alarm_stays_unacknowledged_after_it_clears),
        cmocka_unit_test(latched_alarm_clears_once_acknowledged_and_gone),
        cmocka_unit_test(alarm_cannot_be_acknowledged_before_it_is_seen),
        cmocka_unit_test(alarm_is_told_once_with_its_priority),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
