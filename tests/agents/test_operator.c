/* The operator agent: modes, its own rules, and its reports on goals. */
#include "agents/behaviour.h"

/* A station, "u\n", with more keys, beside a dearer spare. */
static rig_t *start_station(void **state, const char *keys, const char *events) {
    return start(
        state,
        "units:\n"
        "  spare: {activities: {s: {makes: {water: 1}, max: 100, cost: 2}}}\n"
        "  u:\n"
        "    params: {heat: 20, size: 60}\n"
        "    actuators:\n"
        "      pump: {kind: motor, travel: 1s, timeout: 2s}\n"
        "    rules: [{when: s.rate > 0, do: pump.start}, {when: s.rate == 0, do: pump.stop}]\n"
        "    activities: {s: {makes: {water: 1}, max: size, cost: 1}}\n"
        "    %s\n"
        "goals: {town: {deliver: {water: 50}}}\n"
        "events: [%s]\n",
        keys, events);
}

static void assert_mode(rig_t *rig, double seconds, const char *unit, const char *mode) {
    static const char *const modes[] = {"stopped", "starting", "producing", "degraded", "fault"};
    for (int i = 0; i < HOLON_COUNT(modes); i++) {
        char name[100] = "";
        holon_append(name, sizeof name, "%s.mode.%s", unit, modes[i]);
        assert_at(rig, seconds, name, strcmp(modes[i], mode) == 0);
    }
}

static void a_unit_starts_produces_and_stops(void **state) {
    rig_t *rig = start_station(state, "", "{at: 5s, set: {town.water: 0}}");
    assert_mode(rig, 0.7, "u", "starting");
    assert_mode(rig, 0.7, "spare", "stopped");
    assert_mode(rig, 3, "u", "producing");
    assert_mode(rig, 6, "u", "stopped");
}

static void an_actuator_fault_degrades_it_and_with_nothing_to_offer_it_is_in_fault(void **state) {
    rig_t *rig = start_station(state, "", "{at: 3s, do: u.pump.break}, {at: 8s, set: {u.size: 0}}");
    assert_mode(rig, 7, "u", "degraded");
    assert_mode(rig, 9, "u", "fault");
}

static void the_safe_state_is_a_fault_and_gives_up_the_share_until_reset(void **state) {
    rig_t *rig = start_station(
        state, "",
        "{at: 3s, do: u.emergency_stop}, {at: 6s, do: u.release}, {at: 8s, do: u.reset}");
    assert_mode(rig, 7, "u", "fault");
    assert_at(rig, 7, "spare.s.rate", 50);
    assert_mode(rig, 11, "u", "producing");
}

static void a_unit_whose_lease_has_ended_is_degraded_until_the_next_agreement(void **state) {
    rig_t *rig = start_station(state, "", "{at: 3s, cut: u}, {at: 15s, heal: all}");
    assert_mode(rig, 6, "u", "producing");
    assert_mode(rig, 10, "u", "degraded");
    assert_mode(rig, 20, "u", "producing");
}

static void a_bad_measurement_degrades_it(void **state) {
    rig_t *rig = start_station(state,
                               "inputs: {flow: {}}\n"
                               "    loops: {l: {pv: flow, sp: 1, kp: 1}}\n"
                               "    plant: {sensors: {flow: 1}}\n",
                               "{at: 3s, do: u.flow.break}, {at: 5s, do: u.flow.repair}");
    assert_mode(rig, 4, "u", "degraded");
    assert_mode(rig, 6, "u", "producing");
}

static void a_holon_is_degraded_by_a_lost_unit_and_in_fault_with_none_left(void **state) {
    rig_t *rig = start(
        state,
        "units:\n"
        "  h: {units: {p: {count: 2, activities: {s: {makes: {water: 1}, max: 10, cost: 1}}}}}\n"
        "goals: {town: {deliver: {water: 5}}}\n"
        "events: [{at: 3s, kill: h.p_1}, {at: 6s, kill: h.p_2}]\n");
    assert_mode(rig, 2.5, "h", "producing");
    assert_mode(rig, 5, "h", "degraded");
    assert_mode(rig, 9, "h", "fault");
}

static void a_rule_lowers_the_capacity_and_is_told_once(void **state) {
    rig_t *rig = start_station(state,
                               "operator:\n"
                               "      rules:\n"
                               "        - {when: heat > 80, do: operator.capacity = 0.5}\n"
                               "        - {when: heat < 70, do: operator.capacity = 1}\n",
                               "{at: 3s, set: {u.heat: 90}}, {at: 6s, set: {u.heat: 20}}");
    assert_at(rig, 5, "u.s.rate", 30);
    assert_mode(rig, 5, "u", "degraded");
    assert_at(rig, 8, "u.s.rate", 50);
    assert_mode(rig, 8, "u", "producing");
    assert_int_equal(times_told(rig, "acts on 'heat > 80'"), 1);
}

static void a_rule_acts_in_the_next_scan(void **state) {
    rig_t *rig = start_station(state, "operator: {rules: [{when: heat > 95, do: emergency_stop}]}",
                               "{at: 3s, set: {u.heat: 99}}");
    assert_at(rig, 3, "u.mode.emergency", 0);
    assert_at(rig, 3.1, "u.mode.emergency", 1);
}

static void a_withdrawn_unit_offers_nothing_until_it_resumes(void **state) {
    rig_t *rig = start_station(
        state, "", "{at: 3s, do: u.operator.withdraw}, {at: 6s, do: u.operator.resume}");
    assert_at(rig, 5, "spare.s.rate", 50);
    assert_at(rig, 5, "u.operator.withdrawn", 1);
    assert_mode(rig, 5, "u", "stopped");
    assert_at(rig, 7, "u.s.rate", 50);
}

static void
an_order_is_accepted_out_of_reach_while_its_unit_is_withdrawn_and_then_met(void **state) {
    rig_t *rig = start(
        state, "units: {u: {operations: {turn: 4s}}}\n"
               "products: {pin: [turn]}\n"
               "goals: {batch: {make: {pin: 1}}}\n"
               "events: [{at: 2s, do: u.operator.withdraw}, {at: 6s, do: u.operator.resume}]\n");
    const holon_goal_status_t *status = &rig->observer->goals[0];
    assert_mode(rig, 1, "u", "producing");
    assert_true(status->reported);
    assert_int_equal(status->state, HOLON__NOTE__GOAL_STATUS__STATE__ACCEPTED);
    assert_at(rig, 5, "u.turn.active", 0);
    assert_int_equal(status->state, HOLON__NOTE__GOAL_STATUS__STATE__OUT_OF_REACH);
    assert_string_equal(status->reason, "no unit offers the operation 'turn'");
    assert_at(rig, 9.5, "batch.done", 0);
    assert_at(rig, 11, "batch.done", 1);
    assert_int_equal(status->state, HOLON__NOTE__GOAL_STATUS__STATE__MET);
}

static void a_rate_goal_is_reported_each_time_its_state_changes(void **state) {
    rig_t *rig =
        start_station(state, "", "{at: 2s, set: {town.water: 200}}, {at: 4s, set: {u.size: 100}}");
    rig_run(rig, 6);
    assert_story_has(rig, "town is out of reach: short of 40 water; at their limit: spare, u\n");
    assert_int_equal(times_told(rig, "town is met"), 2);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        RIG_TEST(a_unit_starts_produces_and_stops),
        RIG_TEST(an_actuator_fault_degrades_it_and_with_nothing_to_offer_it_is_in_fault),
        RIG_TEST(the_safe_state_is_a_fault_and_gives_up_the_share_until_reset),
        RIG_TEST(a_unit_whose_lease_has_ended_is_degraded_until_the_next_agreement),
        RIG_TEST(a_bad_measurement_degrades_it),
        RIG_TEST(a_holon_is_degraded_by_a_lost_unit_and_in_fault_with_none_left),
        RIG_TEST(a_rule_lowers_the_capacity_and_is_told_once),
        RIG_TEST(a_rule_acts_in_the_next_scan),
        RIG_TEST(a_withdrawn_unit_offers_nothing_until_it_resumes),
        RIG_TEST(an_order_is_accepted_out_of_reach_while_its_unit_is_withdrawn_and_then_met),
        RIG_TEST(a_rate_goal_is_reported_each_time_its_state_changes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
