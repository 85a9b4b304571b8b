/* Builds the units, the equipment in them and the units inside them, section by section. */
#include "model/load/sections.h"

#include <string.h>

static const holon_time_t DEFAULT_SCAN = 100 * HOLON_MILLISECOND;
static const holon_time_t SHORTEST_SCAN = HOLON_MILLISECOND / 10;

static holon_piece_t *new_piece(holon_builder_t *unit, const holon_piece_t *outer,
                                const char *prefix, const holon_yaml_t *written,
                                const holon_yaml_t *node) {
    holon_arena_t *scratch = unit->loader->scratch;
    holon_piece_t *piece = holon_arena_alloc(scratch, 1, sizeof *piece);
    *piece = (holon_piece_t){
        .unit = unit, .outer = outer, .prefix = prefix, .node = node, .written = written};
    unit->pieces =
        holon_arena_grow(scratch, unit->pieces, unit->piece_count, sizeof(holon_piece_t *));
    unit->pieces[unit->piece_count++] = piece;
    unit->lossy |= node->lossy;
    return piece;
}

static holon_builder_t *new_builder(holon_loader_t *loader, holon_builder_t *parent,
                                    const char *name, holon_origin_t origin) {
    holon_builder_t *unit = holon_arena_alloc(loader->scratch, 1, sizeof *unit);
    *unit = (holon_builder_t){.loader = loader,
                              .def = holon_arena_alloc(loader->arena, 1, sizeof(holon_unit_def_t)),
                              .parent = parent,
                              .symbols = holon_names_new(loader->scratch),
                              .verbs = holon_names_new(loader->scratch),
                              .block_texts = holon_names_new(loader->scratch)};
    *unit->def = (holon_unit_def_t){.name = name,
                                    .description = "",
                                    .origin = origin,
                                    .number = -1,
                                    .members = holon_names_new(loader->arena),
                                    .operation_names = holon_names_new(loader->arena),
                                    .parent = parent != NULL ? parent->def->number : -1,
                                    .scan = DEFAULT_SCAN};
    holon_symbol_t *time = holon_declare_signal(unit, "time", (holon_origin_t){origin.file, 0, 0},
                                                HOLON_TYPE_DURATION, 0);
    holon_signal_of(time)->listed = false;
    unit->def->status.time = time->signal;
    return unit;
}

/* The user's own `mode.x`, a place of a net called mode for instance, keeps the name. */
static int declare_mode(holon_builder_t *unit, const char *member, bool initial) {
    const char *name = holon_arena_format(unit->loader->arena, "mode.%s", member);
    if (holon_names_get(unit->symbols, name) != NULL) {
        return holon_add_slot(unit, initial, false);
    }
    holon_symbol_t *symbol =
        holon_declare_signal(unit, name, unit->def->origin, HOLON_TYPE_BOOL, initial);
    holon_signal_of(symbol)->listed = false;
    return symbol->signal;
}

static void declare_status(holon_builder_t *unit) {
    enum { SIDES = HOLON_SIDE_CONTROL | HOLON_SIDE_OUTSIDE };
    holon_status_signals_t *status = &unit->def->status;
    for (int mode = 0; mode < HOLON_MODE_COUNT; mode++) {
        status->modes[mode] =
            declare_mode(unit, holon_mode_name((holon_mode_t)mode), mode == HOLON_MODE_STOPPED);
    }
    status->emergency = declare_mode(unit, "emergency", false);
    unit->def->signals[status->emergency].lasting = true; /* a restart is no reset */
    status->halted = declare_mode(unit, "halted", false);
    status->offline = declare_mode(unit, "offline", false);
    status->stop_pressed = holon_add_slot(unit, 0, true);
    status->reset = holon_add_slot(unit, 0, false);
    status->acknowledge = holon_add_slot(unit, 0, false);
    holon_declare_verb(unit, NULL, "emergency_stop", status->stop_pressed, 1, SIDES);
    holon_declare_verb(unit, NULL, "release", status->stop_pressed, 0, SIDES);
    holon_declare_verb(unit, NULL, "reset", status->reset, 1, SIDES);
    holon_declare_verb(unit, NULL, "acknowledge", status->acknowledge, 1, SIDES);
}

static void make_equipment(holon_piece_t *outer, const char *name, int index,
                           const holon_yaml_entry_t *entry, const holon_yaml_t *node);

static void declare_piece(holon_piece_t *piece, int index, holon_origin_t origin) {
    holon_scope_t scope = holon_control_scope(piece);
    holon_nets_t *nets = &piece->unit->def->nets;
    if (index > 0) {
        holon_declare_index(piece, index, origin);
    }
    holon_declare_params(scope, holon_yaml_get(piece->node, "params"),
                         holon_yaml_get(piece->node, "values"));
    holon_declare_io(piece);
    holon_declare_actuators(piece);
    holon_declare_loops(piece);
    piece->first_net = nets->net_count;
    holon_declare_nets(scope, holon_yaml_get(piece->node, "nets"), nets);
    holon_declare_alarms(piece);
    holon_declare_activities(piece);
    holon_declare_operations(piece);
    holon_declare_plant(piece);
    holon_for_each_instance(piece, "equipment", make_equipment);
}

static void make_equipment(holon_piece_t *outer, const char *name, int index,
                           const holon_yaml_entry_t *entry, const holon_yaml_t *node) {
    static const char *const only_for_units[] = {
        "scan",    "address", "units", "emergency_stop", "site",        "local", "runtime",
        "devices", "io",      "plc",   "shadow",         "model_check", "watch"};
    static const char *const unheeded[] = {"serve", "mqtt"};
    holon_loader_t *loader = holon_loader_of(outer);
    for (int i = 0; i < HOLON_COUNT(only_for_units); i++) {
        const holon_yaml_t *value = holon_yaml_get(node, only_for_units[i]);
        if (value != NULL) {
            holon_fail(loader, value->origin, "'%s' belongs to a unit, and '%s' is equipment",
                       only_for_units[i], entry->key->text);
        }
    }
    for (int i = 0; i < HOLON_COUNT(unheeded); i++) {
        const holon_yaml_t *value = holon_yaml_get(node, unheeded[i]);
        if (value != NULL) {
            holon_warn(loader, value->origin,
                       "this has no effect in equipment; move it to the unit");
        }
    }
    const char *qualified = holon_qualify(holon_control_scope(outer), name);
    holon_declare(outer->unit, qualified, entry->key->origin, HOLON_SYMBOL_GROUP);
    declare_piece(new_piece(outer->unit, outer,
                            holon_arena_format(loader->scratch, "%s.", qualified), entry->value,
                            node),
                  index, entry->key->origin);
}

static void declare_unit(holon_piece_t *piece, int index) {
    holon_builder_t *unit = piece->unit;
    holon_loader_t *loader = unit->loader;
    const holon_yaml_t *node = piece->node;
    declare_piece(piece, index, unit->def->origin);
    declare_status(unit);
    holon_declare_operator(unit);
    holon_declare_runtime(unit);
    holon_declare_watch(piece);
    holon_declare_devices(piece);
    holon_declare_shadow(piece);
    holon_declare_model_check(piece);
    unit->def->scan = holon_period(holon_control_scope(piece),
                                   holon_overridden(unit, "scan", holon_yaml_get(node, "scan")),
                                   SHORTEST_SCAN, DEFAULT_SCAN);
    unit->def->description = holon_keep(loader, holon_yaml_get_text(node, "description", ""));
}

static void make_unit(holon_piece_t *outer, const char *name, int index,
                      const holon_yaml_entry_t *entry, const holon_yaml_t *node) {
    holon_builder_t *parent = outer->unit;
    holon_loader_t *loader = parent->loader;
    holon_scenario_t *scenario = loader->scenario;
    holon_origin_t origin = entry->key->origin;
    if (scenario->unit_count == HOLON_MAX_UNITS) {
        holon_fail(loader, origin, "the scenario passes the limit of %d units", HOLON_MAX_UNITS);
        loader->exhausted = true;
        return;
    }
    const char *full = holon_arena_format(loader->arena, "%s%s%s", parent->def->name,
                                          parent == loader->top ? "" : ".", name);
    holon_builder_t *unit = new_builder(loader, parent, full, origin);
    holon_declare(parent, name, origin, HOLON_SYMBOL_GROUP);
    if (!holon_names_add(loader->units, full, unit)) {
        return;
    }
    unit->def->number = scenario->unit_count;
    *HOLON_PUSH(loader, scenario->units, scenario->unit_count) = unit->def;
    *HOLON_PUSH(loader, parent->def->children.items, parent->def->children.count) =
        unit->def->number;
    holon_names_add(parent->def->members, full, unit->def->members);
    holon_names_add(scenario->unit_names, full, unit->def);
    node = holon_apply_deploy(loader, full, node);
    holon_piece_t *piece = new_piece(unit, NULL, "", entry->value, node);
    unit->def->site =
        holon_keep(loader, holon_yaml_get_text(node, "site",
                                               parent == loader->top ? full : parent->def->site));
    unit->outline = holon_may_outline(loader, full, node);
    if (unit->outline) {
        holon_compile_address(piece);
        return;
    }
    declare_unit(piece, index);
    holon_for_each_instance(piece, "units", make_unit);
}

void holon_declare_units(holon_loader_t *loader, const holon_yaml_t *root) {
    const holon_yaml_t *types = holon_yaml_get(root, "types");
    for (int i = 0; i < holon_yaml_size(types); i++) {
        holon_names_add(loader->types, types->entries[i].key->text, types->entries[i].value);
    }
    loader->top = new_builder(loader, NULL, "", root->origin);
    loader->scenario->top = loader->top->def;
    holon_piece_t *piece = new_piece(loader->top, NULL, "", root, root);
    holon_declare_params(holon_control_scope(piece), holon_yaml_get(root, "params"), NULL);
    holon_resolve_params(loader->top);
    if (holon_yaml_size(holon_yaml_get(root, "units")) == 0 && !root->lossy) {
        holon_fail(loader, root->origin, "the scenario has no 'units'");
    }
    holon_for_each_instance(piece, "units", make_unit);
}

static void mark_sequencing(holon_unit_def_t *def, int first_block) {
    for (int i = first_block; i < def->control_block_count; i++) {
        def->control_blocks[i].sequences = true;
    }
}

static void compile_rules(const holon_piece_t *piece) {
    holon_scope_t scope = holon_control_scope(piece);
    holon_builder_t *unit = piece->unit;
    const holon_yaml_t *list = holon_yaml_get(piece->node, "rules");
    if (list == NULL) {
        return;
    }
    const char *equipment = holon_keep(unit->loader, piece->prefix);
    for (int i = 0; i < holon_yaml_length(list) && holon_spend(unit->loader, 1, list->origin);
         i++) {
        const holon_yaml_t *node = holon_yaml_item(list, i);
        holon_rule_t rule = {
            .when = holon_compile(scope, holon_yaml_get(node, "when"), HOLON_WANT_BOOL),
            .origin = node->origin,
            .equipment = equipment};
        if (holon_yaml_get(node, "do") == NULL && holon_yaml_get(node, "set") == NULL &&
            !node->damaged) {
            holon_fail(unit->loader, node->origin, "a rule needs 'do'");
        }
        holon_compile_commands(scope, holon_yaml_get(node, "do"), &rule.actions);
        holon_compile_commands(scope, holon_yaml_get(node, "set"), &rule.actions);
        *HOLON_PUSH(unit->loader, unit->def->rules, unit->def->rule_count) = rule;
    }
}

static void compile_supervisor(const holon_piece_t *piece) {
    int first_block = piece->unit->def->control_block_count;
    holon_compile_nets(holon_control_scope(piece), holon_yaml_get(piece->node, "nets"),
                       &piece->unit->def->nets, piece->first_net);
    mark_sequencing(piece->unit->def, first_block);
}

static void compile_unit(holon_builder_t *unit) {
    static void (*const steps[])(const holon_piece_t *) = {
        holon_compile_io,         holon_compile_actuators, holon_compile_loops,
        holon_finish_loops,       compile_supervisor,      holon_compile_alarms,
        holon_compile_activities, holon_compile_limits,    holon_compile_operations,
        holon_compile_plant};
    holon_unit_def_t *def = unit->def;
    const holon_piece_t *own = unit->pieces[0];
    def->input_channels = def->input_count;
    def->output_channels = def->output_count;
    holon_resolve_params(unit);
    for (int step = 0; step < HOLON_COUNT(steps); step++) {
        for (int i = 0; i < unit->piece_count && !unit->loader->exhausted; i++) {
            steps[step](unit->pieces[i]);
        }
    }
    holon_compile_constraints(unit);
    int first_block = def->control_block_count;
    /* The unit's own rules come last, so they win over its equipment's. */
    for (int i = 1; i <= unit->piece_count; i++) {
        compile_rules(unit->pieces[i % unit->piece_count]);
    }
    mark_sequencing(def, first_block);
    for (int i = 0; i < unit->piece_count; i++) {
        holon_finish_actuators(unit->pieces[i]);
    }
    for (int i = 0; i < unit->piece_count; i++) {
        holon_compile_operator(unit->pieces[i]);
    }
    holon_order_loops(unit);
    holon_compile_emergency_stop(own);
    holon_compile_runtime(own);
    holon_compile_field(own);
    holon_compile_shadow(own);
    holon_compile_model_check(own);
    holon_compile_plc(own);
    holon_compile_values(unit);
    holon_compile_watch(own);
}

void holon_compile_units(holon_loader_t *loader) {
    holon_compile_values(loader->top);
    for (int i = 0; i < holon_names_count(loader->units) && !loader->exhausted; i++) {
        holon_builder_t *unit = holon_names_value(loader->units, i);
        if (!unit->outline) {
            holon_share_with_earlier_units(loader);
            compile_unit(unit);
        }
    }
    loader->sharing = NULL;
}
