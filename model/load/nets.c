/* `nets`, of a supervisor or of a plant. */
#include "model/load/sections.h"

#include <string.h>

#include "model/suggest.h"

typedef struct {
    holon_scope_t scope;
    holon_loader_t *loader;
    holon_nets_t *nets;
    const holon_net_t *net;
} context_t;

static void declare_place(holon_nets_t *nets, const holon_symbol_t *net, const holon_yaml_t *key) {
    holon_loader_t *loader = net->owner->loader;
    holon_symbol_t *symbol = holon_declare_signal(
        net->owner, holon_arena_format(loader->arena, "%s.%s", net->name, key->text), key->origin,
        HOLON_TYPE_TOKENS, 0);
    symbol->role = HOLON_ROLE_PLACE;
    symbol->number = nets->place_count;
    symbol->readonly = "only transitions move tokens";
    *HOLON_PUSH(loader, nets->places, nets->place_count) =
        (holon_place_t){.name = symbol->name,
                        .origin = key->origin,
                        .net = nets->net_count - 1,
                        .signal = symbol->signal};
}

static void declare_transition(holon_nets_t *nets, const holon_symbol_t *net,
                               const holon_yaml_t *key) {
    holon_loader_t *loader = net->owner->loader;
    holon_symbol_t named = {.name =
                                holon_arena_format(loader->arena, "%s.%s", net->name, key->text),
                            .origin = key->origin,
                            .owner = net->owner};
    *HOLON_PUSH(loader, nets->transitions, nets->transition_count) =
        (holon_transition_t){.name = named.name,
                             .origin = key->origin,
                             .net = nets->net_count - 1,
                             .firings = holon_declare_detail(&named, "firings", HOLON_TYPE_INT, 0)};
    net->owner->def->signals[nets->transitions[nets->transition_count - 1].firings].lasting = true;
}

void holon_declare_nets(holon_scope_t scope, const holon_yaml_t *map, holon_nets_t *nets) {
    holon_builder_t *unit = scope.piece->unit;
    for (int i = 0; holon_has_next(unit->loader, map, i); i++) {
        const holon_yaml_entry_t *entry = &map->entries[i];
        const holon_yaml_t *places = holon_yaml_get(entry->value, "places");
        const holon_yaml_t *transitions = holon_yaml_get(entry->value, "transitions");
        holon_symbol_t *symbol = holon_declare(unit, holon_qualify(scope, entry->key->text),
                                               entry->key->origin, HOLON_SYMBOL_GROUP);
        *HOLON_PUSH(unit->loader, nets->nets, nets->net_count) = (holon_net_t){
            .name = symbol->name,
            .origin = symbol->origin,
            .grafcet = strcmp(holon_yaml_get_text(entry->value, "kind", ""), "grafcet") == 0,
            .first_place = nets->place_count,
            .place_count = holon_yaml_size(places),
            .first_transition = nets->transition_count,
            .transition_count = holon_yaml_size(transitions)};
        for (int j = 0; holon_has_next(unit->loader, places, j); j++) {
            declare_place(nets, symbol, places->entries[j].key);
        }
        for (int j = 0; holon_has_next(unit->loader, transitions, j); j++) {
            declare_transition(nets, symbol, transitions->entries[j].key);
        }
    }
}

static const holon_expr_t *compile_span(const context_t *context, const holon_yaml_t *node,
                                        const holon_syntax_t *syntax) {
    const holon_expr_t *expr =
        holon_compile_syntax(context->scope, node, syntax, HOLON_WANT_DURATION);
    if (expr->block_count > 0) {
        holon_fail(context->loader, node->origin, "a delay cannot use an edge or a timer");
    } else if (holon_is_constant(context->scope, syntax) &&
               holon_initial_value(context->scope.piece->unit, expr->root) < 0) {
        holon_fail(context->loader, node->origin, "a delay cannot be negative");
    }
    return expr;
}

static const holon_delay_t *compile_delay(const context_t *context, const holon_yaml_t *node) {
    static const struct {
        const char *name;
        int arguments;
        const char *example;
    } forms[] = {{"", 1, ""}, /* in the order of holon_distribution_t */
                 {"exponential", 1, "exponential(mean)"},
                 {"uniform", 2, "uniform(low, high)"},
                 {"normal", 2, "normal(mean, deviation)"},
                 {"triangular", 3, "triangular(low, mode, high)"}};
    if (node == NULL) {
        return NULL;
    }
    holon_delay_t *delay = holon_arena_alloc(context->loader->arena, 1, sizeof *delay);
    const holon_syntax_t *syntax = holon_parse(context->loader, node);
    delay->origin = node->origin;
    for (int i = 1; i < HOLON_COUNT(forms) && syntax != NULL && syntax->op == HOLON_OP_CALL; i++) {
        delay->distribution = strcmp(syntax->name, forms[i].name) == 0 ? (holon_distribution_t)i
                                                                       : delay->distribution;
    }
    if (syntax == NULL || delay->distribution == HOLON_DELAY_FIXED) {
        delay->arguments[0] = compile_span(context, node, syntax);
    } else if (syntax->count != forms[delay->distribution].arguments) {
        holon_fail(context->loader, node->origin, "'%s' is written as %s", syntax->name,
                   forms[delay->distribution].example);
    } else {
        for (int i = 0; i < syntax->count; i++) {
            delay->arguments[i] = compile_span(context, node, syntax->operands[i]);
        }
    }
    return delay;
}

static void compile_place(const context_t *context, holon_place_t *place,
                          const holon_yaml_t *node) {
    holon_builder_t *unit = context->scope.piece->unit;
    int most = context->net->grafcet ? 1 : HOLON_MAX_TOKENS;
    const holon_yaml_t *tokens =
        node->kind == HOLON_YAML_TEXT ? node : holon_yaml_get(node, "tokens");
    place->tokens =
        holon_integer(context->scope, holon_overridden(unit, place->name, tokens), 0, most, 0);
    place->capacity = holon_integer(context->scope, holon_yaml_get(node, "capacity"), 1, most, 0);
    place->dwell = compile_delay(context, holon_yaml_get(node, "dwell"));
    unit->def->signals[place->signal].initial = place->tokens;
    holon_describe_signal(unit, place->signal, node);
    if (place->capacity > 0 && place->tokens > place->capacity) {
        holon_fail(context->loader, place->origin,
                   "place '%s' starts with %d tokens, above its capacity of %d", place->name,
                   place->tokens, place->capacity);
    }
}

/* A place of this net, or `other.place` of one that settles with it. Returns its number or -1. */
static int find_place(const context_t *context, const holon_yaml_t *name) {
    const holon_net_t *net = context->net;
    const holon_symbol_t *symbol = holon_names_get(
        context->scope.piece->unit->symbols,
        holon_arena_format(context->loader->scratch, "%s.%s", net->name, name->text));
    symbol = symbol != NULL ? symbol : holon_lookup(context->scope, name->text);
    if (symbol != NULL && symbol->role == HOLON_ROLE_PLACE &&
        symbol->number < context->nets->place_count &&
        context->nets->places[symbol->number].signal == symbol->signal) {
        return symbol->number;
    }
    if (context->scope.piece->unit->lossy || !holon_is_news(context->loader, name->origin)) {
        return -1;
    }
    holon_suggestion_t suggestion = {.wanted = name->text};
    for (int i = 0; i < net->place_count && !holon_suggestion_spent(&suggestion); i++) {
        holon_suggestion_consider(&suggestion, context->nets->places[net->first_place + i].name +
                                                   strlen(net->name) + 1);
    }
    holon_fail(context->loader, name->origin, "unknown place '%s'%s", name->text,
               strchr(name->text, ',') != NULL ? "; several places need a list in [...]"
                                               : holon_suggestion_text(&suggestion));
    return -1;
}

static void add_arc(const context_t *context, holon_arcs_t *arcs, const holon_yaml_t *name,
                    int weight, bool moves) {
    int place = find_place(context, name);
    if (place < 0) {
        return;
    }
    const holon_net_t *its_net = &context->nets->nets[context->nets->places[place].net];
    if (moves && its_net != context->net && (its_net->grafcet || context->net->grafcet)) {
        holon_fail(context->loader, name->origin,
                   "tokens cannot pass between a GRAFCET and another net; use 'needs' or 'when'");
    } else if (holon_arc_weight(arcs, place) > 0) {
        holon_fail(context->loader, name->origin,
                   "place '%s' is listed twice; give a weight, as in {%s: 2}", name->text,
                   name->text);
    } else {
        *HOLON_PUSH(context->loader, arcs->items, arcs->count) = (holon_arc_t){place, weight};
    }
}

static holon_arcs_t compile_arcs(const context_t *context, const holon_yaml_t *node, bool moves) {
    holon_arcs_t arcs = {0};
    int most = context->net->grafcet && moves ? 1 : HOLON_MAX_TOKENS;
    for (int i = 0; node != NULL && i < node->count &&
                    holon_spend(context->loader, arcs.count / 4, node->origin);
         i++) {
        const holon_yaml_entry_t *entry = &node->entries[i];
        if (entry->key == NULL) {
            add_arc(context, &arcs, entry->value, 1, moves);
        } else {
            const holon_yaml_t *weight =
                entry->value->kind == HOLON_YAML_TEXT ? entry->value : NULL;
            add_arc(context, &arcs, entry->key, holon_integer(context->scope, weight, 1, most, 1),
                    moves);
        }
    }
    return arcs;
}

static void compile_timing(const context_t *context, holon_transition_t *transition,
                           const holon_yaml_t *node) {
    static const char *const keys[] = {"", "after", "gate", "takes"}; /* as holon_timing_t */
    for (int timing = HOLON_TIMING_AFTER; timing <= HOLON_TIMING_TAKES; timing++) {
        const holon_yaml_t *delay = holon_yaml_get(node, keys[timing]);
        if (delay == NULL) {
            continue;
        }
        if (transition->timing != HOLON_TIMING_NONE) {
            holon_fail(context->loader, delay->origin,
                       "a transition takes only one of 'after', 'gate' and 'takes'");
        } else if (timing == HOLON_TIMING_TAKES && context->net->grafcet) {
            holon_fail(context->loader, delay->origin,
                       "a GRAFCET transition fires at once; use 'after'");
        }
        transition->timing = (holon_timing_t)timing;
        transition->delay = compile_delay(context, delay);
    }
}

static void compile_transition(const context_t *context, holon_transition_t *transition,
                               const holon_yaml_t *node) {
    transition->from = compile_arcs(context, holon_yaml_get(node, "from"), true);
    transition->to = compile_arcs(context, holon_yaml_get(node, "to"), true);
    transition->unless = compile_arcs(context, holon_yaml_get(node, "unless"), false);
    transition->needs = compile_arcs(context, holon_yaml_get(node, "needs"), false);
    transition->when = holon_compile(context->scope, holon_yaml_get(node, "when"), HOLON_WANT_BOOL);
    transition->priority =
        holon_integer(context->scope, holon_yaml_get(node, "priority"), -1000000, 1000000, 0);
    transition->controllable = holon_flag(holon_yaml_get(node, "controllable"), true);
    transition->unobservable = !holon_flag(holon_yaml_get(node, "observable"), true);
    compile_timing(context, transition, node);
    holon_compile_commands(context->scope, holon_yaml_get(node, "do"), &transition->actions);
}

void holon_compile_nets(holon_scope_t scope, const holon_yaml_t *map, holon_nets_t *nets,
                        int first) {
    for (int i = 0; i < holon_yaml_size(map); i++) {
        context_t context = {scope, holon_loader_of(scope.piece), nets, &nets->nets[first + i]};
        const holon_yaml_t *places = holon_yaml_get(map->entries[i].value, "places");
        const holon_yaml_t *transitions = holon_yaml_get(map->entries[i].value, "transitions");
        for (int j = 0; holon_has_next(context.loader, places, j); j++) {
            compile_place(&context, &nets->places[context.net->first_place + j],
                          places->entries[j].value);
        }
        for (int j = 0; holon_has_next(context.loader, transitions, j); j++) {
            compile_transition(&context, &nets->transitions[context.net->first_transition + j],
                               transitions->entries[j].value);
        }
    }
}
