/* The plant around its equations: delays, noise, nets, devices, faults and streams. */
#include "support/rig.h"

static void held_output_comes_out_of_a_delay_as_the_same_step(void **state) {
    (void)state;
    rig_t rig;
    rig_start_unit(&rig, "    scan: 1s\n"
                         "    outputs: {y: {value: if time >= 2 then 1 else 0}}\n"
                         "    plant:\n"
                         "      states:\n"
                         "        whole: {rate: \"delayed(y, 3s)\"}\n"
                         "        part: {rate: \"delayed(y, 3.25s)\"}\n"
                         "        brief: {rate: \"delayed(y, 0.25s)\"}\n");
    assert_near(rig_at(&rig, 5, "u.plant.whole"), 0, 0);
    assert_near(rig_at(&rig, 5, "u.plant.part"), 0, 0);
    assert_near(rig_at(&rig, 9, "u.plant.whole"), 4, 1e-9);
    assert_near(rig_at(&rig, 9, "u.plant.part"), 3.75, 1e-9);
    assert_near(rig_at(&rig, 9, "u.plant.brief"), 6.75, 1e-9);
    rig_stop(&rig);
}

static void smooth_state_is_delayed_by_whole_fractional_and_nested_times(void **state) {
    (void)state;
    rig_t rig;
    rig_start_unit(&rig, "    scan: 1s\n"
                         "    plant:\n"
                         "      values:\n"
                         "        whole: delayed(x, 3s)\n"
                         "        part: delayed(x, 2.25s)\n"
                         "        nested: delayed(delayed(x, 2s), 1.5s)\n"
                         "      states: {x: {initial: 10, rate: 1}, area: {rate: whole - 10}}\n");
    assert_near(rig_at(&rig, 2, "u.plant.whole"), 10, 0);
    assert_near(rig_at(&rig, 9, "u.plant.whole"), 16, 1e-9);
    assert_near(rig_at(&rig, 9, "u.plant.part"), 16.75, 1e-9);
    assert_near(rig_at(&rig, 9, "u.plant.nested"), 15.5, 1e-9);
    assert_near(rig_at(&rig, 9, "u.plant.area"), 18, 1e-9);
    rig_stop(&rig);
}

static void start_noise(rig_t *rig, int seed) {
    rig_start_unit(rig,
                   "    scan: 1s\n"
                   "    inputs: {x: {}}\n"
                   "    plant: {sensors: {x: noise(2)}}\n"
                   "seed: %d\n",
                   seed);
}

static void noise_is_white_with_the_given_deviation(void **state) {
    (void)state;
    enum { SAMPLES = 5000 };
    rig_t rig;
    start_noise(&rig, 1);
    double sum = 0;
    double squares = 0;
    double products = 0;
    double before = 0;
    for (int n = 0; n < SAMPLES; n++) {
        double x = rig_at(&rig, n, "u.x");
        sum += x;
        squares += x * x;
        products += x * before;
        before = x;
    }
    assert_near(sum / SAMPLES, 0, 0.1);
    assert_near(sqrt(squares / SAMPLES), 2, 0.08);
    assert_near(products / squares, 0, 0.05);
    rig_stop(&rig);
}

static void noise_depends_only_on_the_seed(void **state) {
    (void)state;
    double drawn[3];
    for (int i = 0; i < 3; i++) {
        rig_t rig;
        start_noise(&rig, 1 + i / 2);
        drawn[i] = rig_at(&rig, 10, "u.x");
        rig_stop(&rig);
    }
    assert_true(drawn[0] == drawn[1]);
    assert_true(drawn[0] != drawn[2]);
}

static void plant_net_answers_an_output_and_feeds_a_sensor(void **state) {
    (void)state;
    rig_t rig;
    rig_start_unit(
        &rig, "    inputs: {arrived: {type: bool}}\n"
              "    outputs: {push: {type: bool, value: time >= 1}}\n"
              "    plant:\n"
              "      nets:\n"
              "        part:\n"
              "          places: {here: 1, there: 0}\n"
              "          transitions: {slide: {from: here, to: there, when: push, after: 2s}}\n"
              "      sensors: {arrived: part.there}\n");
    assert_near(rig_at(&rig, 2.9, "u.arrived"), 0, 0);
    assert_near(rig_at(&rig, 3, "u.arrived"), 1, 0);
    rig_stop(&rig);
}

static void start_device(rig_t *rig, const char *kind, const char *verb, const char *events) {
    rig_start_unit(rig,
                   "    actuators: {a: {kind: %s, travel: 2s, timeout: 1min}}\n"
                   "    rules: [{when: time >= 1, do: a.%s}]\n"
                   "    plant: {values: {where: a.position}}\n"
                   "events: [%s]\n",
                   kind, verb, events);
}

static void valve_arrives_after_its_travel(void **state) {
    (void)state;
    rig_t rig;
    start_device(&rig, "spring_valve", "open", "");
    assert_near(rig_at(&rig, 2, "u.plant.where"), 0.5, 1e-12);
    assert_near(rig_at(&rig, 2.9, "u.a.moving"), 1, 0);
    assert_near(rig_at(&rig, 3, "u.a.opened"), 1, 0);
    rig_stop(&rig);
}

static void broken_valve_sticks_until_repaired(void **state) {
    (void)state;
    rig_t rig;
    start_device(&rig, "double_valve", "open", "{at: 2s, do: u.a.break}, {at: 5s, do: u.a.repair}");
    assert_near(rig_at(&rig, 5, "u.plant.where"), 0.5, 1e-12);
    assert_near(rig_at(&rig, 6, "u.a.opened"), 1, 0);
    rig_stop(&rig);
}

static void broken_motor_stops(void **state) {
    (void)state;
    rig_t rig;
    start_device(&rig, "motor", "start", "{at: 5s, do: u.a.break}");
    assert_near(rig_at(&rig, 4.9, "u.a.running"), 1, 0);
    assert_near(rig_at(&rig, 5.1, "u.a.running"), 0, 0);
    rig_stop(&rig);
}

static void stuck_motor_runs_on_without_its_output(void **state) {
    (void)state;
    rig_t rig;
    start_device(&rig, "motor", "start", "{at: 5s, do: [u.a.stick, u.emergency_stop]}");
    assert_near(rig_at(&rig, 20, "u.a.output"), 0, 0);
    assert_near(rig_at(&rig, 20, "u.a.running"), 1, 0);
    rig_stop(&rig);
}

static void sensor_sticks_drifts_fails_and_is_repaired(void **state) {
    (void)state;
    rig_t rig;
    rig_start_unit(&rig, "    scan: 1s\n"
                         "    inputs: {x: {}}\n"
                         "    plant: {sensors: {x: time}}\n"
                         "events:\n"
                         "  - {at: 3s, do: u.x.stick}\n"
                         "  - {at: 6s, do: u.x.repair}\n"
                         "  - {at: 8s, do: u.x.drift = 0.5}\n"
                         "  - {at: 13s, do: u.x.break}\n"
                         "  - {at: 15s, do: u.x.repair}\n");
    assert_near(rig_at(&rig, 5, "u.x"), 2, 0);
    assert_near(rig_at(&rig, 6, "u.x"), 6, 0);
    assert_near(rig_at(&rig, 12, "u.x"), 14, 1e-12);
    assert_near(rig_at(&rig, 13, "u.x.bad"), 1, 0);
    assert_near(rig_at(&rig, 16, "u.x"), 16, 0);
    rig_stop(&rig);
}

static void assert_all_arrives(int sender_ms, int receiver_ms, const char *events) {
    rig_t rig;
    rig_start_unit(&rig,
                   "    scan: %dms\n"
                   "    plant:\n"
                   "      values: {outflow: if time < 9 then 0.2 * mass else 0}\n"
                   "      states: {mass: {initial: 100, rate: -outflow}}\n"
                   "  v:\n"
                   "    scan: %dms\n"
                   "    plant: {states: {mass: {rate: inflow}}}\n"
                   "streams: {pipe: {from: u.plant.outflow, to: v.plant.inflow}}\n"
                   "events: [%s]\n",
                   sender_ms, receiver_ms, events);
    for (int second = 0; second < 15; second++) {
        rig_run(&rig, second);
        assert_true(rig_value(&rig, "v.plant.mass") <= rig_value(&rig, "pipe.sent") + 1e-9);
    }
    assert_near(rig_at(&rig, 15, "v.plant.mass"), 100 * (1 - exp(-1.8)), 1e-4);
    assert_near(rig_at(&rig, 15, "v.plant.mass"), 100 - rig_value(&rig, "u.plant.mass"), 1e-9);
    assert_near(rig_at(&rig, 15, "pipe.received"), rig_value(&rig, "pipe.sent"), 1e-9);
    rig_stop(&rig);
}

static void stream_conserves_material_between_different_scans(void **state) {
    (void)state;
    assert_all_arrives(100, 100, "");
    assert_all_arrives(70, 1000, "");
    assert_all_arrives(1000, 70, "");
}

static void stream_conserves_material_while_a_unit_is_killed(void **state) {
    (void)state;
    assert_all_arrives(300, 700, "{at: 2s, kill: u}, {at: 5s, restart: u}");
    assert_all_arrives(700, 300, "{at: 2s, kill: v}, {at: 5s, restart: v}");
    assert_all_arrives(300, 700, "{at: 2s, kill: [u, v]}");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(held_output_comes_out_of_a_delay_as_the_same_step),
        cmocka_unit_test(smooth_state_is_delayed_by_whole_fractional_and_nested_times),
        cmocka_unit_test(noise_is_white_with_the_given_deviation),
        cmocka_unit_test(noise_depends_only_on_the_seed),
        cmocka_unit_test(plant_net_answers_an_output_and_feeds_a_sensor),
        cmocka_unit_test(valve_arrives_after_its_travel),
        cmocka_unit_test(broken_valve_sticks_until_repaired),
        cmocka_unit_test(broken_motor_stops),
        cmocka_unit_test(stuck_motor_runs_on_without_its_output),
        cmocka_unit_test(sensor_sticks_drifts_fails_and_is_repaired),
        cmocka_unit_test(stream_conserves_material_between_different_scans),
        cmocka_unit_test(stream_conserves_material_while_a_unit_is_killed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
