/* A scan that hangs, with the real watchdog, driver and a device on loopback. */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "coordinator/field/fieldbus.h"
#include "coordinator/field/responder.h"
#include "coordinator/node/pace.h"
#include "coordinator/node/watchdog.h"
#include "proto/address.h"
#include "support/testing.h"
#include "units/unit.h"

typedef struct {
    int coil;
    int requests;
} rack_t;

static int handle(void *context, const holon_modbus_request_t *request) {
    rack_t *rack = context;
    rack->requests++;
    rack->coil = request->writes ? request->words[0] : rack->coil;
    return 0;
}

static void serve_until(holon_responder_t *responder, const int *value, int wanted) {
    int64_t limit = holon_wall() + 60 * HOLON_SECOND;
    while (*value != wanted) {
        assert_true(holon_wall() < limit);
        holon_responder_serve(responder, HOLON_MILLISECOND, -1);
    }
}

static void a_hung_scan_leaves_the_coil_safe_and_the_line_silent(void **state) {
    char address[HOLON_ADDRESS_BYTES];
    char text[400] = "";
    char error[200] = "";
    int reserved = holon_address_reserve(address);
    rack_t rack = {0};
    (void)state;
    holon_append(text, sizeof text,
                 "holon: 1\nduration: 1s\nunits:\n  u:\n    outputs: {lamp: {type: bool}}\n"
                 "    rules: [{when: true, set: {lamp: true}}]\n"
                 "    devices: {rack: {tcp: '%s', poll: 1ms, timeout: 30s}}\n"
                 "    io: {lamp: {coil: 0}}\n",
                 address + strlen("tcp://"));
    holon_scenario_t *scenario = load_text(text);
    holon_responder_t *responder = holon_responder_new(handle, &rack);
    assert_int_equal(holon_responder_add(responder, scenario->units[0]->field.devices, false, error,
                                         sizeof error),
                     0);
    holon_unit_t *unit = holon_unit_new(scenario->units[0], 1);
    holon_unit_set_driver(unit, holon_fieldbus_driver(holon_fieldbus_open(holon_unit_state(unit))));
    holon_unit_advance(unit, 0);
    holon_unit_scan(unit);
    serve_until(responder, &rack.coil, 1);
    serve_until(responder, &rack.requests, rack.requests + 5); /* it is written again and again */

    holon_watchdog_t *watchdog =
        holon_watchdog_start(holon_unit_driver(unit), 10 * HOLON_MILLISECOND, 0);
    serve_until(responder, &rack.coil, 0);
    int before = rack.requests;
    for (int i = 0; i < 100; i++) {
        holon_responder_serve(responder, HOLON_MILLISECOND, -1);
    }
    assert_int_equal(rack.requests, before);

    holon_watchdog_destroy(&watchdog);
    holon_driver_t driver = holon_unit_driver(unit);
    driver.write(driver.self, 0, (double[]){1}); /* the end of the scan that hung */
    serve_until(responder, &rack.requests, before + 3);
    assert_int_equal(rack.coil, 0);

    holon_responder_destroy(&responder);
    holon_unit_destroy(&unit);
    holon_scenario_destroy(&scenario);
    close(reserved);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_hung_scan_leaves_the_coil_safe_and_the_line_silent)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
