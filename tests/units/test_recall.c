/* Run-time modes, and a unit's state over a restart or a change of logic. */
#include "units/recall.h"

#include <string.h>

#include "model/random.h"
#include "support/testing.h"

enum { INPUTS = 4, OUTPUTS = 6, SPEED = 0, LAMP = 1, MOTOR = 5 };

static const holon_time_t SCAN = 100 * HOLON_MILLISECOND;

static const char LOGIC[] =
    "holon: 1\n"
    "units:\n"
    "  u:\n"
    "    inputs: {a: {type: bool}, b: {type: bool}, level: {}}\n"
    "    outputs:\n"
    "      speed: {safe: 2}\n"
    "      lamp: {value: 'on_delay(a, 700ms)', type: bool}\n"
    "      fan: {value: 'off_delay(b, 500ms)', type: bool}\n"
    "      horn: {value: 'pulse(b, 400ms)', type: bool}\n"
    "      load: {value: n.idle + 10 * n.busy + 100 * n.done}\n"
    "    actuators: {m: {kind: motor, timeout: 1h}}\n"
    "    loops: {c: {pv: level, sp: 5, out: speed, kp: 2, ti: 3s, min: 0, max: 100}}\n"
    "    nets:\n"
    "      n:\n"
    "        places: {idle: 3, busy: {tokens: 0, dwell: 300ms}, done: 0}\n"
    "        transitions:\n"
    "          begin: {from: idle, to: busy, when: a, after: 400ms}\n"
    "          work: {from: busy, to: done, takes: 600ms}\n"
    "          back: {from: done, to: idle, when: b, gate: 200ms}\n"
    "    rules: [{when: rise(a), do: m.start}, {when: rise(b), do: m.stop}]\n"
    "    plant: {sensors: {a: false, b: false, level: 0}}\n";

typedef struct {
    holon_scenario_t *scenario;
    holon_unit_t *unit;
    holon_recall_t *recall;
    holon_time_t next_scan;
    double inputs[INPUTS];
    double outputs[OUTPUTS];
} stand_t;

static void read_inputs(void *self, int64_t now, double *inputs) {
    (void)now;
    memcpy(inputs, ((stand_t *)self)->inputs, sizeof(double[INPUTS]));
}

static void write_outputs(void *self, int64_t now, const double *outputs) {
    (void)now;
    memcpy(((stand_t *)self)->outputs, outputs, sizeof(double[OUTPUTS]));
}

/* Starts the logic with one piece of its text replaced. */
static void start_edited(stand_t *stand, const char *old, const char *new) {
    char text[2 * sizeof LOGIC] = "";
    const char *at = strstr(LOGIC, old);
    assert_non_null(at);
    holon_append(text, sizeof text, "%.*s%s%s", (int)(at - LOGIC), LOGIC, new, at + strlen(old));
    *stand = (stand_t){.scenario = load_text(text)};
    stand->unit = holon_unit_new(holon_scenario_unit(stand->scenario, "u"), 1);
    holon_unit_set_driver(
        stand->unit, (holon_driver_t){.self = stand, .read = read_inputs, .write = write_outputs});
    stand->recall = holon_recall_new(stand->unit);
}

static void start(stand_t *stand) {
    start_edited(stand, "", "");
}

static void stop(stand_t *stand) {
    holon_recall_destroy(&stand->recall);
    holon_unit_destroy(&stand->unit);
    holon_scenario_destroy(&stand->scenario);
}

static void scan(stand_t *stand, int count) {
    for (int i = 0; i < count; i++, stand->next_scan += SCAN) {
        holon_unit_advance(stand->unit, stand->next_scan);
        holon_unit_scan(stand->unit);
    }
}

static void command(stand_t *stand, const char *name) {
    const holon_unit_def_t *def = NULL;
    const holon_unit_verb_t *verb = holon_scenario_verb(stand->scenario, name, &def);
    assert_non_null(verb);
    holon_signal_write(holon_unit_state(stand->unit), verb->signal, verb->value);
}

static double value(stand_t *stand, const char *name) {
    const holon_unit_state_t *state = holon_unit_state(stand->unit);
    int signal = holon_scenario_signal(stand->scenario, name);
    assert_int_not_equal(signal, HOLON_NO_SIGNAL);
    return state->frame.signals[signal - state->def->offset];
}

static void restart_from(stand_t *stand, stand_t *old, holon_keep_t level) {
    int count = 0;
    holon_recall_capture(old->recall);
    const holon_kept_t *items = holon_recall_items(old->recall, &count);
    start(stand);
    holon_recall_restore(stand->recall, items, count, level, 0);
    memcpy(stand->inputs, old->inputs, sizeof old->inputs);
}

static void take_over(stand_t *stand, stand_t *old) {
    holon_recall_capture(old->recall);
    holon_recall_take_over(stand->recall, old->recall, old->next_scan);
    stand->next_scan = old->next_scan;
    memcpy(stand->inputs, old->inputs, sizeof old->inputs);
}

static void stir(stand_t *stand, holon_random_t *random) {
    for (int i = 0; i < 2; i++) {
        stand->inputs[i] = (stand->inputs[i] != 0) != (holon_random_uniform(random) < 0.12);
    }
    stand->inputs[2] = 8 * holon_random_uniform(random);
}

/* What changes while a unit is down is no edge, so a restart's first scan sees the old inputs. */
static void compare_with_an_uninterrupted_unit(bool reloads) {
    for (uint64_t seed = 1; seed <= 200; seed++) {
        holon_random_t random = holon_random_stream(seed, "test", "inputs");
        stand_t old;
        stand_t new;
        start(&old);
        for (int left = 1 + (int)(80 * holon_random_uniform(&random)); left > 0; left--) {
            stir(&old, &random);
            scan(&old, 1);
        }
        if (reloads) {
            start(&new);
            take_over(&new, &old);
            stir(&old, &random);
        } else {
            restart_from(&new, &old, HOLON_KEEP_WARM);
        }
        for (int i = 0; i < 60; i++) {
            memcpy(new.inputs, old.inputs, sizeof old.inputs);
            scan(&old, 1);
            scan(&new, 1);
            for (int j = 0; j < OUTPUTS; j++) {
                if (old.outputs[j] != new.outputs[j]) {
                    fail_msg("seed %d, scan %d: output %d is %g, not %g", (int)seed, i, j,
                             new.outputs[j], old.outputs[j]);
                }
            }
            stir(&old, &random);
        }
        stop(&old);
        stop(&new);
    }
}

static void warm_restart_goes_on_scan_for_scan(void **state) {
    (void)state;
    compare_with_an_uninterrupted_unit(false);
}

static void reload_goes_on_scan_for_scan(void **state) {
    (void)state;
    compare_with_an_uninterrupted_unit(true);
}

/* Leaves the motor on, the timers at 200 ms, and the loop within its limits. */
static void start_working(stand_t *stand) {
    start(stand);
    stand->inputs[2] = 3;
    scan(stand, 10);
    stand->inputs[0] = 1;
    scan(stand, 2);
    assert_true(stand->outputs[MOTOR] == 1 && stand->outputs[SPEED] > 4);
}

static void assert_safe(const stand_t *stand) {
    assert_memory_equal(stand->outputs, ((double[OUTPUTS]){2}), sizeof stand->outputs);
}

static void cold_restart_keeps_only_what_the_operator_set(void **state) {
    (void)state;
    stand_t old;
    stand_t new;
    start_working(&old);
    command(&old, "u.m.manual");
    command(&old, "u.m.start");
    scan(&old, 4);
    assert_true(value(&old, "u.n.busy") == 1 && old.outputs[MOTOR] == 1);
    restart_from(&new, &old, HOLON_KEEP_COLD);
    scan(&new, 1);
    assert_true(value(&new, "u.n.idle") == 3 && value(&new, "u.m.manual") == 1);
    assert_true(new.outputs[MOTOR] == 0 && new.outputs[SPEED] == 4);
    stop(&old);
    stop(&new);
}

static void stop_holds_the_timers_and_run_starts_no_motor(void **state) {
    (void)state;
    stand_t stand;
    start_working(&stand);
    command(&stand, "u.runtime.stop");
    for (int i = 0; i < 20; i++) {
        scan(&stand, 1);
        assert_safe(&stand);
    }
    command(&stand, "u.runtime.run");
    scan(&stand, 2);
    assert_true(value(&stand, "u.n.busy") == 0 && stand.outputs[SPEED] > 4);
    scan(&stand, 1);
    assert_true(value(&stand, "u.n.busy") == 1 && stand.outputs[MOTOR] == 0);
    stop(&stand);
}

static void test_mode_runs_the_logic_behind_safe_outputs(void **state) {
    (void)state;
    stand_t stand;
    start_edited(&stand, "timeout: 1h", "timeout: 200ms");
    command(&stand, "u.runtime.test");
    scan(&stand, 1);
    stand.inputs[0] = 1;
    for (int i = 0; i < 10; i++) {
        scan(&stand, 1);
        assert_safe(&stand);
    }
    assert_true(value(&stand, "u.lamp") == 1 && value(&stand, "u.m.output") == 1);
    assert_true(value(&stand, "u.n.idle") == 1 && value(&stand, "u.m.fault") == 0);
    command(&stand, "u.runtime.run");
    scan(&stand, 1);
    assert_true(stand.outputs[LAMP] == 1 && stand.outputs[MOTOR] == 0);
    stop(&stand);
}

static void fault_lasts_until_a_reset_which_starts_no_motor(void **state) {
    (void)state;
    stand_t stand;
    start_working(&stand);
    holon_halt(holon_unit_state(stand.unit), "of a test");
    static const char *const modes[] = {"u.runtime.run", "u.runtime.stop", "u.runtime.run"};
    for (int i = 0; i < HOLON_COUNT(modes); i++) {
        command(&stand, modes[i]);
        scan(&stand, 3);
        assert_safe(&stand);
    }
    command(&stand, "u.reset");
    scan(&stand, 1);
    assert_true(stand.outputs[SPEED] > 4 && stand.outputs[MOTOR] == 0);
    stop(&stand);
}

static void reload_with_other_gains_gives_no_bump(void **state) {
    (void)state;
    static const char *const tunings[] = {"kp: 9, ti: 3s", "kp: 2, ti: 1s, td: 2s",
                                          "kp: 5, ti: 3s, deadband: 1"};
    for (int i = 0; i < HOLON_COUNT(tunings); i++) {
        stand_t old;
        stand_t new;
        start_working(&old);
        start_edited(&new, "kp: 2, ti: 3s", tunings[i]);
        take_over(&new, &old);
        scan(&new, 1);
        assert_near(new.outputs[SPEED], old.outputs[SPEED], 0.14); /* one step of the integral */
        assert_true(new.outputs[MOTOR] == 1);
        stop(&old);
        stop(&new);
    }
}

static void command_just_before_a_reload_is_carried_out(void **state) {
    (void)state;
    stand_t old;
    stand_t new;
    start_working(&old);
    command(&old, "u.m.manual");
    command(&old, "u.m.start");
    scan(&old, 1);
    assert_true(old.outputs[MOTOR] == 1);
    command(&old, "u.m.stop");
    start(&new);
    take_over(&new, &old);
    scan(&new, 1);
    assert_true(new.outputs[MOTOR] == 0);
    stop(&old);
    stop(&new);
}

static void tokens_on_their_way_need_their_transition(void **state) {
    (void)state;
    stand_t old;
    stand_t new;
    char why[200];
    int count = 0;
    start_working(&old);
    scan(&old, 8);
    start_edited(&new, ", takes: 600ms", "");
    holon_recall_capture(old.recall);
    const holon_kept_t *items = holon_recall_items(old.recall, &count);
    assert_false(holon_recall_fits(new.recall, items, count, why, sizeof why));
    assert_non_null(strstr(why, "through 'n.work'"));
    stop(&old);
    stop(&new);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(warm_restart_goes_on_scan_for_scan),
        cmocka_unit_test(reload_goes_on_scan_for_scan),
        cmocka_unit_test(cold_restart_keeps_only_what_the_operator_set),
        cmocka_unit_test(stop_holds_the_timers_and_run_starts_no_motor),
        cmocka_unit_test(test_mode_runs_the_logic_behind_safe_outputs),
        cmocka_unit_test(fault_lasts_until_a_reset_which_starts_no_motor),
        cmocka_unit_test(reload_with_other_gains_gives_no_bump),
        cmocka_unit_test(command_just_before_a_reload_is_carried_out),
        cmocka_unit_test(tokens_on_their_way_need_their_transition),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
