/* A unit's `inputs` and `outputs`, and its `emergency_stop`, which a bad input also presses. */
#include "model/load/sections.h"

#include <math.h>
#include <string.h>

enum { FAULT_SIDES = HOLON_SIDE_OUTSIDE | HOLON_SIDE_PLANT };

static holon_symbol_t *declare_point(const holon_piece_t *piece, const holon_yaml_entry_t *entry) {
    const char *type = holon_yaml_get_text(entry->value, "type", "real");
    holon_symbol_t *symbol = holon_declare_signal(
        piece->unit, holon_qualify(holon_control_scope(piece), entry->key->text),
        entry->key->origin, (holon_type_t)holon_choice_index(holon_signal_types, type), 0);
    holon_signal_of(symbol)->unit =
        holon_keep(holon_loader_of(piece), holon_yaml_get_text(entry->value, "unit", ""));
    holon_describe_signal(piece->unit, symbol->signal, entry->value);
    return symbol;
}

static holon_threshold_t threshold_kind(const holon_yaml_t *node) {
    if (holon_yaml_get(node, "above") != NULL) {
        return HOLON_THRESHOLD_ABOVE;
    }
    return holon_yaml_get(node, "below") != NULL ? HOLON_THRESHOLD_BELOW : HOLON_THRESHOLD_NONE;
}

static void declare_input(const holon_piece_t *piece, const holon_yaml_entry_t *entry) {
    holon_builder_t *unit = piece->unit;
    holon_symbol_t *symbol = declare_point(piece, entry);
    symbol->number = unit->def->input_count;
    symbol->role = HOLON_ROLE_INPUT;
    holon_input_t *input = HOLON_PUSH(unit->loader, unit->def->inputs, unit->def->input_count);
    input->name = symbol->name;
    input->origin = symbol->origin;
    input->type = holon_signal_of(symbol)->type;
    input->value = symbol->signal;
    input->threshold_kind = threshold_kind(entry->value);
    input->good = holon_declare_detail(symbol, "good", HOLON_TYPE_BOOL, 0);
    input->bad = holon_declare_detail(symbol, "bad", HOLON_TYPE_BOOL, 1);

    input->by_hand = holon_add_slot(unit, 0, true);
    symbol->write_signal = input->by_hand;
    symbol->writers = HOLON_SIDE_OUTSIDE;
    symbol->takes_number = input->threshold_kind != HOLON_THRESHOLD_NONE;
    symbol->readonly = "it is an input";
    holon_symbol_t *drift = holon_declare_member(symbol, "drift", HOLON_TYPE_REAL, 0);
    drift->writers = FAULT_SIDES;
    holon_signal_of(drift)->listed = false;
    holon_signal_of(drift)->lasting = true;
    input->drift = drift->signal;
    input->condition = holon_add_slot(unit, HOLON_SENSOR_HEALTHY, true);
    holon_declare_verb(unit, symbol->name, "stick", input->condition, HOLON_SENSOR_STUCK,
                       FAULT_SIDES);
    holon_declare_verb(unit, symbol->name, "break", input->condition, HOLON_SENSOR_FAILED,
                       FAULT_SIDES);
    holon_declare_verb(unit, symbol->name, "repair", input->condition, HOLON_SENSOR_REPAIRED,
                       FAULT_SIDES);
}

static void declare_output(const holon_piece_t *piece, const holon_yaml_entry_t *entry) {
    enum { SIDES = HOLON_SIDE_CONTROL | HOLON_SIDE_OUTSIDE };
    holon_builder_t *unit = piece->unit;
    holon_symbol_t *symbol = declare_point(piece, entry);
    symbol->number = unit->def->output_count;
    symbol->role = HOLON_ROLE_OUTPUT;
    holon_output_t *output = HOLON_PUSH(unit->loader, unit->def->outputs, unit->def->output_count);
    output->name = symbol->name;
    output->origin = symbol->origin;
    output->type = holon_signal_of(symbol)->type;
    output->value = symbol->signal;
    if (holon_yaml_get(entry->value, "value") != NULL) {
        symbol->readonly = "it follows its 'value'";
        return;
    }
    symbol->writers = SIDES;
    if (output->type == HOLON_TYPE_BOOL) {
        holon_declare_verb(unit, symbol->name, "on", output->value, 1, SIDES);
        holon_declare_verb(unit, symbol->name, "off", output->value, 0, SIDES);
    }
}

void holon_declare_io(holon_piece_t *piece) {
    const holon_yaml_t *inputs = holon_yaml_get(piece->node, "inputs");
    const holon_yaml_t *outputs = holon_yaml_get(piece->node, "outputs");
    piece->first_input = piece->unit->def->input_count;
    piece->first_output = piece->unit->def->output_count;
    for (int i = 0; holon_has_next(holon_loader_of(piece), inputs, i); i++) {
        declare_input(piece, &inputs->entries[i]);
    }
    for (int i = 0; holon_has_next(holon_loader_of(piece), outputs, i); i++) {
        declare_output(piece, &outputs->entries[i]);
    }
}

static void compile_scale(holon_scope_t scope, holon_input_t *input, const holon_yaml_t *scale) {
    double from[2] = {0, 1};
    double to[2] = {0, 1};
    holon_pair(scope, holon_yaml_get(scale, "from"), from);
    holon_pair(scope, holon_yaml_get(scale, "to"), to);
    if (scale != NULL && !scale->damaged && (holon_yaml_size(scale) != 2 || from[0] == from[1])) {
        holon_fail(
            holon_loader_of(scope.piece), scale->origin,
            "a scale is written as {from: [4, 20], to: [0, 100]}, with two different raw values");
    }
    input->gain = (to[1] - to[0]) / (from[1] - from[0]);
    input->offset = to[0] - input->gain * from[0];
}

static void compile_threshold(holon_scope_t scope, holon_input_t *input, const holon_yaml_t *node) {
    holon_loader_t *loader = holon_loader_of(scope.piece);
    const holon_yaml_t *above = holon_yaml_get(node, "above");
    const holon_yaml_t *below = holon_yaml_get(node, "below");
    input->threshold = holon_number(scope, above != NULL ? above : below, 0);
    input->hysteresis =
        holon_number_within(scope, holon_yaml_get(node, "hysteresis"), 0, INFINITY, 0);
    if (above != NULL && below != NULL) {
        holon_fail(loader, below->origin, "an input takes 'above' or 'below', not both");
    } else if (input->threshold_kind != HOLON_THRESHOLD_NONE && input->type != HOLON_TYPE_BOOL) {
        holon_fail(loader, input->origin, "'above' and 'below' make a switch; add 'type: bool'");
    } else if (input->threshold_kind == HOLON_THRESHOLD_NONE && input->type == HOLON_TYPE_BOOL &&
               input->hysteresis > 0) {
        holon_fail(loader, input->origin,
                   "the hysteresis of a bool input needs 'above' or 'below'");
    }
}

static void compile_input(holon_scope_t scope, holon_input_t *input, const holon_yaml_t *node) {
    holon_builder_t *unit = scope.piece->unit;
    compile_scale(scope, input, holon_yaml_get(node, "scale"));
    compile_threshold(scope, input, node);
    double valid[2] = {-INFINITY, INFINITY};
    holon_pair(scope, holon_yaml_get(node, "valid"), valid);
    input->valid_min = fmin(valid[0], valid[1]);
    input->valid_max = fmax(valid[0], valid[1]);
    input->debounce = holon_duration(scope, holon_yaml_get(node, "debounce"), 0);
    bool holds = strcmp(holon_yaml_get_text(node, "on_bad", "hold"), "hold") == 0;
    input->substitute = holds ? NAN
                              : holon_fixed(scope, holon_yaml_get(node, "on_bad"),
                                            holon_want_for(input->type), NAN);
    double initial =
        holon_initial(scope, holon_overridden(unit, input->name, holon_yaml_get(node, "initial")),
                      holon_raw_want(input), 0);
    unit->def->signals[input->by_hand].initial = initial;
}

static void compile_output(holon_scope_t scope, holon_output_t *output, const holon_yaml_t *node) {
    holon_want_t want = holon_want_for(output->type);
    holon_bounds(scope, node, &output->min, &output->max);
    output->safe = holon_fixed(scope, holon_yaml_get(node, "safe"), want,
                               fmin(fmax(0, output->min), output->max));
    output->follows = holon_compile(scope, holon_yaml_get(node, "value"), want);
    scope.piece->unit->def->signals[output->value].initial = output->safe;
    if (output->safe < output->min || output->safe > output->max) {
        holon_fail(holon_loader_of(scope.piece), output->origin,
                   "the safe value of '%s' is outside its 'min' and 'max'", output->name);
    }
}

holon_want_t holon_raw_want(const holon_input_t *input) {
    return input->threshold_kind != HOLON_THRESHOLD_NONE ? HOLON_WANT_NUMBER
                                                         : holon_want_for(input->type);
}

void holon_compile_io(const holon_piece_t *piece) {
    holon_unit_def_t *def = piece->unit->def;
    const holon_yaml_t *inputs = holon_yaml_get(piece->node, "inputs");
    const holon_yaml_t *outputs = holon_yaml_get(piece->node, "outputs");
    for (int i = 0; i < holon_yaml_size(inputs); i++) {
        compile_input(holon_control_scope(piece), &def->inputs[piece->first_input + i],
                      inputs->entries[i].value);
    }
    for (int i = 0; i < holon_yaml_size(outputs); i++) {
        compile_output(holon_control_scope(piece), &def->outputs[piece->first_output + i],
                       outputs->entries[i].value);
    }
}

typedef struct {
    holon_builder_t *unit;
    holon_indices_t flags;
} watcher_t;

static void watch_input(void *context, const holon_term_t *term) {
    watcher_t *watcher = context;
    const holon_unit_def_t *def = watcher->unit->def;
    const char *name = term->op == HOLON_OP_SIGNAL ? def->signals[term->signal].name : NULL;
    const holon_symbol_t *symbol =
        name != NULL ? holon_names_get(watcher->unit->symbols, name) : NULL;
    if (symbol != NULL && symbol->role == HOLON_ROLE_INPUT) {
        *HOLON_PUSH(watcher->unit->loader, watcher->flags.items, watcher->flags.count) =
            def->inputs[symbol->number].bad;
    }
}

holon_indices_t holon_bad_flags(holon_builder_t *unit, const holon_expr_t *expr) {
    watcher_t watcher = {.unit = unit};
    holon_expr_walk(expr, watch_input, &watcher);
    return watcher.flags;
}

/* A broken wire must stop the unit, not hide a pressed button. */
void holon_compile_emergency_stop(const holon_piece_t *piece) {
    holon_builder_t *unit = piece->unit;
    const holon_expr_t *stop = holon_compile(
        holon_control_scope(piece), holon_yaml_get(piece->node, "emergency_stop"), HOLON_WANT_BOOL);
    holon_indices_t flags = holon_bad_flags(unit, stop);
    for (int i = 0; i < flags.count; i++) {
        holon_expr_t wider = *stop;
        wider.root = holon_either(unit->loader, stop->root,
                                  holon_signal_term(unit->loader, flags.items[i], HOLON_TYPE_BOOL));
        stop = holon_keep_expr(unit->loader, wider);
    }
    unit->def->emergency_stop = stop;
}
