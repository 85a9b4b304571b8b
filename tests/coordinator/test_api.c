/* The public C API, used as a program would. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "holon/holon.h"
#include "support/testing.h"

#define SIM_TEST(test) cmocka_unit_test_teardown(test, close_sim)

static const char WATERWORKS[] = "scenarios/waterworks.yaml";
static const char SHOP[] = "scenarios/machine-shop.yaml";

static int close_sim(void **state) {
    holon_sim_t *sim = *state;
    holon_sim_close(&sim);
    *state = sim;
    return 0;
}

static holon_sim_t *open_file(void **state, const char *path) {
    char errors[1000];
    close_sim(state);
    *state = holon_sim_open(path, NULL, errors, sizeof errors);
    assert_string_equal(errors, "");
    return *state;
}

static holon_sim_t *open_text(void **state, const char *text) {
    char path[] = "/tmp/holon-api-XXXXXX";
    int file = mkstemp(path);
    assert_int_equal(write(file, text, strlen(text)), strlen(text));
    close(file);
    holon_sim_t *sim = open_file(state, path);
    unlink(path);
    return sim;
}

static double value_at(holon_sim_t *sim, double seconds, const char *name) {
    holon_sim_run_until(sim, seconds);
    return holon_sim_read(sim, holon_sim_signal(sim, name));
}

static void the_version_has_three_parts(void **state) {
    (void)state;
    const char *version = holon_version();
    assert_int_equal(strspn(version, "0123456789."), strlen(version));
    assert_ptr_not_equal(strchr(version, '.'), strrchr(version, '.'));
}

static void a_failed_load_says_why_within_the_buffer(void **state) {
    (void)state;
    char errors[300];
    assert_null(holon_sim_open("absent.yaml", NULL, errors, sizeof errors));
    assert_non_null(strstr(errors, "absent.yaml"));
    assert_null(holon_sim_open("absent.yaml", NULL, errors, 5));
    assert_int_equal(strlen(errors), 4);
    assert_null(holon_sim_open("absent.yaml", NULL, NULL, 0));
    assert_null(holon_sim_open(NULL, NULL, errors, sizeof errors));
    assert_non_null(strstr(errors, "no scenario"));
    assert_null(holon_sim_open(SHOP, (const char *[]){"nonsense=1", NULL}, errors, sizeof errors));
    assert_non_null(strstr(errors, "nonsense"));
}

static void settings_replace_values(void **state) {
    *state = holon_sim_open(WATERWORKS, (const char *[]){"town.water=70", NULL}, NULL, 0);
    assert_near(value_at(*state, 2, "south.supply.rate"), 10, 1e-6);
}

static void a_step_is_one_scan(void **state) {
    holon_sim_t *sim = open_file(state, WATERWORKS);
    for (int i = 0; i < 20; i++) {
        assert_int_equal(holon_sim_step(sim), HOLON_SIM_RUNNING);
        assert_near(holon_sim_time(sim), 0.1 * i, 1e-9);
    }
    holon_sim_run_until(sim, 1);
    holon_sim_run_until(sim, NAN);
    assert_near(holon_sim_time(sim), 1.9, 1e-9);
}

static void the_status_tells_how_it_ended(void **state) {
    holon_sim_t *sim = open_file(state, SHOP);
    assert_int_equal(holon_sim_run_until(sim, INFINITY), HOLON_SIM_PASSED);
    assert_int_equal(holon_sim_step(sim), HOLON_SIM_PASSED);
    assert_near(holon_sim_time(sim), 12, 1e-9);
    sim = open_text(state,
                    "{holon: 1, duration: 1s, units: {u: {}}, expect: [{always: time < 0.5}]}");
    assert_int_equal(holon_sim_run_until(sim, 1), HOLON_SIM_UNMET);
    sim = open_text(state, "holon: 1\n"
                           "duration: 9s\n"
                           "units: {u: {plant: {states: {x: {initial: 1, rate: x * x}}}}}\n");
    assert_int_equal(holon_sim_run_until(sim, 5), HOLON_SIM_FAILED);
}

static void every_name_leads_back_to_its_handle(void **state) {
    holon_sim_t *sim = open_file(state, WATERWORKS);
    char name[200];
    int named = 0;
    for (int i = 0; i < holon_sim_signal_count(sim); i++) {
        if (holon_sim_signal_name(sim, i, name, sizeof name)) {
            assert_int_equal(holon_sim_signal(sim, name), i);
            named++;
        }
    }
    assert_true(named > 50);
}

static void bad_arguments_are_refused(void **state) {
    holon_sim_t *sim = open_file(state, WATERWORKS);
    char name[20];
    const int handles[] = {-1, holon_sim_signal_count(sim)};
    for (int i = 0; i < HOLON_COUNT(handles); i++) {
        assert_true(isnan(holon_sim_read(sim, handles[i])));
        assert_false(holon_sim_write(sim, handles[i], 1));
        assert_false(holon_sim_signal_name(sim, handles[i], name, sizeof name));
    }
    const char *names[] = {NULL, "", "nobody", "north.nothing"};
    for (int i = 0; i < HOLON_COUNT(names); i++) {
        assert_int_equal(holon_sim_signal(sim, names[i]), -1);
        assert_false(holon_sim_command(sim, names[i]));
        assert_false(holon_sim_set_strategy(sim, names[i], &(holon_strategy_t){0}));
        assert_int_equal(holon_sim_input_channel(sim, names[i], "flow"), -1);
        assert_int_equal(holon_sim_output_channel(sim, "north", names[i]), -1);
    }
    assert_false(holon_sim_signal_name(sim, holon_sim_signal(sim, "north.flow"), NULL, 9));
    assert_false(holon_sim_set_strategy(sim, "north", NULL));
    assert_false(holon_sim_set_driver(sim, "north", NULL));
    assert_false(holon_sim_set_driver(sim, "north", &(holon_driver_t){0}));
    assert_false(holon_sim_write(sim, holon_sim_signal(sim, "north.size"), NAN));
    assert_false(holon_sim_write(sim, holon_sim_signal(sim, "north.supply.rate"), 1));
    assert_false(holon_sim_write(sim, holon_sim_signal(sim, "town.water"), -1));
    assert_false(holon_sim_write(sim, holon_sim_signal(sim, "town.met"), 1));
    holon_sim_step(sim);
    assert_false(holon_sim_set_strategy(sim, "north", &(holon_strategy_t){0}));
}

static void writes_and_commands_reach_the_agreement(void **state) {
    holon_sim_t *sim = open_file(state, WATERWORKS);
    assert_true(holon_sim_write(sim, holon_sim_signal(sim, "town.water"), 80));
    assert_near(value_at(sim, 2, "south.supply.rate"), 20, 1e-6);
    assert_true(holon_sim_write(sim, holon_sim_signal(sim, "north.size"), 40));
    assert_near(value_at(sim, 4, "south.supply.rate"), 40, 1e-6);
    assert_true(holon_sim_command(sim, "south.pump.break"));
    assert_near(value_at(sim, 10, "well.supply.rate"), 40, 1e-6);
}

static void a_written_order_is_made_before_the_run_ends(void **state) {
    holon_sim_t *sim = open_file(state, SHOP);
    int shafts = holon_sim_signal(sim, "batch.shaft");
    assert_false(holon_sim_write(sim, shafts, 3.5));
    holon_sim_run_until(sim, 11);
    assert_true(holon_sim_write(sim, shafts, 4));
    assert_int_equal(holon_sim_run_until(sim, INFINITY), HOLON_SIM_PASSED);
    assert_near(holon_sim_time(sim), 17, 0.2);
}

static void note_met(void *context, double time_s, const char *who, const char *text) {
    if (strcmp(who, "batch") == 0 && strcmp(text, "is met") == 0) {
        *(double *)context = time_s;
    }
}

static void a_listener_hears_the_story(void **state) {
    holon_sim_t *sim = open_file(state, SHOP);
    double met = 0;
    holon_sim_listen(sim, note_met, &met);
    holon_sim_run_until(sim, INFINITY);
    assert_near(met, 12, 1e-9);
}

static void dearer_later(void *context, double time_s, holon_activity_terms_t *terms) {
    (void)context;
    terms->max = 1000;
    terms->cost *= time_s < 5 ? 1 : 3;
}

static void a_quote_changes_the_share_but_cannot_add_capacity(void **state) {
    holon_sim_t *sim = open_file(state, WATERWORKS);
    assert_true(holon_sim_set_strategy(sim, "north", &(holon_strategy_t){.quote = dearer_later}));
    assert_near(value_at(sim, 4, "north.supply.rate"), 60, 1e-6);
    assert_near(value_at(sim, 6, "north.supply.rate"), 0, 1e-6);
}

static double ask_for_turning(void *context, const char *operation, double seconds) {
    return strcmp(operation, "turn") == 0 ? *(double *)context : seconds;
}

static void a_high_or_refused_bid_sends_the_work_elsewhere(void **state) {
    double bids[] = {100, -1, NAN, INFINITY};
    for (int i = 0; i < HOLON_COUNT(bids); i++) {
        holon_sim_t *sim = open_file(state, SHOP);
        holon_sim_set_strategy(sim, "centre",
                               &(holon_strategy_t){.context = &bids[i], .bid = ask_for_turning});
        assert_int_equal(holon_sim_run_until(sim, INFINITY), HOLON_SIM_PASSED);
        assert_near(holon_sim_time(sim), 14, 1e-9);
    }
}

static bool refuse(void *context, const char *operation, bool gaining) {
    (void)operation;
    (void)gaining;
    ++*(int *)context;
    return false;
}

/* Contract net gives the quick unit the job that either can do, and then the one only it can. */
static void the_schedule_respects_a_refused_move(void **state) {
    const char *text = "holon: 1\n"
                       "units:\n"
                       "  quick: {operations: {common: 4s, special: 5s}}\n"
                       "  slow: {operations: {common: 6s, prepare: 0.5s}}\n"
                       "products: {plain: [common], fancy: [prepare, special]}\n"
                       "goals: {batch: {make: {plain: 1, fancy: 1}}}\n";
    holon_sim_t *sim = open_text(state, text);
    holon_sim_run_until(sim, INFINITY);
    assert_near(holon_sim_time(sim), 6.5, 1e-9);
    const char *units[] = {"quick", "slow"};
    for (int i = 0; i < HOLON_COUNT(units); i++) {
        int asked = 0;
        sim = open_text(state, text);
        holon_sim_set_strategy(sim, units[i],
                               &(holon_strategy_t){.context = &asked, .accept_move = refuse});
        assert_near(value_at(sim, 2, "quick.common.active"), 1, 0);
        assert_int_equal(holon_sim_run_until(sim, INFINITY), HOLON_SIM_PASSED);
        assert_near(holon_sim_time(sim), 9, 1e-9);
        assert_true(asked > 0);
    }
}

typedef struct {
    int64_t now;
    double written;
    int destroyed;
} bench_t;

static void bench_advance(void *self, int64_t now) {
    ((bench_t *)self)->now = now;
}

static void bench_read(void *self, int64_t now, double *inputs) {
    (void)now;
    inputs[0] = NAN;
    inputs[1] = holon_seconds(((bench_t *)self)->now);
}

static void bench_write(void *self, int64_t now, const double *outputs) {
    (void)now;
    ((bench_t *)self)->written = outputs[0];
}

static void bench_destroy(void *self) {
    ((bench_t *)self)->destroyed++;
}

static void a_driver_stands_in_for_the_plant_and_is_destroyed_once(void **state) {
    static bench_t bench;
    holon_sim_t *sim =
        open_text(state, "holon: 1\n"
                         "duration: 9s\n"
                         "units: {u: {inputs: {a: {}, b: {}}, outputs: {y: {value: 2 * b}}}}\n");
    assert_int_equal(holon_sim_input_channel(sim, "u", "b"), 1);
    assert_int_equal(holon_sim_output_channel(sim, "u", "y"), 0);
    assert_true(holon_sim_set_driver(
        sim, "u",
        &(holon_driver_t){&bench, bench_advance, bench_read, bench_write, bench_destroy, NULL}));
    assert_near(value_at(sim, 3, "u.a.bad"), 1, 0);
    assert_near(bench.written, 6, 1e-9);
    close_sim(state);
    assert_int_equal(bench.destroyed, 1);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        SIM_TEST(the_version_has_three_parts),
        SIM_TEST(a_failed_load_says_why_within_the_buffer),
        SIM_TEST(settings_replace_values),
        SIM_TEST(a_step_is_one_scan),
        SIM_TEST(the_status_tells_how_it_ended),
        SIM_TEST(every_name_leads_back_to_its_handle),
        SIM_TEST(bad_arguments_are_refused),
        SIM_TEST(writes_and_commands_reach_the_agreement),
        SIM_TEST(a_written_order_is_made_before_the_run_ends),
        SIM_TEST(a_listener_hears_the_story),
        SIM_TEST(a_quote_changes_the_share_but_cannot_add_capacity),
        SIM_TEST(a_high_or_refused_bid_sends_the_work_elsewhere),
        SIM_TEST(the_schedule_respects_a_refused_move),
        SIM_TEST(a_driver_stands_in_for_the_plant_and_is_destroyed_once),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
