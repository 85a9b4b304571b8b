/* A unit's `plant`. */
#include "model/load/sections.h"

#include <math.h>
#include <string.h>

void holon_declare_plant(holon_piece_t *piece) {
    holon_scope_t scope = holon_plant_scope(piece);
    holon_plant_def_t *plant = &piece->unit->def->plant;
    const holon_yaml_t *node = holon_yaml_get(piece->node, "plant");
    const holon_yaml_t *states = holon_yaml_get(node, "states");
    holon_declare_params(scope, holon_yaml_get(node, "params"), holon_yaml_get(node, "values"));
    piece->first_state = plant->state_count;
    for (int i = 0; holon_has_next(holon_loader_of(piece), states, i); i++) {
        const holon_yaml_entry_t *entry = &states->entries[i];
        holon_symbol_t *symbol =
            holon_declare_signal(piece->unit, holon_qualify(scope, entry->key->text),
                                 entry->key->origin, HOLON_TYPE_REAL, 0);
        symbol->writers = HOLON_SIDE_PLANT | HOLON_SIDE_OUTSIDE;
        holon_signal_of(symbol)->unit =
            holon_keep(holon_loader_of(piece), holon_yaml_get_text(entry->value, "unit", ""));
        *HOLON_PUSH(holon_loader_of(piece), plant->states, plant->state_count) =
            (holon_state_t){.name = symbol->name, .signal = symbol->signal};
    }
    piece->first_plant_net = plant->nets.net_count;
    holon_declare_nets(scope, holon_yaml_get(node, "nets"), &plant->nets);
}

static void compile_state(holon_scope_t scope, holon_state_t *state, const holon_yaml_t *node) {
    holon_builder_t *unit = scope.piece->unit;
    const holon_yaml_t *given =
        holon_overridden(unit, state->name, holon_yaml_get(node, "initial"));
    holon_bounds(scope, node, &state->min, &state->max);
    double initial =
        holon_initial(scope, given, HOLON_WANT_NUMBER, fmin(fmax(0, state->min), state->max));
    if (given != NULL && (initial < state->min || initial > state->max)) {
        holon_fail(unit->loader, given->origin, "'%s' starts outside its 'min' and 'max'",
                   state->name);
    }
    unit->def->signals[state->signal].initial = initial;
    state->rate = holon_compile(scope, holon_yaml_get(node, "rate"), HOLON_WANT_NUMBER);
    if (state->rate == NULL) {
        state->rate = holon_constant_expr(unit->loader, 0, HOLON_TYPE_REAL);
    }
}

static void compile_sensor(const holon_piece_t *piece, const holon_yaml_entry_t *entry) {
    holon_loader_t *loader = holon_loader_of(piece);
    const holon_yaml_t *key = entry->key;
    holon_symbol_t *symbol = holon_find_symbol(holon_control_scope(piece), key);
    if (symbol == NULL) {
        return;
    }
    if (symbol->role != HOLON_ROLE_INPUT) {
        holon_fail(loader, key->origin, "a sensor feeds an input, and '%s' is not one", key->text);
        return;
    }
    holon_input_t *input = &piece->unit->def->inputs[symbol->number];
    if (input->sensor != NULL || entry->value->kind == HOLON_YAML_EMPTY) {
        holon_fail(loader, key->origin, "input '%s' needs exactly one sensor expression",
                   key->text);
        return;
    }
    bool number_wanted = holon_raw_want(input) == HOLON_WANT_NUMBER;
    input->sensor = holon_compile(holon_plant_scope(piece), entry->value,
                                  number_wanted ? HOLON_WANT_ANY : HOLON_WANT_BOOL);
    if (number_wanted && input->sensor->root->type == HOLON_TYPE_BOOL) {
        holon_fail(loader, entry->value->origin,
                   "this is a condition, but input '%s' takes a number; give it 'type: bool'",
                   key->text);
    }
    symbol->writers = 0;
    symbol->readonly = "a sensor of the plant feeds it";
}

static void compile_method(const holon_piece_t *piece, const holon_yaml_t *node) {
    holon_scope_t scope = holon_plant_scope(piece);
    holon_unit_def_t *def = piece->unit->def;
    if (piece->outer == NULL) {
        def->plant.tolerance = 1e-8;
        def->plant.step = def->scan;
    }
    if (strcmp(holon_yaml_get_text(node, "method", ""), "euler") == 0) {
        def->plant.method = HOLON_METHOD_EULER;
    }
    def->plant.tolerance = holon_number_within(scope, holon_yaml_get(node, "tolerance"), 1e-13, 0.1,
                                               def->plant.tolerance);
    def->plant.step =
        holon_earlier(def->plant.step, holon_period(scope, holon_yaml_get(node, "step"),
                                                    def->scan / 1000, def->scan));
}

void holon_compile_plant(const holon_piece_t *piece) {
    holon_scope_t scope = holon_plant_scope(piece);
    holon_plant_def_t *plant = &piece->unit->def->plant;
    const holon_yaml_t *node = holon_yaml_get(piece->node, "plant");
    const holon_yaml_t *states = holon_yaml_get(node, "states");
    const holon_yaml_t *sensors = holon_yaml_get(node, "sensors");
    compile_method(piece, node);
    for (int i = 0; i < holon_yaml_size(states); i++) {
        compile_state(scope, &plant->states[piece->first_state + i], states->entries[i].value);
    }
    for (int i = 0; i < holon_yaml_size(sensors); i++) {
        compile_sensor(piece, &sensors->entries[i]);
    }
    holon_compile_nets(scope, holon_yaml_get(node, "nets"), &plant->nets, piece->first_plant_net);
}
