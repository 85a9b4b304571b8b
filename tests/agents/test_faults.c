/* Random complexes under random faults. `agents.faults FIRST COUNT` runs other seeds, and tells the
 * whole story of a single one that fails. */
#include <stdlib.h>

#include "support/referee.h"
#include "support/rig.h"

#ifdef __SANITIZE_ADDRESS__
enum { SEEDS = 150 };
#else
enum { SEEDS = 1000 };
#endif

static long first_seed = 1;
static long seed_count = SEEDS;

static void judge_seeds(trial_kind_t kind, long count) {
    int failures = 0;
    for (long i = 0; i < count; i++) {
        failures += !referee_judge((uint64_t)(first_seed + i), kind, seed_count == 1);
    }
    assert_int_equal(failures, 0);
}

static void every_promise_holds_through_loss_partitions_and_crashes(void **state) {
    (void)state;
    judge_seeds(TRIAL_ALL_FAULTS, seed_count);
}

static void a_head_that_returns_unheard_keeps_its_share(void **state) {
    (void)state;
    assert_true(referee_judge(81648, TRIAL_ALL_FAULTS, true));
}

static void loss_alone_ends_no_lease(void **state) {
    (void)state;
    judge_seeds(TRIAL_LOSS_ALONE, (seed_count + 1) / 2);
}

/* b is back, unknown to a, when c dies. Were a to work alone, b and c would do it all again. */
static void deaths_in_turn_give_a_lone_leader_no_quorum(void **state) {
    (void)state;
    rig_t rig;
    rig_start(&rig,
              load_text("holon: 1\n"
                        "types: {lathe: {operations: {turn: 1s}}}\n"
                        "units: {a: {type: lathe}, b: {type: lathe}, c: {type: lathe}}\n"
                        "products: {shaft: [turn]}\n"
                        "goals: {batch: {make: {shaft: 12}}}\n"
                        "events:\n"
                        "  - {at: 0.5s, kill: b}\n"
                        "  - {at: 2s, cut: [a, b]}\n"
                        "  - {at: 2.1s, restart: b}\n"
                        "  - {at: 2.2s, kill: c}\n"
                        "  - {at: 3.5s, cut: [a, c]}\n"
                        "  - {at: 3.6s, restart: c}\n"),
              NULL);
    assert_true(rig_at(&rig, 30, "batch.done"));
    assert_false(rig.observer->defective);
    rig_stop(&rig);
}

int main(int argc, char **argv) {
    if (argc == 3) {
        first_seed = strtol(argv[1], NULL, 10);
        seed_count = strtol(argv[2], NULL, 10);
    }
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(deaths_in_turn_give_a_lone_leader_no_quorum),
        cmocka_unit_test(every_promise_holds_through_loss_partitions_and_crashes),
        cmocka_unit_test(a_head_that_returns_unheard_keeps_its_share),
        cmocka_unit_test(loss_alone_ends_no_lease),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
