#include "model/load/symbols.h"

#include <string.h>

#include "model/suggest.h"

enum { STEPS_PER_LOOKUP = 15 };

const char *holon_qualify(holon_scope_t scope, const char *name) {
    return holon_arena_format(holon_loader_of(scope.piece)->arena, "%s%s%s",
                              scope.side == HOLON_SIDE_PLANT ? HOLON_PLANT_PREFIX : "",
                              scope.piece->prefix, name);
}

int holon_add_slot(holon_builder_t *unit, double initial, bool lasting) {
    *HOLON_PUSH(unit->loader, unit->def->signals, unit->def->signal_count) = (holon_signal_def_t){
        .unit = "", .type = HOLON_TYPE_REAL, .initial = initial, .lasting = lasting};
    return unit->def->signal_count - 1;
}

holon_symbol_t *holon_declare(holon_builder_t *unit, const char *name, holon_origin_t origin,
                              holon_symbol_kind_t kind) {
    holon_symbol_t *symbol = holon_arena_alloc(unit->loader->scratch, 1, sizeof *symbol);
    *symbol = (holon_symbol_t){.name = name,
                               .origin = origin,
                               .kind = kind,
                               .owner = unit,
                               .signal = HOLON_NO_SIGNAL,
                               .number = -1};
    if (!holon_names_add(unit->symbols, name, symbol)) {
        const holon_symbol_t *first = holon_names_get(unit->symbols, name);
        if (first->origin.line == 0) {
            holon_fail(unit->loader, origin, "the name '%s' is built in; choose another", name);
        } else {
            holon_fail(unit->loader, origin, "the name '%s' is already used on line %d", name,
                       first->origin.line);
        }
    }
    return symbol;
}

void holon_describe_signal(holon_builder_t *unit, int signal, const holon_yaml_t *node) {
    const char *text = holon_yaml_get_text(node, "description", NULL);
    unit->def->signals[signal].description = text != NULL ? holon_keep(unit->loader, text) : NULL;
}

holon_signal_def_t *holon_signal_of(const holon_symbol_t *symbol) {
    return &symbol->owner->def->signals[symbol->signal];
}

void holon_give_signal(holon_symbol_t *symbol, holon_type_t type, double initial) {
    symbol->signal =
        holon_add_slot(symbol->owner, initial,
                       holon_is_plant_name(symbol->name) || symbol->kind == HOLON_SYMBOL_PARAM);
    symbol->write_signal = symbol->signal;
    holon_signal_def_t *signal = holon_signal_of(symbol);
    signal->name = symbol->name;
    signal->type = type;
    signal->listed = true;
}

holon_symbol_t *holon_declare_signal(holon_builder_t *unit, const char *name, holon_origin_t origin,
                                     holon_type_t type, double initial) {
    holon_symbol_t *symbol = holon_declare(unit, name, origin, HOLON_SYMBOL_SIGNAL);
    holon_give_signal(symbol, type, initial);
    return symbol;
}

holon_symbol_t *holon_declare_member(const holon_symbol_t *parent, const char *member,
                                     holon_type_t type, double initial) {
    const char *name =
        holon_arena_format(parent->owner->loader->arena, "%s.%s", parent->name, member);
    return holon_declare_signal(parent->owner, name, parent->origin, type, initial);
}

int holon_declare_detail(const holon_symbol_t *parent, const char *member, holon_type_t type,
                         double initial) {
    holon_symbol_t *symbol = holon_declare_member(parent, member, type, initial);
    holon_signal_of(symbol)->listed = false;
    return symbol->signal;
}

holon_verb_t *holon_declare_verb(holon_builder_t *unit, const char *parent, const char *verb,
                                 int signal, double value, unsigned sides) {
    holon_arena_t *scratch = unit->loader->scratch;
    holon_verb_t *made = holon_arena_alloc(scratch, 1, sizeof *made);
    *made = (holon_verb_t){signal, signal, value, sides, -1};
    holon_names_add(unit->verbs,
                    parent != NULL ? holon_arena_format(scratch, "%s.%s", parent, verb) : verb,
                    made);
    return made;
}

holon_builder_t *holon_split_name(holon_loader_t *loader, const char *name, const char **rest) {
    holon_builder_t *unit = loader->top;
    *rest = name;
    for (const char *dot = strchr(name, '.'); dot != NULL; dot = strchr(dot + 1, '.')) {
        holon_builder_t *inner = holon_names_get(
            loader->units, holon_arena_text(loader->scratch, name, (size_t)(dot - name)));
        if (inner == NULL) {
            break;
        }
        unit = inner;
        *rest = dot + 1;
    }
    return unit;
}

static void *find_in(const holon_names_t *table, const char *side, const char *prefix,
                     const char *name) {
    char qualified[HOLON_NAME_BYTES];
    if (strlen(side) + strlen(prefix) + strlen(name) >= sizeof qualified) {
        return NULL;
    }
    stpcpy(stpcpy(stpcpy(qualified, side), prefix), name);
    return holon_names_get(table, qualified);
}

/* A definition does not see itself, so `params: {size: size}` takes the size from further out. */
static bool is_visible(const holon_symbol_t *symbol, const holon_piece_t *from) {
    return symbol != NULL && !(symbol->resolving && symbol->scope.piece == from);
}

static holon_symbol_t *lookup_in_unit(holon_scope_t scope, const char *name) {
    const holon_names_t *symbols = scope.piece->unit->symbols;
    for (const holon_piece_t *piece = scope.piece; piece != NULL; piece = piece->outer) {
        scope.piece->unit->loader->steps +=
            STEPS_PER_LOOKUP + (long)(strlen(piece->prefix) + strlen(name)) / 4;
        holon_symbol_t *symbol = scope.side == HOLON_SIDE_PLANT
                                     ? find_in(symbols, HOLON_PLANT_PREFIX, piece->prefix, name)
                                     : NULL;
        if (!is_visible(symbol, scope.piece) || symbol->kind == HOLON_SYMBOL_GROUP) {
            symbol = find_in(symbols, "", piece->prefix, name);
        }
        if (is_visible(symbol, scope.piece)) {
            return symbol;
        }
    }
    return NULL;
}

static holon_symbol_t *lookup_in_full(holon_loader_t *loader, const char *name) {
    const holon_builder_t *unit = holon_split_name(loader, name, &name);
    return holon_names_get(unit->symbols, name);
}

holon_symbol_t *holon_lookup(holon_scope_t scope, const char *name) {
    if (holon_uses_full_names(scope)) {
        return lookup_in_full(holon_loader_of(scope.piece), name);
    }
    holon_symbol_t *symbol = lookup_in_unit(scope, name);
    if (symbol == NULL && scope.side == HOLON_SIDE_OUTSIDE) {
        symbol = lookup_in_full(holon_loader_of(scope.piece), name);
    }
    for (const holon_builder_t *holon = scope.piece->unit->parent; holon != NULL && symbol == NULL;
         holon = holon->parent) {
        holon->loader->steps += STEPS_PER_LOOKUP;
        symbol = holon_names_get(holon->symbols, name);
        symbol = symbol != NULL && symbol->kind == HOLON_SYMBOL_PARAM ? symbol : NULL;
    }
    if (symbol == NULL) { /* a definition that names only itself; the caller reports the cycle */
        symbol = find_in(scope.piece->unit->symbols,
                         scope.side == HOLON_SIDE_PLANT ? HOLON_PLANT_PREFIX : "",
                         scope.piece->prefix, name);
    }
    return symbol;
}

const holon_verb_t *holon_lookup_verb(holon_scope_t scope, const char *name,
                                      holon_builder_t **unit) {
    if (scope.side == HOLON_SIDE_OUTSIDE) {
        *unit = holon_split_name(holon_loader_of(scope.piece), name, &name);
        return holon_names_get((*unit)->verbs, name);
    }
    *unit = scope.piece->unit;
    const holon_verb_t *verb = NULL;
    for (const holon_piece_t *piece = scope.piece; piece != NULL && verb == NULL;
         piece = piece->outer) {
        verb = find_in((*unit)->verbs, "", piece->prefix, name);
    }
    return verb;
}

static const char *without(const char *name, const char *prefix) {
    return strncmp(name, prefix, strlen(prefix)) == 0 ? name + strlen(prefix) : name;
}

/* Offers a unit's names as they would be written in `scope`. */
static void consider_unit(holon_suggestion_t *suggestion, holon_scope_t scope,
                          const holon_builder_t *unit, bool verb) {
    const holon_names_t *table = verb ? unit->verbs : unit->symbols;
    for (int i = 0; i < holon_names_count(table) && !holon_suggestion_spent(suggestion); i++) {
        const char *name = holon_names_name(table, i);
        const holon_symbol_t *symbol = verb ? NULL : holon_names_value(table, i);
        if ((symbol != NULL && symbol->kind == HOLON_SYMBOL_GROUP) ||
            (scope.side == HOLON_SIDE_CONTROL && holon_is_plant_name(name))) {
            continue;
        }
        if (!holon_uses_full_names(scope) || unit == unit->loader->top) {
            holon_suggestion_consider(
                suggestion, without(without(name, HOLON_PLANT_PREFIX), scope.piece->prefix));
            continue;
        }
        char full[HOLON_NAME_BYTES] = "";
        holon_append(full, sizeof full, "%s.%s", unit->def->name, name);
        holon_suggestion_consider(suggestion, full);
        if (suggestion->best == full) {
            suggestion->best = holon_arena_text(unit->loader->scratch, full, strlen(full));
        }
    }
}

/* Lists what can follow the last dot, if the part before it is known. */
static void list_members(const holon_names_t *table, const char *name, char *text, size_t size) {
    const char *dot = strrchr(name, '.');
    size_t length = dot != NULL ? (size_t)(dot - name) + 1 : 0;
    for (int i = 0; length > 0 && i < holon_names_count(table) && strlen(text) + 1 < size; i++) {
        const char *other = holon_names_name(table, i);
        if (strncmp(other, name, length) == 0 && strchr(other + length, '.') == NULL) {
            holon_append(text, size, "%s%s", text[0] == '\0' ? "; it has " : ", ", other + length);
        }
    }
}

void holon_report_unknown(holon_scope_t scope, const char *name, holon_origin_t origin, bool verb) {
    enum { MOST_UNITS_SEARCHED = 50 };
    holon_loader_t *loader = holon_loader_of(scope.piece);
    if (!holon_is_news(loader, origin)) {
        return;
    }
    const char *rest = name;
    const holon_builder_t *named = holon_split_name(loader, name, &rest);
    bool outside = holon_uses_full_names(scope);
    const holon_builder_t *unit = outside ? named : scope.piece->unit;
    if (unit->lossy) {
        return;
    }
    holon_suggestion_t suggestion = {.wanted = name};
    consider_unit(&suggestion, scope, unit, verb);
    for (int i = 0; outside && i < holon_names_count(loader->units) && i < MOST_UNITS_SEARCHED;
         i++) {
        consider_unit(&suggestion, scope, holon_names_value(loader->units, i), verb);
    }
    char advice[300] = "";
    if (!outside && named != loader->top) {
        holon_append(advice, sizeof advice, "; %s",
                     named == unit ? "inside a unit, leave the unit's name off"
                                   : "a unit sees only its own signals");
    } else if (scope.side == HOLON_SIDE_CONTROL &&
               find_in(unit->symbols, HOLON_PLANT_PREFIX, scope.piece->prefix, name) != NULL) {
        holon_append(advice, sizeof advice, "; the control sees the plant only through a sensor");
    } else if (suggestion.best == NULL) {
        list_members(verb ? unit->verbs : unit->symbols, outside ? rest : name, advice,
                     sizeof advice);
    }
    holon_fail(loader, origin, "unknown %s '%s'%s", verb ? "command" : "signal", name,
               advice[0] != '\0' ? advice : holon_suggestion_text(&suggestion));
}

holon_symbol_t *holon_find_symbol(holon_scope_t scope, const holon_yaml_t *name) {
    holon_symbol_t *symbol = holon_lookup(scope, name->text);
    if (symbol == NULL) {
        holon_report_unknown(scope, name->text, name->origin, false);
    }
    return symbol;
}

holon_builder_t *holon_find_unit(holon_loader_t *loader, const holon_yaml_t *name) {
    holon_builder_t *unit = holon_names_get(loader->units, name->text);
    if (unit == NULL && !loader->top->lossy) {
        holon_fail_unknown(loader, name, loader->units, "unknown unit");
    }
    return unit;
}
