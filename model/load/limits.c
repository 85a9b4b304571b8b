/* A unit's `limits`: linear ones over its activities. */
#include "model/load/sections.h"

/* A limit is taken apart into one expression per activity, and one for what is left. */
typedef struct {
    holon_scope_t scope;
    holon_loader_t *loader;
    const holon_yaml_t *node;
    const holon_term_t **sums;
    int count; /* of activities; the last sum is the constant */
} splitter_t;

static const holon_symbol_t *activity_named(const splitter_t *splitter,
                                            const holon_syntax_t *syntax) {
    const holon_symbol_t *symbol =
        syntax->op == HOLON_OP_SIGNAL ? holon_lookup(splitter->scope, syntax->name) : NULL;
    return symbol != NULL && symbol->role == HOLON_ROLE_ACTIVITY ? symbol : NULL;
}

static bool has_activity(const splitter_t *splitter, const holon_syntax_t *syntax) {
    bool found = activity_named(splitter, syntax) != NULL;
    splitter->loader->steps += 2;
    for (int i = syntax->count - 1; i >= 0 && !found; i--) { /* a long sum is deep on the left */
        found = has_activity(splitter, syntax->operands[i]);
    }
    return found;
}

static const holon_term_t *combine(const splitter_t *splitter, holon_op_t op, const holon_term_t *a,
                                   const holon_term_t *b) {
    return holon_make_term(splitter->loader,
                           (holon_term_t){.op = op, .type = HOLON_TYPE_REAL, .operands = {a, b}});
}

static const holon_term_t *plain_term(const splitter_t *splitter, const holon_syntax_t *syntax) {
    const holon_expr_t *expr =
        holon_compile_syntax(splitter->scope, splitter->node, syntax, HOLON_WANT_NUMBER);
    if (expr->block_count > 0) {
        holon_fail(splitter->loader, splitter->node->origin,
                   "a limit cannot use an edge or a timer");
    }
    return expr->root;
}

static void add_to(const splitter_t *splitter, int index, const holon_term_t *term) {
    const holon_term_t **sum = &splitter->sums[index];
    *sum = *sum == NULL ? term : combine(splitter, HOLON_OP_ADD, *sum, term);
}

/* Adds `factor` times `syntax` to the sums. */
static void split(const splitter_t *splitter, const holon_syntax_t *syntax,
                  const holon_term_t *factor) {
    if (!holon_spend(splitter->loader, 1, splitter->node->origin)) {
        return;
    }
    holon_syntax_t *const *operands = syntax->operands;
    const holon_symbol_t *activity = activity_named(splitter, syntax);
    bool scales = syntax->op == HOLON_OP_MULTIPLY || syntax->op == HOLON_OP_DIVIDE;
    if (activity != NULL) {
        add_to(splitter, activity->number, factor);
    } else if (!has_activity(splitter, syntax)) {
        add_to(splitter, splitter->count,
               combine(splitter, HOLON_OP_MULTIPLY, factor, plain_term(splitter, syntax)));
    } else if (syntax->op == HOLON_OP_NEGATE) {
        split(splitter, operands[0], combine(splitter, HOLON_OP_NEGATE, factor, NULL));
    } else if (syntax->op == HOLON_OP_ADD || syntax->op == HOLON_OP_SUBTRACT) {
        split(splitter, operands[0], factor);
        split(splitter, operands[1],
              syntax->op == HOLON_OP_ADD ? factor
                                         : combine(splitter, HOLON_OP_NEGATE, factor, NULL));
    } else if (scales && !has_activity(splitter, operands[1])) {
        split(splitter, operands[0],
              combine(splitter, syntax->op, factor, plain_term(splitter, operands[1])));
    } else if (syntax->op == HOLON_OP_MULTIPLY && !has_activity(splitter, operands[0])) {
        split(splitter, operands[1],
              combine(splitter, syntax->op, factor, plain_term(splitter, operands[0])));
    } else {
        holon_fail(splitter->loader, holon_yaml_origin_at(splitter->node, syntax->offset),
                   "a limit must be linear: activities can only be added and scaled");
    }
}

static void compile_limit(holon_scope_t scope, const holon_yaml_t *node) {
    holon_builder_t *unit = scope.piece->unit;
    holon_loader_t *loader = unit->loader;
    int count = unit->def->activity_count;
    const holon_syntax_t *syntax = holon_parse(loader, node);
    if (syntax == NULL || !holon_spend(loader, count, node->origin)) {
        return;
    }
    splitter_t splitter = {scope, loader, node,
                           holon_arena_alloc(loader->scratch, count + 1, sizeof(holon_term_t *)),
                           count};
    if (syntax->op != HOLON_OP_LESS_EQUAL && syntax->op != HOLON_OP_GREATER_EQUAL &&
        syntax->op != HOLON_OP_EQUAL) {
        holon_fail(loader, node->origin,
                   "a limit compares activities with <=, >= or ==, as in 'a + b <= 100'");
        return;
    }
    split(&splitter, syntax->operands[0], holon_constant_term(loader, 1, HOLON_TYPE_REAL));
    split(&splitter, syntax->operands[1], holon_constant_term(loader, -1, HOLON_TYPE_REAL));
    add_to(&splitter, count, holon_constant_term(loader, 0, HOLON_TYPE_REAL));
    if (!has_activity(&splitter, syntax) && splitter.sums[count]->type != HOLON_TYPE_INVALID) {
        holon_fail(loader, node->origin, "this limit names no activity");
    }
    int *signals = holon_arena_alloc(loader->arena, count + 1, sizeof *signals);
    for (int i = 0; i <= count; i++) {
        const holon_term_t *sum = splitter.sums[i];
        signals[i] = sum != NULL ? holon_derive(unit, holon_term_expr(loader, sum), HOLON_NO_SIGNAL)
                                 : HOLON_NO_SIGNAL;
    }
    holon_sense_t sense = syntax->op == HOLON_OP_LESS_EQUAL ? HOLON_AT_MOST : HOLON_AT_LEAST;
    *HOLON_PUSH(loader, unit->def->limits, unit->def->limit_count) =
        (holon_limit_t){holon_keep(loader, node->text), signals, signals[count],
                        syntax->op == HOLON_OP_EQUAL ? HOLON_EXACTLY : sense};
}

void holon_compile_limits(const holon_piece_t *piece) {
    const holon_yaml_t *list = holon_yaml_get(piece->node, "limits");
    for (int i = 0; i < holon_yaml_length(list); i++) {
        compile_limit(holon_control_scope(piece), holon_yaml_item(list, i));
    }
}
