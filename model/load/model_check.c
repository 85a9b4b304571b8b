/* A unit's `model_check`: its `plant` runs beside the real one, and the sensors are compared. */
#include "model/load/sections.h"

#include <math.h>

static const holon_time_t DEFAULT_DELAY = HOLON_SECOND;

static holon_checked_sensor_t declare_sensor(const holon_symbol_t *group, const holon_yaml_t *key) {
    holon_builder_t *unit = group->owner;
    const holon_symbol_t *input = holon_names_get(unit->symbols, key->text);
    if (input == NULL || input->role != HOLON_ROLE_INPUT) {
        return (holon_checked_sensor_t){.input = -1};
    }
    holon_signal_def_t signal = *holon_signal_of(input);
    holon_symbol_t *predicted = holon_declare_member(group, key->text, signal.type, 0);
    holon_symbol_t *residual = holon_declare_member(predicted, "residual", HOLON_TYPE_REAL, 0);
    holon_signal_of(predicted)->unit = holon_signal_of(residual)->unit = signal.unit;
    holon_checked_sensor_t sensor = {.input = input->number,
                                     .predicted = predicted->signal,
                                     .residual = residual->signal,
                                     .alarm = unit->def->alarm_count};
    sensor.outside = holon_declare_detail(predicted, "outside", HOLON_TYPE_BOOL, 0);
    holon_declare_alarm(unit, holon_arena_format(unit->loader->arena, "%s.strays", predicted->name),
                        key->origin);
    return sensor;
}

void holon_declare_model_check(const holon_piece_t *piece) {
    holon_builder_t *unit = piece->unit;
    const holon_yaml_t *node = holon_yaml_get(piece->node, "model_check");
    if (node == NULL) {
        return;
    }
    const holon_yaml_t *sensors = holon_yaml_get(node, "sensors");
    holon_model_check_def_t *check = holon_arena_alloc(unit->loader->arena, 1, sizeof *check);
    const holon_symbol_t *group = holon_declare(unit, "model", node->origin, HOLON_SYMBOL_GROUP);
    check->running = holon_declare_member(group, "running", HOLON_TYPE_BOOL, 0)->signal;
    check->reset = holon_add_slot(unit, 0, false);
    holon_declare_verb(unit, "model", "reset", check->reset, 1,
                       HOLON_SIDE_CONTROL | HOLON_SIDE_OUTSIDE);
    if (holon_yaml_size(sensors) == 0 && !node->damaged) {
        holon_fail(unit->loader, node->origin,
                   "'model_check' needs 'sensors', each with its limit, such as {level: 0.05}");
    }
    for (int i = 0; holon_has_next(unit->loader, sensors, i); i++) {
        *HOLON_PUSH(unit->loader, check->sensors, check->sensor_count) =
            declare_sensor(group, sensors->entries[i].key);
    }
    unit->def->model_check = check;
}

static void compile_sensor(const holon_piece_t *piece, const holon_yaml_t *node,
                           const holon_yaml_entry_t *entry, holon_checked_sensor_t *sensor) {
    holon_scope_t scope = holon_control_scope(piece);
    holon_loader_t *loader = holon_loader_of(piece);
    holon_unit_def_t *def = piece->unit->def;
    const holon_yaml_t *key = entry->key;
    if (sensor->input < 0 || def->inputs[sensor->input].sensor == NULL) {
        if (holon_find_symbol(scope, key) != NULL) {
            holon_fail(loader, key->origin, "'%s' is no input among the 'sensors' of the 'plant'",
                       key->text);
        }
        return;
    }
    bool bare = entry->value->kind == HOLON_YAML_TEXT;
    const holon_yaml_t *own = bare ? NULL : entry->value;
    const holon_yaml_t *limit = bare ? entry->value : holon_yaml_get(own, "limit");
    if ((limit == NULL) != (def->inputs[sensor->input].type == HOLON_TYPE_BOOL)) {
        holon_fail(loader, key->origin, "'%s' %s", key->text,
                   limit == NULL ? "needs a 'limit'" : "is on or off, so it takes no limit");
    }
    sensor->limit = holon_number_within(scope, limit, 0, INFINITY, 0);
    holon_alarm_t *alarm = &def->alarms[sensor->alarm];
    holon_configure_comparison(piece->unit, alarm, sensor->outside, own, node);
    alarm->delay = holon_duration(scope, holon_own_or_common(own, node, "delay"), DEFAULT_DELAY);
    alarm->message = holon_arena_format(loader->arena, "%s strays from the model", key->text);
}

/* Returns the number of the state that has that signal, or -1. */
static int state_with(holon_builder_t *unit, int signal) {
    const holon_plant_def_t *plant = &unit->def->plant;
    holon_spend(unit->loader, plant->state_count / 16, unit->def->origin);
    for (int i = 0; i < plant->state_count; i++) {
        if (plant->states[i].signal == signal) {
            return i;
        }
    }
    return -1;
}

/* The first measurement of a state counts. */
static void measure(holon_builder_t *unit, int state, const holon_expr_t *value) {
    holon_model_check_def_t *check = unit->def->model_check;
    for (int i = 0; i < check->state_count; i++) {
        if (check->states[i].state == state) {
            return;
        }
    }
    *HOLON_PUSH(unit->loader, check->states, check->state_count) =
        (holon_measured_state_t){state, value, holon_bad_flags(unit, value)};
}

static void compile_states(const holon_piece_t *piece, const holon_yaml_t *map) {
    for (int i = 0; holon_has_next(holon_loader_of(piece), map, i); i++) {
        const holon_yaml_t *key = map->entries[i].key;
        const holon_symbol_t *symbol = holon_find_symbol(holon_plant_scope(piece), key);
        int state = symbol != NULL ? state_with(piece->unit, symbol->signal) : -1;
        if (state >= 0) {
            measure(piece->unit, state,
                    holon_compile(holon_control_scope(piece), map->entries[i].value,
                                  HOLON_WANT_NUMBER));
        } else if (symbol != NULL) {
            holon_fail(holon_loader_of(piece), key->origin, "'%s' is no state of the 'plant'",
                       key->text);
        }
    }
}

static const holon_term_t *without_noise(const holon_expr_t *sensor) {
    const holon_term_t *root = sensor->root;
    for (int i = 0; root->op == HOLON_OP_ADD && i < sensor->block_count; i++) {
        if (sensor->blocks[i].kind == HOLON_BLOCK_NOISE &&
            root->operands[1]->op == HOLON_OP_SIGNAL &&
            root->operands[1]->signal == sensor->blocks[i].signal) {
            return root->operands[0];
        }
    }
    return root;
}

static const holon_term_t *apply(holon_loader_t *loader, const holon_term_t *term, holon_op_t op,
                                 double operand) {
    return holon_make_term(
        loader,
        (holon_term_t){.op = op,
                       .type = HOLON_TYPE_REAL,
                       .operands = {term, holon_constant_term(loader, operand, HOLON_TYPE_REAL)}});
}

/* A sensor that reads a state as it is gives that state, once the input's scaling is undone. */
static void measure_directly(holon_builder_t *unit, const holon_input_t *input) {
    holon_loader_t *loader = unit->loader;
    if (input->sensor == NULL || input->type == HOLON_TYPE_BOOL) {
        return;
    }
    const holon_term_t *read = without_noise(input->sensor);
    int state = read->op == HOLON_OP_SIGNAL ? state_with(unit, read->signal) : -1;
    if (state >= 0) {
        const holon_term_t *value = holon_signal_term(loader, input->value, input->type);
        value = apply(loader, value, HOLON_OP_SUBTRACT, input->offset);
        measure(unit, state,
                holon_term_expr(loader, apply(loader, value, HOLON_OP_DIVIDE, input->gain)));
    }
}

static void compile_followed(const holon_piece_t *piece, const holon_yaml_t *list) {
    holon_indices_t *followed = &piece->unit->def->model_check->followed;
    for (int i = 0; i < holon_yaml_length(list); i++) {
        const holon_yaml_t *name = holon_yaml_item(list, i);
        const holon_symbol_t *symbol = holon_find_symbol(holon_plant_scope(piece), name);
        if (symbol != NULL && symbol->kind == HOLON_SYMBOL_PARAM && symbol->owner == piece->unit) {
            *HOLON_PUSH(holon_loader_of(piece), followed->items, followed->count) = symbol->signal;
        } else if (symbol != NULL) {
            holon_fail(holon_loader_of(piece), name->origin, "'%s' is no parameter of this unit",
                       name->text);
        }
    }
}

void holon_compile_model_check(const holon_piece_t *piece) {
    holon_builder_t *unit = piece->unit;
    holon_model_check_def_t *check = unit->def->model_check;
    const holon_yaml_t *node = holon_yaml_get(piece->node, "model_check");
    if (node == NULL || unit->loader->exhausted) {
        return;
    }
    for (int i = 0; i < check->sensor_count; i++) {
        compile_sensor(piece, node, &holon_yaml_get(node, "sensors")->entries[i],
                       &check->sensors[i]);
    }
    compile_states(piece, holon_yaml_get(node, "states"));
    for (int i = 0; i < unit->def->input_count && !unit->loader->exhausted; i++) {
        measure_directly(unit, &unit->def->inputs[i]);
    }
    compile_followed(piece, holon_yaml_get(node, "follow"));
    check->correction = holon_period(holon_control_scope(piece), holon_yaml_get(node, "correction"),
                                     unit->def->scan, 0);
}
