/* Agreements against references that see every unit's model at once. */
#include <stdlib.h>

#include "model/random.h"
#include "support/rig.h"

enum { MOST_STATIONS = 12 };

typedef struct {
    double min;
    double max;
    double cost;
    double cost2;
} station_t;

static double rate_at_price(const station_t *station, double price) {
    if (station->cost2 == 0) {
        return price > station->cost ? station->max : station->min;
    }
    return fmin(fmax((price - station->cost) / (2 * station->cost2), station->min), station->max);
}

/* The cheapest way to meet a demand has one price; this finds it by halving. */
static double least_cost(const station_t *stations, int count, double demand) {
    double low = 0;
    double high = 1000;
    for (int step = 0; step < 100; step++) {
        double total = 0;
        for (int i = 0; i < count; i++) {
            total += rate_at_price(&stations[i], (low + high) / 2);
        }
        *(total > demand ? &high : &low) = (low + high) / 2;
    }
    double cost = 0;
    for (int i = 0; i < count; i++) {
        double rate = rate_at_price(&stations[i], low);
        cost += (stations[i].cost + stations[i].cost2 * rate) * rate;
        demand -= rate;
    }
    return cost + demand * low; /* what is left goes to the station at the margin */
}

static void check_random_stations(holon_random_t *random, bool quadratic) {
    station_t stations[MOST_STATIONS];
    int count = 1 + holon_random_below(random, MOST_STATIONS);
    char text[4096] = "holon: 1\nunits:\n";
    double least = 0;
    double most = 0;
    for (int i = 0; i < count; i++) {
        station_t *station = &stations[i];
        station->min = holon_random_below(random, 4) == 0 ? holon_random_below(random, 10) : 0;
        station->max = 10 + holon_random_below(random, 90);
        station->cost = 1 + holon_random_below(random, 400) / 8.0;
        station->cost2 = quadratic ? holon_random_below(random, 8) / 64.0 : 0;
        holon_append(
            text, sizeof text,
            "  s%d: {activities: {a: {makes: {w: 1}, min: %g, max: %g, cost: %g, cost2: %g}}}\n", i,
            station->min, station->max, station->cost, station->cost2);
        least += station->min;
        most += station->max;
    }
    double demand = least + floor((most - least) * holon_random_uniform(random));
    holon_append(text, sizeof text, "goals: {g: {deliver: {w: %g}}}\n", demand);
    rig_t rig;
    rig_start(&rig, load_text(text), NULL);
    rig_run(&rig, 0.1);
    double supplied = 0;
    double cost = 0;
    for (int i = 0; i < count; i++) {
        char name[32] = "";
        holon_append(name, sizeof name, "s%d.a.rate", i);
        double rate = rig_value(&rig, name);
        assert_true(rate >= stations[i].min && rate <= stations[i].max);
        supplied += rate;
        cost += (stations[i].cost + stations[i].cost2 * rate) * rate;
    }
    assert_near(supplied, demand, 1e-6);
    assert_near(cost, least_cost(stations, count, demand), 1e-7 * (1 + cost));
    assert_near(rig.observer->agreement.terms->cost, cost, 1e-7 * (1 + cost));
    rig_stop(&rig);
}

static void any_stations_reach_the_merit_order(void **state) {
    (void)state;
    holon_random_t random = {1};
    for (int i = 0; i < 100; i++) {
        check_random_stations(&random, false);
    }
}

static void quadratic_costs_reach_equal_marginal_cost(void **state) {
    (void)state;
    holon_random_t random = {2};
    for (int i = 0; i < 60; i++) {
        check_random_stations(&random, true);
    }
}

static void a_rate_on_a_bound_equals_it_exactly(void **state) {
    (void)state;
    rig_t rig;
    rig_start(
        &rig,
        load_text("holon: 1\nunits:\n"
                  "  a: {activities: {x: {makes: {w: 0.3}, max: 1 / 3, cost: 0.1, cost2: 0.001}}}\n"
                  "  b: {activities: {x: {makes: {w: 0.7}, max: 100, cost: 1, cost2: 0.01}}}\n"
                  "  c: {activities: {x: {makes: {w: 1}, max: 100, cost: 90, cost2: 0.1}}}\n"
                  "goals: {g: {deliver: {w: 7.1}}}\n"),
        NULL);
    assert_true(rig_at(&rig, 0.1, "a.x.rate") == 1.0 / 3);
    assert_true(rig_value(&rig, "c.x.rate") == 0);
    assert_near(rig_value(&rig, "b.x.rate"), 10, 1e-7);
    rig_stop(&rig);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_stations_reach_the_merit_order),
        cmocka_unit_test(quadratic_costs_reach_equal_marginal_cost),
        cmocka_unit_test(a_rate_on_a_bound_equals_it_exactly),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
