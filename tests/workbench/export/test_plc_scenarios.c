/* The exported programs of the shipped scenarios behave like their units, scan for scan. An
 * argument chooses scenarios by a pattern, and they then run to their end. */
#include <stdlib.h>
#include <string.h>

#include "support/plc/twin.h"
#include "support/testing.h"

enum { MOST_UNITS = 64 };

#ifdef __SANITIZE_ADDRESS__
enum { WHOLE = 6000, OPENING = 1000, RANDOM_SCANS = 400 };
#else
enum { WHOLE = 100000, OPENING = 11000, RANDOM_SCANS = 2000 };
#endif

typedef struct {
    const char *name;
    int scans; /* the most that are recorded */
} example_t;

static bool chosen;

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
    const example_t *example = *state;
    const char *name = example->name;
    char path[HOLON_NAME_BYTES] = "";
    holon_append(path, sizeof path, "scenarios/%s.yaml", name);
    holon_scenario_t *scenario = load_file(path);
    twin_export_t exports[MOST_UNITS];
    twin_t *twins[MOST_UNITS];
    int count = 0;
    holon_time_t end = HOLON_LONGEST;
    for (int i = 0; i < scenario->unit_count && count < MOST_UNITS; i++) {
        const holon_unit_def_t *def = scenario->units[i];
        if (def->output_channels + def->nets.place_count > 0) {
            exports[count] = twin_export(scenario, def);
            twins[count] = start(&exports[count], name, "recorded");
            end = holon_earlier(end, (chosen ? INT32_MAX : example->scans) * def->scan);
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

int main(int argc, char **argv) {
    static example_t examples[] = {{"wagons", WHOLE},
                                   {"metro", WHOLE},
                                   {"steam-generator", WHOLE},
                                   {"two-tanks", WHOLE},
                                   {"three-tanks", WHOLE},
                                   {"flour-transport", WHOLE},
                                   {"waterworks", WHOLE},
                                   {"plc/waterworks", WHOLE},
                                   {"two-tanks-constraints", WHOLE},
                                   {"delays", WHOLE},
                                   {"two-hand-control", WHOLE},
                                   {"immediate-loop", WHOLE},
                                   {"airlock/main", WHOLE},
                                   {"flour-trip", OPENING},
                                   {"flour-diverter-fault", OPENING},
                                   {"cascade", OPENING},
                                   {"biscuit-factory/main", OPENING},
                                   {"assembly-line", OPENING},
                                   {"stirred-reactor", OPENING}};
    struct CMUnitTest tests[HOLON_COUNT(examples)];
    for (int i = 0; i < HOLON_COUNT(examples); i++) {
        tests[i] = (struct CMUnitTest){.name = examples[i].name,
                                       .test_func = exports_behave_like_the_units,
                                       .initial_state = &examples[i]};
    }
    chosen = argc > 1;
    if (chosen) {
        cmocka_set_test_filter(argv[1]);
    }
    return cmocka_run_group_tests(tests, NULL, NULL);
}
