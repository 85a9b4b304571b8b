/* A unit's `actuators`: their signals, their commands and their settings. */
#include "model/load/sections.h"

#include <math.h>
#include <string.h>

enum {
    COMMAND_SIDES = HOLON_SIDE_CONTROL | HOLON_SIDE_OUTSIDE,
    FAULT_SIDES = HOLON_SIDE_PLANT | HOLON_SIDE_OUTSIDE,
};

static const holon_time_t DEFAULT_MARGIN = 5 * HOLON_SECOND;

/* The words of each kind, in the order of holon_actuator_kind_t. */
static const struct {
    const char *ahead;
    const char *off;
    const char *back;
    const char *coils[2];
} words[] = {
    {"start", "stop", NULL, {NULL, NULL}},
    {"open", "close", NULL, {NULL, NULL}},
    {"open", NULL, "close", {"opening", "closing"}},
    {"forward", "stop", "reverse", {"forward", "reverse"}},
};

static int add_flag(const holon_symbol_t *parent, const char *member, bool initial) {
    return holon_declare_member(parent, member, HOLON_TYPE_BOOL, initial)->signal;
}

static holon_reading_t declare_reading(const holon_symbol_t *parent,
                                       const holon_actuator_t *actuator, bool listed) {
    bool valve = holon_actuator_is_valve(actuator);
    holon_reading_t reading;
    reading.on = add_flag(parent, valve ? "opened" : "running", false);
    reading.off = add_flag(parent, valve ? "closed" : "stopped", true);
    reading.moving =
        valve ? add_flag(parent, "moving", false) : holon_add_slot(parent->owner, 0, !listed);
    holon_signal_def_t *signals = parent->owner->def->signals;
    signals[reading.on].listed = signals[reading.off].listed = listed;
    signals[reading.moving].listed = listed && valve;
    return reading;
}

static void declare_drive(holon_builder_t *unit, const holon_actuator_t *actuator, const char *word,
                          holon_drive_t drive) {
    if (word != NULL) {
        holon_verb_t *verb = holon_declare_verb(unit, actuator->name, word, actuator->logic_order,
                                                drive, COMMAND_SIDES);
        verb->operator_signal = actuator->operator_order;
        verb->actuator = (int)(actuator - unit->def->actuators);
    }
}

static void declare_commands(holon_builder_t *unit, holon_actuator_t *actuator) {
    const char *name = actuator->name;
    actuator->logic_order = holon_add_slot(unit, NAN, false);
    actuator->operator_order = holon_add_slot(unit, NAN, false);
    actuator->reset = holon_add_slot(unit, 0, false);
    actuator->condition = holon_add_slot(unit, HOLON_ACTUATOR_HEALTHY, true);
    declare_drive(unit, actuator, words[actuator->kind].ahead, HOLON_DRIVE_AHEAD);
    declare_drive(unit, actuator, words[actuator->kind].off, HOLON_DRIVE_OFF);
    declare_drive(unit, actuator, words[actuator->kind].back, HOLON_DRIVE_BACK);
    holon_declare_verb(unit, name, "reset", actuator->reset, 1, COMMAND_SIDES);
    holon_declare_verb(unit, name, "manual", actuator->manual, 1, COMMAND_SIDES);
    holon_declare_verb(unit, name, "auto", actuator->manual, 0, COMMAND_SIDES);
    holon_declare_verb(unit, name, "break", actuator->condition, HOLON_ACTUATOR_BROKEN,
                       FAULT_SIDES);
    holon_declare_verb(unit, name, "stick", actuator->condition, HOLON_ACTUATOR_STUCK, FAULT_SIDES);
    holon_declare_verb(unit, name, "repair", actuator->condition, HOLON_ACTUATOR_HEALTHY,
                       FAULT_SIDES);
}

static void declare_device(const holon_piece_t *piece, holon_actuator_t *actuator,
                           const char *name) {
    holon_symbol_t *device =
        holon_declare(piece->unit, holon_qualify(holon_plant_scope(piece), name), actuator->origin,
                      HOLON_SYMBOL_GROUP);
    actuator->truth = declare_reading(device, actuator, false);
    actuator->position = holon_declare_detail(device, "position", HOLON_TYPE_REAL, 0);
    if (actuator->kind == HOLON_REVERSING_MOTOR) {
        actuator->turning[0] = holon_declare_detail(device, "forward", HOLON_TYPE_BOOL, 0);
        actuator->turning[1] = holon_declare_detail(device, "reverse", HOLON_TYPE_BOOL, 0);
    }
}

static void declare_actuator(const holon_piece_t *piece, const holon_yaml_entry_t *entry) {
    holon_builder_t *unit = piece->unit;
    const holon_yaml_t *kind = holon_require(unit->loader, entry, "kind");
    holon_symbol_t *symbol =
        holon_declare(unit, holon_qualify(holon_control_scope(piece), entry->key->text),
                      entry->key->origin, HOLON_SYMBOL_GROUP);
    holon_actuator_t *actuator =
        HOLON_PUSH(unit->loader, unit->def->actuators, unit->def->actuator_count);
    unit->lossy |= kind == NULL;
    actuator->name = symbol->name;
    actuator->origin = symbol->origin;
    actuator->kind =
        kind != NULL ? (holon_actuator_kind_t)holon_choice_index(holon_actuator_kinds, kind->text)
                     : HOLON_MOTOR;
    actuator->feedback = declare_reading(symbol, actuator, true);
    actuator->fault = add_flag(symbol, "fault", false);
    actuator->output = add_flag(symbol, "output", false);
    for (int i = 0; i < holon_actuator_coils(actuator); i++) {
        const char *coil = words[actuator->kind].coils[i];
        actuator->coils[i] = coil != NULL ? add_flag(symbol, coil, false) : actuator->output;
        holon_describe_signal(unit, actuator->coils[i], entry->value);
    }
    actuator->manual = add_flag(symbol, "manual", false);
    actuator->automatic = holon_declare_detail(symbol, "auto", HOLON_TYPE_BOOL, 1);
    actuator->requested = holon_declare_detail(symbol, "requested", HOLON_TYPE_BOOL, 0);
    actuator->permitted = holon_declare_detail(symbol, "permitted", HOLON_TYPE_BOOL, 0);
    actuator->request = holon_declare_detail(symbol, "request", HOLON_TYPE_INT, HOLON_DRIVE_OFF);
    declare_commands(unit, actuator);
    declare_device(piece, actuator, entry->key->text);
}

void holon_declare_actuators(holon_piece_t *piece) {
    const holon_yaml_t *map = holon_yaml_get(piece->node, "actuators");
    piece->first_actuator = piece->unit->def->actuator_count;
    for (int i = 0; holon_has_next(holon_loader_of(piece), map, i); i++) {
        declare_actuator(piece, &map->entries[i]);
    }
}

static const holon_expr_t **compile_conditions(holon_scope_t scope, const holon_yaml_t *list,
                                               int *count) {
    *count = holon_yaml_length(list);
    const holon_expr_t **conditions =
        holon_arena_alloc(holon_loader_of(scope.piece)->arena, *count, sizeof(holon_expr_t *));
    for (int i = 0; i < *count; i++) {
        conditions[i] = holon_compile(scope, holon_yaml_item(list, i), HOLON_WANT_BOOL);
    }
    return conditions;
}

void holon_compile_actuators(const holon_piece_t *piece) {
    holon_scope_t scope = holon_control_scope(piece);
    holon_unit_def_t *def = piece->unit->def;
    const holon_yaml_t *map = holon_yaml_get(piece->node, "actuators");
    for (int i = 0; i < holon_yaml_size(map); i++) {
        const holon_yaml_t *node = map->entries[i].value;
        holon_actuator_t *actuator = &def->actuators[piece->first_actuator + i];
        actuator->travel = holon_duration(scope, holon_yaml_get(node, "travel"), 0);
        actuator->timeout = holon_duration(scope, holon_yaml_get(node, "timeout"),
                                           actuator->travel + DEFAULT_MARGIN);
        actuator->permissives = compile_conditions(scope, holon_yaml_get(node, "permissives"),
                                                   &actuator->permissive_count);
        actuator->alarms =
            compile_conditions(scope, holon_yaml_get(node, "alarms"), &actuator->alarm_count);
        actuator->first_contact = def->input_channels;
        actuator->first_coil = def->output_channels;
        def->input_channels += holon_actuator_contacts(actuator);
        def->output_channels += holon_actuator_coils(actuator);
    }
}

/* An actuator that no logic commands could never move in automatic mode, so it starts in manual. */
void holon_finish_actuators(const holon_piece_t *piece) {
    holon_unit_def_t *def = piece->unit->def;
    const holon_yaml_t *map = holon_yaml_get(piece->node, "actuators");
    for (int i = 0; i < holon_yaml_size(map); i++) {
        const holon_actuator_t *actuator = &def->actuators[piece->first_actuator + i];
        const char *mode = holon_yaml_get_text(map->entries[i].value, "mode",
                                               actuator->commanded ? "auto" : "manual");
        bool manual = strcmp(mode, "manual") == 0;
        def->signals[actuator->manual].initial = manual;
        def->signals[actuator->automatic].initial = !manual;
    }
}
