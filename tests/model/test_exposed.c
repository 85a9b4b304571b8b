#include "support/testing.h"

#include <math.h>
#include <stdlib.h>

#include "model/scenario.h"
#include "units/supervisor/actuator.h"

static void feedback_is_bad_while_its_contact_is_lost(void **state) {
    static const char text[] = "holon: 1\nname: n\nunits:\n  u:\n"
                               "    actuators: {pump: {kind: motor}}\n"
                               "    mqtt: {signals: pump.running}\n";
    (void)state;
    holon_scenario_t *scenario = load_text(text);
    const holon_unit_def_t *unit = scenario->units[0];
    double *signals = holon_alloc(unit->signal_count, sizeof(double));
    const double contacts[] = {0, 1, NAN};
    for (int i = 0; i < HOLON_COUNT(contacts); i++) {
        holon_actuator_sense(unit->actuators, &(holon_actuator_state_t){0}, &contacts[i], signals);
        double value = holon_exposed_value(unit->mqtt->signals, signals);
        assert_true(isnan(contacts[i]) ? isnan(value) : value == contacts[i]);
    }
    free(signals);
    holon_scenario_destroy(&scenario);
}

static void a_network_holds_just_its_own_addresses(void **state) {
    static const struct {
        const char *network;
        const char *address;
        bool held;
    } cases[] = {{"192.0.2.64/26", "192.0.2.127", true},  {"192.0.2.64/26", "192.0.2.128", false},
                 {"192.0.2.7", "::ffff:192.0.2.7", true}, {"192.0.2.7", "192.0.2.6", false},
                 {"0.0.0.0/0", "2001:db8::1", false},     {"2001:db8::/32", "2001:db8::1", true}};
    (void)state;
    for (int i = 0; i < HOLON_COUNT(cases); i++) {
        holon_subnet_t network;
        holon_subnet_t address;
        assert_true(holon_subnet_parse(cases[i].network, &network));
        assert_true(holon_subnet_parse(cases[i].address, &address));
        assert_int_equal(holon_subnet_holds(&network, address.bytes), cases[i].held);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(feedback_is_bad_while_its_contact_is_lost),
                                       cmocka_unit_test(a_network_holds_just_its_own_addresses)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
