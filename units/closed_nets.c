#include "units/closed_nets.h"

#include <stdlib.h>
#include <string.h>

#include "model/blocks.h"

typedef struct {
    bool *driven; /* per signal: it changes with the nets */
    bool *fixed;  /* per signal: the nets may read it */
    int reads;    /* of driven signals */
    int strays;   /* reads of signals that are neither */
    int blocks;
} survey_t;

static void count_term(void *context, const holon_term_t *term) {
    survey_t *survey = context;
    if (term->op == HOLON_OP_SIGNAL) {
        survey->reads += survey->driven[term->signal];
        survey->strays += !survey->driven[term->signal] && !survey->fixed[term->signal];
    }
}

static void count_expr(void *context, const holon_expr_t *expr) {
    if (expr != NULL) {
        holon_term_walk(expr->root, count_term, context);
        holon_blocks_walk(expr, count_term, context);
        ((survey_t *)context)->blocks += expr->block_count;
    }
}

/* A parameter keeps its value unless a rule sets it, and so may give it two in one scan. */
static void mark_parameters(const holon_unit_def_t *def, bool *fixed) {
    for (int i = 0; i < def->signal_count; i++) {
        fixed[i] = def->signals[i].constant;
    }
    for (int i = 0; i < def->rule_count; i++) {
        for (int j = 0; j < def->rules[i].actions.count; j++) {
            fixed[def->rules[i].actions.items[j].signal] = false;
        }
    }
}

static void mark_signals(const holon_unit_def_t *def, survey_t *survey) {
    mark_parameters(def, survey->fixed);
    for (int i = 0; i < def->nets.place_count; i++) {
        survey->driven[def->nets.places[i].signal] = true;
    }
    for (int i = 0; i < def->nets.transition_count; i++) {
        survey->driven[def->nets.transitions[i].firings] = true;
    }
    survey->driven[def->status.halted] = true;
    for (int i = 0; i < def->input_count; i++) {
        survey->fixed[def->inputs[i].value] = true;
    }
    survey->fixed[def->status.time] = true;
}

/* Returns false if one of the values that read the nets is more than shown. Expressions have a
 * value written out in them, so only the agents read its signal. */
static bool count_values(const holon_unit_def_t *def, survey_t *survey) {
    bool shown = true;
    for (int i = 0; i < def->derived.count; i++) {
        const holon_formula_t *value = &def->derived.items[i];
        int before = survey->reads;
        count_expr(survey, value->expr);
        shown &= survey->reads == before ||
                 (value->expr->block_count == 0 && def->activity_count + def->operation_count == 0);
    }
    return shown;
}

bool holon_nets_are_closed(const holon_unit_def_t *def) {
    survey_t survey = {.driven = holon_alloc(def->signal_count, sizeof(bool)),
                       .fixed = holon_alloc(def->signal_count, sizeof(bool))};
    mark_signals(def, &survey);
    holon_nets_each_expr(&def->nets, count_expr, &survey);
    bool closed = survey.strays == 0 && survey.blocks == 0 && def->operator_rule_count == 0 &&
                  def->watch.routine == NULL;
    for (int i = 0; i < def->nets.transition_count; i++) {
        closed &= def->nets.transitions[i].actions.count == 0;
    }
    closed &= count_values(def, &survey);
    int own_reads = survey.reads;
    survey.reads = 0;
    holon_unit_each_expr(def, count_expr, &survey);
    holon_plant_each_expr(def, count_expr, &survey);
    free(survey.driven);
    free(survey.fixed);
    return closed && survey.reads == own_reads;
}
