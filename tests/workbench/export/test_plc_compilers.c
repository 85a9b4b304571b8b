/* Forms that the standard allows, but that matiec or OpenPLC's copy of it cannot compile. */
#include <string.h>

#include "support/plc/twin.h"
#include "support/testing.h"

/* Returns the export of a net with a queue of timers, once it has run like its unit. */
static twin_export_t export_with(holon_scenario_t **scenario, const char *condition) {
    char text[600] = "";
    holon_append(text, sizeof text,
                 "holon: 1\nunits:\n  u:\n    inputs: {x: {}}\n"
                 "    outputs: {lamp: {type: bool, value: n.idle > 1}}\n"
                 "    nets:\n      n:\n        places: {idle: 3}\n        transitions:\n"
                 "          go: {from: idle, to: idle, takes: 300ms, when: '%s'}\n",
                 condition);
    *scenario = load_text(text);
    twin_export_t export = twin_export(*scenario, (*scenario)->units[0]);
    twin_t *twin = twin_new(&export, NULL);
    twin_shake(twin, 1, 500);
    assert_string_equal(twin->difference, "");
    assert_true(twin->changes > 4);
    twin_destroy(&twin);
    return export;
}

static const struct {
    const char *condition;
    int form;
    const char *from; /* where to start looking */
    const char *absent;
} CASES[] = {
    {"not (x > 1)", TWIN_LADDER, "<LD>", "typeName=\"NOT\""},
    {"rise(x > 1)", TWIN_TEXT, "\nCONFIGURATION", "holon_queue"},
    {"x > 1 or rise(n.idle > 2)", TWIN_TEXT, "holon_queue", "ended =>"},
    {"x * 1e-60 * 1e60 > 1", TWIN_TEXT, "FUNCTION_BLOCK", "E60"},
};

static void the_export_does_without_them(void **state) {
    (void)state;
    for (int i = 0; i < HOLON_COUNT(CASES); i++) {
        holon_scenario_t *scenario = NULL;
        twin_export_t export = export_with(&scenario, CASES[i].condition);
        const char *start = strstr(export.sources[CASES[i].form], CASES[i].from);
        if (start == NULL || strstr(start, CASES[i].absent) != NULL) {
            fail_msg("'%s' gives %s", CASES[i].condition, CASES[i].absent);
        }
        twin_export_free(&export);
        holon_scenario_destroy(&scenario);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_export_does_without_them)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
