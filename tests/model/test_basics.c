/* The small parts that the rest stands on: heap, names, suggestions, memory, random numbers,
 * durations and text. */
#include "support/testing.h"

#include <stdlib.h>
#include <string.h>

#include "model/heap.h"
#include "model/random.h"
#include "model/suggest.h"

static void heap_orders_by_time_then_rank_then_serial(void **state) {
    holon_heap_t heap = {0};
    (void)state;
    for (int i = 0; i < 1000; i++) {
        int key = i * 377 % 1000;
        holon_heap_push(&heap, (holon_due_t){key / 100, key / 10 % 10, key % 10, NULL});
    }
    for (int i = 0; i < 1000; i++) {
        assert_int_equal(holon_heap_next(&heap), i / 100);
        holon_due_t due = holon_heap_pop(&heap);
        assert_int_equal(due.time * 100 + due.rank * 10 + due.serial, i);
    }
    assert_int_equal(holon_heap_next(&heap), HOLON_NEVER);
    holon_heap_free(&heap);
}

static void names_keep_their_order_and_their_first_value(void **state) {
    holon_arena_t *arena = holon_arena_new();
    holon_names_t *names = holon_names_new(arena);
    (void)state;
    for (int i = 0; i < 1000; i++) {
        char *name = holon_arena_format(arena, "n%d", i);
        assert_true(holon_names_add(names, name, name));
    }
    assert_false(holon_names_add(names, "n7", NULL));
    assert_int_equal(holon_names_count(names), 1000);
    assert_string_equal(holon_names_get(names, "n7"), "n7");
    assert_string_equal(holon_names_name(names, 999), "n999");
    assert_int_equal(holon_names_find(names, "n500"), 500);
    assert_int_equal(holon_names_find(names, "n1000"), -1);
    holon_arena_destroy(&arena);
}

static void suggestion_is_the_closest_word_or_none(void **state) {
    static const char *const known[] = {"levels", "level", "flow", "duty.idle"};
    static const char *const cases[][2] = {{"levl", "level"},    {"flwo", "flow"},
                                           {"FLOW", "flow"},     {"idle", "duty.idle"},
                                           {"pressure", "none"}, {"slot", "none"}};
    (void)state;
    for (int i = 0; i < HOLON_COUNT(cases); i++) {
        holon_suggestion_t suggestion = {.wanted = cases[i][0]};
        for (int j = 0; j < HOLON_COUNT(known); j++) {
            holon_suggestion_consider(&suggestion, known[j]);
        }
        assert_string_equal(suggestion.best != NULL ? suggestion.best : "none", cases[i][1]);
    }
}

static void arena_gives_zeroed_aligned_memory_of_any_size(void **state) {
    holon_arena_t *arena = holon_arena_new();
    (void)state;
    for (size_t size = 1; size < 200000; size *= 3) {
        char *bytes = holon_arena_alloc(arena, size, 1);
        assert_int_equal((uintptr_t)bytes % _Alignof(max_align_t), 0);
        assert_int_equal(bytes[0] | bytes[size - 1], 0);
        memset(bytes, 1, size);
    }
    holon_arena_destroy(&arena);
    assert_null(arena);
}

static void growing_array_keeps_its_items(void **state) {
    int *items = NULL;
    (void)state;
    for (int i = 0; i < 100; i++) {
        items = holon_grow(items, i, sizeof *items);
        items[i] += i;
    }
    for (int i = 0; i < 100; i++) {
        assert_int_equal(items[i], i);
    }
    free(items);
}

static void appended_text_is_cut_between_characters(void **state) {
    char text[8] = "a";
    (void)state;
    holon_append(text, sizeof text, "%s", "éééé");
    assert_string_equal(text, "aé...");
}

static void generator_matches_the_published_splitmix64(void **state) {
    holon_random_t random = {1234567};
    (void)state;
    assert_int_equal(holon_random_next(&random), UINT64_C(6457827717110365317));
    assert_int_equal(holon_random_next(&random), UINT64_C(3203168211198807973));
}

static void stream_depends_on_seed_owner_and_name(void **state) {
    uint64_t first = holon_random_stream(1, "ab", "c").state;
    (void)state;
    assert_int_equal(holon_random_stream(1, "ab", "c").state, first);
    assert_int_not_equal(holon_random_stream(2, "ab", "c").state, first);
    assert_int_not_equal(holon_random_stream(1, "a", "bc").state, first);
}

static void draws_have_the_moments_of_their_distributions(void **state) {
    enum { DRAWS = 50000 };
    holon_random_t random = {1};
    double sums[4] = {0};
    (void)state;
    for (int i = 0; i < DRAWS; i++) {
        double normal = holon_random_normal(&random);
        sums[0] += normal;
        sums[1] += normal * normal;
        sums[2] += holon_random_uniform(&random);
        sums[3] += holon_random_below(&random, 3);
    }
    assert_near(sums[0] / DRAWS, 0, 0.02);
    assert_near(sums[1] / DRAWS, 1, 0.03);
    assert_near(sums[2] / DRAWS, 0.5, 0.01);
    assert_near(sums[3] / DRAWS, 1, 0.02);
}

static void duration_needs_a_unit_unless_it_is_zero(void **state) {
    static const struct {
        const char *text;
        holon_time_t ms; /* -1 if it is refused */
    } cases[] = {{"700ms", 700},   {"1.5 min", 90000}, {".5s", 500}, {"2h", 7200000},
                 {"1d", 86400000}, {"0", 0},           {"5", -1},    {"-1s", -1},
                 {"1,5s", -1},     {"s", -1},          {"", -1},     {"1e99d", -1}};
    (void)state;
    for (int i = 0; i < HOLON_COUNT(cases); i++) {
        holon_time_t time = -HOLON_MILLISECOND;
        assert_int_equal(holon_duration_parse(cases[i].text, &time), cases[i].ms >= 0);
        assert_int_equal(time, cases[i].ms * HOLON_MILLISECOND);
    }
}

static void seconds_out_of_range_are_held_at_the_ends(void **state) {
    (void)state;
    assert_int_equal(holon_time_from_seconds(NAN), 0);
    assert_int_equal(holon_time_from_seconds(-1), 0);
    assert_int_equal(holon_time_from_seconds(INFINITY), HOLON_LONGEST);
}

static void text_is_decoded_or_refused_with_a_cause(void **state) {
    static const struct {
        const char *bytes;
        size_t size;
        const char *result;
    } cases[] = {{"", 0, ""},
                 {"\xE9\x80\r\n\r\x1a", 6, "é€\n\n"},
                 {"\xFE\xFF\0\xE9", 4, "é"},
                 {"\xEF\xBB\xBFx\xC2\xA0", 6, "x "},
                 {"\xFF\xFEx", 3, "these bytes are not valid UTF-16LE; save the file as UTF-8"},
                 {"xy\1", 3, "a control character stands here; is this a text file?"}};
    (void)state;
    for (int i = 0; i < HOLON_COUNT(cases); i++) {
        holon_arena_t *arena = holon_arena_new();
        holon_diagnostics_t *diagnostics = holon_diagnostics_new();
        const char *text = holon_source_decode(
            arena, &(holon_source_t){"f", cases[i].bytes, cases[i].size}, diagnostics);
        assert_string_equal(text != NULL ? text : holon_diagnostics_at(diagnostics, 0)->message,
                            cases[i].result);
        holon_diagnostics_destroy(&diagnostics);
        holon_arena_destroy(&arena);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(heap_orders_by_time_then_rank_then_serial),
        cmocka_unit_test(names_keep_their_order_and_their_first_value),
        cmocka_unit_test(suggestion_is_the_closest_word_or_none),
        cmocka_unit_test(arena_gives_zeroed_aligned_memory_of_any_size),
        cmocka_unit_test(growing_array_keeps_its_items),
        cmocka_unit_test(appended_text_is_cut_between_characters),
        cmocka_unit_test(generator_matches_the_published_splitmix64),
        cmocka_unit_test(stream_depends_on_seed_owner_and_name),
        cmocka_unit_test(draws_have_the_moments_of_their_distributions),
        cmocka_unit_test(duration_needs_a_unit_unless_it_is_zero),
        cmocka_unit_test(seconds_out_of_range_are_held_at_the_ends),
        cmocka_unit_test(text_is_decoded_or_refused_with_a_cause),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
