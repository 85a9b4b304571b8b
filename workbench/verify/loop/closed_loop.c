#include "workbench/verify/loop/closed_loop.h"

#include <stdlib.h>

#include "workbench/verify/circuit/futures.h"
#include "workbench/verify/circuit/prover.h"

/* The steps for a question that the user did not ask, once another on that unit has run out of
 * them. Each further one that does so halves them, down to the least. */
#define SPARING_STEPS UINT64_C(1000000000)
enum { MOST_HALVINGS = 6 };

/* Among the setbacks; those of the prover are not negative. */
enum { LIVENESS_SEARCH = -1 };

/* A bit to be reached, and the same in a run that the model has followed exactly. */
typedef struct {
    holon_bit_t any;
    holon_bit_t exact;
} target_t;

typedef struct {
    holon_arena_t *arena;
    const holon_loop_question_t *question;
    const holon_budget_t *budget;
    holon_closed_loop_t *result;
    holon_model_t *model;
    holon_verdict_t unsettled;
    holon_bit_t doubt; /* the model has guessed, or cut the rounds short, in this scan or before */
    holon_prover_t *prover;
    int exhausted; /* the questions that have run out of steps */
} inquiry_t;

/* A limit that the user has set says more than the built-in one. */
static void note_limit(const inquiry_t *inquiry, holon_limit_met_t limit) {
    holon_limit_met_t *met = &inquiry->result->limit;
    *met =
        *met == HOLON_WITHIN_LIMITS || (*met == HOLON_LIMIT_EFFORT && limit != HOLON_WITHIN_LIMITS)
            ? limit
            : *met;
}

static holon_proof_t prove(const inquiry_t *inquiry, holon_bit_t target, bool told) {
    if (told) {
        return holon_prover_reach(inquiry->prover, target);
    }
    if (inquiry->exhausted == 0) {
        return holon_prover_witness(inquiry->prover, target);
    }
    int halvings = inquiry->exhausted > MOST_HALVINGS ? MOST_HALVINGS : inquiry->exhausted - 1;
    holon_meter_t meter = holon_meter(inquiry->budget, "solver calls", SPARING_STEPS >> halvings);
    return holon_prover_witness_within(inquiry->prover, target, &meter);
}

static holon_proof_t prove_unless_hopeless(inquiry_t *inquiry, holon_bit_t target, bool told) {
    const holon_circuit_t *circuit = inquiry->model->algebra.circuit;
    long search = 2L * target + told;
    holon_proof_t proof = {.limit = HOLON_LIMIT_EFFORT};
    if (!holon_setbacks_have(inquiry->question->setbacks, circuit, search)) {
        proof = prove(inquiry, target, told);
        if (proof.limit == HOLON_LIMIT_EFFORT) {
            holon_setbacks_add(inquiry->question->setbacks, circuit, search);
        }
    }
    inquiry->exhausted += proof.limit == HOLON_LIMIT_EFFORT;
    return proof;
}

static holon_finding_t reach(inquiry_t *inquiry, holon_bit_t target, bool told) {
    holon_proof_t proof = prove_unless_hopeless(inquiry, target, told);
    holon_finding_t finding = {.possible = proof.reachable};
    if (told && proof.reachable == HOLON_YES) {
        finding.story = holon_story_tell(inquiry->arena, inquiry->model, &proof.run, target);
        finding.roundabout = !proof.shortest;
    }
    note_limit(inquiry, proof.limit);
    free(proof.run.values);
    free(proof.needed);
    return finding;
}

/* Builds the model with as few rounds as the nets can be proved to settle in. */
static holon_finding_t build_model(inquiry_t *inquiry, bool disturbed) {
    const holon_loop_question_t *question = inquiry->question;
    holon_model_plan_t plan = {question->setting, question->bounds,     2,
                               disturbed,         question->conditions, question->condition_count};
    holon_finding_t unsettled;
    for (;; plan.rounds += plan.rounds < 4 ? 1 : plan.rounds) {
        inquiry->model = holon_model_new(&plan);
        if (inquiry->model == NULL) {
            note_limit(inquiry, HOLON_LIMIT_EFFORT);
            return (holon_finding_t){0};
        }
        bool last = plan.rounds >= HOLON_MAX_MODEL_ROUNDS;
        inquiry->prover = holon_prover_new(inquiry->model->algebra.circuit, inquiry->budget);
        unsettled = reach(inquiry, inquiry->model->unsettled, last);
        holon_prover_destroy(&inquiry->prover);
        if (last || unsettled.possible != HOLON_YES) {
            break;
        }
        holon_model_destroy(&inquiry->model);
    }
    holon_circuit_t *circuit = inquiry->model->algebra.circuit;
    inquiry->unsettled = unsettled.possible;
    inquiry->doubt =
        holon_or(circuit, inquiry->model->guessed,
                 unsettled.possible != HOLON_NO ? inquiry->model->unsettled : HOLON_FALSE);
    if (inquiry->doubt != HOLON_FALSE) {
        holon_bit_t before = holon_circuit_latch(circuit, false);
        inquiry->doubt = holon_or(circuit, inquiry->doubt, before);
        holon_circuit_set_next(circuit, before, inquiry->doubt);
    }
    return unsettled;
}

static target_t *aim_at(const inquiry_t *inquiry, const holon_bit_t *bits, int count) {
    target_t *targets = holon_arena_alloc(inquiry->arena, count, sizeof *targets);
    for (int i = 0; i < count; i++) {
        holon_bit_t any = holon_and(inquiry->model->algebra.circuit, bits[i], inquiry->model->sane);
        targets[i] = (target_t){
            any, holon_and(inquiry->model->algebra.circuit, any, holon_not(inquiry->doubt))};
    }
    return targets;
}

static holon_finding_t judge(inquiry_t *inquiry, target_t target, bool told) {
    holon_finding_t finding = reach(inquiry, target.exact, told);
    if (finding.possible == HOLON_NO && inquiry->doubt != HOLON_FALSE &&
        (inquiry->unsettled != HOLON_NO ||
         reach(inquiry, target.any, false).possible != HOLON_NO)) {
        finding.possible = HOLON_UNKNOWN;
    }
    return finding;
}

/* A value that was too varied to follow could meet any condition, so that shows nothing. */
static holon_finding_t judge_condition(inquiry_t *inquiry, const target_t *targets, int number) {
    const holon_model_t *model = inquiry->model;
    holon_finding_t finding = judge(inquiry, targets[number], true);
    bool doubtful = finding.possible == HOLON_YES &&
                    holon_rests_on_lost_value(&model->algebra, model->conditions[number]);
    return doubtful ? (holon_finding_t){.too_varied = true} : finding;
}

static bool are_opposed(const holon_setting_t *setting, const holon_given_command_t *a,
                        const holon_given_command_t *b) {
    if (a->command->signal != b->command->signal || a->rule == b->rule) {
        return false;
    }
    double first = holon_setting_value(setting, a->command->value->root);
    double second = holon_setting_value(setting, b->command->value->root);
    return first < second || first > second;
}

/* Lists the pairs of commands that could clash, and returns when each does. */
static holon_bit_t *pair_commands(const inquiry_t *inquiry) {
    const holon_model_t *model = inquiry->model;
    holon_closed_loop_t *result = inquiry->result;
    holon_bit_t *bits = NULL;
    for (int i = 0; i < model->command_count; i++) {
        for (int j = i + 1; j < model->command_count; j++) {
            const holon_given_command_t *a = &model->commands[i];
            const holon_given_command_t *b = &model->commands[j];
            holon_bit_t both = are_opposed(inquiry->question->setting, a, b)
                                   ? holon_and(model->algebra.circuit, a->when, b->when)
                                   : HOLON_FALSE;
            if (both != HOLON_FALSE && result->clash_count == HOLON_MAX_RULE_PAIRS) {
                note_limit(inquiry, HOLON_LIMIT_EFFORT);
                return bits;
            }
            if (both != HOLON_FALSE) {
                int count = result->clash_count++;
                result->clashes =
                    holon_arena_grow(inquiry->arena, result->clashes, count, sizeof(holon_clash_t));
                bits = holon_arena_grow(inquiry->arena, bits, count, sizeof *bits);
                result->clashes[count] = (holon_clash_t){*a, *b, HOLON_UNKNOWN};
                bits[count] = both;
            }
        }
    }
    return bits;
}

static void judge_clashes(inquiry_t *inquiry, const target_t *targets) {
    holon_closed_loop_t *result = inquiry->result;
    int count = result->clash_count;
    result->clash_count = 0;
    for (int i = 0; i < count; i++) {
        result->clashes[i].possible = judge(inquiry, targets[i], false).possible;
        if (result->clashes[i].possible != HOLON_NO) {
            result->clashes[result->clash_count++] = result->clashes[i];
        }
    }
}

static void ask_safety(inquiry_t *inquiry) {
    const holon_loop_question_t *question = inquiry->question;
    const holon_unit_def_t *unit = question->setting->unit;
    holon_closed_loop_t *result = inquiry->result;
    int transitions = question->everything ? unit->nets.transition_count : 0;
    int actuators = question->everything ? unit->actuator_count : 0;
    const holon_bit_t *pairs = question->everything ? pair_commands(inquiry) : NULL;
    const target_t *clashes = aim_at(inquiry, pairs, pairs != NULL ? result->clash_count : 0);
    const target_t *conditions =
        aim_at(inquiry, inquiry->model->conditions, question->condition_count);
    const target_t *fired = aim_at(inquiry, inquiry->model->fired, transitions);
    const target_t *driven = aim_at(inquiry, inquiry->model->driven, actuators);
    inquiry->prover = holon_prover_new(inquiry->model->algebra.circuit, inquiry->budget);
    for (int i = 0; i < question->condition_count; i++) {
        result->conditions[i] = judge_condition(inquiry, conditions, i);
    }
    inquiry->exhausted += inquiry->unsettled == HOLON_YES; /* nothing can be ruled out then */
    for (int i = 0; i < transitions; i++) {
        result->fires[i] = judge(inquiry, fired[i], false).possible;
    }
    for (int i = 0; i < actuators; i++) {
        result->drives[i] = judge(inquiry, driven[i], false).possible;
    }
    judge_clashes(inquiry, clashes);
    holon_prover_destroy(&inquiry->prover);
}

/* Finds whether a goal can be lost for good. */
static holon_finding_t find_loss(const inquiry_t *inquiry, holon_futures_t *futures, int goal) {
    holon_prospect_t prospect = holon_futures_ask(futures, goal);
    holon_finding_t finding = {.possible = prospect.always == HOLON_YES ? HOLON_NO : HOLON_UNKNOWN};
    if (prospect.always == HOLON_NO &&
        (prospect.run.steps == 0 ||
         !holon_run_bit(&prospect.run, prospect.run.steps - 1, inquiry->doubt))) {
        finding.possible = HOLON_YES;
        finding.story = holon_story_tell(inquiry->arena, inquiry->model, &prospect.run, HOLON_TRUE);
        finding.roundabout = !prospect.shortest;
    }
    note_limit(inquiry, prospect.limit);
    free(prospect.run.values);
    return finding;
}

/* The goals: any firing, the start, each transition, and each actuator on and off. */
enum { ANY_FIRING, HOME, FIRST_EVENT };

static const char *name_goal(const inquiry_t *inquiry, int goal) {
    const holon_unit_def_t *unit = inquiry->question->setting->unit;
    int drive = goal - FIRST_EVENT - unit->nets.transition_count;
    return drive < 0
               ? holon_arena_format(inquiry->arena, "%s can never fire",
                                    unit->nets.transitions[goal - FIRST_EVENT].name)
               : holon_arena_format(inquiry->arena, "%s.output can never be %s",
                                    unit->actuators[drive / 2].name, drive % 2 == 0 ? "on" : "off");
}

static int count_goals(const inquiry_t *inquiry) {
    const holon_unit_def_t *unit = inquiry->question->setting->unit;
    return FIRST_EVENT + unit->nets.transition_count + 2 * unit->actuator_count;
}

static const holon_bit_t *liveness_goals(const inquiry_t *inquiry) {
    const holon_model_t *model = inquiry->model;
    int transitions = inquiry->question->setting->unit->nets.transition_count;
    int count = count_goals(inquiry);
    holon_bit_t *goals = holon_arena_alloc(inquiry->arena, count, sizeof *goals);
    goals[ANY_FIRING] = transitions == 0;
    goals[HOME] = model->at_home;
    for (int i = 0; i < count - FIRST_EVENT; i++) {
        int drive = i - transitions;
        goals[FIRST_EVENT + i] =
            drive < 0 ? model->fired[i] : model->driven[drive / 2] ^ (drive % 2);
        goals[ANY_FIRING] = holon_or(model->algebra.circuit, goals[ANY_FIRING],
                                     drive < 0 ? model->fired[i] : HOLON_FALSE);
    }
    return goals;
}

static void ask_liveness(const inquiry_t *inquiry, const holon_bit_t *goals) {
    const holon_model_t *model = inquiry->model;
    holon_closed_loop_t *result = inquiry->result;
    int count = count_goals(inquiry);
    holon_futures_t *futures =
        holon_futures_new(model->algebra.circuit, goals, count, inquiry->budget);
    result->states = model->guessed == HOLON_FALSE ? holon_futures_states(futures) : 0;
    result->deadlock = find_loss(inquiry, futures, ANY_FIRING);
    result->no_return = find_loss(inquiry, futures, HOME);
    result->loss.possible = HOLON_NO;
    for (int goal = FIRST_EVENT; goal < count; goal++) {
        holon_finding_t loss = find_loss(inquiry, futures, goal);
        if (loss.possible == HOLON_YES &&
            (result->loss.possible != HOLON_YES || loss.story.count < result->loss.story.count)) {
            result->loss = loss;
            result->lost = name_goal(inquiry, goal);
        } else if (loss.possible == HOLON_UNKNOWN && result->loss.possible == HOLON_NO) {
            result->loss.possible = HOLON_UNKNOWN;
        }
    }
    holon_futures_destroy(&futures);
}

static void ask_liveness_unless_hopeless(const inquiry_t *inquiry) {
    const holon_closed_loop_t *result = inquiry->result;
    holon_setbacks_t *setbacks = inquiry->question->setbacks;
    holon_circuit_t *circuit = inquiry->model->algebra.circuit;
    const holon_bit_t *goals = liveness_goals(inquiry);
    if (holon_setbacks_have(setbacks, circuit, LIVENESS_SEARCH)) {
        note_limit(inquiry, HOLON_LIMIT_EFFORT);
        return;
    }
    ask_liveness(inquiry, goals);
    if (result->limit == HOLON_LIMIT_EFFORT && result->states == 0 &&
        result->deadlock.possible == HOLON_UNKNOWN && result->loss.possible == HOLON_UNKNOWN &&
        result->no_return.possible == HOLON_UNKNOWN) {
        holon_setbacks_add(setbacks, circuit, LIVENESS_SEARCH);
    }
}

static void ask_disturbed(inquiry_t *inquiry) {
    holon_closed_loop_t *result = inquiry->result;
    int count = inquiry->question->condition_count;
    bool any_holds = false;
    for (int i = 0; i < count; i++) {
        any_holds |= result->conditions[i].possible == HOLON_NO;
    }
    if (any_holds) {
        build_model(inquiry, true);
    }
    if (inquiry->model == NULL) {
        return;
    }
    const target_t *targets = aim_at(inquiry, inquiry->model->conditions, count);
    inquiry->prover = holon_prover_new(inquiry->model->algebra.circuit, inquiry->budget);
    for (int i = 0; i < count; i++) {
        if (result->conditions[i].possible == HOLON_NO) {
            result->disturbed[i] = judge_condition(inquiry, targets, i);
        }
    }
    holon_prover_destroy(&inquiry->prover);
    holon_model_destroy(&inquiry->model);
}

holon_closed_loop_t holon_closed_loop_find(holon_arena_t *arena,
                                           const holon_loop_question_t *question,
                                           const holon_budget_t *budget) {
    const holon_unit_def_t *unit = question->setting->unit;
    holon_closed_loop_t result = {
        .conditions = holon_arena_alloc(arena, question->condition_count, sizeof(holon_finding_t)),
        .disturbed = holon_arena_alloc(arena, question->condition_count, sizeof(holon_finding_t)),
        .fires = holon_arena_alloc(arena, unit->nets.transition_count, sizeof(holon_verdict_t)),
        .drives = holon_arena_alloc(arena, unit->actuator_count, sizeof(holon_verdict_t))};
    inquiry_t inquiry = {.arena = arena, .question = question, .budget = budget, .result = &result};
    result.unsettled = build_model(&inquiry, false);
    if (inquiry.model == NULL) {
        return result;
    }
    ask_safety(&inquiry);
    if (question->everything && result.unsettled.possible == HOLON_NO) {
        ask_liveness_unless_hopeless(&inquiry);
    }
    holon_model_destroy(&inquiry.model);
    if (question->disturbances) {
        ask_disturbed(&inquiry);
    }
    return result;
}
