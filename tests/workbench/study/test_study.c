#include "support/testing.h"

#include <stdlib.h>
#include <string.h>

#include "workbench/study/rows.h"
#include "workbench/study/summary.h"

/* Three settings with two seeds each. */
static holon_study_t start(const holon_scenario_t *scenario) {
    static const char *values[] = {"1", "=a,\"b\"", "-3"};
    static const char *seeds[] = {"1", "2"};
    static holon_factor_t factor = {"k", {values, HOLON_COUNT(values)}};
    holon_study_t study = {.arena = holon_arena_new(),
                           .scenario = scenario,
                           .factors = &factor,
                           .factor_count = 1,
                           .seeds = {seeds, HOLON_COUNT(seeds)},
                           .has_aim = true};
    assert_null(holon_study_count(&study));
    assert_null(holon_study_begin(&study));
    return study;
}

static void fill(holon_study_t *study, const double *figures, const char *note) {
    for (int i = 0; i < study->run_count; i++) {
        holon_study_record(study, i, (holon_run_t){HOLON_RUN_OK, 3600 + i, i, note}, &figures[i]);
    }
}

static void quantiles_equal_the_tables(void **state) {
    static const double table[][2] = {{1, 12.706204736},   {2, 4.302652730},  {3, 3.182446305},
                                      {9, 2.262157163},    {30, 2.042272456}, {120, 1.979930405},
                                      {99999, 1.959987708}};
    (void)state;
    for (int i = 0; i < HOLON_COUNT(table); i++) {
        assert_near(holon_student_95((int)table[i][0]), table[i][1], 1e-8);
    }
}

static void the_first_setting_within_the_interval_is_best(void **state) {
    static const struct {
        double figures[6];
        bool lowest;
        int setting;
        int ties;
        bool exact;
    } cases[] = {
        {{1, 1, 5, 5, 5, 5}, false, 1, 1, true},
        {{1, 1, 5, 5, 5.4, 5.6}, false, 1, 1, false},
        {{1, 1, 5, 5, 5.49, 5.51}, false, 2, 0, true},
        {{3, 3, 2, 2, 4, 4}, true, 1, 0, true},
        {{1, 1, 9, NAN, 2, 2}, false, 2, 0, true},
        {{NAN, 1, 9, NAN, NAN, NAN}, false, -1, 0, true},
    };
    for (int i = 0; i < HOLON_COUNT(cases); i++) {
        holon_study_t study = start(*state);
        study.aim.lowest = cases[i].lowest;
        fill(&study, cases[i].figures, "");
        holon_best_t best = holon_study_best(&study);
        assert_int_equal(best.setting, cases[i].setting);
        assert_int_equal(best.tie_count, cases[i].ties);
        assert_int_equal(best.exact, cases[i].exact);
        holon_arena_destroy(&study.arena);
    }
}

static char *text_of(const holon_study_t *study) {
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    holon_rows_write_all(out, study);
    (void)fclose(out);
    return text;
}

static void a_file_cut_at_any_byte_gives_its_whole_rows(void **state) {
    holon_study_t whole = start(*state);
    fill(&whole, (double[]){0.1 + 0.2, NAN, -1e-310, 1e300 / 3, 0, M_PI}, "@x; \"y\",\nz");
    char *text = text_of(&whole);
    assert_non_null(strstr(text, "\n1,1,1,ok,0.30000000000000004,3600,0000000000000000,\"'@x; "));
    assert_non_null(strstr(text, "\n3,\"'=a,\"\"b\"\"\",1,ok,"));
    size_t kept = strcspn(text, "\n") + 1;
    for (size_t size = 1; size <= strlen(text); size++) {
        kept = text[size] == '\n' ? size + 1 : kept;
        holon_study_t part = start(*state);
        FILE *in = fmemopen(text, size, "r");
        assert_null(holon_rows_read(in, &part, false).problem);
        (void)fclose(in);
        char *again = text_of(&part);
        assert_int_equal(strlen(again), kept);
        assert_memory_equal(again, text, kept);
        free(again);
        holon_arena_destroy(&part.arena);
    }
    free(text);
    holon_arena_destroy(&whole.arena);
}

static int load(void **state) {
    *state = load_text("holon: 1\nunits: {u: {}}\nmetrics: {m: {final: 1}}\n");
    return 0;
}

static int unload(void **state) {
    holon_scenario_destroy((holon_scenario_t **)state);
    return 0;
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(quantiles_equal_the_tables),
        cmocka_unit_test(the_first_setting_within_the_interval_is_best),
        cmocka_unit_test(a_file_cut_at_any_byte_gives_its_whole_rows)};
    return cmocka_run_group_tests(tests, load, unload);
}
