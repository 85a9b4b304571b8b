/* The exported programs of the shipped scenarios behave like their units, scan for scan. */
#include <stdlib.h>
#include <string.h>

#include "support/plc/twin.h"
#include "support/testing.h"

enum { MOST_UNITS = 64 };

#ifdef __SANITIZE_ADDRESS__
enum { RECORDED_SCANS = 3000, RANDOM_SCANS = 600 };
#else
enum { RECORDED_SCANS = 100000, RANDOM_SCANS = 2500 };
#endif

static twin_t *start(twin_export_t *export, const char *scenario, const char *inputs) {
    char name[HOLON_NAME_BYTES] = "";
    holon_append(name, sizeof name, "%.*s-%s-%s", (int)strcspn(scenario, "/"), scenario,
                 export->def->name, inputs);
    return twin_new(export, name);
}

/* Returns how often what was compared has changed. */
static long finish(twin_t *twin, const char *inputs) {
    if (twin->difference[0] != '\0') {
        fail_msg("%s on %s inputs, %s", twin->export->def->name, inputs, twin->difference);
    }
    long changes = twin->changes;
    twin_destroy(&twin);
    return changes;
}

static void exports_behave_like_the_units(void **state) {
    const char *name = *state;
    char path[HOLON_NAME_BYTES] = "";
    holon_append(path, sizeof path, "scenarios/%s.yaml", name);
    holon_scenario_t *scenario = load_file(path);
    twin_export_t exports[MOST_UNITS];
    twin_t *twins[MOST_UNITS];
    int count = 0;
    holon_time_t end = HOLON_NEVER;
    for (int i = 0; i < scenario->unit_count && count < MOST_UNITS; i++) {
        const holon_unit_def_t *def = scenario->units[i];
        if (def->output_channels + def->nets.place_count > 0) {
            exports[count] = twin_export(scenario, def);
            twins[count] = start(&exports[count], name, "recorded");
            end = holon_earlier(end, RECORDED_SCANS * def->scan);
            count++;
        }
    }
    assert_true(count > 0);
    twin_follow(twins, count, holon_seconds(end));
    long changes = 0;
    for (int i = 0; i < count; i++) {
        assert_true(twins[i]->scans > 0 || twins[i]->difference[0] != '\0');
        changes += finish(twins[i], "recorded");
        twin_t *twin = start(&exports[i], name, "random");
        twin_shake(twin, (uint64_t)i, RANDOM_SCANS);
        finish(twin, "random");
        twin_export_free(&exports[i]);
    }
    assert_true(changes > 0);
    holon_scenario_destroy(&scenario);
}

#define SCENARIO(file)                                                                             \
    { .name = (file), .test_func = exports_behave_like_the_units, .initial_state = (file) }

int main(int argc, char **argv) {
    const struct CMUnitTest tests[] = {
        SCENARIO("wagons"),           SCENARIO("metro"),
        SCENARIO("steam-generator"),  SCENARIO("two-tanks"),
        SCENARIO("three-tanks"),      SCENARIO("two-tanks-constraints"),
        SCENARIO("flour-transport"),  SCENARIO("flour-trip"),
        SCENARIO("waterworks"),       SCENARIO("flour-diverter-fault"),
        SCENARIO("delays"),           SCENARIO("cascade"),
        SCENARIO("two-hand-control"), SCENARIO("biscuit-factory/main"),
        SCENARIO("immediate-loop"),   SCENARIO("airlock/main"),
        SCENARIO("assembly-line"),    SCENARIO("stirred-reactor"),
        SCENARIO("plc/waterworks"),
    };
    if (argc > 1) {
        cmocka_set_test_filter(argv[1]);
    }
    return cmocka_run_group_tests(tests, NULL, NULL);
}
