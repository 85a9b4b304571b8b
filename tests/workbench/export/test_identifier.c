#include "support/testing.h"

#include <regex.h>
#include <string.h>
#include <strings.h>

#include "workbench/export/plc/identifier.h"

/* The names are taken one after the other; each is followed by what it must become. */
static void check(const char *const *pairs, int count) {
    holon_arena_t *arena = holon_arena_new();
    holon_names_t *taken = holon_names_new(arena);
    for (int i = 0; i < count; i += 2) {
        assert_string_equal(holon_plc_identifier(arena, taken, pairs[i]), pairs[i + 1]);
    }
    holon_arena_destroy(&arena);
}

static void a_name_stays_as_close_as_it_can(void **state) {
    (void)state;
    const char *const pairs[] = {"M35.motor.running",
                                 "M35_motor_running",
                                 "niveau_élevé",
                                 "niveau_eleve",
                                 "уровень",
                                 "uroven",
                                 "Щит",
                                 "Shchit",
                                 "Größe",
                                 "Grosse",
                                 "ΔP",
                                 "DP",
                                 "Łódź",
                                 "Lodz",
                                 "e\xCC\x81tat",
                                 "etat",
                                 "水",
                                 "u6C34",
                                 "a__b_",
                                 "a_b",
                                 "_c",
                                 "c",
                                 "_",
                                 "n",
                                 "_1",
                                 "n1",
                                 "end_stop",
                                 "end_stop",
                                 "time_to_fill",
                                 "time_to_fill",
                                 "max_level",
                                 "max_level",
                                 "level_max",
                                 "level_max"};
    check(pairs, HOLON_COUNT(pairs));
}

static void a_reserved_word_gains_a_suffix(void **state) {
    (void)state;
    const char *const pairs[] = {"step",
                                 "step_x",
                                 "On",
                                 "On_x",
                                 "limit",
                                 "limit_x",
                                 "dt",
                                 "dt_x",
                                 "pid",
                                 "pid_x",
                                 "eof",
                                 "eof_x",
                                 "NULL",
                                 "NULL_x",
                                 "end.if",
                                 "end_if_x",
                                 "int_to_real",
                                 "int_to_real_x",
                                 "time_of_day_to_dint",
                                 "time_of_day_to_dint_x",
                                 "max.time",
                                 "max_time_x",
                                 "line.max",
                                 "line_max_x",
                                 "m_pi_2",
                                 "m_pi_2_x",
                                 "мин",
                                 "min_x",
                                 "_en_",
                                 "en_x"};
    check(pairs, HOLON_COUNT(pairs));
}

static void names_that_would_be_the_same_are_numbered(void **state) {
    (void)state;
    const char *const pairs[] = {"a.b",     "a_b",     "a_b_2",   "a_b_2",    "A_B",
                                 "A_B_3",   "step_x",  "step_x",  "step",     "step_x_2",
                                 "m_sqrt1", "m_sqrt1", "M_sqrt1", "M_sqrt1_3"};
    check(pairs, HOLON_COUNT(pairs));
}

static void any_bytes_make_a_valid_identifier_of_their_own(void **state) {
    (void)state;
    static const char *const PIECES[] = {"a", "A", "_",    ".",    "7", "é",
                                         "ь", "Я", "\xE6", "\x80", "水"};
    holon_arena_t *arena = holon_arena_new();
    holon_names_t *taken = holon_names_new(arena);
    regex_t valid;
    assert_int_equal(regcomp(&valid, "^[A-Za-z](_?[A-Za-z0-9])*$", REG_EXTENDED | REG_NOSUB), 0);
    const char *names[300];
    unsigned seed = 1;
    for (int i = 0; i < HOLON_COUNT(names); i++) {
        char wanted[1000] = "";
        for (int pieces = i % 50 == 1 ? 300 : i % 6; pieces > 0; pieces--) {
            seed = seed * 1103515245U + 12345U;
            holon_append(wanted, sizeof wanted, "%s", PIECES[(seed >> 16) % HOLON_COUNT(PIECES)]);
        }
        names[i] = holon_plc_identifier(arena, taken, wanted);
        assert_int_equal(regexec(&valid, names[i], 0, NULL, 0), 0);
        for (int other = 0; other < i; other++) {
            assert_int_not_equal(strcasecmp(names[i], names[other]), 0);
        }
    }
    regfree(&valid);
    holon_arena_destroy(&arena);
}

static void text_is_appended_in_ascii_and_cut_to_fit(void **state) {
    (void)state;
    char text[40] = "1: ";
    holon_plc_transliterate("Cœur ≥ 5 m³ – «Ёж»", text, sizeof text);
    assert_string_equal(text, "1: Coeur >= 5 m3 - \"Yozh\"");
    char small[8] = "";
    holon_plc_transliterate("щщщщ", small, sizeof small);
    assert_string_equal(small, "shch...");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_name_stays_as_close_as_it_can),
        cmocka_unit_test(a_reserved_word_gains_a_suffix),
        cmocka_unit_test(names_that_would_be_the_same_are_numbered),
        cmocka_unit_test(any_bytes_make_a_valid_identifier_of_their_own),
        cmocka_unit_test(text_is_appended_in_ascii_and_cut_to_fit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
