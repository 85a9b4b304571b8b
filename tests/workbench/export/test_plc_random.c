/* The exported programs of random units behave like them, scan for scan. The arguments FIRST COUNT
 * choose other seeds, and a third some of the tests. */
#include <malloc.h>
#include <stdlib.h>
#include <string.h>

#include "support/plc/random_logic.h"
#include "support/plc/twin.h"
#include "support/testing.h"

#ifdef __SANITIZE_ADDRESS__
enum { THINNING = 5 };
#else
enum { THINNING = 1 };
#endif

enum { SCANS = 400 };

static long first_seed = 1;
static long chosen_count;

/* Returns how often what was compared has changed, or -1 for a difference. */
static long check(const random_unit_t *unit, const char *family, long seed) {
    char name[64] = "";
    holon_append(name, sizeof name, "random-%s-%ld", family, seed);
    holon_scenario_t *scenario = load_text(unit->text);
    twin_export_t export = twin_export(scenario, scenario->units[0]);
    char problem[sizeof export.refusal + 600] = "";
    long changes = 0;
    holon_append(problem, sizeof problem, "%s", export.refusal);
    if (export.project != NULL) {
        twin_t *twin = twin_new(&export, name);
        twin_shake(twin, (uint64_t)seed, SCANS);
        holon_append(problem, sizeof problem, "%s", twin->difference);
        changes = twin->changes;
        twin_destroy(&twin);
    }
    if (problem[0] != '\0') {
        (void)fprintf(stderr, "%s: %s\n%s", name, problem, chosen_count == 1 ? unit->text : "");
    }
    twin_export_free(&export);
    holon_scenario_destroy(&scenario);
    return problem[0] != '\0' ? -1 : changes;
}

static void check_family(void (*write)(random_unit_t *, uint64_t), const char *family, long count) {
    count = chosen_count > 0 ? chosen_count : count / THINNING;
    long differing = 0;
    long lively = 0;
    for (long seed = first_seed; seed < first_seed + count; seed++) {
        random_unit_t unit;
        write(&unit, (uint64_t)seed);
        long changes = check(&unit, family, seed);
        differing += changes < 0;
        lively += changes > SCANS / 8;
    }
    assert_int_equal(differing, 0);
    assert_in_range(lively, count / 2, count);
}

static void write_supervisor(random_unit_t *unit, uint64_t seed) {
    random_unit_write(unit, seed, seed % 4 != 0, 4);
}

static void nets_behave_alike(void **state) {
    (void)state;
    check_family(random_logic_nets, "nets", 200);
}

static void units_with_actuators_behave_alike(void **state) {
    (void)state;
    check_family(write_supervisor, "units", 40);
}

static void loops_and_arithmetic_agree_within_rounding(void **state) {
    (void)state;
    check_family(random_logic_loops, "loops", 30);
}

static void parts_that_read_each_other_keep_their_order(void **state) {
    (void)state;
    check_family(random_logic_tangle, "tangles", 20);
}

static void of_two_orders_that_of_the_later_round_wins(void **state) {
    (void)state;
    random_unit_t unit = {
        .text =
            "holon: 1\nunits:\n  u:\n    inputs: {x: {type: bool}}\n"
            "    actuators: {m: {kind: motor}}\n    nets:\n      n:\n        places: {a: 1, b: 0}\n"
            "        transitions:\n          second: {from: b, to: a, do: m.start}\n"
            "          first: {from: a, to: b, when: rise(x), do: m.stop}\n"};
    assert_true(check(&unit, "orders", 1) > 0);
}

static void the_control_reads_the_terms_of_an_offer_as_the_last_scan_left_them(void **state) {
    (void)state;
    random_unit_t unit = {
        .text = "holon: 1\nunits:\n  u:\n    params: {price: 2}\n    inputs: {x: {}}\n"
                "    outputs:\n      most: {value: a.max, safe: 7}\n      dear: {value: a.cost}\n"
                "      open: {type: bool, value: b.max > x}\n    activities:\n"
                "      a: {makes: {w: 'min(a.max, 9)'}, max: 5 - x, cost: price, fallback: a.max}\n"
                "      b: {makes: {w: 1}, cost: 'if on_delay(x > 1, 200ms) then a.max else 1'}\n"};
    assert_true(check(&unit, "terms", 1) > 0);
}

/* Returns how many of the places where `from` stands give a difference once it reads `to`. */
static int mutants_caught(twin_export_t *export, int form, const char *from, const char *to) {
    const char *source = export->sources[form];
    int caught = 0;
    int tried = 0;
    for (const char *at = strstr(source, from); at != NULL && tried++ < 12;
         at = strstr(at + 1, from)) {
        export->sources[form] = holon_arena_format(export->arena, "%.*s%s%s", (int)(at - source),
                                                   source, to, at + strlen(from));
        twin_t *twin = twin_new(export, NULL);
        twin_shake(twin, 1, SCANS);
        caught +=
            strstr(twin->difference, form == TWIN_TEXT ? "in the text" : "in the ladder") != NULL;
        twin_destroy(&twin);
    }
    export->sources[form] = source;
    return caught;
}

static void a_changed_program_is_found_out(void **state) {
    (void)state;
    holon_scenario_t *scenario = load_text(
        "holon: 1\nunits:\n  u:\n    inputs: {x: {type: bool}, y: {type: bool}}\n"
        "    outputs: {lamp: {type: bool, value: n.busy and not y}}\n"
        "    nets:\n      n:\n        places: {idle: 3, busy: 0, once: 1, twice: 0}\n"
        "        transitions:\n          start: {from: idle, to: busy, when: rise(x) and not y}\n"
        "          end: {from: busy, to: idle, after: 300ms}\n"
        "          flip: {from: once, to: twice, when: y}\n"
        "          flop: {from: twice, to: once, when: not y}\n");
    twin_export_t export = twin_export(scenario, scenario->units[0]);
    assert_int_equal(mutants_caught(&export, TWIN_TEXT, " AND ", " AND "), 0);
    assert_true(mutants_caught(&export, TWIN_TEXT, " AND ", " OR ") > 0);
    assert_true(mutants_caught(&export, TWIN_TEXT, "NOT ", "") > 0);
    assert_true(mutants_caught(&export, TWIN_TEXT, ":= FALSE", ":= TRUE") > 0);
    assert_true(mutants_caught(&export, TWIN_LADDER, "negated=\"true\"", "") > 0);
    assert_true(mutants_caught(&export, TWIN_LADDER, "storage=\"reset\"", "storage=\"set\"") > 0);
    assert_true(mutants_caught(&export, TWIN_LADDER, "typeName=\"SUB\"", "typeName=\"ADD\"") > 0);
    twin_export_free(&export);
    holon_scenario_destroy(&scenario);
}

int main(int argc, char **argv) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(nets_behave_alike),
        cmocka_unit_test(units_with_actuators_behave_alike),
        cmocka_unit_test(loops_and_arithmetic_agree_within_rounding),
        cmocka_unit_test(parts_that_read_each_other_keep_their_order),
        cmocka_unit_test(of_two_orders_that_of_the_later_round_wins),
        cmocka_unit_test(the_control_reads_the_terms_of_an_offer_as_the_last_scan_left_them),
        cmocka_unit_test(a_changed_program_is_found_out),
    };
    /* Each unit takes the memory of the last, so the system need not clear it again. */
    mallopt(M_TRIM_THRESHOLD, 1 << 28);
    mallopt(M_MMAP_THRESHOLD, 1 << 24);
    if (argc > 3) {
        cmocka_set_test_filter(argv[3]);
    }
    if (argc > 2) {
        first_seed = strtol(argv[1], NULL, 10);
        chosen_count = strtol(argv[2], NULL, 10);
    }
    return cmocka_run_group_tests(tests, NULL, NULL);
}
