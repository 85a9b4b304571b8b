/* A unit in real time, on a driver that can hang. */
#include <unistd.h>

#include "support/stations.h"
#include "support/testing.h"

typedef struct {
    holon_scenario_t *scenario;
    holon_station_t station;
    atomic_bool blocks;
    atomic_bool on;
    atomic_int trips;
    atomic_int writes_on_after_a_trip;
} stand_t;

static void read_inputs(void *self, int64_t now, double *inputs) {
    (void)now;
    inputs[0] = 0;
    while (((stand_t *)self)->blocks) {
        usleep(1000);
    }
}

static void write_outputs(void *self, int64_t now, const double *outputs) {
    stand_t *stand = self;
    (void)now;
    stand->on = outputs[0] != 0;
    stand->writes_on_after_a_trip += stand->on && stand->trips > 0;
}

static void trip(void *self) {
    ((stand_t *)self)->on = false;
    ((stand_t *)self)->trips++;
}

static void turn(stand_t *stand) {
    assert_true(holon_wall() < stand->station.pace.origin + 60 * HOLON_SECOND);
    holon_station_turn(&stand->station, -1, -1);
}

static void start(stand_t *stand) {
    stand->scenario = load_text("holon: 1\n"
                                "units:\n"
                                "  u:\n"
                                "    scan: 10ms\n"
                                "    runtime: {watchdog: 2s}\n"
                                "    inputs: {level: {}}\n"
                                "    outputs: {heater: {value: 1}}\n"
                                "    plant: {sensors: {level: 0}}\n");
    open_station(&stand->station, stand->scenario);
    holon_unit_set_driver(
        stand->station.controller.unit,
        (holon_driver_t){.self = stand, .read = read_inputs, .write = write_outputs, .trip = trip});
    assert_true(holon_station_start(&stand->station, (holon_pace_t){holon_wall(), 1, HOLON_NEVER},
                                    HOLON_LONGEST));
    while (!stand->on) {
        turn(stand);
    }
}

static void stop(stand_t *stand) {
    holon_station_free(&stand->station);
    holon_scenario_destroy(&stand->scenario);
}

static void hung_scan_trips_the_driver_until_a_later_reset(void **state) {
    (void)state;
    static stand_t stand;
    start(&stand);
    holon_station_t *station = &stand.station;
    const holon_status_signals_t *status = &station->controller.def->status;
    stand.blocks = true;
    while (stand.trips == 0) {
        turn(&stand);
    }
    holon_scanner_write(station->scanner, status->reset, 1);
    uint64_t scans = station->timing.scans;
    stand.blocks = false;
    while (station->timing.scans < scans + 300) {
        turn(&stand);
    }
    turn(&stand);
    assert_int_equal(stand.writes_on_after_a_trip, 0);
    assert_true(station->signals[status->halted] == 1);
    assert_true(station->timing.overruns > 0 && station->timing.worst > HOLON_SECOND);
    holon_scanner_write(station->scanner, status->reset, 1);
    while (!stand.on) {
        turn(&stand);
    }
    stop(&stand);
}

static void stopping_leaves_the_outputs_safe(void **state) {
    (void)state;
    static stand_t stand;
    start(&stand);
    stop(&stand);
    assert_false(stand.on);
}

static void jitter_is_told_to_within_a_tenth(void **state) {
    (void)state;
    static holon_scan_timing_t timing;
    for (int64_t i = 1; i <= 1000; i++) {
        holon_timing_record(&timing, 1000 * i, i > 997);
    }
    assert_in_range(holon_timing_percentile(&timing, 0.5), 500000, 550000);
    assert_in_range(holon_timing_percentile(&timing, 0.99), 990000, 1000000);
    assert_int_equal(timing.overruns, 3);
    assert_int_equal(timing.worst, 1000000);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(hung_scan_trips_the_driver_until_a_later_reset),
        cmocka_unit_test(stopping_leaves_the_outputs_safe),
        cmocka_unit_test(jitter_is_told_to_within_a_tenth),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
