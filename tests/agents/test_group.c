/* Leaders, leases and quorums, on three stations that share a demand of 90. */
#include "support/rig.h"

static void start(rig_t *rig, const char *more) {
    char text[2000] = "";
    holon_append(
        text, sizeof text,
        "holon: 1\n"
        "types:\n"
        "  station:\n"
        "    params: {size: 0, price: 0, spare: 0}\n"
        "    activities: {supply: {makes: {water: 1}, max: size, cost: price, fallback: spare}}\n"
        "units:\n"
        "  a: {type: station, params: {size: 60, price: 1, spare: 7}}\n"
        "  b: {type: station, params: {size: 50, price: 2, spare: 8}}\n"
        "  c: {type: station, params: {size: 45, price: 3}}\n"
        "goals: {town: {deliver: {water: 90}}}\n%s\n",
        more);
    rig_start(rig, load_text(text), NULL);
}

static void assert_rates(rig_t *rig, double seconds, double a, double b, double c) {
    rig_run(rig, seconds);
    assert_near(rig_value(rig, "a.supply.rate"), a, 0);
    assert_near(rig_value(rig, "b.supply.rate"), b, 0);
    assert_near(rig_value(rig, "c.supply.rate"), c, 0);
}

static void the_next_unit_leads_when_the_leader_dies_and_hands_back_on_its_return(void **state) {
    (void)state;
    rig_t rig;
    start(&rig, "events: [{at: 10s, kill: a}, {at: 20s, restart: a}]");
    assert_rates(&rig, 9.9, 60, 30, 0);
    assert_rates(&rig, 11, 0, 50, 40);
    assert_int_equal(rig.observer->agreement.leader, 1);
    assert_rates(&rig, 20.5, 60, 30, 0);
    assert_int_equal(rig.observer->agreement.leader, 0);
    rig_stop(&rig);
}

static void the_last_unit_alive_serves_what_it_can(void **state) {
    (void)state;
    rig_t rig;
    start(&rig, "events: [{at: 10s, kill: [a, b]}]");
    assert_rates(&rig, 12, 0, 0, 45);
    assert_near(rig_value(&rig, "town.shortfall"), 45, 0);
    rig_stop(&rig);
}

static void a_unit_cut_off_keeps_its_share_until_the_lease_ends(void **state) {
    (void)state;
    rig_t rig;
    start(&rig, "events: [{at: 10s, cut: b}, {at: 30s, heal: b}]");
    assert_rates(&rig, 14, 60, 30, 0);
    assert_rates(&rig, 15.5, 60, 8, 30);
    assert_rates(&rig, 29.9, 60, 8, 30);
    assert_true(rig_value(&rig, "b.mode.degraded"));
    assert_rates(&rig, 32, 60, 30, 0);
    rig_stop(&rig);
}

static void a_leader_cut_off_falls_back_before_the_others_take_its_share(void **state) {
    (void)state;
    rig_t rig;
    start(&rig, "events: [{at: 10s, cut: a}]");
    for (int tenth = 100; tenth < 250; tenth++) {
        double b = rig_at(&rig, tenth / 10.0, "b.supply.rate");
        assert_true(b == 30 || (b == 50 && rig_value(&rig, "a.supply.rate") == 7));
    }
    assert_rates(&rig, 25, 7, 50, 40);
    rig_stop(&rig);
}

static void without_a_quorum_rule_each_island_serves_the_goal(void **state) {
    (void)state;
    rig_t rig;
    start(&rig, "negotiation: {quorum: none}\nevents: [{at: 10s, cut: a}]");
    assert_rates(&rig, 25, 60, 50, 40);
    rig_stop(&rig);
}

static void a_change_of_capacity_or_price_starts_a_new_negotiation(void **state) {
    (void)state;
    rig_t rig;
    start(&rig, "events: [{at: 10s, set: {a.size: 20}}, {at: 20s, set: {c.price: 0.5}}]");
    assert_rates(&rig, 10.1, 20, 50, 20);
    assert_rates(&rig, 20.1, 20, 25, 45);
    rig_stop(&rig);
}

static void a_slow_and_lossy_network_gives_the_same_agreement(void **state) {
    (void)state;
    rig_t rig;
    start(&rig, "network: {latency: 300ms, jitter: 400ms, loss: 20%, duplicates: 20%}");
    assert_rates(&rig, 120, 60, 30, 0);
    rig_stop(&rig);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_next_unit_leads_when_the_leader_dies_and_hands_back_on_its_return),
        cmocka_unit_test(the_last_unit_alive_serves_what_it_can),
        cmocka_unit_test(a_unit_cut_off_keeps_its_share_until_the_lease_ends),
        cmocka_unit_test(a_leader_cut_off_falls_back_before_the_others_take_its_share),
        cmocka_unit_test(without_a_quorum_rule_each_island_serves_the_goal),
        cmocka_unit_test(a_change_of_capacity_or_price_starts_a_new_negotiation),
        cmocka_unit_test(a_slow_and_lossy_network_gives_the_same_agreement),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
