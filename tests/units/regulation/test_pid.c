/* The PID block by itself. */
#include "model/random.h"
#include "support/testing.h"
#include "units/regulation/pid.h"

static holon_pid_tuning_t tuned(double kp, double ti, double td) {
    return (holon_pid_tuning_t){
        .kp = kp, .ti = ti, .td = td, .filter = 10, .weight = 1, .min = -INFINITY, .max = INFINITY};
}

/* One step of a second. */
static double step(holon_pid_t *pid, const holon_pid_tuning_t *tuning, double setpoint,
                   double measured) {
    holon_pid_inputs_t inputs = {.setpoint = setpoint, .measured = measured};
    return holon_pid_step(pid, tuning, &inputs, holon_time_from_seconds(1));
}

static void output_follows_the_isa_form_for_random_gains_and_signals(void **state) {
    (void)state;
    holon_random_t random = holon_random_stream(1, "pid", "isa");
    for (int trial = 0; trial < 200; trial++) {
        holon_pid_tuning_t tuning = tuned(3 * holon_random_normal(&random), 1, 0);
        tuning.ti = exp(holon_random_normal(&random));
        tuning.td = exp(holon_random_normal(&random));
        tuning.weight = (trial % 5) / 4.0;
        double seconds = 0.125 * (1 + trial % 7);
        double lag = tuning.td / tuning.filter;
        double area = 0;
        double filtered = 0;
        holon_pid_t pid = {0};
        for (int n = 0; n < 100; n++) {
            double sp = holon_random_normal(&random);
            double pv = holon_random_normal(&random);
            double feedforward = holon_random_normal(&random);
            filtered = n == 0 ? pv : filtered + (pv - filtered) * seconds / (lag + seconds);
            double slope = (pv - filtered) / lag;
            double expected =
                tuning.kp * (tuning.weight * sp - pv + area / tuning.ti - tuning.td * slope);
            holon_pid_inputs_t inputs = {sp, pv, feedforward, 0};
            assert_near(holon_pid_step(&pid, &tuning, &inputs, holon_time_from_seconds(seconds)),
                        expected + feedforward, 1e-8);
            area += (sp - pv) * seconds;
        }
    }
}

static void set_point_step_gives_no_derivative_kick(void **state) {
    (void)state;
    holon_pid_tuning_t tuning = tuned(2, 0, 40);
    holon_pid_t pid = {0};
    assert_near(step(&pid, &tuning, 5, 5), 0, 0);
    assert_near(step(&pid, &tuning, 6, 5), 2, 1e-12);
}

static void filter_caps_and_spreads_the_derivative(void **state) {
    (void)state;
    holon_pid_tuning_t tuning = tuned(1, 0, 40);
    holon_pid_t pid = {0};
    step(&pid, &tuning, 0, 0);
    assert_near(step(&pid, &tuning, 1, 1), -8, 1e-12);
    assert_near(step(&pid, &tuning, 1, 1), -6.4, 1e-12);
}

static void dead_band_is_taken_off_the_error(void **state) {
    (void)state;
    holon_pid_tuning_t tuning = tuned(2, 1, 0);
    tuning.deadband = 1;
    holon_pid_t pid = {0};
    assert_near(step(&pid, &tuning, 0.9, 0), 0, 0);
    assert_near(step(&pid, &tuning, -3, 0), -4, 1e-12);
}

static void rate_limit_slows_the_output_without_windup(void **state) {
    (void)state;
    holon_pid_tuning_t tuning = tuned(1, 1, 0);
    tuning.rate_limit = 2;
    holon_pid_t pid = {0};
    for (int n = 1; n <= 10; n++) {
        assert_near(step(&pid, &tuning, 100, 0), 2 * n, 1e-12);
    }
    assert_near(step(&pid, &tuning, 0, 0), 18, 1e-12);
}

static holon_pid_tuning_t saturate(holon_pid_t *pid, double kp, double error) {
    holon_pid_tuning_t tuning = tuned(kp, 5, 0);
    tuning.min = 0;
    tuning.max = 100;
    *pid = (holon_pid_t){.integral = 40};
    for (int n = 0; n < 50; n++) {
        assert_near(step(pid, &tuning, error, 0), kp * error > 0 ? 100 : 0, 0);
    }
    return tuning;
}

static void integral_holds_at_either_limit_for_either_action(void **state) {
    (void)state;
    for (int i = 0; i < 4; i++) {
        holon_pid_t pid;
        holon_pid_tuning_t tuning = saturate(&pid, i < 2 ? 10 : -10, i % 2 ? 50 : -50);
        assert_near(step(&pid, &tuning, 0, 0), 40, 1e-12);
    }
}

static void holding_or_retuning_at_a_limit_leaves_the_integral_alone(void **state) {
    (void)state;
    for (int error = -50; error <= 50; error += 100) {
        holon_pid_t pid;
        holon_pid_tuning_t tuning = saturate(&pid, 10, error);
        double limit = pid.output;
        holon_pid_track(&pid, limit);
        assert_near(step(&pid, &tuning, error, 0), limit, 0);
        tuning.kp = 20;
        assert_near(step(&pid, &tuning, error, 0), limit, 0);
        assert_near(step(&pid, &tuning, 0, 0), 40, 1e-12);
    }
}

static void limit_that_moves_in_leaves_nothing_to_unwind(void **state) {
    (void)state;
    holon_pid_t pid;
    holon_pid_tuning_t tuning = saturate(&pid, 10, 50);
    tuning.max = 20;
    assert_near(step(&pid, &tuning, 1, 0), 20, 0);
    assert_near(step(&pid, &tuning, -1, 0), 10, 1e-12);
}

static void random_change_of_gains_gives_no_bump(void **state) {
    (void)state;
    holon_random_t random = holon_random_stream(1, "pid", "gains");
    for (int trial = 0; trial < 500; trial++) {
        holon_pid_tuning_t tuning = tuned(holon_random_normal(&random), 5, 0);
        tuning.min = -2;
        tuning.max = 2;
        holon_pid_t pid = {0};
        for (int n = 0; n < 5; n++) {
            step(&pid, &tuning, 1, holon_random_normal(&random));
        }
        holon_pid_t untouched = pid;
        double expected = step(&untouched, &tuning, 1, 0);
        tuning.kp = 3 * holon_random_normal(&random);
        tuning.ti = exp(holon_random_normal(&random));
        tuning.td = trial % 3;
        assert_near(step(&pid, &tuning, 1, 0), expected, 1e-9);
    }
}

static void overflow_holds_the_output_and_the_block_recovers(void **state) {
    (void)state;
    holon_pid_tuning_t tuning = tuned(10, 10, 0);
    holon_pid_t pid = {0};
    assert_near(step(&pid, &tuning, 1, 0), 10, 0);
    assert_near(step(&pid, &tuning, 1, 1e308), 10, 0);
    assert_near(step(&pid, &tuning, 1, 0), 10, 0);
    assert_near(step(&pid, &tuning, 1, 0), 11, 1e-12);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(output_follows_the_isa_form_for_random_gains_and_signals),
        cmocka_unit_test(set_point_step_gives_no_derivative_kick),
        cmocka_unit_test(filter_caps_and_spreads_the_derivative),
        cmocka_unit_test(dead_band_is_taken_off_the_error),
        cmocka_unit_test(rate_limit_slows_the_output_without_windup),
        cmocka_unit_test(integral_holds_at_either_limit_for_either_action),
        cmocka_unit_test(holding_or_retuning_at_a_limit_leaves_the_integral_alone),
        cmocka_unit_test(limit_that_moves_in_leaves_nothing_to_unwind),
        cmocka_unit_test(random_change_of_gains_gives_no_bump),
        cmocka_unit_test(overflow_holds_the_output_and_the_block_recovers),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
