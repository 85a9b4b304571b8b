/* Parameters and named values. Each is compiled when it is first needed, so they may be written in
 * any order. */
#include "model/load/compile.h"

#include <math.h>
#include <string.h>

#include "model/suggest.h"

enum { MAX_CHAIN = 200 };

static void declare_all(holon_scope_t scope, const holon_yaml_t *map, holon_symbol_kind_t kind) {
    holon_builder_t *unit = scope.piece->unit;
    for (int i = 0; holon_has_next(unit->loader, map, i); i++) {
        const holon_yaml_entry_t *entry = &map->entries[i];
        holon_symbol_t *symbol =
            holon_declare(unit, holon_qualify(scope, entry->key->text), entry->key->origin, kind);
        symbol->scope = scope;
        symbol->definition = kind == HOLON_SYMBOL_PARAM
                                 ? holon_overridden(unit, symbol->name, entry->value)
                                 : entry->value;
        if (symbol->definition->kind == HOLON_YAML_EMPTY) {
            /* In a type, a parameter with no value is one that every instance must give. */
            holon_origin_t origin =
                kind == HOLON_SYMBOL_PARAM ? scope.piece->written->origin : symbol->origin;
            if (!symbol->definition->damaged) { /* it may lack several */
                holon_report(unit->loader->diagnostics, origin, "'%s' needs a value",
                             entry->key->text);
            }
            symbol->resolved = true;
            symbol->kind = HOLON_SYMBOL_PARAM;
            holon_give_signal(symbol, HOLON_TYPE_INVALID, 0);
        }
    }
}

void holon_declare_params(holon_scope_t scope, const holon_yaml_t *params,
                          const holon_yaml_t *values) {
    declare_all(scope, params, HOLON_SYMBOL_PARAM);
    declare_all(scope, values,
                scope.side == HOLON_SIDE_PLANT ? HOLON_SYMBOL_PLANT_VALUE : HOLON_SYMBOL_VALUE);
}

void holon_declare_index(const holon_piece_t *piece, int index, holon_origin_t origin) {
    const char *name = holon_qualify(holon_control_scope(piece), "index");
    holon_symbol_t *symbol = holon_declare(piece->unit, name, origin, HOLON_SYMBOL_PARAM);
    holon_give_signal(symbol, HOLON_TYPE_INT, index);
    holon_signal_of(symbol)->constant = true;
    symbol->resolved = true;
}

bool holon_is_constant(holon_scope_t scope, const holon_syntax_t *syntax) {
    holon_loader_t *loader = holon_loader_of(scope.piece);
    if (syntax == NULL || loader->depth >= HOLON_MAX_TERM_DEPTH) { /* compiling will refuse it */
        return true;
    }
    if (syntax->op == HOLON_OP_SIGNAL) {
        holon_symbol_t *symbol = holon_lookup(scope, syntax->name);
        bool flag = false;
        if (symbol == NULL) {
            return holon_flag_parse(syntax->name, &flag) || strcmp(syntax->name, "pi") == 0;
        }
        if (symbol->kind == HOLON_SYMBOL_PARAM) {
            holon_resolve(symbol); /* it may turn out to stand for an expression */
        }
        return symbol->kind == HOLON_SYMBOL_PARAM;
    }
    bool constant = syntax->op != HOLON_OP_CALL || holon_function_find(syntax->name) != NULL ||
                    strcmp(syntax->name, "clamp") == 0;
    loader->depth++;
    for (int i = 0; i < syntax->count && constant && !loader->exhausted; i++) {
        constant = holon_is_constant(scope, syntax->operands[i]);
    }
    loader->depth--;
    return constant;
}

void holon_fix_params(holon_scope_t scope, const holon_syntax_t *syntax) {
    holon_symbol_t *symbol =
        syntax != NULL && syntax->op == HOLON_OP_SIGNAL ? holon_lookup(scope, syntax->name) : NULL;
    if (symbol != NULL) {
        symbol->fixed = true;
    }
    for (int i = 0; syntax != NULL && i < syntax->count; i++) {
        holon_fix_params(scope, syntax->operands[i]);
    }
}

static holon_symbol_t *param_at(const holon_builder_t *unit, int signal) {
    const char *name = unit->def->signals[signal].name;
    return name != NULL ? holon_names_get(unit->symbols, name) : NULL;
}

static void fix_term(void *unit, const holon_term_t *term) {
    holon_symbol_t *symbol = term->op == HOLON_OP_SIGNAL ? param_at(unit, term->signal) : NULL;
    if (symbol != NULL) {
        symbol->fixed = true;
    }
}

/* Each formula comes after those that it reads, so one pass from the end reaches them all. */
void holon_spread_fixed(const holon_builder_t *unit) {
    for (int i = unit->def->params.count - 1; i >= 0; i--) {
        const holon_formula_t *formula = &unit->def->params.items[i];
        const holon_symbol_t *symbol = param_at(unit, formula->signal);
        if (symbol != NULL && symbol->fixed) {
            holon_expr_walk(formula->expr, fix_term, (void *)unit);
        }
    }
}

double holon_initial_value(holon_builder_t *unit, const holon_term_t *term) {
    if (term->op == HOLON_OP_SIGNAL) {
        return unit->def->signals[term->signal].initial;
    }
    holon_term_t values[HOLON_COUNT(term->operands)];
    holon_term_t shallow = *term;
    for (int i = 0; i < HOLON_COUNT(values) && term->operands[i] != NULL; i++) {
        values[i] = (holon_term_t){.op = HOLON_OP_CONSTANT,
                                   .constant = holon_initial_value(unit, term->operands[i])};
        shallow.operands[i] = &values[i];
    }
    return holon_term_value(&shallow, NULL);
}

static void resolve_param(holon_symbol_t *symbol) {
    holon_builder_t *unit = symbol->owner;
    const holon_syntax_t *syntax = holon_parse(unit->loader, symbol->definition);
    if (!holon_is_constant(symbol->scope, syntax)) {
        symbol->kind = HOLON_SYMBOL_VALUE; /* it links a piece to a signal around it */
        symbol->linked = true;
        return;
    }
    const holon_expr_t *expr = holon_compile(symbol->scope, symbol->definition, HOLON_WANT_ANY);
    double value = holon_initial_value(unit, expr->root);
    if (!isfinite(value) && expr->root->type != HOLON_TYPE_INVALID) {
        holon_fail(unit->loader, expr->origin, "'%s' does not come out as a number", symbol->name);
    }
    holon_give_signal(symbol, expr->root->type, value);
    holon_signal_of(symbol)->constant = symbol->scope.side == HOLON_SIDE_CONTROL;
    symbol->writers = HOLON_SIDE_OUTSIDE | symbol->scope.side;
    if (expr->root->op != HOLON_OP_CONSTANT) { /* it follows the parameters that it is made from */
        symbol->write_signal = holon_add_slot(unit, NAN, true);
        *HOLON_PUSH(unit->loader, unit->def->params.items, unit->def->params.count) =
            (holon_formula_t){symbol->signal, symbol->write_signal, expr};
    }
}

static void resolve_plant_value(holon_symbol_t *symbol) {
    holon_formulas_t *values = &symbol->owner->def->plant.values;
    const holon_expr_t *expr = holon_compile(symbol->scope, symbol->definition, HOLON_WANT_ANY);
    holon_give_signal(symbol, expr->root->type, 0);
    *HOLON_PUSH(symbol->owner->loader, values->items, values->count) =
        (holon_formula_t){symbol->signal, HOLON_NO_SIGNAL, expr};
}

bool holon_resolve(holon_symbol_t *symbol) {
    holon_loader_t *loader = symbol->owner->loader;
    if (symbol->resolving) {
        return false;
    }
    if (symbol->resolved ||
        (symbol->kind != HOLON_SYMBOL_PARAM && symbol->kind != HOLON_SYMBOL_PLANT_VALUE)) {
        return true;
    }
    symbol->resolving = true;
    if (++loader->chain > MAX_CHAIN) {
        holon_fail(loader, symbol->origin,
                   "definitions refer to each other beyond the limit of %d levels", MAX_CHAIN);
        loader->exhausted = true;
        holon_give_signal(symbol, HOLON_TYPE_INVALID, 0);
    } else if (symbol->kind == HOLON_SYMBOL_PARAM) {
        resolve_param(symbol);
    } else {
        resolve_plant_value(symbol);
    }
    loader->chain--;
    symbol->resolving = false;
    symbol->resolved = true;
    return true;
}

void holon_resolve_params(holon_builder_t *unit) {
    for (int i = 0; i < holon_names_count(unit->symbols) && !unit->loader->exhausted; i++) {
        holon_resolve(holon_names_value(unit->symbols, i));
    }
}

int holon_derive(holon_builder_t *unit, const holon_expr_t *expr, int signal) {
    signal = signal != HOLON_NO_SIGNAL ? signal : holon_add_slot(unit, 0, false);
    if (expr->root->op == HOLON_OP_CONSTANT) {
        unit->def->signals[signal].initial = expr->root->constant;
        unit->def->signals[signal].constant = true;
    } else {
        *HOLON_PUSH(unit->loader, unit->def->derived.items, unit->def->derived.count) =
            (holon_formula_t){signal, HOLON_NO_SIGNAL, expr};
    }
    return signal;
}

/* Values are also signals, so that traces and expectations can show them. */
void holon_compile_values(holon_builder_t *unit) {
    for (int i = 0; i < holon_names_count(unit->symbols) && !unit->loader->exhausted; i++) {
        holon_symbol_t *symbol = holon_names_value(unit->symbols, i);
        if (symbol->kind != HOLON_SYMBOL_VALUE || (symbol->linked && symbol->used)) {
            continue;
        }
        symbol->resolving = true;
        const holon_expr_t *expr = holon_compile(symbol->scope, symbol->definition, HOLON_WANT_ANY);
        symbol->resolving = false;
        if (!symbol->linked) {
            holon_give_signal(symbol, expr->root->type, 0);
            holon_derive(unit, expr, symbol->signal);
        }
    }
}

/* A parameter that the type lacks and that nothing reads is a misspelt override. */
void holon_check_params_used(const holon_piece_t *piece) {
    holon_loader_t *loader = holon_loader_of(piece);
    const holon_yaml_t *type = holon_yaml_get(piece->written, "type");
    const holon_yaml_t *own = holon_yaml_get(piece->written, "params");
    const holon_yaml_t *all = holon_yaml_get(piece->node, "params");
    if (type == NULL || piece->unit->lossy) {
        return;
    }
    for (int i = 0; i < holon_yaml_size(own); i++) {
        const holon_yaml_t *key = own->entries[i].key;
        const holon_symbol_t *symbol = holon_lookup(holon_control_scope(piece), key->text);
        if (symbol == NULL || symbol->used || symbol->origin.line != key->origin.line ||
            symbol->origin.column != key->origin.column || !holon_is_news(loader, key->origin)) {
            continue;
        }
        holon_suggestion_t suggestion = {.wanted = key->text};
        for (int j = 0; j < holon_yaml_size(all) && !holon_suggestion_spent(&suggestion); j++) {
            if (all->entries[j].key != key) {
                holon_suggestion_consider(&suggestion, all->entries[j].key->text);
            }
        }
        holon_fail(loader, key->origin, "type '%s' has no parameter '%s'%s", type->text, key->text,
                   holon_suggestion_text(&suggestion));
    }
}

int holon_derive_text(holon_scope_t scope, const holon_yaml_t *node, holon_want_t want,
                      int absent) {
    return node != NULL
               ? holon_derive(scope.piece->unit, holon_compile(scope, node, want), HOLON_NO_SIGNAL)
               : absent;
}
