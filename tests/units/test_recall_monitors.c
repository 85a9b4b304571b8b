#include "units/recall_monitors.h"

#include <string.h>

#include "support/testing.h"

static const holon_kept_t KEPT[] = {{"place", "n.idle", 2, 0, HOLON_KEEP_WARM},
                                    {"place", "n.busy", 1, 0, HOLON_KEEP_WARM},
                                    {"pending", "n.begin", 0.5, 2, HOLON_KEEP_WARM}};

/* Returns the monitor's tokens in a unit that is restored from KEPT, or -1 if that is refused. */
static int restored_tokens(int bound) {
    char text[400] = "";
    holon_append(text, sizeof text,
                 "holon: 1\nunits:\n  u:\n    nets:\n      n:\n"
                 "        places: {idle: 5, busy: 0, done: 0}\n"
                 "        transitions:\n"
                 "          begin: {from: idle, to: busy, takes: 1s}\n"
                 "          end: {from: busy, to: done}\n"
                 "        constraints: [busy <= %d]\n",
                 bound);
    holon_scenario_t *scenario = load_text(text);
    const holon_unit_def_t *def = holon_scenario_unit(scenario, "u");
    holon_unit_t *unit = holon_unit_new(def, 1);
    holon_recall_t *recall = holon_recall_new(unit);
    char why[200];
    int tokens = -1;
    if (holon_recall_fits(recall, KEPT, HOLON_COUNT(KEPT), why, sizeof why)) {
        holon_recall_restore(recall, KEPT, HOLON_COUNT(KEPT), HOLON_KEEP_WARM, 0);
        tokens = (int)holon_unit_state(unit)->frame.signals[def->nets.places[3].signal];
    } else {
        assert_non_null(strstr(why, "violates the constraint 'busy <= "));
    }
    holon_recall_destroy(&recall);
    holon_unit_destroy(&unit);
    holon_scenario_destroy(&scenario);
    return tokens;
}

static void monitor_follows_the_kept_marking_and_the_firings_under_way(void **state) {
    (void)state;
    assert_int_equal(restored_tokens(4), 1);
    assert_int_equal(restored_tokens(3), 0);
}

static void marking_that_violates_an_edited_constraint_is_refused(void **state) {
    (void)state;
    assert_int_equal(restored_tokens(2), -1);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(monitor_follows_the_kept_marking_and_the_firings_under_way),
        cmocka_unit_test(marking_that_violates_an_edited_constraint_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
