#include "support/rig.h"

/* A tank that starts at 3, measured in centimetres. Its keys and events follow. */
#define TANK                                                                                       \
    "    params: {leak: 0}\n"                                                                      \
    "    inputs:\n"                                                                                \
    "      level: {scale: {from: [0, 1], to: [0, 100]}}\n"                                         \
    "      high: {type: bool, above: 3.5}\n"                                                       \
    "    actuators: {pump: {kind: motor, travel: 1s}}\n"                                           \
    "    rules: [{when: level < 350, do: pump.start}, {when: level > 400, do: pump.stop}]\n"       \
    "    plant:\n"                                                                                 \
    "      states: {x: {initial: 3, rate: (if pump.running then 0.2 else 0) - 0.1 - leak}}\n"      \
    "      sensors: {level: x, high: x}\n"

#define LEAK "events: [{at: 20s, set: {u.leak: 0.01}}, {at: 60s, do: u.model.reset}]\n"

static void sound_plant_matches_its_model_exactly(void **state) {
    (void)state;
    rig_t rig;
    rig_start_unit(&rig, TANK "    model_check: {sensors: {level: 1, high: {}}}\n");
    for (int second = 1; second < 100; second++) {
        assert_near(rig_at(&rig, second, "u.model.level.residual"), 0, 1e-6);
        assert_near(rig_value(&rig, "u.model.level"), rig_value(&rig, "u.level"), 1e-6);
        assert_near(rig_value(&rig, "u.model.high.strays"), 0, 0);
    }
    rig_stop(&rig);
}

static void leak_alarms_after_limit_and_delay_until_a_reset(void **state) {
    (void)state;
    rig_t rig;
    rig_start_unit(&rig, TANK "    model_check: {sensors: {level: {limit: 5, delay: 2s}}}\n" LEAK);
    assert_near(rig_at(&rig, 26.8, "u.model.level.strays"), 0, 0);
    assert_near(rig_at(&rig, 27.3, "u.model.level.strays"), 1, 0);
    assert_near(rig_at(&rig, 50, "u.model.level.residual"), -30, 1e-6);
    assert_story_has(&rig, "level strays from the model");
    assert_near(rig_at(&rig, 61, "u.model.level.strays"), 0, 0);
    rig_stop(&rig);
}

static void correction_bounds_the_residual_of_a_wrong_rate(void **state) {
    (void)state;
    rig_t rig;
    rig_start_unit(&rig, TANK "    model_check: {sensors: {level: 5}, correction: 3s}\n" LEAK);
    assert_near(rig_at(&rig, 55, "u.model.level.residual"), -3, 0.1);
    rig_stop(&rig);
}

static void followed_parameter_reaches_the_model(void **state) {
    (void)state;
    rig_t rig;
    rig_start_unit(&rig, TANK "    model_check: {sensors: {level: 5}, follow: [leak]}\n" LEAK);
    assert_near(rig_at(&rig, 55, "u.model.level.residual"), 0, 0.2);
    rig_stop(&rig);
}

static void bad_input_is_not_judged_and_a_broken_pump_is(void **state) {
    (void)state;
    rig_t rig;
    rig_start_unit(&rig, TANK "    model_check: {sensors: {level: 5}}\n"
                              "events:\n"
                              "  - {at: 1s, do: u.level.break}\n"
                              "  - {at: 5s, do: u.level.repair}\n"
                              "  - {at: 6s, do: u.pump.break}\n");
    assert_true(rig_at(&rig, 4.9, "u.model.level.strays") == 0);
    assert_true(rig_at(&rig, 9, "u.model.level.residual") < -5);
    assert_story_has(&rig, "alarm model.level.strays");
    rig_stop(&rig);
}

static void shadow_waits_for_its_start_condition(void **state) {
    (void)state;
    rig_t rig;
    rig_start_unit(&rig, TANK "    shadow: {start_when: level < 250}\n");
    assert_near(rig_at(&rig, 4.8, "u.pump.output"), 0, 0);
    assert_near(rig_at(&rig, 5.3, "u.pump.output"), 1, 0);
    rig_stop(&rig);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sound_plant_matches_its_model_exactly),
        cmocka_unit_test(leak_alarms_after_limit_and_delay_until_a_reset),
        cmocka_unit_test(correction_bounds_the_residual_of_a_wrong_rate),
        cmocka_unit_test(followed_parameter_reaches_the_model),
        cmocka_unit_test(bad_input_is_not_judged_and_a_broken_pump_is),
        cmocka_unit_test(shadow_waits_for_its_start_condition),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
