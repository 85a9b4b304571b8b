/* Rate goals, as a user sees them: what is agreed, what is reported, and when it changes. */
#include "agents/behaviour.h"

#define SOURCES                                                                                    \
    "units:\n"                                                                                     \
    "  a: {activities: {s: {makes: {water: 1}, max: 60, cost: 1}}}\n"                              \
    "  b: {activities: {s: {makes: {water: 1}, max: 50, cost: 2}}}\n"
#define TOWN "goals: {town: {deliver: {water: 90}}}\n"

/* Takes more keys of the first unit, and its activity's. */
static rig_t *start_pair(void **state, const char *keys, const char *activity, const char *rest) {
    return start(state,
                 "units:\n"
                 "  a:\n"
                 "    activities: {s: {makes: {water: 1}, %s}}\n"
                 "    %s\n"
                 "  b: {activities: {s: {makes: {water: 1}, max: 100, cost: 2}}}\n" TOWN "%s\n",
                 activity, keys, rest);
}

static void a_chain_makes_what_its_later_units_use(void **state) {
    rig_t *rig = start(
        state, "units:\n"
               "  farm: {activities: {grow: {makes: {wheat: 1}, cost: 1}}}\n"
               "  mill: {activities: {grind: {uses: {wheat: 1.25}, makes: {flour: 1}, max: 8}}}\n"
               "  shop: {activities: {buy: {makes: {flour: 1}, cost: 3}}}\n"
               "  oven: {activities: {bake: {uses: {flour: 0.5}, makes: {bread: 1}}}}\n"
               "goals: {town: {deliver: {bread: 20}}}\n");
    assert_at(rig, 2, "oven.bake.rate", 20);
    assert_at(rig, 2, "mill.grind.rate", 8);
    assert_at(rig, 2, "shop.buy.rate", 2);
    assert_at(rig, 2, "farm.grow.rate", 10);
}

static void revenue_is_sought_within_limits_and_minimums(void **state) {
    rig_t *rig = start(state, "units:\n"
                              "  well: {activities: {s: {makes: {oil: 1}, cost: 1}}}\n"
                              "  works:\n"
                              "    activities:\n"
                              "      fine: {uses: {oil: 1}, cost: -5}\n"
                              "      rough: {uses: {oil: 1}, cost: -2}\n"
                              "      waste: {uses: {oil: 1}, min: 2}\n"
                              "    limits: [fine + rough + waste <= 17, rough >= 0.5 * fine]\n"
                              "goals: {profit: {deliver: {}}}\n");
    assert_at(rig, 2, "works.fine.rate", 10);
    assert_at(rig, 2, "works.rough.rate", 5);
    assert_at(rig, 2, "works.waste.rate", 2);
    assert_story_has(rig, "a profit of 43");
}

static void the_lowest_priority_bears_a_shortfall_in_proportion(void **state) {
    rig_t *rig = start(state, SOURCES "goals:\n"
                                      "  park: {deliver: {water: 20}}\n"
                                      "  clinic: {deliver: {water: 80}, priority: 1}\n"
                                      "  farm: {deliver: {water: 40}}\n");
    assert_at(rig, 2, "clinic.met", 1);
    assert_at(rig, 2, "park.shortfall", 10);
    assert_at(rig, 2, "farm.shortfall", 20);
}

static void a_shortfall_names_the_commodity_and_only_the_unit_that_causes_it(void **state) {
    rig_t *rig = start(
        state, "units:\n"
               "  farm: {activities: {grow: {makes: {wheat: 1}, max: 100, cost: 1}}}\n"
               "  mill: {activities: {grind: {uses: {wheat: 1}, makes: {flour: 1}, max: 8}}}\n"
               "  oven: {activities: {bake: {uses: {flour: 1}, makes: {bread: 1}, max: 50}}}\n"
               "goals: {town: {deliver: {bread: 20}}}\n");
    assert_at(rig, 2, "town.shortfall", 12);
    assert_story_has(rig, "town is out of reach: short of 12 bread; at their limit: mill\n");
}

static void a_shortfall_names_an_absent_unit(void **state) {
    rig_t *rig = start(state, SOURCES TOWN "events: [{at: 2s, kill: b}]\n");
    assert_at(rig, 5, "town.shortfall", 30);
    assert_story_has(rig, "short of 30 water; at their limit: a; absent: b\n");
}

static void what_a_minimum_forces_and_nobody_takes_is_surplus(void **state) {
    rig_t *rig = start_pair(state, "", "min: 100, max: 120", "");
    assert_at(rig, 2, "a.s.rate", 100);
    assert_at(rig, 2, "town.met", 1);
    assert_story_has(rig, "nobody takes 10 water");
}

static void a_goal_changed_mid_run_is_agreed_anew(void **state) {
    rig_t *rig = start(state, SOURCES TOWN "events:\n"
                                           "  - {at: 2s, set: {town.water: 120}}\n"
                                           "  - {at: 4s, set: {town.water: 0}}\n");
    assert_at(rig, 1.9, "b.s.rate", 30);
    assert_at(rig, 3, "b.s.rate", 50);
    assert_at(rig, 3, "town.met", 0);
    assert_at(rig, 5, "a.s.rate", 0);
    assert_at(rig, 5, "town.met", 1);
}

static void a_goal_set_to_what_it_was_stays_settled(void **state) {
    rig_t *rig = start(state, SOURCES TOWN "events: [{at: 2s, set: {town.water: 90}}]\n");
    rig_run(rig, 4);
    assert_int_equal(rig->observer->goals[0].state, HOLON__NOTE__GOAL_STATUS__STATE__MET);
}

static void
a_unit_that_keeps_failing_to_deliver_lowers_its_offer_and_tries_again_ever_later(void **state) {
    rig_t *rig =
        start_pair(state, "", "max: 60, cost: 1, patience: 2s, actual: 'min(s.rate, 25)'", "");
    assert_at(rig, 1.5, "a.s.rate", 60);
    assert_at(rig, 3, "a.s.rate", 25);
    assert_at(rig, 3, "b.s.rate", 65);
    assert_at(rig, 3, "a.mode.degraded", 1);
    assert_at(rig, 23, "a.s.rate", 60);
    assert_at(rig, 45, "a.s.rate", 25);
    assert_at(rig, 65, "a.s.rate", 60);
}

static void a_saturated_loop_lowers_the_offer_without_being_told_to(void **state) {
    rig_t *rig = start_pair(
        state,
        "inputs: {flow: {}}\n"
        "    outputs: {speed: {}}\n"
        "    loops: {l: {pv: flow, sp: s.rate, out: speed, kp: 1, ti: 1s, min: 0, max: 100}}\n"
        "    plant: {states: {q: {rate: 0.4 * speed - q}}, sensors: {flow: q}}\n",
        "max: 60, cost: 1", "");
    assert_near(rig_at(rig, 60, "a.s.rate"), 40, 0.5);
}

static void a_slow_healthy_unit_keeps_its_offer(void **state) {
    rig_t *rig =
        start_pair(state,
                   "inputs: {flow: {}}\n"
                   "    plant: {states: {q: {rate: (s.rate - q) / 60}}, sensors: {flow: q}}\n",
                   "max: 60, cost: 1, actual: flow", "");
    assert_true(rig_at(rig, 90, "a.flow") < 54);
    assert_at(rig, 300, "a.s.rate", 60);
    assert_int_equal(times_told(rig, "lowers its offer"), 0);
}

#define NOISE "inputs: {n: {}}\n    plant: {sensors: {n: noise(1)}}"

static void noise_on_capacity_does_not_make_the_plant_hunt(void **state) {
    rig_t *rig = start_pair(state, NOISE, "max: 60 + 0.15 * n, cost: 1", "");
    assert_near(rig_at(rig, 300, "a.s.rate"), 60, 1);
    assert_in_range(times_told(rig, "leads an agreement"), 1, 5);
}

static void noise_on_cost_does_not_swap_two_equal_units(void **state) {
    rig_t *rig = start_pair(state, NOISE, "max: 100, cost: 2 + 0.005 * n", "");
    assert_at(rig, 300, "town.met", 1);
    assert_int_equal(times_told(rig, "leads an agreement"), 1);
}

static void a_small_change_is_taken_up_only_if_it_lasts(void **state) {
    rig_t *rig = start_pair(state, "params: {size: 60}", "max: size, cost: 1",
                            "events:\n"
                            "  - {at: 2s, set: {a.size: 59}}\n"
                            "  - {at: 4s, set: {a.size: 60}}\n"
                            "  - {at: 20s, set: {a.size: 59}}\n"
                            "  - {at: 30s, set: {a.size: 60}}\n");
    rig_run(rig, 24);
    assert_int_equal(times_told(rig, "leads an agreement"), 1);
    assert_at(rig, 26, "a.s.rate", 59);
    assert_at(rig, 36, "a.s.rate", 60);
}

static void a_lasting_small_change_is_taken_up_in_spite_of_noise(void **state) {
    rig_t *rig = start_pair(
        state, NOISE, "max: 100, cost: (if time < 10s then 2.015 else 1.985) + 0.0005 * n", "");
    assert_at(rig, 9, "a.s.rate", 0);
    assert_at(rig, 30, "a.s.rate", 90);
    rig_run(rig, 200);
    assert_int_equal(times_told(rig, "leads an agreement"), 2);
}

static void a_small_change_of_cost_must_save_enough(void **state) {
    rig_t *rig = start_pair(state, "params: {price: 2.001}", "max: 100, cost: price",
                            "events:\n"
                            "  - {at: 2s, set: {a.price: 1.999}}\n"
                            "  - {at: 20s, set: {a.price: 1.98}}\n");
    assert_at(rig, 19, "a.s.rate", 0);
    assert_at(rig, 26, "a.s.rate", 90);
}

static void a_buffer_offers_while_it_is_full_and_asks_once_it_is_low(void **state) {
    rig_t *rig =
        start(state, "units:\n"
                     "  well: {activities: {s: {makes: {water: 1}, max: 100, cost: 2}}}\n"
                     "  tank:\n"
                     "    inputs: {level: {}}\n"
                     "    activities:\n"
                     "      draw: {makes: {water: 1}, max: if level > 1 and time < 10s then 20 "
                     "else 0, cost: 1}\n"
                     "      refill: {uses: {water: 1}, max: 10, cost: if level < 2 and time > 10s "
                     "then -3 else 0}\n"
                     "    plant:\n"
                     "      states: {h: {initial: 2, rate: (refill.rate - draw.rate) / 100}}\n"
                     "      sensors: {level: h}\n" TOWN);
    assert_at(rig, 2, "well.s.rate", 70);
    assert_at(rig, 8, "well.s.rate", 90);
    assert_at(rig, 12, "well.s.rate", 100);
    assert_at(rig, 30, "well.s.rate", 90);
    assert_near(rig_value(rig, "tank.level"), 2, 0.05);
}

static void a_local_commodity_is_balanced_inside_its_holon(void **state) {
    const char *locals[] = {"[]", "[steam]"};
    for (int local = 0; local < 2; local++) {
        rig_t *rig =
            start(state,
                  "units:\n"
                  "  cheap: {activities: {s: {makes: {steam: 1}, cost: 1}}}\n"
                  "  site:\n"
                  "    local: %s\n"
                  "    units:\n"
                  "      boiler: {activities: {s: {makes: {steam: 1}, cost: 5}}}\n"
                  "      still: {activities: {s: {uses: {steam: 2}, makes: {water: 1}}}}\n" TOWN,
                  locals[local]);
        assert_at(rig, 3, "site.boiler.s.rate", 180 * local);
        assert_at(rig, 3, "cheap.s.rate", 180 * !local);
    }
}

#define GENERATOR                                                                                  \
    "types:\n"                                                                                     \
    "  g: {params: {k: }, activities: {s: {makes: {water: 1}, max: 40, cost2: k}}}\n"

static void holons_three_deep_agree_on_the_same_rates_as_flat_units(void **state) {
    const char *flat[] = {"a.s.rate", "b.s.rate", "c.s.rate", "d.s.rate"};
    const char *deep[] = {"a.s.rate", "x.b.s.rate", "x.y.c.s.rate", "x.y.z.d.s.rate"};
    const double best[] = {40, 25, 12.5, 12.5};
    rig_t *rig = start(state, GENERATOR TOWN "units:\n"
                                             "  a: {type: g, params: {k: 1}}\n"
                                             "  b: {type: g, params: {k: 2}}\n"
                                             "  c: {type: g, params: {k: 4}}\n"
                                             "  d: {type: g, params: {k: 4}}\n");
    for (int i = 0; i < HOLON_COUNT(best); i++) {
        assert_near(rig_at(rig, 5, flat[i]), best[i], 0.05);
    }
    rig = start(state, GENERATOR TOWN "units:\n"
                                      "  a: {type: g, params: {k: 1}}\n"
                                      "  x:\n"
                                      "    units:\n"
                                      "      b: {type: g, params: {k: 2}}\n"
                                      "      y:\n"
                                      "        units:\n"
                                      "          c: {type: g, params: {k: 4}}\n"
                                      "          z: {units: {d: {type: g, params: {k: 4}}}}\n");
    for (int i = 0; i < HOLON_COUNT(best); i++) {
        assert_near(rig_at(rig, 5, deep[i]), best[i], 0.05);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        RIG_TEST(a_chain_makes_what_its_later_units_use),
        RIG_TEST(revenue_is_sought_within_limits_and_minimums),
        RIG_TEST(the_lowest_priority_bears_a_shortfall_in_proportion),
        RIG_TEST(a_shortfall_names_the_commodity_and_only_the_unit_that_causes_it),
        RIG_TEST(a_shortfall_names_an_absent_unit),
        RIG_TEST(what_a_minimum_forces_and_nobody_takes_is_surplus),
        RIG_TEST(a_goal_changed_mid_run_is_agreed_anew),
        RIG_TEST(a_goal_set_to_what_it_was_stays_settled),
        RIG_TEST(a_unit_that_keeps_failing_to_deliver_lowers_its_offer_and_tries_again_ever_later),
        RIG_TEST(a_saturated_loop_lowers_the_offer_without_being_told_to),
        RIG_TEST(a_slow_healthy_unit_keeps_its_offer),
        RIG_TEST(noise_on_capacity_does_not_make_the_plant_hunt),
        RIG_TEST(noise_on_cost_does_not_swap_two_equal_units),
        RIG_TEST(a_small_change_is_taken_up_only_if_it_lasts),
        RIG_TEST(a_lasting_small_change_is_taken_up_in_spite_of_noise),
        RIG_TEST(a_small_change_of_cost_must_save_enough),
        RIG_TEST(a_buffer_offers_while_it_is_full_and_asks_once_it_is_low),
        RIG_TEST(a_local_commodity_is_balanced_inside_its_holon),
        RIG_TEST(holons_three_deep_agree_on_the_same_rates_as_flat_units),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
