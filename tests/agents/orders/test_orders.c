/* Order goals, judged by the schedule that is carried out. */
#include "agents/behaviour.h"

#define LATHE                                                                                      \
    "units: {lathe: {operations: {turn: 2s}}}\n"                                                   \
    "products: {pin: [turn]}\n"
#define SHAFTS                                                                                     \
    "products: {shaft: [turn, drill]}\n"                                                           \
    "goals: {batch: {make: {shaft: 3}}}\n"

/* Returns the work that counts, by its place in order of starting, which must be "count\n" long. */
static holon_step_done_t step_of(const rig_t *rig, int place, int count) {
    int found = 0;
    holon_step_done_t *steps = holon_production_schedule(&rig->observer->production, &found);
    holon_step_done_t step = place < found ? steps[place] : (holon_step_done_t){0};
    free(steps);
    if (found != count) {
        fail_msg("%d steps are done, not %d:\n%s", found, count, rig->story);
    }
    return step;
}

static double makespan(rig_t *rig, double by) {
    assert_at(rig, by, "batch.done", 1);
    assert_false(rig->observer->defective);
    return holon_seconds(holon_production_makespan(&rig->observer->production));
}

static void work_waits_for_its_release(void **state) {
    rig_t *rig = start(state, LATHE "goals: {batch: {make: {pin: 2}, release: 10s}}\n");
    assert_at(rig, 11, "batch.remaining", 2);
    assert_at(rig, 13, "batch.remaining", 1);
    assert_near(makespan(rig, 20), 14, 1e-6);
}

static void the_order_that_is_due_first_goes_first(void **state) {
    rig_t *rig = start(state, LATHE "goals:\n"
                                    "  batch: {make: {pin: 3}, due: 8s}\n"
                                    "  rush: {make: {pin: 1}, due: 2s}\n");
    assert_near(makespan(rig, 10), 8, 1e-6);
    assert_string_equal(step_of(rig, 0, 4).goal, "rush");
    assert_at(rig, 10, "batch.late", 0);
}

static void a_higher_priority_goes_first_even_if_that_makes_another_late(void **state) {
    rig_t *rig = start(state, LATHE "goals:\n"
                                    "  batch: {make: {pin: 1}, due: 2s}\n"
                                    "  rush: {make: {pin: 2}, priority: 1}\n");
    assert_at(rig, 4.5, "rush.done", 1);
    assert_at(rig, 7, "batch.late", 4);
    assert_story_has(rig, "batch is met, 4 s late");
}

static void transport_counts_between_sites_and_can_keep_an_item_in_one(void **state) {
    const struct {
        const char *transport;
        double makespan;
    } cases[] = {{"0s", 3},
                 {"1s", 4},
                 {"9s", 7},
                 {"{default: 9s, routes: [{from: b, to: a, takes: 2s}]}", 5}};
    for (int i = 0; i < HOLON_COUNT(cases); i++) {
        rig_t *rig = start(state,
                           "units:\n"
                           "  a: {operations: {turn: 2s, drill: 5s}}\n"
                           "  b: {operations: {drill: 1s}}\n"
                           "products: {shaft: [turn, drill]}\n"
                           "goals: {batch: {make: {shaft: 1}}}\n"
                           "transport: %s\n",
                           cases[i].transport);
        assert_near(makespan(rig, 10), cases[i].makespan, 1e-6);
    }
}

static void an_urgent_arrival_goes_next_and_does_not_break_off_running_work(void **state) {
    rig_t *rig = start(state, LATHE "goals:\n"
                                    "  batch: {make: {pin: 3}}\n"
                                    "  rush: {make: {pin: 0}, priority: 1}\n"
                                    "events: [{at: 1s, set: {rush.pin: 1}}]\n");
    assert_near(makespan(rig, 10), 8, 1e-6);
    assert_string_equal(step_of(rig, 1, 4).goal, "rush");
}

static void a_finished_order_can_grow(void **state) {
    rig_t *rig = start(state, LATHE "goals: {batch: {make: {pin: 1}}}\n"
                                    "events: [{at: 5s, set: {batch.pin: 3}}]\n");
    assert_at(rig, 4, "batch.done", 1);
    assert_at(rig, 6, "batch.remaining", 2);
    assert_near(makespan(rig, 10), 9, 1e-6);
}

/* A press whose stroke takes a given time, beside a slow spare, and two pins to make. */
static rig_t *start_press(void **state, const char *stroke, const char *keys, const char *rest) {
    return start(state,
                 "units:\n"
                 "  press:\n"
                 "    actuators: {ram: {kind: motor, timeout: 0.5s}}\n"
                 "    nets:\n"
                 "      n:\n"
                 "        places: {idle: 1, busy: 0, out: 0}\n"
                 "        transitions:\n"
                 "          begin: {from: idle, to: busy, when: form.active}\n"
                 "          abort: {from: busy, to: idle, when: not form.active}\n"
                 "          end: {from: busy, to: out, after: %s}\n"
                 "          clear: {from: out, to: idle, when: not form.active}\n"
                 "    rules: [{when: n.busy, do: ram.start}, {when: not n.busy, do: ram.stop}]\n"
                 "    operations: {form: {time: 2s, done: n.out%s}}\n"
                 "  spare: {operations: {form: 10s}}\n"
                 "products: {pin: [form]}\n"
                 "goals: {batch: {make: {pin: 2}}}\n"
                 "%s\n",
                 stroke, keys, rest);
}

static void tied_operations_run_back_to_back_with_a_stroke_each(void **state) {
    rig_t *rig = start_press(state, "2s", "", "");
    assert_near(makespan(rig, 6), 4.25, 0.25);
    assert_at(rig, 6, "press.n.end.firings", 2);
}

static void a_tied_operation_lasts_until_its_net_is_done(void **state) {
    rig_t *rig = start_press(state, "7s", "", "");
    assert_at(rig, 6, "batch.remaining", 2);
    assert_near(makespan(rig, 20), 14.25, 0.25);
}

static void failed_work_is_tried_again(void **state) {
    rig_t *rig = start_press(state, "2s", ", failed: n.busy and n.begin.firings == 1", "");
    assert_near(makespan(rig, 8), 4.5, 0.5);
    assert_int_equal(times_told(rig, "it failed"), 1);
    assert_at(rig, 8, "press.n.end.firings", 2);
}

static void after_two_timeouts_the_work_goes_elsewhere(void **state) {
    rig_t *rig = start_press(state, "1h", ", timeout: 3s", "");
    assert_near(makespan(rig, 30), 26.25, 0.5);
    assert_int_equal(times_told(rig, "it took too long"), 2);
    assert_string_equal(step_of(rig, 0, 2).unit, "spare");
}

static void an_actuator_fault_ends_the_operation_and_finished_work_is_kept(void **state) {
    rig_t *rig = start_press(state, "2s", "", "events: [{at: 3s, do: press.ram.break}]");
    assert_near(makespan(rig, 20), 13.5, 0.5);
    assert_story_has(rig, "it can no longer do that");
    assert_string_equal(step_of(rig, 0, 2).unit, "press");
    assert_string_equal(step_of(rig, 1, 2).unit, "spare");
}

static void a_dead_leaders_work_is_placed_again_and_what_it_finished_is_kept(void **state) {
    rig_t *rig = start(state, "units:\n"
                              "  lathe: {operations: {turn: 2s}}\n"
                              "  spare: {operations: {turn: 9s}}\n"
                              "  drill: {operations: {drill: 1s}}\n"
                              "events: [{at: 3s, kill: lathe}]\n" SHAFTS);
    assert_near(makespan(rig, 40), 22.5, 1);
    assert_string_equal(step_of(rig, 0, 6).unit, "lathe");
}

static void an_operation_that_nobody_offers_holds_up_only_its_own_order(void **state) {
    rig_t *rig = start(state, "units:\n"
                              "  lathe: {operations: {turn: 2s}}\n"
                              "  drill: {operations: {drill: {time: 1s, when: time > 20s}}}\n"
                              "products: {shaft: [turn, drill], pin: [turn]}\n"
                              "goals: {batch: {make: {shaft: 1}}, other: {make: {pin: 1}}}\n");
    assert_at(rig, 10, "other.done", 1);
    assert_story_has(rig, "batch is out of reach: no unit offers the operation 'drill'");
    assert_near(makespan(rig, 30), 22, 1.2);
}

static void one_goal_may_ask_for_several_products(void **state) {
    rig_t *rig =
        start(state, "units: {lathe: {operations: {turn: 2s}}, drill: {operations: {drill: 2s}}}\n"
                     "products: {shaft: [turn, drill], plate: [drill, turn]}\n"
                     "goals: {batch: {make: {shaft: 2, plate: 1}}}\n");
    assert_at(rig, 1, "batch.remaining", 3);
    assert_near(makespan(rig, 10), 6, 1e-6);
    assert_string_not_equal(step_of(rig, 0, 6).product, step_of(rig, 1, 6).product);
}

static void holons_three_deep_reach_the_best_schedule(void **state) {
    rig_t *rig = start(
        state,
        "units:\n"
        "  x: {units: {y: {units: {z: {units: {lathe: {operations: {turn: 4s, drill: 5s}}}}}}}}\n"
        "  w: {units: {centre: {operations: {turn: 6s, drill: 2s}}}}\n" SHAFTS);
    double end = makespan(rig, 20);
    assert_near(end - holon_seconds(step_of(rig, 0, 6).start), 12, 1e-6);
}

static void a_unit_that_joins_late_takes_over_waiting_work(void **state) {
    rig_t *rig =
        start(state, "units: {slow: {operations: {turn: 10s}}, fast: {operations: {turn: 1s}}}\n"
                     "products: {pin: [turn]}\n"
                     "goals: {batch: {make: {pin: 4}}}\n"
                     "events: [{at: 0s, kill: fast}, {at: 4s, restart: fast}]\n");
    assert_near(makespan(rig, 15), 10.5, 0.51);
    assert_string_equal(step_of(rig, 3, 4).unit, "fast");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        RIG_TEST(work_waits_for_its_release),
        RIG_TEST(the_order_that_is_due_first_goes_first),
        RIG_TEST(a_higher_priority_goes_first_even_if_that_makes_another_late),
        RIG_TEST(transport_counts_between_sites_and_can_keep_an_item_in_one),
        RIG_TEST(an_urgent_arrival_goes_next_and_does_not_break_off_running_work),
        RIG_TEST(a_finished_order_can_grow),
        RIG_TEST(tied_operations_run_back_to_back_with_a_stroke_each),
        RIG_TEST(a_tied_operation_lasts_until_its_net_is_done),
        RIG_TEST(failed_work_is_tried_again),
        RIG_TEST(after_two_timeouts_the_work_goes_elsewhere),
        RIG_TEST(an_actuator_fault_ends_the_operation_and_finished_work_is_kept),
        RIG_TEST(a_dead_leaders_work_is_placed_again_and_what_it_finished_is_kept),
        RIG_TEST(an_operation_that_nobody_offers_holds_up_only_its_own_order),
        RIG_TEST(one_goal_may_ask_for_several_products),
        RIG_TEST(holons_three_deep_reach_the_best_schedule),
        RIG_TEST(a_unit_that_joins_late_takes_over_waiting_work),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
