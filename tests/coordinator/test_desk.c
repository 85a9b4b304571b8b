/* Requests that reach a unit before its first scan. */
#include "support/stations.h"
#include "support/testing.h"

/* Starts a unit with its clock held, and hands it a goal. */
static holon_scenario_t *start_and_ask(holon_station_t *station) {
    holon_scenario_t *scenario =
        load_text("holon: 1\n"
                  "name: works\n"
                  "units:\n"
                  "  u:\n"
                  "    activities: {supply: {makes: {water: 1}, max: 9}}\n");
    open_station(station, scenario);
    assert_true(holon_station_start(station, (holon_pace_t){holon_wall(), 1, -1}, HOLON_LONGEST));
    Holon__Goal goal = HOLON__GOAL__INIT;
    goal.name = "town";
    Holon__Request request = HOLON__REQUEST__INIT;
    request.what_case = HOLON__REQUEST__WHAT_GOAL;
    request.goal = &goal;
    Holon__Envelope envelope = HOLON__ENVELOPE__INIT;
    envelope.complex = "works";
    envelope.recipient = "u";
    envelope.request = &request;
    holon_return_path_t path = {{1}, 1};
    holon_desk_take_request(station->desk, &(holon_visit_t){&envelope, &path, NULL});
    return scenario;
}

/* Returns what the unit logs of that goal. */
static const char *await_verdict(holon_station_t *station) {
    for (;;) {
        assert_true(holon_wall() < station->pace.origin + 60 * HOLON_SECOND);
        const Holon__Telemetry *telemetry = holon_station_turn(station, -1, -1)->telemetry;
        for (size_t i = 0; i < telemetry->n_notes; i++) {
            const Holon__Note *note = telemetry->notes[i];
            if (note->what_case == HOLON__NOTE__WHAT_TEXT && strstr(note->text, "command from")) {
                return note->text;
            }
        }
    }
}

static void a_goal_waits_for_the_first_scan(void **state) {
    (void)state;
    static holon_station_t station;
    holon_scenario_t *scenario = start_and_ask(&station);
    holon_station_turn(&station, -1, -1);
    holon_scanner_pace(station.scanner, (holon_pace_t){holon_wall(), 1, HOLON_NEVER});
    assert_ptr_equal(strstr(await_verdict(&station), "refuses"), NULL);
    holon_station_free(&station);
    holon_scenario_destroy(&scenario);
}

static void a_goal_is_refused_if_no_scan_comes(void **state) {
    (void)state;
    static holon_station_t station;
    holon_scenario_t *scenario = start_and_ask(&station);
    assert_non_null(strstr(await_verdict(&station), "its agents are not running"));
    holon_station_free(&station);
    holon_scenario_destroy(&scenario);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_goal_waits_for_the_first_scan),
        cmocka_unit_test(a_goal_is_refused_if_no_scan_comes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
