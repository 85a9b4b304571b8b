/* Turns an expression's syntax into terms: resolves its names and checks its types. */
#include "model/load/compile.h"

#include <math.h>
#include <string.h>

#include "model/suggest.h"

typedef struct {
    holon_loader_t *loader;
    holon_scope_t scope;
    const holon_yaml_t *node; /* the text being bound: the expression's, or that of a value in it */
    holon_expr_t *expr;
    int *terms;
} binder_t;

typedef struct {
    const char *name;
    holon_block_kind_t kind;
    holon_want_t input;
    bool has_delay;
    const char *example;
} block_form_t;

static const block_form_t block_forms[] = {
    {"rise", HOLON_BLOCK_RISE, HOLON_WANT_BOOL, false, "rise(x)"},
    {"fall", HOLON_BLOCK_FALL, HOLON_WANT_BOOL, false, "fall(x)"},
    {"on_delay", HOLON_BLOCK_ON_DELAY, HOLON_WANT_BOOL, true, "on_delay(x, 3s)"},
    {"off_delay", HOLON_BLOCK_OFF_DELAY, HOLON_WANT_BOOL, true, "off_delay(x, 3s)"},
    {"pulse", HOLON_BLOCK_PULSE, HOLON_WANT_BOOL, true, "pulse(x, 3s)"},
    {"delayed", HOLON_BLOCK_DELAYED, HOLON_WANT_ANY, true, "delayed(x, 3s)"},
    {"noise", HOLON_BLOCK_NOISE, HOLON_WANT_NUMBER, false, "noise(0.1)"},
};

static const holon_term_t *bind(const binder_t *binder, const holon_syntax_t *syntax,
                                holon_want_t want);

static holon_origin_t origin_of(const binder_t *binder, const holon_syntax_t *syntax) {
    binder->loader->steps += syntax->offset / 2;
    return holon_yaml_origin_at(binder->node, syntax->offset);
}

static const holon_term_t invalid_term = {.op = HOLON_OP_CONSTANT, .type = HOLON_TYPE_INVALID};

HOLON_PRINTF(3, 4)
static const holon_term_t *refuse(const binder_t *binder, const holon_syntax_t *syntax,
                                  const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    holon_vreport(binder->loader->diagnostics, origin_of(binder, syntax), format, arguments);
    va_end(arguments);
    return &invalid_term;
}

static bool check_type(const binder_t *binder, const holon_syntax_t *syntax,
                       const holon_term_t *term, holon_want_t want) {
    const char *problem = holon_type_problem(term, want);
    if (problem != NULL) {
        holon_fail(binder->loader, origin_of(binder, syntax), "%s", problem);
    }
    return problem == NULL;
}

/* Expectations read all the scenario's signals; everything else reads one unit's. */
static const holon_term_t *read_slot(const binder_t *binder, const holon_builder_t *unit, int slot,
                                     holon_type_t type) {
    int offset = binder->scope.side == HOLON_SIDE_OUTSIDE ? unit->def->offset : 0;
    return holon_signal_term(binder->loader, offset + slot, type);
}

static const holon_term_t *write_out(const binder_t *binder, holon_symbol_t *value) {
    binder_t inner = *binder;
    inner.scope.piece = value->scope.piece;
    inner.node = value->definition;
    const holon_syntax_t *syntax = holon_parse(binder->loader, value->definition);
    value->resolving = true;
    const holon_term_t *term =
        syntax != NULL ? bind(&inner, syntax, HOLON_WANT_ANY) : &invalid_term;
    value->resolving = false;
    if (binder->scope.side == HOLON_SIDE_CONTROL && term->operands[0] != NULL) {
        value->kept =
            value->kept != NULL ? value->kept : holon_keep(binder->loader, value->definition->text);
        *HOLON_PUSH(binder->loader, binder->expr->named, binder->expr->named_count) =
            (holon_named_term_t){term, value->name, value->kept};
    }
    return term;
}

static const holon_term_t *bind_unknown(const binder_t *binder, const holon_syntax_t *syntax) {
    bool flag = false;
    if (holon_flag_parse(syntax->name, &flag)) {
        return holon_constant_term(binder->loader, flag, HOLON_TYPE_BOOL);
    }
    if (strcmp(syntax->name, "pi") == 0) {
        return holon_constant_term(binder->loader, M_PI, HOLON_TYPE_REAL);
    }
    holon_report_unknown(binder->scope, syntax->name, origin_of(binder, syntax), false);
    return &invalid_term;
}

static const holon_term_t *bind_name(const binder_t *binder, const holon_syntax_t *syntax) {
    holon_symbol_t *symbol = holon_lookup(binder->scope, syntax->name);
    bool outside = binder->scope.side == HOLON_SIDE_OUTSIDE;
    if (symbol == NULL || symbol->kind == HOLON_SYMBOL_GROUP) {
        return bind_unknown(binder, syntax);
    }
    if (binder->scope.side == HOLON_SIDE_CONTROL && holon_is_plant_name(symbol->name)) {
        return refuse(binder, syntax,
                      "the control sees the plant only through a sensor; add an input for '%s'",
                      syntax->name);
    }
    symbol->used = true;
    if (symbol->circular) {
        return &invalid_term;
    }
    if (!holon_resolve(symbol)) {
        symbol->circular = true;
        return refuse(binder, syntax, "'%s' is defined in terms of itself", syntax->name);
    }
    if (symbol->kind == HOLON_SYMBOL_VALUE &&
        (!outside || (symbol->linked && !holon_uses_full_names(binder->scope)))) {
        return write_out(binder, symbol);
    }
    if (symbol->signal == HOLON_NO_SIGNAL) {
        return refuse(binder, syntax, "'%s' stands for another expression; write that one here",
                      syntax->name);
    }
    const holon_signal_def_t *signal = holon_signal_of(symbol);
    if (symbol->owner != binder->scope.piece->unit && symbol->kind == HOLON_SYMBOL_PARAM &&
        !holon_uses_full_names(binder->scope)) { /* a parameter of its holon */
        symbol->fixed = true;
        return holon_constant_term(binder->loader, signal->initial, signal->type);
    }
    return read_slot(binder, symbol->owner, symbol->signal, signal->type);
}

static void check_transport_delay(const binder_t *binder, const holon_syntax_t *syntax,
                                  const holon_term_t *delay) {
    holon_builder_t *unit = binder->scope.piece->unit;
    if (!holon_is_constant(binder->scope, syntax)) {
        refuse(binder, syntax, "a transport delay must be a constant or a parameter");
        return;
    }
    holon_fix_params(binder->scope, syntax);
    if (!(holon_initial_value(unit, delay) <=
          holon_seconds(unit->def->scan) * HOLON_MAX_DELAY_SCANS)) {
        refuse(binder, syntax, "this delay passes the limit of %d scans", HOLON_MAX_DELAY_SCANS);
    }
}

/* Names a block after the text that it stands in, so that edits elsewhere leave it alone. */
static const char *name_block(const binder_t *binder) {
    holon_builder_t *unit = binder->scope.piece->unit;
    const char *text = holon_arena_format(binder->loader->scratch, "%s%s",
                                          binder->scope.piece->prefix, binder->expr->text);
    holon_names_add(unit->block_texts, text,
                    holon_arena_alloc(binder->loader->scratch, 1, sizeof(int)));
    int *uses = holon_names_get(unit->block_texts, text);
    return holon_arena_format(binder->loader->arena, "%d: %.200s", ++*uses, text);
}

static const holon_term_t *bind_block(const binder_t *binder, const holon_syntax_t *syntax,
                                      const block_form_t *form) {
    holon_builder_t *unit =
        binder->scope.side == HOLON_SIDE_OUTSIDE ? binder->loader->top : binder->scope.piece->unit;
    bool in_plant = binder->scope.side == HOLON_SIDE_PLANT;
    if (syntax->count != 1 + form->has_delay) {
        return refuse(binder, syntax, "'%s' is written as %s", form->name, form->example);
    }
    if (form->kind > HOLON_BLOCK_PULSE && !in_plant) {
        return refuse(binder, syntax, "'%s' can be used only in a plant", form->name);
    }
    holon_block_t block = {.kind = form->kind,
                           .input = bind(binder, syntax->operands[0], form->input)};
    block.delay = form->has_delay ? bind(binder, syntax->operands[1], HOLON_WANT_DURATION) : NULL;
    holon_type_t type = HOLON_TYPE_BOOL;
    if (form->kind == HOLON_BLOCK_DELAYED) {
        check_transport_delay(binder, syntax->operands[1], block.delay);
        type = block.input->type;
    } else if (form->kind == HOLON_BLOCK_NOISE) {
        type = HOLON_TYPE_REAL;
    }
    const holon_term_t *result = read_slot(binder, unit, holon_add_slot(unit, 0, in_plant), type);
    block.signal = result->signal;
    block.memory = unit->def->block_count++;
    block.name = binder->loader->exhausted ? "" : name_block(binder);
    if (!in_plant) {
        *HOLON_PUSH(binder->loader, unit->def->control_blocks, unit->def->control_block_count) =
            block;
    }
    *HOLON_PUSH(binder->loader, binder->expr->blocks, binder->expr->block_count) = block;
    return result;
}

static const holon_term_t *call(const binder_t *binder, const holon_function_t *function,
                                const holon_term_t *first, const holon_term_t *second) {
    holon_term_t term = {.op = HOLON_OP_CALL, .function = function, .operands = {first, second}};
    term.type = holon_result_type(&term);
    return holon_make_term(binder->loader, term);
}

static const holon_term_t *number_at(const binder_t *binder, const holon_syntax_t *syntax,
                                     int index) {
    return bind(binder, syntax->operands[index], HOLON_WANT_NUMBER);
}

static const holon_term_t *bind_clamp(const binder_t *binder, const holon_syntax_t *syntax) {
    if (syntax->count != 3) {
        return refuse(binder, syntax, "'clamp' is written as clamp(x, low, high)");
    }
    const holon_term_t *term = number_at(binder, syntax, 0);
    term = call(binder, holon_function_find("max"), term, number_at(binder, syntax, 1));
    return call(binder, holon_function_find("min"), term, number_at(binder, syntax, 2));
}

static const holon_term_t *unknown_function(const binder_t *binder, const holon_syntax_t *syntax) {
    if (!holon_is_news(binder->loader, origin_of(binder, syntax))) {
        return &invalid_term;
    }
    holon_suggestion_t suggestion = {.wanted = syntax->name};
    holon_suggestion_consider(&suggestion, "clamp");
    for (int i = 0; i < HOLON_COUNT(block_forms); i++) {
        holon_suggestion_consider(&suggestion, block_forms[i].name);
    }
    for (int i = 0; holon_function_at(i) != NULL; i++) {
        holon_suggestion_consider(&suggestion, holon_function_at(i)->name);
    }
    return refuse(binder, syntax, "unknown function '%s'%s", syntax->name,
                  holon_suggestion_text(&suggestion));
}

static const holon_term_t *bind_call(const binder_t *binder, const holon_syntax_t *syntax) {
    for (int i = 0; i < HOLON_COUNT(block_forms); i++) {
        if (strcmp(block_forms[i].name, syntax->name) == 0) {
            return bind_block(binder, syntax, &block_forms[i]);
        }
    }
    if (strcmp(syntax->name, "clamp") == 0) {
        return bind_clamp(binder, syntax);
    }
    const holon_function_t *function = holon_function_find(syntax->name);
    if (function == NULL) {
        return unknown_function(binder, syntax);
    }
    int wanted = function->unary != NULL ? 1 : 2;
    bool takes_more = wanted == 2 && function->keeps_type && !function->jumps; /* min, max */
    if (syntax->count < wanted || (syntax->count > wanted && !takes_more)) {
        return refuse(binder, syntax, "'%s' takes %s", function->name,
                      wanted == 1 ? "one argument" : "two arguments");
    }
    const holon_term_t *term = number_at(binder, syntax, 0);
    for (int i = 1; i < syntax->count; i++) {
        term = call(binder, function, term, number_at(binder, syntax, i));
    }
    return wanted == 1 ? call(binder, function, term, NULL) : term;
}

/* A place is true when it holds tokens. */
static const holon_term_t *as_condition(holon_loader_t *loader, const holon_term_t *term) {
    if (term->type != HOLON_TYPE_TOKENS) {
        return term;
    }
    const holon_term_t *zero = holon_constant_term(loader, 0, HOLON_TYPE_INT);
    return holon_make_term(
        loader,
        (holon_term_t){.op = HOLON_OP_GREATER, .type = HOLON_TYPE_BOOL, .operands = {term, zero}});
}

/* Binds two operands that must be both conditions or both numbers, and returns their type. */
static holon_type_t bind_alike(const binder_t *binder, holon_syntax_t *const *syntax,
                               const holon_term_t **terms) {
    terms[0] = bind(binder, syntax[0], HOLON_WANT_ANY);
    terms[1] = bind(binder, syntax[1], HOLON_WANT_ANY);
    if (terms[0]->type != HOLON_TYPE_BOOL && terms[1]->type != HOLON_TYPE_BOOL) {
        return terms[0]->type == terms[1]->type
                   ? terms[0]->type
                   : holon_result_type(
                         &(holon_term_t){.op = HOLON_OP_ADD, .operands = {terms[0], terms[1]}});
    }
    for (int i = 0; i < 2; i++) {
        if (!check_type(binder, syntax[i], terms[i], HOLON_WANT_BOOL)) {
            terms[i] = &invalid_term;
        }
        terms[i] = as_condition(binder->loader, terms[i]);
    }
    return HOLON_TYPE_BOOL;
}

static const holon_term_t *bind_operation(const binder_t *binder, const holon_syntax_t *syntax) {
    holon_term_t term = {.op = syntax->op, .type = HOLON_TYPE_BOOL};
    bool logical = term.op == HOLON_OP_NOT || term.op == HOLON_OP_AND || term.op == HOLON_OP_OR;
    if (term.op == HOLON_OP_IF) {
        term.operands[0] = bind(binder, syntax->operands[0], HOLON_WANT_BOOL);
        term.type = bind_alike(binder, &syntax->operands[1], &term.operands[1]);
    } else if (term.op == HOLON_OP_EQUAL || term.op == HOLON_OP_NOT_EQUAL) {
        bind_alike(binder, syntax->operands, term.operands);
    } else {
        for (int i = 0; i < syntax->count; i++) {
            term.operands[i] =
                bind(binder, syntax->operands[i], logical ? HOLON_WANT_BOOL : HOLON_WANT_NUMBER);
        }
        term.type =
            logical || holon_op_compares(term.op) ? HOLON_TYPE_BOOL : holon_result_type(&term);
    }
    return holon_make_term(binder->loader, term);
}

static const holon_term_t *bind_any(const binder_t *binder, const holon_syntax_t *syntax) {
    switch (syntax->op) {
    case HOLON_OP_CONSTANT:
        return holon_constant_term(binder->loader, syntax->constant, syntax->type);
    case HOLON_OP_SIGNAL:
        return bind_name(binder, syntax);
    case HOLON_OP_CALL:
        return bind_call(binder, syntax);
    default:
        return bind_operation(binder, syntax);
    }
}

static bool within_limits(const binder_t *binder) {
    holon_loader_t *loader = binder->loader;
    if (!holon_spend(loader, 1, binder->expr->origin)) {
        return false;
    }
    if (++*binder->terms > HOLON_MAX_TERMS || loader->depth >= HOLON_MAX_TERM_DEPTH) {
        holon_fail(
            loader, binder->expr->origin,
            "with its values written out, the expression passes the limit of %d terms or %d levels",
            HOLON_MAX_TERMS, HOLON_MAX_TERM_DEPTH);
        loader->exhausted = true;
    }
    return !loader->exhausted;
}

static const holon_term_t *bind(const binder_t *binder, const holon_syntax_t *syntax,
                                holon_want_t want) {
    holon_loader_t *loader = binder->loader;
    if (!within_limits(binder)) {
        return &invalid_term;
    }
    loader->depth++;
    const holon_term_t *term = bind_any(binder, syntax);
    loader->depth--;
    if (!check_type(binder, syntax, term, want)) {
        return &invalid_term;
    }
    return want == HOLON_WANT_BOOL ? as_condition(loader, term) : term;
}

const holon_syntax_t *holon_parse(holon_loader_t *loader, const holon_yaml_t *node) {
    /* A type's texts are shared by all its instances. */
    if (!node->parsed && holon_spend(loader, 1, node->origin)) {
        holon_yaml_t *cache = (holon_yaml_t *)node;
        cache->syntax = holon_syntax_parse(loader->scratch, node, loader->diagnostics);
        cache->parsed = true;
    }
    return node->syntax;
}

const holon_expr_t *holon_compile_syntax(holon_scope_t scope, const holon_yaml_t *node,
                                         const holon_syntax_t *syntax, holon_want_t want) {
    holon_loader_t *loader = holon_loader_of(scope.piece);
    static const holon_expr_t abandoned = {.root = &invalid_term, .text = "", .origin = {"", 0, 0}};
    if (!holon_spend(loader, 1, node->origin)) {
        return &abandoned;
    }
    holon_expr_t expr = {.text = node->text, .origin = node->origin};
    int terms = 0;
    binder_t binder = {loader, scope, node, &expr, &terms};
    expr.root = syntax != NULL ? bind(&binder, syntax, want) : &invalid_term;
    return holon_keep_expr(loader, expr);
}

const holon_expr_t *holon_compile(holon_scope_t scope, const holon_yaml_t *node,
                                  holon_want_t want) {
    if (node == NULL) {
        return NULL;
    }
    return holon_compile_syntax(scope, node, holon_parse(holon_loader_of(scope.piece), node), want);
}
