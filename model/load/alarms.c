/* A unit's `alarms`, and those that its other keys raise. */
#include "model/load/sections.h"

holon_alarm_t *holon_declare_alarm(holon_builder_t *unit, const char *name, holon_origin_t origin) {
    holon_symbol_t *symbol = holon_declare_signal(unit, name, origin, HOLON_TYPE_BOOL, 0);
    symbol->number = unit->def->alarm_count;
    holon_alarm_t *alarm = HOLON_PUSH(unit->loader, unit->def->alarms, unit->def->alarm_count);
    alarm->name = name;
    alarm->active = symbol->signal;
    holon_declare(unit, holon_arena_format(unit->loader->scratch, "%s.active", name), origin,
                  HOLON_SYMBOL_SIGNAL)
        ->signal = symbol->signal;
    alarm->unacknowledged =
        holon_declare_member(symbol, "unacknowledged", HOLON_TYPE_BOOL, 0)->signal;
    alarm->acknowledge = holon_add_slot(unit, 0, false);
    holon_declare_verb(unit, name, "acknowledge", alarm->acknowledge, 1,
                       HOLON_SIDE_CONTROL | HOLON_SIDE_OUTSIDE);
    return alarm;
}

void holon_declare_alarms(holon_piece_t *piece) {
    const holon_yaml_t *map = holon_yaml_get(piece->node, "alarms");
    piece->first_alarm = piece->unit->def->alarm_count;
    for (int i = 0; holon_has_next(holon_loader_of(piece), map, i); i++) {
        const holon_yaml_t *key = map->entries[i].key;
        holon_declare_alarm(piece->unit, holon_qualify(holon_control_scope(piece), key->text),
                            key->origin);
    }
}

void holon_configure_alarm(holon_scope_t scope, holon_alarm_t *alarm, const holon_yaml_t *node) {
    const char *message = holon_yaml_get_text(
        node, "message", holon_yaml_get_text(node, "description", alarm->when->text));
    alarm->message = holon_keep(holon_loader_of(scope.piece), message);
    alarm->delay = holon_duration(scope, holon_yaml_get(node, "delay"), 0);
    alarm->priority = (holon_priority_t)holon_choice_index(
        holon_priorities, holon_yaml_get_text(node, "priority", "medium"));
    alarm->latches = holon_flag(holon_yaml_get(node, "latch"), false);
}

void holon_compile_alarms(const holon_piece_t *piece) {
    holon_scope_t scope = holon_control_scope(piece);
    const holon_yaml_t *map = holon_yaml_get(piece->node, "alarms");
    for (int i = 0; i < holon_yaml_size(map); i++) {
        const holon_yaml_entry_t *entry = &map->entries[i];
        holon_alarm_t *alarm = &piece->unit->def->alarms[piece->first_alarm + i];
        const holon_yaml_t *when = entry->value->kind == HOLON_YAML_TEXT
                                       ? entry->value
                                       : holon_require(holon_loader_of(piece), entry, "when");
        if (when != NULL) {
            alarm->when = holon_compile(scope, when, HOLON_WANT_BOOL);
            holon_configure_alarm(scope, alarm, entry->value);
        }
    }
}

const holon_yaml_t *holon_own_or_common(const holon_yaml_t *own, const holon_yaml_t *common,
                                        const char *key) {
    const holon_yaml_t *value = holon_yaml_get(own, key);
    return value != NULL ? value : holon_yaml_get(common, key);
}

void holon_configure_comparison(holon_builder_t *unit, holon_alarm_t *alarm, int condition,
                                const holon_yaml_t *own, const holon_yaml_t *common) {
    const holon_yaml_t *priority = holon_own_or_common(own, common, "priority");
    alarm->when =
        holon_term_expr(unit->loader, holon_signal_term(unit->loader, condition, HOLON_TYPE_BOOL));
    alarm->latches = holon_flag(holon_own_or_common(own, common, "latch"), false);
    alarm->priority = priority != NULL
                          ? (holon_priority_t)holon_choice_index(holon_priorities, priority->text)
                          : HOLON_PRIORITY_MEDIUM;
}
