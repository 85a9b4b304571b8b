/* Loops inside a unit. Their measurements are set by hand, so every output is known exactly. */
#include "support/rig.h"

/* With its error of 1, this loop's output is 2 + time until something happens. */
static void start_loop(rig_t *rig, const char *keys, const char *events) {
    rig_start_unit(rig,
                   "    scan: 1s\n"
                   "    inputs: {x: {initial: 4}}\n"
                   "    outputs: {y: {safe: -7, max: 50}}\n"
                   "    loops: {c: {pv: x, sp: 5, out: y, kp: 2, ti: 2s, %s}}\n"
                   "events: [%s]\n",
                   keys, events);
}

static void set_point_ramps_from_the_measurement(void **state) {
    (void)state;
    rig_t rig;
    start_loop(&rig, "ramp: 0.25", "");
    assert_near(rig_at(&rig, 0, "u.c.working_sp"), 4, 0);
    assert_near(rig_at(&rig, 2, "u.c.working_sp"), 4.5, 1e-12);
    assert_near(rig_at(&rig, 9, "u.c.working_sp"), 5, 0);
    rig_stop(&rig);
}

static void weight_bias_and_feed_forward_shape_the_output(void **state) {
    (void)state;
    rig_t rig;
    start_loop(&rig, "weight: 0.5, bias: 20, feedforward: 3 * time", "");
    assert_near(rig_at(&rig, 0, "u.y"), 17, 1e-12);
    assert_near(rig_at(&rig, 2, "u.y"), 25, 1e-12);
    rig_stop(&rig);
}

static void loop_acts_only_once_in_its_own_period(void **state) {
    (void)state;
    rig_t rig;
    start_loop(&rig, "period: 4s", "");
    assert_near(rig_at(&rig, 3, "u.y"), 2, 0);
    assert_near(rig_at(&rig, 4, "u.y"), 6, 1e-12);
    assert_near(rig_at(&rig, 7, "u.y"), 6, 1e-12);
    rig_stop(&rig);
}

static void bound_of_the_output_stops_the_integral(void **state) {
    (void)state;
    rig_t rig;
    start_loop(&rig, "", "{at: 200s, set: {u.x: 6}}");
    assert_near(rig_at(&rig, 199, "u.y"), 50, 0);
    assert_near(rig_at(&rig, 199, "u.c.saturated"), 1, 0);
    assert_near(rig_at(&rig, 200, "u.y"), 46, 1e-12);
    rig_stop(&rig);
}

static void manual_and_back_gives_no_bump(void **state) {
    (void)state;
    rig_t rig;
    start_loop(&rig, "",
               "{at: 3s, do: u.c.manual}, {at: 6s, do: u.c.out = 30}, {at: 9s, do: u.c.auto}");
    assert_near(rig_at(&rig, 5, "u.y"), 4, 1e-12);
    assert_near(rig_at(&rig, 8, "u.y"), 30, 0);
    assert_near(rig_at(&rig, 9, "u.y"), 30, 0);
    assert_near(rig_at(&rig, 10, "u.y"), 31, 1e-12);
    rig_stop(&rig);
}

static void disabled_loop_is_safe_and_its_integral_rests(void **state) {
    (void)state;
    rig_t rig;
    start_loop(&rig, "enable: time < 3 or time >= 30", "");
    assert_near(rig_at(&rig, 3, "u.y"), -7, 0);
    assert_near(rig_at(&rig, 30, "u.y"), 5, 1e-12);
    rig_stop(&rig);
}

static void failed_input_holds_the_output(void **state) {
    (void)state;
    rig_t rig;
    start_loop(&rig, "", "{at: 3s, do: u.x.break}, {at: 30s, do: u.x.repair}");
    assert_near(rig_at(&rig, 29, "u.y"), 4, 1e-12);
    assert_near(rig_at(&rig, 29, "u.c.bad"), 1, 0);
    assert_near(rig_at(&rig, 31, "u.y"), 5, 1e-12);
    rig_stop(&rig);
}

static void failed_input_goes_safe_if_so_declared(void **state) {
    (void)state;
    rig_t rig;
    start_loop(&rig, "on_bad: safe", "{at: 3s, do: u.x.break}, {at: 30s, do: u.x.repair}");
    assert_near(rig_at(&rig, 3, "u.y"), -7, 0);
    assert_near(rig_at(&rig, 30, "u.y"), 5, 1e-12);
    rig_stop(&rig);
}

static void measurement_that_is_not_a_number_never_reaches_the_integral(void **state) {
    (void)state;
    rig_t rig;
    rig_start_unit(&rig, "    scan: 1s\n"
                         "    values: {x: if time == 3 then ln(-time) else 4}\n"
                         "    loops: {c: {pv: x, sp: 5, kp: 2, ti: 2s, td: 1s}}\n");
    assert_near(rig_at(&rig, 3, "u.c.bad"), 1, 0);
    assert_near(rig_at(&rig, 3, "u.c.out"), 4, 1e-12);
    assert_near(rig_at(&rig, 6, "u.c.out"), 6, 1e-12);
    rig_stop(&rig);
}

static void deviation_alarm_waits_for_its_delay_and_clears(void **state) {
    (void)state;
    rig_t rig;
    start_loop(&rig, "deviation: {limit: 2, delay: 3s}",
               "{at: 5s, set: {u.x: 8}}, {at: 12s, set: {u.x: 5}}");
    assert_near(rig_at(&rig, 7, "u.c.deviation"), 0, 0);
    assert_near(rig_at(&rig, 8, "u.c.deviation"), 1, 0);
    assert_near(rig_at(&rig, 12, "u.c.deviation"), 0, 0);
    rig_stop(&rig);
}

static void rules_change_gains_set_point_and_mode(void **state) {
    (void)state;
    rig_t rig;
    rig_start_unit(&rig, "    scan: 1s\n"
                         "    loops: {c: {pv: 4, sp: 5, kp: 2, ti: 2s}}\n"
                         "    rules:\n"
                         "      - {when: time == 2, do: c.kp = 6}\n"
                         "      - {when: time == 4, do: c.sp = 6}\n"
                         "      - {when: time == 5, do: c.sp.restore}\n"
                         "      - {when: time == 6, do: c.manual}\n");
    assert_near(rig_at(&rig, 2, "u.c.out"), 4, 1e-12);
    assert_near(rig_at(&rig, 3, "u.c.out"), 7, 1e-12);
    assert_near(rig_at(&rig, 4, "u.c.out"), 16, 1e-12);
    assert_near(rig_at(&rig, 5, "u.c.out"), 16, 1e-12);
    assert_near(rig_at(&rig, 5, "u.c.sp"), 5, 0);
    assert_near(rig_at(&rig, 9, "u.c.out"), 16, 1e-12);
    rig_stop(&rig);
}

static void outer_integral_stops_only_towards_the_inner_limit(void **state) {
    (void)state;
    for (int i = 0; i < 8; i++) {
        int outer = i & 1 ? 1 : -1;
        int inner = i & 2 ? 1 : -1;
        int error = i & 4 ? 1 : -1;
        rig_t rig;
        rig_start_unit(
            &rig,
            "    scan: 1s\n"
            "    loops:\n"
            "      outer: {pv: 0, sp: %d * (if time < 50 then 1 else -0.1), kp: %d, ti: 1s}\n"
            "      inner: {pv: 0, cascade: outer, kp: %d, min: -5, max: 5}\n",
            error, outer, inner);
        assert_near(rig_at(&rig, 49, "u.inner.out"), 5 * error * outer * inner, 0);
        assert_near(rig_at(&rig, 49, "u.outer.out"), 6 * error * outer, 1e-12);
        assert_near(rig_at(&rig, 60, "u.outer.out"), 3.9 * error * outer, 1e-9);
        rig_stop(&rig);
    }
}

static void leaving_and_joining_a_cascade_gives_no_bump(void **state) {
    (void)state;
    rig_t rig;
    rig_start_unit(&rig, "    scan: 1s\n"
                         "    loops:\n"
                         "      outer: {pv: 0, sp: 1, kp: 1, ti: 1s}\n"
                         "      inner: {pv: 0, cascade: outer, kp: 2}\n"
                         "events:\n"
                         "  - {at: 3s, do: u.inner.auto}\n"
                         "  - {at: 5s, set: {u.inner.sp: 20}}\n"
                         "  - {at: 9s, do: u.inner.cascade}\n");
    assert_near(rig_at(&rig, 2, "u.inner.out"), 6, 1e-12);
    assert_near(rig_at(&rig, 4, "u.inner.out"), 6, 1e-12);
    assert_near(rig_at(&rig, 8, "u.outer.out"), 20, 0);
    assert_near(rig_at(&rig, 8, "u.inner.out"), 40, 1e-12);
    assert_near(rig_at(&rig, 9, "u.inner.out"), 40, 1e-12);
    assert_near(rig_at(&rig, 10, "u.inner.out"), 42, 1e-12);
    rig_stop(&rig);
}

static void outer_loop_waits_while_the_inner_is_disabled(void **state) {
    (void)state;
    rig_t rig;
    rig_start_unit(&rig,
                   "    scan: 1s\n"
                   "    loops:\n"
                   "      outer: {pv: 0, sp: 1, kp: 1, ti: 1s}\n"
                   "      inner: {pv: 0, cascade: outer, kp: 2, enable: time < 3 or time >= 50}\n");
    assert_near(rig_at(&rig, 50, "u.outer.out"), 4, 1e-12);
    assert_near(rig_at(&rig, 52, "u.outer.out"), 5, 1e-12);
    rig_stop(&rig);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(set_point_ramps_from_the_measurement),
        cmocka_unit_test(weight_bias_and_feed_forward_shape_the_output),
        cmocka_unit_test(loop_acts_only_once_in_its_own_period),
        cmocka_unit_test(bound_of_the_output_stops_the_integral),
        cmocka_unit_test(manual_and_back_gives_no_bump),
        cmocka_unit_test(disabled_loop_is_safe_and_its_integral_rests),
        cmocka_unit_test(failed_input_holds_the_output),
        cmocka_unit_test(failed_input_goes_safe_if_so_declared),
        cmocka_unit_test(measurement_that_is_not_a_number_never_reaches_the_integral),
        cmocka_unit_test(deviation_alarm_waits_for_its_delay_and_clears),
        cmocka_unit_test(rules_change_gains_set_point_and_mode),
        cmocka_unit_test(outer_integral_stops_only_towards_the_inner_limit),
        cmocka_unit_test(leaving_and_joining_a_cascade_gives_no_bump),
        cmocka_unit_test(outer_loop_waits_while_the_inner_is_disabled),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
