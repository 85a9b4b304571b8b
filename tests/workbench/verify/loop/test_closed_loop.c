/* The model of a scan against the unit itself, on random units. */
#include <stdlib.h>
#include <string.h>

#include "support/random_unit.h"
#include "support/testing.h"
#include "units/unit.h"
#include "workbench/verify/behaviour.h"
#include "workbench/verify/loop/closed_loop.h"

enum { CONDITIONS = 8, NEVER = 1000000 };

typedef struct {
    random_unit_t source;
    holon_scenario_t *scenario;
    const holon_unit_def_t *def;
    holon_arena_t *arena;
    holon_closed_loop_t found;
    int first[CONDITIONS]; /* the earliest scan, from 1, after which the unit showed each */
} trial_t;

static void start(trial_t *trial, bool bounded) {
    char *text = trial->source.text;
    holon_append(text, RANDOM_UNIT_BYTES, "    never:\n");
    for (int i = 0; i < CONDITIONS; i++) { /* with the last term, none is judged inside a scan */
        holon_append(text, RANDOM_UNIT_BYTES, "      - ");
        random_unit_condition(&trial->source);
        holon_append(text, RANDOM_UNIT_BYTES, " and not mode.offline\n");
        trial->first[i] = NEVER;
    }
    trial->scenario = load_text(text);
    trial->def = trial->scenario->units[0];
    trial->arena = holon_arena_new();
    const holon_expr_t *conditions[CONDITIONS];
    for (int i = 0; i < CONDITIONS; i++) {
        conditions[i] = trial->scenario->expectations[i].condition;
    }
    holon_budget_t budget = {.threads = 1};
    holon_setting_t setting =
        holon_setting_of(trial->arena, trial->scenario, trial->def, (holon_indices_t){0});
    int *bounds = holon_behaviour_find(trial->arena, &trial->def->nets,
                                       &(holon_question_t){.kind = HOLON_ASK_STATES}, &budget)
                      .bounds;
    bounds[0] = bounded ? bounds[0] : HOLON_BOUND_UNKNOWN;
    holon_loop_question_t question = {&setting, bounds, conditions, CONDITIONS,
                                      .disturbances = true};
    trial->found = holon_closed_loop_find(trial->arena, &question, &budget);
}

static void end(trial_t *trial) {
    holon_arena_destroy(&trial->arena);
    holon_scenario_destroy(&trial->scenario);
}

static void give(holon_unit_t *unit, const holon_unit_verb_t *verb) {
    holon_signal_write(holon_unit_state(unit), verb->signal, verb->value);
}

/* `inputs` holds x, y and the level as its digits. */
static void scan(trial_t *trial, holon_unit_t *unit, int number, int inputs) {
    double *signals = holon_unit_state(unit)->frame.signals;
    signals[trial->def->inputs[0].by_hand] = inputs % 2;
    signals[trial->def->inputs[1].by_hand] = (inputs >> 1) % 2;
    signals[trial->def->inputs[2].by_hand] = inputs >> 2;
    holon_unit_scan(unit);
    holon_unit_state(unit)->note_count = 0;
    for (int i = 0; i < CONDITIONS; i++) {
        if (number < trial->first[i] &&
            holon_expr_value(trial->scenario->expectations[i].condition, signals) != 0) {
            trial->first[i] = number;
        }
    }
}

static bool is_routine(const trial_t *trial, const holon_unit_verb_t *verb) {
    bool routine = strstr(verb->name, "reset") != NULL || strstr(verb->name, "acknowledge") != NULL;
    for (int i = 0; i < trial->def->actuator_count; i++) {
        routine |= verb->signal == trial->def->actuators[i].operator_order;
    }
    return routine;
}

static void run_at_random(trial_t *trial, bool disturbed) {
    random_unit_t *dice = &trial->source;
    holon_unit_t *unit = holon_unit_new(trial->def, 1);
    int inputs = 0;
    for (int number = 1; number <= 60; number++) {
        holon_unit_advance(unit, (number - 1) * trial->def->scan);
        const holon_unit_verb_t *verb =
            &trial->def->verbs[random_unit_pick(dice, trial->def->verb_count)];
        if (disturbed && random_unit_pick(dice, 40) == 0) {
            holon_unit_restart(unit);
        }
        if (disturbed ? random_unit_pick(dice, 2) == 0 : is_routine(trial, verb)) {
            give(unit, verb);
        }
        inputs = random_unit_pick(dice, 3) > 0 ? random_unit_pick(dice, 12) : inputs;
        scan(trial, unit, number, inputs);
    }
    holon_unit_destroy(&unit);
}

static void check(const trial_t *trial, bool good, int condition, const char *what) {
    if (!good) {
        fail_msg("%s: condition %d, first shown by scan %d, of\n%s", what, condition,
                 trial->first[condition], trial->source.text);
    }
}

static void what_the_unit_does_is_never_ruled_out(void **state) {
    (void)state;
    int proved = 0;
    int found = 0;
    int shown = 0;
    for (int seed = 0; seed < trial_count(24); seed++) {
        trial_t trial;
        random_unit_write(&trial.source, seed, true, 2);
        start(&trial, seed % 4 > 0);
        for (int run = 0; run < 60; run++) {
            run_at_random(&trial, false);
        }
        for (int i = 0; i < CONDITIONS; i++) {
            const holon_finding_t *finding = &trial.found.conditions[i];
            check(&trial, finding->possible != HOLON_NO || trial.first[i] == NEVER, i,
                  "a false proof");
            check(&trial,
                  finding->story.count <= trial.first[i] ||
                      trial.found.unsettled.possible != HOLON_NO,
                  i, "not the shortest");
            found += finding->possible == HOLON_YES;
            shown += trial.first[i] < NEVER;
        }
        for (int run = 0; run < 60; run++) {
            run_at_random(&trial, true);
        }
        for (int i = 0; i < CONDITIONS; i++) {
            proved += trial.found.disturbed[i].possible == HOLON_NO;
            check(&trial, trial.found.disturbed[i].possible != HOLON_NO || trial.first[i] == NEVER,
                  i, "a false proof under disturbances");
        }
        end(&trial);
    }

    assert_true(proved > trial_count(24));
    assert_true(shown > found * 3 / 4);
}

enum { DEPTH = 3, INPUTS = 12 };

static void run_every_way(trial_t *trial) {
    for (int way = 0; way < INPUTS * INPUTS * INPUTS; way++) {
        holon_unit_t *unit = holon_unit_new(trial->def, 1);
        for (int number = 1, rest = way; number <= DEPTH; number++, rest /= INPUTS) {
            holon_unit_advance(unit, (number - 1) * trial->def->scan);
            scan(trial, unit, number, rest % INPUTS);
        }
        holon_unit_destroy(&unit);
    }
}

/* With no timer, device or operator in play, the inputs are all that is free. */
static void an_untimed_unit_is_followed_exactly(void **state) {
    (void)state;
    int compared = 0;
    for (int seed = 0; seed < trial_count(24); seed++) {
        trial_t trial;
        random_unit_write(&trial.source, seed, false, 0);
        if (strstr(trial.source.text, "latch: true") != NULL ||
            strstr(trial.source.text, "emergency") != NULL) {
            continue;
        }
        start(&trial, true);
        run_every_way(&trial);
        for (int i = 0; i < CONDITIONS && trial.found.unsettled.possible == HOLON_NO; i++) {
            const holon_finding_t *finding = &trial.found.conditions[i];
            bool soon = finding->possible == HOLON_YES && finding->story.count <= DEPTH;
            check(&trial, finding->possible != HOLON_UNKNOWN, i, "no verdict");
            check(&trial, trial.first[i] == (soon ? finding->story.count : NEVER), i,
                  "another length");
            compared++;
        }
        end(&trial);
    }
    assert_true(compared > trial_count(24));
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(what_the_unit_does_is_never_ruled_out),
                                       cmocka_unit_test(an_untimed_unit_is_followed_exactly)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
