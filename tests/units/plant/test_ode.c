/* The plant's equations, against exact solutions. */
#include <stdlib.h>
#include <string.h>

#include "support/rig.h"

static void start_state(rig_t *rig, const char *keys) {
    rig_start_unit(rig, "    plant: {states: {calm: {rate: 1}, x: {%s}}}\n", keys);
}

static void assert_stops(const char *keys, const char *cause, double earliest, double latest) {
    rig_t rig;
    start_state(&rig, keys);
    rig_run(&rig, latest + 1);
    assert_story_has(&rig, "the state 'plant.x'");
    assert_story_has(&rig, cause);
    const char *at = strstr(rig.story, " at ");
    assert_near(at != NULL ? strtod(at + 4, NULL) : NAN, (earliest + latest) / 2,
                (latest - earliest) / 2);
    rig_stop(&rig);
}

static void rk45_follows_an_oscillator_through_long_scans(void **state) {
    (void)state;
    rig_t rig;
    rig_start_unit(&rig, "    scan: 5s\n"
                         "    plant: {states: {x: {initial: 1, rate: v}, v: {rate: -x}}}\n");
    assert_near(rig_at(&rig, 50, "u.plant.x"), cos(50), 1e-6);
    assert_near(rig_at(&rig, 50, "u.plant.v"), -sin(50), 1e-6);
    rig_stop(&rig);
}

static void euler_takes_steps_of_the_given_length(void **state) {
    (void)state;
    rig_t rig;
    rig_start_unit(
        &rig, "    scan: 1s\n"
              "    plant: {method: euler, step: 250ms, states: {x: {initial: 1, rate: -x}}}\n");
    assert_near(rig_at(&rig, 2, "u.plant.x"), pow(0.75, 8), 1e-12);
    rig_stop(&rig);
}

static void rate_switches_with_an_actuator(void **state) {
    (void)state;
    rig_t rig;
    rig_start_unit(
        &rig, "    actuators: {pump: {kind: motor}}\n"
              "    rules: [{when: time >= 1, do: pump.start}, {when: time >= 3, do: pump.stop}]\n"
              "    plant: {states: {x: {rate: if pump.running then 2 else 0}}}\n");
    assert_near(rig_at(&rig, 5, "u.plant.x"), 4, 1e-9);
    rig_stop(&rig);
}

static void switch_inside_a_scan_is_located(void **state) {
    (void)state;
    rig_t rig;
    start_state(&rig, "rate: if x < 0.537 then 1 else 3");
    assert_near(rig_at(&rig, 1, "u.plant.x"), 0.537 + 3 * 0.463, 1e-5);
    rig_stop(&rig);
}

static void tank_slides_along_empty(void **state) {
    (void)state;
    static const double inflows[] = {0.001, 0.05, 0.3, 0.5, 0.9};
    for (int i = 0; i < HOLON_COUNT(inflows); i++) {
        rig_t rig;
        rig_start_unit(
            &rig,
            "    plant:\n"
            "      values: {outflow: if x > 0 then 1 else 0}\n"
            "      states: {x: {initial: 1, rate: %g - outflow}, drained: {rate: outflow}}\n",
            inflows[i]);
        assert_near(rig_at(&rig, 1, "u.plant.x"), inflows[i], 1e-9);
        assert_near(rig_at(&rig, 60, "u.plant.x"), 0, 0.005);
        assert_near(rig_value(&rig, "u.plant.drained"), 1 + 60 * inflows[i], 0.005);
        rig_stop(&rig);
    }
}

static void tank_with_a_floor_drains_to_empty(void **state) {
    (void)state;
    rig_t rig;
    start_state(&rig, "initial: 4, min: 0, rate: -0.7 * sqrt(x)");
    assert_near(rig_at(&rig, 2, "u.plant.x"), 1.3 * 1.3, 1e-7);
    assert_near(rig_at(&rig, 20, "u.plant.x"), 0, 1e-9);
    assert_near(rig_at(&rig, 20, "u.plant.calm"), 20, 1e-9);
    rig_stop(&rig);
}

static void tank_with_no_floor_stops_when_empty_and_asks_for_one(void **state) {
    (void)state;
    assert_stops("initial: 4, rate: -0.7 * sqrt(x)", "give it a 'min'", 5.7, 5.73);
}

static void state_stops_at_its_bounds(void **state) {
    (void)state;
    rig_t rig;
    start_state(&rig, "min: -1, max: 1, rate: if time < 3 then 1 else -1");
    assert_near(rig_at(&rig, 3, "u.plant.x"), 1, 0);
    assert_near(rig_at(&rig, 4, "u.plant.x"), 0, 1e-9);
    assert_near(rig_at(&rig, 9, "u.plant.x"), -1, 0);
    rig_stop(&rig);
}

static void state_leaves_a_bound_as_soon_as_its_rate_turns(void **state) {
    (void)state;
    rig_t rig;
    rig_start_unit(
        &rig,
        "    scan: 1s\n"
        "    plant: {states: {x: {min: 0, rate: time - 0.5}, y: {max: 0, rate: 0.5 - time}}}\n");
    assert_near(rig_at(&rig, 1, "u.plant.x"), 0.125, 1e-5);
    assert_near(rig_at(&rig, 1, "u.plant.y"), -0.125, 1e-5);
    rig_stop(&rig);
}

static void diverging_state_is_named_with_the_time(void **state) {
    (void)state;
    assert_stops("initial: 0.8, rate: x^2", "diverges", 1.24, 1.26);
}

static void rate_that_is_not_a_number_is_named_with_the_time(void **state) {
    (void)state;
    assert_stops("rate: sqrt(2.55 - time)", "not a number", 2.54, 2.56);
}

static void very_stiff_state_is_refused_in_the_first_scan(void **state) {
    (void)state;
    assert_stops("rate: 1e9 * (1 - x)", "too stiff", 0, 0.1);
}

static void state_that_would_crawl_for_the_whole_run_is_refused_early(void **state) {
    (void)state;
    assert_stops("rate: 3e5 * (1 - x)", "too stiff", 0.1, 3);
}

static void short_spell_of_stiffness_passes(void **state) {
    (void)state;
    rig_t rig;
    start_state(&rig, "rate: (if time < 0.3 then 3e5 else 1) * (1 - x)");
    assert_near(rig_at(&rig, 5, "u.plant.x"), 1, 1e-6);
    assert_near(rig_at(&rig, 5, "u.plant.calm"), 5, 1e-6);
    rig_stop(&rig);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rk45_follows_an_oscillator_through_long_scans),
        cmocka_unit_test(euler_takes_steps_of_the_given_length),
        cmocka_unit_test(rate_switches_with_an_actuator),
        cmocka_unit_test(switch_inside_a_scan_is_located),
        cmocka_unit_test(tank_slides_along_empty),
        cmocka_unit_test(tank_with_a_floor_drains_to_empty),
        cmocka_unit_test(tank_with_no_floor_stops_when_empty_and_asks_for_one),
        cmocka_unit_test(state_stops_at_its_bounds),
        cmocka_unit_test(state_leaves_a_bound_as_soon_as_its_rate_turns),
        cmocka_unit_test(diverging_state_is_named_with_the_time),
        cmocka_unit_test(rate_that_is_not_a_number_is_named_with_the_time),
        cmocka_unit_test(very_stiff_state_is_refused_in_the_first_scan),
        cmocka_unit_test(state_that_would_crawl_for_the_whole_run_is_refused_early),
        cmocka_unit_test(short_spell_of_stiffness_passes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
