#include "units/supervisor/rules.h"

#include <stdlib.h>

#include "units/lookout.h"
#include "units/supervisor/condition.h"

/* Nearly every rule writes one constant, which no other rule reads. */
typedef struct {
    double value;
    int signal; /* HOLON_NO_SIGNAL if the rule does anything else */
    bool has_blocks;
    holon_condition_t when;
} summary_t;

struct holon_rules {
    holon_unit_state_t *state;
    summary_t *summaries;
    holon_lookout_t lookout;
    uint64_t *holding;
    bool chained; /* some condition reads what a rule commands */
};

typedef struct {
    holon_lookout_t *lookout;
    int rule;
} reader_t;

static void watch_term(void *context, const holon_term_t *term) {
    const reader_t *reader = context;
    if (term->op == HOLON_OP_SIGNAL) {
        holon_lookout_watch(reader->lookout, reader->rule, term->signal);
    }
}

static void watch_rule(holon_rules_t *rules, int number) {
    const holon_rule_t *rule = &rules->state->def->rules[number];
    summary_t *summary = &rules->summaries[number];
    reader_t reader = {&rules->lookout, number};
    summary->when = holon_condition_of(rule->when);
    summary->has_blocks = rule->when != NULL && rule->when->block_count > 0;
    holon_expr_walk(rule->when, watch_term, &reader);
    holon_blocks_walk(rule->when, watch_term, &reader);
    for (int i = 0; i < rule->actions.count; i++) {
        holon_blocks_walk(rule->actions.items[i].value, watch_term, &reader);
        summary->has_blocks |= rule->actions.items[i].value->block_count > 0;
    }
}

static void summarise_commands(holon_rules_t *rules, int number) {
    const holon_unit_def_t *def = rules->state->def;
    const holon_commands_t *commands = &def->rules[number].actions;
    bool heard = false;
    for (int i = 0; i < commands->count; i++) {
        heard |= holon_lookout_watches(&rules->lookout, commands->items[i].signal);
    }
    rules->chained |= heard;
    rules->summaries[number].signal = HOLON_NO_SIGNAL;
    if (commands->count == 1 && !heard && commands->items->signal != def->status.stop_pressed &&
        commands->items->value->root->op == HOLON_OP_CONSTANT) {
        rules->summaries[number].signal = commands->items->signal;
        rules->summaries[number].value = commands->items->value->root->constant;
    }
}

holon_rules_t *holon_rules_new(holon_unit_state_t *state) {
    int count = state->def->rule_count;
    holon_rules_t *rules = holon_alloc(1, sizeof *rules);
    *rules = (holon_rules_t){.state = state,
                             .summaries = holon_alloc(count, sizeof *rules->summaries),
                             .holding = holon_alloc(holon_set_words(count), sizeof(uint64_t))};
    holon_lookout_init(&rules->lookout, count, state->def->signal_count);
    for (int i = 0; i < count; i++) {
        watch_rule(rules, i);
    }
    for (int i = 0; i < count; i++) {
        summarise_commands(rules, i);
    }
    return rules;
}

void holon_rules_destroy(holon_rules_t **rules) {
    if (*rules != NULL) {
        holon_lookout_free(&(*rules)->lookout);
        free((*rules)->holding);
        free((*rules)->summaries);
        free(*rules);
        *rules = NULL;
    }
}

bool holon_rules_held(const holon_rules_t *rules, int number) {
    return (rules->holding[number / HOLON_WORD_BITS] & holon_set_bit(number)) != 0;
}

void holon_rules_forget(holon_rules_t *rules) {
    holon_lookout_stir_all(&rules->lookout);
}

static inline void evaluate(holon_rules_t *rules, int word, uint64_t bit) {
    int number = holon_set_first(word, bit);
    const summary_t *summary = &rules->summaries[number];
    const holon_rule_t *rule = &rules->state->def->rules[number];
    const holon_frame_t *frame = &rules->state->frame;
    if (!summary->has_blocks || !holon_action_sample(rule->when, &rule->actions, frame)) {
        rules->lookout.stirred[word] &= ~bit;
    }
    uint64_t holds = holon_condition_holds(&summary->when, frame->signals);
    rules->holding[word] = (rules->holding[word] & ~bit) | (bit * holds);
}

static inline void command(holon_rules_t *rules, int number) {
    const summary_t *summary = &rules->summaries[number];
    double *signals = rules->state->frame.signals;
    if (summary->signal != HOLON_NO_SIGNAL) {
        signals[summary->signal] = summary->value;
        return;
    }
    const holon_commands_t *commands = &rules->state->def->rules[number].actions;
    holon_commands_apply(commands, rules->state);
    for (int i = 0; rules->chained && i < commands->count; i++) {
        holon_lookout_notice(&rules->lookout, signals, commands->items[i].signal);
    }
}

/* Any command may stir a later rule. */
static void apply_chained(holon_rules_t *rules, int word) {
    uint64_t ahead = UINT64_MAX;
    for (uint64_t bits = 0;
         (bits = (rules->lookout.stirred[word] | rules->holding[word]) & ahead) != 0;) {
        uint64_t bit = bits & -bits;
        ahead = ~(bit | (bit - 1));
        if ((rules->lookout.stirred[word] & bit) != 0) {
            evaluate(rules, word, bit);
        }
        if ((rules->holding[word] & bit) != 0) {
            command(rules, holon_set_first(word, bit));
        }
    }
}

static void apply_independent(holon_rules_t *rules, int word) {
    for (uint64_t bits = rules->lookout.stirred[word]; bits != 0; bits &= bits - 1) {
        evaluate(rules, word, bits & -bits);
    }
    for (uint64_t bits = rules->holding[word]; bits != 0; bits &= bits - 1) {
        command(rules, holon_set_first(word, bits));
    }
}

static void apply_plainly(holon_unit_state_t *state) {
    for (int i = 0; i < state->def->rule_count; i++) {
        const holon_rule_t *rule = &state->def->rules[i];
        holon_action_sample(rule->when, &rule->actions, &state->frame);
        if (rule->when == NULL || holon_expr_value(rule->when, state->frame.signals) != 0) {
            holon_commands_apply(&rule->actions, state);
        }
    }
}

void holon_rules_apply(holon_rules_t *rules) {
    if (rules->state->plain) {
        apply_plainly(rules->state);
        return;
    }
    holon_lookout_look(&rules->lookout, rules->state->frame.signals);
    for (int word = 0; word < rules->lookout.words; word++) {
        if (rules->chained) {
            apply_chained(rules, word);
        } else {
            apply_independent(rules, word);
        }
    }
}
