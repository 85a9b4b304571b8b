/* Whatever the commands and the feedback, the driver never sees a coil on that should be off. */
#include "model/random.h"
#include "units/io/bench.h"

enum { SEEDS = 40, SCANS = 2000, ACTUATORS = 4 };
enum { GUARD, TRIP, HOT, BUTTON, DRAIN, INPUTS };

/* The interlocks read what comes later in the scan. The events only supply compiled commands. */
static const char plant[] =
    "    inputs:\n"
    "      guard: {type: bool}\n"
    "      trip: {type: bool}\n"
    "      hot: {type: bool}\n"
    "      button: {type: bool}\n"
    "      wash: {type: bool}\n"
    "    outputs: {drain: {type: bool, value: wash and not d.output}}\n"
    "    values: {clear: not b.output}\n"
    "    alarms: {heat: hot}\n"
    "    emergency_stop: button or (heat and trip)\n"
    "    actuators:\n"
    "      a: {kind: motor, timeout: 3s, permissives: [guard, clear], alarms: [d.fault]}\n"
    "      b: {kind: spring_valve, timeout: 3s, permissives: [not drain, not c.opening]}\n"
    "      c: {kind: double_valve, timeout: 3s, permissives: [not heat, not d.reverse]}\n"
    "      d: {kind: reversing_motor, timeout: 3s, permissives: [guard], alarms: [trip]}\n"
    "events:\n"
    "  - {at: 1d, do: [u.emergency_stop, u.release]}\n";

typedef struct {
    bench_t bench;
    holon_random_t random;
    bool pressed;
    bool stopped; /* until a reset while released */
    double before[BENCH_CHANNELS];
} trial_t;

static bool one_in(trial_t *trial, int count) {
    return holon_random_below(&trial->random, count) == 0;
}

static const double *coils_of(const bench_t *bench, int number) {
    return &bench->outputs[bench->def->actuators[number].first_coil];
}

static bool is_on(const bench_t *bench, int number) {
    return coils_of(bench, number)[0] != 0 || (number >= 2 && coils_of(bench, number)[1] != 0);
}

static void disturb_actuator(trial_t *trial, int number) {
    bench_t *bench = &trial->bench;
    const holon_actuator_t *actuator = &bench->def->actuators[number];
    double *signals = bench->state->frame.signals;
    if (one_in(trial, 3)) {
        bool ahead = one_in(trial, 2);
        int other =
            number == 2 || (number == 3 && one_in(trial, 2)) ? HOLON_DRIVE_BACK : HOLON_DRIVE_OFF;
        signals[one_in(trial, 2) ? actuator->logic_order : actuator->operator_order] =
            ahead ? HOLON_DRIVE_AHEAD : other;
    }
    if (one_in(trial, 30)) {
        signals[actuator->manual] = one_in(trial, 2);
    }
    signals[actuator->reset] = one_in(trial, 6);
    for (int i = 0; i < holon_actuator_contacts(actuator); i++) {
        if (one_in(trial, 2)) {
            bench->inputs[actuator->first_contact + i] =
                one_in(trial, 20) ? (double)NAN : one_in(trial, 2);
        }
    }
}

static void disturb(trial_t *trial) {
    bench_t *bench = &trial->bench;
    double *inputs = bench->inputs;
    inputs[GUARD] = !one_in(trial, 10);
    inputs[TRIP] = one_in(trial, 30);
    inputs[HOT] = one_in(trial, 10);
    inputs[BUTTON] = one_in(trial, 100);
    inputs[DRAIN] = one_in(trial, 6);
    if (one_in(trial, 200)) {
        holon_unit_stop(bench->unit);
        holon_unit_restart(bench->unit);
    }
    bool stop = inputs[BUTTON] != 0 || (inputs[HOT] != 0 && inputs[TRIP] != 0);
    if (one_in(trial, 100)) {
        holon_command_apply(&bench->scenario->events[0].command, bench->state);
        stop = trial->pressed = true;
    }
    if (one_in(trial, 2)) {
        holon_command_apply(&bench->scenario->events[1].command, bench->state);
        trial->pressed = false;
    }
    bool reset = one_in(trial, 4);
    bench->state->frame.signals[bench->def->status.reset] = reset;
    trial->stopped = stop || trial->pressed || (trial->stopped && !reset);
    for (int i = 0; i < ACTUATORS; i++) {
        disturb_actuator(trial, i);
    }
}

static void check(const trial_t *trial, int number) {
    const bench_t *bench = &trial->bench;
    const double *inputs = bench->inputs;
    const holon_actuator_t *actuator = &bench->def->actuators[number];
    const bool allowed[ACTUATORS] = {
        inputs[GUARD] != 0 && !is_on(bench, 1) && bench_value(bench, "d.fault") == 0,
        bench->outputs[0] == 0 && coils_of(bench, 2)[0] == 0,
        inputs[HOT] == 0 && coils_of(bench, 3)[1] == 0,
        inputs[GUARD] != 0 && inputs[TRIP] == 0,
    };
    assert_true(allowed[number]);
    assert_false(trial->stopped);
    assert_near(bench->state->frame.signals[actuator->fault], 0, 0);
    if (holon_actuator_coils(actuator) == 2) {
        int other = actuator->first_coil + (coils_of(bench, number)[0] != 0 ? 1 : 0);
        assert_near(bench->outputs[other], 0, 0);
        assert_near(trial->before[other], 0, 0);
    }
}

static void no_coil_is_on_with_a_fault_a_lost_permissive_or_a_stop(void **state) {
    (void)state;
    int scans_on[ACTUATORS] = {0};
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        trial_t trial = {.random = holon_random_stream(seed, "test", "actuators")};
        bench_start(&trial.bench, plant);
        for (int scan = 0; scan < SCANS; scan++) {
            disturb(&trial);
            memcpy(trial.before, trial.bench.outputs, sizeof trial.before);
            bench_scan(&trial.bench);
            for (int i = 0; i < ACTUATORS; i++) {
                if (is_on(&trial.bench, i)) {
                    check(&trial, i);
                    scans_on[i]++;
                }
            }
        }
        bench_stop(&trial.bench);
    }
    for (int i = 0; i < ACTUATORS; i++) {
        assert_true(scans_on[i] > SEEDS * SCANS / 50);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_coil_is_on_with_a_fault_a_lost_permissive_or_a_stop),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
