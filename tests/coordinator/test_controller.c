#include "support/rig.h"

static void a_stop_pressed_and_released_between_two_scans_still_stops(void **state) {
    (void)state;
    rig_t rig;
    rig_start_unit(&rig,
                   "    actuators: {pump: {kind: motor}}\n"
                   "    rules: [{do: pump.start}]\n"
                   "events: [{at: 1.01s, do: u.emergency_stop}, {at: 1.02s, do: u.release}]\n");
    assert_true(rig_at(&rig, 1, "u.pump.output"));
    assert_false(rig_at(&rig, 5, "u.pump.output"));
    rig_stop(&rig);
}

static void a_broken_stop_button_stops_the_unit(void **state) {
    (void)state;
    rig_t rig;
    rig_start_unit(&rig, "    inputs: {button: {type: bool}}\n"
                         "    emergency_stop: button\n"
                         "    actuators: {pump: {kind: motor}}\n"
                         "    rules: [{do: pump.start}]\n"
                         "events: [{at: 1s, do: u.button.break}]\n");
    assert_true(rig_at(&rig, 0.9, "u.pump.output"));
    assert_false(rig_at(&rig, 1, "u.pump.output"));
    rig_stop(&rig);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_stop_pressed_and_released_between_two_scans_still_stops),
        cmocka_unit_test(a_broken_stop_button_stops_the_unit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
