/* Commands: `pump.start`, `speed = 40` and `{speed: 40}`. */
#include "model/load/compile.h"

#include <string.h>

typedef struct {
    holon_scope_t scope;
    holon_commands_t *commands;
} collector_t;

static holon_yaml_t *part_of(holon_loader_t *loader, const holon_yaml_t *node, size_t start,
                             size_t end) {
    start += strspn(node->text + start, " ");
    while (end > start && node->text[end - 1] == ' ') {
        end--;
    }
    holon_yaml_t *part = holon_yaml_new_text(
        loader->scratch,
        holon_arena_text(loader->scratch, node->text + start, end > start ? end - start : 0),
        holon_yaml_origin_at(node, (int)start));
    part->one_line = node->one_line;
    return part;
}

static holon_written_t split(holon_loader_t *loader, const holon_yaml_t *node) {
    size_t length = strlen(node->text);
    size_t equals = strcspn(node->text, "=");
    if (equals == length) {
        return (holon_written_t){part_of(loader, node, 0, length), NULL};
    }
    size_t end = equals > 0 && node->text[equals - 1] == ':' ? equals - 1 : equals;
    return (holon_written_t){part_of(loader, node, 0, end),
                             part_of(loader, node, equals + 1, length)};
}

void holon_for_each_written(holon_loader_t *loader, const holon_yaml_t *list,
                            holon_written_visitor_t *visit, void *context) {
    for (int i = 0; i < holon_yaml_length(list) && holon_spend(loader, 1, list->origin); i++) {
        const holon_yaml_t *item = holon_yaml_item(list, i);
        if (item->kind == HOLON_YAML_TEXT) {
            visit(context, split(loader, item));
        }
        for (int j = 0; holon_has_next(loader, item, j); j++) {
            holon_written_t written = {item->entries[j].key, item->entries[j].value};
            if (written.value->kind == HOLON_YAML_EMPTY) {
                if (!written.value->damaged) {
                    holon_fail(loader, written.target->origin, "'%s' has no value",
                               written.target->text);
                }
            } else {
                visit(context, written);
            }
        }
    }
}

static const char *side_name(holon_side_t side) {
    if (side == HOLON_SIDE_CONTROL) {
        return "the control";
    }
    return side == HOLON_SIDE_PLANT ? "the plant" : "an event";
}

static holon_builder_t *compile_verb(holon_scope_t scope, const holon_yaml_t *target,
                                     holon_command_t *command) {
    holon_loader_t *loader = holon_loader_of(scope.piece);
    holon_builder_t *unit = NULL;
    const holon_verb_t *verb = holon_lookup_verb(scope, target->text, &unit);
    const holon_symbol_t *symbol = holon_lookup(scope, target->text);
    if (verb == NULL && strchr(target->text, ',') != NULL) {
        holon_fail(loader, target->origin, "several commands need a list: [%s]", target->text);
    } else if (verb == NULL && symbol != NULL && (symbol->writers & scope.side) != 0) {
        holon_fail(loader, target->origin, "'%s' needs a value: write '%s = ...'", target->text,
                   target->text);
    } else if (verb == NULL) {
        holon_report_unknown(scope, target->text, target->origin, true);
    } else if ((verb->sides & scope.side) == 0) {
        holon_fail(loader, target->origin, "%s cannot give the command '%s'", side_name(scope.side),
                   target->text);
    } else {
        command->signal = scope.side == HOLON_SIDE_OUTSIDE ? verb->operator_signal : verb->signal;
        command->value = holon_constant_expr(loader, verb->value, HOLON_TYPE_REAL);
        if (verb->actuator >= 0 && scope.side == HOLON_SIDE_CONTROL) {
            unit->def->actuators[verb->actuator].commanded = true;
        }
        return unit;
    }
    return NULL;
}

/* An event's value is worked out by the unit that it goes to, from that unit's own names. */
static const holon_expr_t *compile_value(holon_scope_t scope, const holon_symbol_t *target,
                                         const holon_yaml_t *value) {
    holon_loader_t *loader = holon_loader_of(scope.piece);
    holon_type_t type = holon_signal_of(target)->type;
    holon_want_t want = target->takes_number ? HOLON_WANT_NUMBER : holon_want_for(type);
    bool outside = scope.side == HOLON_SIDE_OUTSIDE;
    if (want == HOLON_WANT_BOOL &&
        (strcmp(value->text, "0") == 0 || strcmp(value->text, "1") == 0)) {
        return holon_constant_expr(loader, value->text[0] == '1', type);
    }
    const holon_expr_t *expr =
        holon_compile(outside ? holon_control_scope(target->owner->pieces[0]) : scope, value, want);
    if (outside && expr->block_count > 0) {
        holon_fail(loader, value->origin,
                   "an event happens once, so it cannot use an edge or a timer");
    }
    return expr;
}

static holon_builder_t *compile_assignment(holon_scope_t scope, holon_written_t written,
                                           holon_command_t *command) {
    holon_loader_t *loader = holon_loader_of(scope.piece);
    const holon_yaml_t *target = written.target;
    holon_symbol_t *symbol = holon_lookup(scope, target->text);
    if (symbol == NULL || symbol->kind == HOLON_SYMBOL_GROUP) {
        holon_report_unknown(scope, target->text, target->origin, false);
        return NULL;
    }
    holon_resolve(symbol);
    bool foreign = scope.side != HOLON_SIDE_OUTSIDE && symbol->owner != scope.piece->unit;
    if ((symbol->writers & scope.side) == 0 || foreign) {
        holon_fail(loader, target->origin, "%s cannot set '%s'%s%s", side_name(scope.side),
                   target->text, symbol->readonly != NULL ? "; " : "",
                   symbol->readonly != NULL ? symbol->readonly : "");
        return NULL;
    }
    symbol->used = true;
    symbol->assigned = target;
    command->signal = symbol->write_signal;
    command->value = compile_value(scope, symbol, written.value);
    return symbol->owner;
}

holon_builder_t *holon_compile_command(holon_scope_t scope, holon_written_t written,
                                       holon_command_t *command) {
    holon_loader_t *loader = holon_loader_of(scope.piece);
    if (written.value == NULL) {
        command->text = holon_keep(loader, written.target->text);
        return compile_verb(scope, written.target, command);
    }
    command->text =
        holon_arena_format(loader->arena, "%s = %s", written.target->text, written.value->text);
    return compile_assignment(scope, written, command);
}

static void collect(void *context, holon_written_t written) {
    collector_t *collector = context;
    holon_command_t command;
    if (holon_compile_command(collector->scope, written, &command) != NULL) {
        *HOLON_PUSH(holon_loader_of(collector->scope.piece), collector->commands->items,
                    collector->commands->count) = command;
    }
}

void holon_compile_commands(holon_scope_t scope, const holon_yaml_t *list,
                            holon_commands_t *commands) {
    collector_t collector = {scope, commands};
    holon_for_each_written(holon_loader_of(scope.piece), list, collect, &collector);
}

void holon_check_assignments(const holon_builder_t *unit) {
    for (int i = 0; i < holon_names_count(unit->symbols); i++) {
        const holon_symbol_t *symbol = holon_names_value(unit->symbols, i);
        if (symbol->assigned == NULL) {
            continue;
        }
        if (symbol->kind == HOLON_SYMBOL_PARAM && (symbol->fixed || unit->parent == NULL)) {
            holon_fail(unit->loader, symbol->assigned->origin,
                       "'%s' is used where a value is fixed at load, so it cannot change during a "
                       "run; use --set",
                       symbol->assigned->text);
        } else if (symbol->writers == 0) {
            holon_fail(unit->loader, symbol->assigned->origin, "'%s' cannot be set; %s",
                       symbol->assigned->text, symbol->readonly);
        }
    }
}
