#include "support/testing.h"

#include <string.h>

#include "model/range.h"

static void read_out(const char *text, char *found, size_t size) {
    holon_arena_t *arena = holon_arena_new();
    holon_values_t values = {0};
    const char *problem = holon_values_read(arena, text, &values);
    problem = problem != NULL ? problem : holon_values_check(arena, &values);
    for (int i = 0; problem == NULL && i < values.count; i++) {
        holon_append(found, size, "%s%s", i > 0 ? "|" : "", values.items[i]);
    }
    holon_append(found, size, "%s", problem != NULL ? problem : "");
    holon_arena_destroy(&arena);
}

static void ranges_and_lists_are_written_out(void **state) {
    static const char *const cases[][2] = {
        {"1..3", "1|2|3"},
        {"1:3", "1|2|3"},
        {"3 to 1", "3|2|1"},
        {"[1, 4..5 ,true]", "1|4|5|true"},
        {"0.1..0.5 step 0.1", "0.1|0.2|0.3|0.4|0.5"},
        {"-0.3:0.1:0.1", "-0.3|-0.2|-0.1|0|0.1"},
        {"1..6 by 2", "1|3|5"},
        {"500ms..1s step 250ms", "500ms|750ms|1000ms"},
        {"0..2min", "0min|1min|2min"},
        {"0%..10% step 5%", "0%|5%|10%"},
        {"9007199254740990..9007199254740991", "9007199254740990|9007199254740991"},
        {"min(a, 2),-1", "min(a, 2)|-1"},
    };
    (void)state;
    for (int i = 0; i < HOLON_COUNT(cases); i++) {
        char found[200] = "";
        read_out(cases[i][0], found, sizeof found);
        assert_string_equal(found, cases[i][1]);
    }
}

static void doubtful_ranges_are_refused(void **state) {
    static const char *const cases[][2] = {
        {"", "missing"},
        {"1,,2", "missing"},
        {"1-6", "two dots"},
        {"1...6", "two dots"},
        {"0.5..2", "needs a step"},
        {"500ms..2s", "needs a step"},
        {"1..5s", "its unit"},
        {"1..5 step 0", "zero"},
        {"1:2:10", "larger than"},
        {"1..x", "'x' is not"},
        {"1..1e9", "limit"},
        {"-1e308..1e308", "limit"},
        {"60s,1min", "comes twice"},
    };
    (void)state;
    for (int i = 0; i < HOLON_COUNT(cases); i++) {
        char found[200] = "";
        read_out(cases[i][0], found, sizeof found);
        if (strstr(found, cases[i][1]) == NULL) {
            fail_msg("'%s' gave '%s'", cases[i][0], found);
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(ranges_and_lists_are_written_out),
                                       cmocka_unit_test(doubtful_ranges_are_refused)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
