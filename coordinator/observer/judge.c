#include "coordinator/observer/judge.h"

#include <stdlib.h>

enum { MOST_VALUES = 16 };

static bool is_standing(const holon_expectation_t *expectation) {
    return expectation->kind == HOLON_EXPECT_ALWAYS || expectation->kind == HOLON_EXPECT_NEVER;
}

static void find_time_reads(holon_judge_t *judge) {
    const holon_scenario_t *scenario = judge->scenario;
    judge->time_reads.time = scenario->top->offset + scenario->top->status.time;
    for (int i = 0; i < scenario->expectation_count; i++) {
        const holon_expectation_t *expectation = &scenario->expectations[i];
        judge->reads_unit_time |=
            holon_scenario_reads_time(scenario, expectation->condition, judge->time_reads.time);
        if (is_standing(expectation) || expectation->condition->block_count > 0) {
            holon_time_reads_add(&judge->time_reads, expectation->condition);
        }
    }
}

void holon_judge_init(holon_judge_t *judge, const holon_scenario_t *scenario, double *signals) {
    *judge = (holon_judge_t){.scenario = scenario,
                             .outcomes =
                                 holon_alloc(scenario->expectation_count, sizeof(holon_outcome_t))};
    judge->frame.signals = signals;
    judge->frame.memories = holon_alloc(scenario->top->block_count, sizeof(holon_block_memory_t));
    find_time_reads(judge);
}

void holon_judge_free(holon_judge_t *judge) {
    for (int i = 0; i < judge->scenario->expectation_count; i++) {
        free(judge->outcomes[i].values);
    }
    holon_time_reads_free(&judge->time_reads);
    free(judge->outcomes);
    free(judge->frame.memories);
}

typedef struct {
    const holon_judge_t *judge;
    int seen[MOST_VALUES];
    int count;
    char text[1000];
} lister_t;

static void list_value(void *context, const holon_term_t *term) {
    lister_t *lister = context;
    bool is_new = term->op == HOLON_OP_SIGNAL && lister->count < MOST_VALUES;
    for (int i = 0; i < lister->count && is_new; i++) {
        is_new = lister->seen[i] != term->signal;
    }
    if (!is_new) {
        return;
    }
    char name[HOLON_NAME_BYTES];
    const holon_signal_def_t *signal =
        holon_scenario_signal_name(lister->judge->scenario, term->signal, name, sizeof name);
    if (name[0] != '\0') {
        holon_append(lister->text, sizeof lister->text, "%s%s = ", lister->count > 0 ? ", " : "",
                     name);
        holon_value_describe(signal, lister->judge->frame.signals[term->signal], lister->text,
                             sizeof lister->text);
        lister->seen[lister->count++] = term->signal;
    }
}

static void decide(holon_judge_t *judge, int number) {
    const holon_expr_t *condition = judge->scenario->expectations[number].condition;
    holon_outcome_t *outcome = &judge->outcomes[number];
    bool wanted = judge->scenario->expectations[number].kind != HOLON_EXPECT_NEVER;
    if ((holon_expr_value(condition, judge->frame.signals) != 0) == wanted) {
        outcome->verdict = HOLON_VERDICT_HELD;
        return;
    }
    lister_t lister = {.judge = judge};
    holon_expr_walk(condition, list_value, &lister);
    *outcome =
        (holon_outcome_t){HOLON_VERDICT_FAILED, judge->frame.now, holon_copy_text(lister.text)};
    judge->failures++;
}

void holon_judge_instant(holon_judge_t *judge, holon_time_t now) {
    holon_time_t next = HOLON_NEVER;
    judge->frame.now = now;
    for (int i = 0; i < judge->scenario->expectation_count; i++) {
        const holon_expectation_t *expectation = &judge->scenario->expectations[i];
        holon_judgement_t verdict = judge->outcomes[i].verdict;
        if (verdict == HOLON_VERDICT_UNJUDGED) {
            continue;
        }
        if (expectation->condition->block_count > 0) {
            holon_blocks_sample(expectation->condition, &judge->frame);
            next = holon_earlier(next, holon_blocks_next_of(expectation->condition, &judge->frame));
        }
        bool awaited = expectation->kind == HOLON_EXPECT_AT && verdict == HOLON_VERDICT_OPEN;
        if (awaited && now < expectation->at) {
            next = holon_earlier(next, expectation->at);
        } else if (awaited || (is_standing(expectation) && verdict != HOLON_VERDICT_FAILED)) {
            decide(judge, i);
        }
    }
    if (judge->time_reads.loose > 0 || judge->time_reads.moment_count > 0) {
        next = holon_earlier(
            next, holon_time_reads_next(&judge->time_reads, judge->frame.signals, now, 0));
    }
    judge->next = next;
}

void holon_judge_finish(holon_judge_t *judge, holon_time_t end) {
    for (int i = 0; i < judge->scenario->expectation_count; i++) {
        if (judge->outcomes[i].verdict == HOLON_VERDICT_OPEN &&
            judge->scenario->expectations[i].at <= end) {
            decide(judge, i);
        }
    }
}

void holon_expectation_describe(const holon_expectation_t *expectation, char *text, size_t size) {
    if (expectation->name != NULL) {
        holon_append(text, size, "'%s', ", expectation->name);
    }
    if (expectation->kind == HOLON_EXPECT_AT) {
        holon_append(text, size, "at %.10g s", holon_seconds(expectation->at));
    } else {
        static const char *const words[] = {"always", "", "finally", "never"};
        holon_append(text, size, "%s", words[expectation->kind]);
    }
    holon_append(text, size, ": %s", expectation->condition->text);
}
