/* A unit's `operations`, and the scenario's `products` and `transport`. */
#include "model/load/sections.h"

#include "model/suggest.h"

void holon_declare_operations(holon_piece_t *piece) {
    holon_builder_t *unit = piece->unit;
    holon_unit_def_t *def = unit->def;
    const holon_yaml_t *map = holon_yaml_get(piece->node, "operations");
    piece->first_operation = def->operation_count;
    for (int i = 0; holon_has_next(unit->loader, map, i); i++) {
        const holon_yaml_entry_t *entry = &map->entries[i];
        /* Only its members are declared, so a net or an actuator may have the same name. */
        holon_symbol_t named = {.name = holon_qualify(holon_control_scope(piece), entry->key->text),
                                .origin = entry->key->origin,
                                .owner = unit};
        holon_operation_t *operation =
            HOLON_PUSH(unit->loader, def->operations, def->operation_count);
        operation->name = holon_keep(unit->loader, entry->key->text);
        operation->active = holon_declare_detail(&named, "active", HOLON_TYPE_BOOL, 0);
        def->signals[operation->active].listed = holon_yaml_get(entry->value, "done") != NULL;
        if (!holon_names_add(def->operation_names, operation->name, NULL)) {
            holon_fail(unit->loader, named.origin, "a unit can list the operation '%s' only once",
                       operation->name);
        }
    }
}

/* Returns a signal that is true while none of the unit's actuators has a fault. */
static int derive_health(holon_builder_t *unit) {
    holon_loader_t *loader = unit->loader;
    const holon_term_t *faulty = holon_constant_term(loader, 0, HOLON_TYPE_BOOL);
    for (int i = 0; i < unit->def->actuator_count && i < HOLON_MAX_TERMS; i++) {
        faulty =
            holon_either(loader, faulty,
                         holon_signal_term(loader, unit->def->actuators[i].fault, HOLON_TYPE_BOOL));
    }
    const holon_term_t *healthy = holon_make_term(
        loader, (holon_term_t){.op = HOLON_OP_NOT, .type = HOLON_TYPE_BOOL, .operands = {faulty}});
    return holon_derive(unit, holon_term_expr(loader, healthy), HOLON_NO_SIGNAL);
}

static void compile_operation(holon_scope_t scope, holon_operation_t *operation,
                              const holon_yaml_entry_t *entry, int healthy) {
    holon_builder_t *unit = scope.piece->unit;
    const holon_yaml_t *node = entry->value;
    const holon_yaml_t *time =
        node->kind == HOLON_YAML_TEXT ? node : holon_require(unit->loader, entry, "time");
    operation->time = holon_derive_text(scope, time, HOLON_WANT_DURATION, HOLON_NO_SIGNAL);
    operation->available =
        holon_derive_text(scope, holon_yaml_get(node, "when"), HOLON_WANT_BOOL, healthy);
    operation->done =
        holon_derive_text(scope, holon_yaml_get(node, "done"), HOLON_WANT_BOOL, HOLON_NO_SIGNAL);
    operation->failed =
        holon_derive_text(scope, holon_yaml_get(node, "failed"), HOLON_WANT_BOOL, HOLON_NO_SIGNAL);
    operation->timeout = holon_duration(scope, holon_yaml_get(node, "timeout"), HOLON_NEVER);
    if (time != NULL && unit->def->signals[operation->time].initial < 0) {
        holon_fail(unit->loader, time->origin, "an operation cannot take less than no time");
    }
}

void holon_compile_operations(const holon_piece_t *piece) {
    const holon_yaml_t *map = holon_yaml_get(piece->node, "operations");
    int healthy = holon_yaml_size(map) > 0 ? derive_health(piece->unit) : HOLON_NO_SIGNAL;
    for (int i = 0; holon_has_next(holon_loader_of(piece), map, i); i++) {
        compile_operation(holon_control_scope(piece),
                          &piece->unit->def->operations[piece->first_operation + i],
                          &map->entries[i], healthy);
    }
}

static holon_names_t *list_operations(holon_loader_t *loader) {
    holon_names_t *operations = holon_names_new(loader->scratch);
    for (int i = 0; i < loader->scenario->unit_count; i++) {
        const holon_unit_def_t *unit = loader->scenario->units[i];
        for (int j = 0; j < unit->operation_count; j++) {
            holon_names_add(operations, unit->operations[j].name, NULL);
        }
    }
    return operations;
}

void holon_load_products(holon_loader_t *loader, const holon_yaml_t *products) {
    const holon_names_t *operations = list_operations(loader);
    for (int i = 0; holon_has_next(loader, products, i); i++) {
        const holon_yaml_entry_t *entry = &products->entries[i];
        holon_product_t *product = holon_arena_alloc(loader->arena, 1, sizeof *product);
        product->name = holon_keep(loader, entry->key->text);
        holon_names_add(loader->scenario->products, product->name, product);
        for (int j = 0;
             j < holon_yaml_length(entry->value) && holon_spend(loader, 1, entry->key->origin);
             j++) {
            const holon_yaml_t *step = holon_yaml_item(entry->value, j);
            holon_check_offered(loader, operations, step, "no unit has the operation");
            *HOLON_PUSH(loader, product->steps, product->step_count) =
                holon_keep(loader, step->text);
        }
        if (product->step_count == 0 && !entry->value->damaged) {
            holon_fail(loader, entry->key->origin,
                       "product '%s' needs its steps, as in [turn, drill]", product->name);
        }
    }
}

static const char *read_site(holon_loader_t *loader, const holon_names_t *sites,
                             const holon_yaml_t *name) {
    if (name != NULL && holon_names_find(sites, name->text) < 0) {
        holon_suggestion_t suggestion = {.wanted = name->text};
        holon_suggestion_consider_all(&suggestion, sites);
        loader->steps += suggestion.effort;
        holon_fail(loader, name->origin, "'%s' is neither a top-level unit nor a 'site'%s",
                   name->text, holon_suggestion_text(&suggestion));
    }
    return holon_keep(loader, name != NULL ? name->text : "");
}

void holon_load_transport(holon_loader_t *loader, const holon_yaml_t *node) {
    holon_scope_t scope = holon_top_scope(loader);
    holon_transport_times_t *times = &loader->scenario->transport;
    const holon_yaml_t *routes = holon_yaml_get(node, "routes");
    const holon_yaml_t *usual =
        node != NULL && node->kind == HOLON_YAML_TEXT ? node : holon_yaml_get(node, "default");
    holon_names_t *sites = holon_names_new(loader->scratch);
    for (int i = 0; i < loader->scenario->unit_count; i++) {
        holon_names_add(sites, loader->scenario->units[i]->site, NULL);
    }
    times->usual = holon_duration(scope, holon_overridden(loader->top, "transport", usual), 0);
    for (int i = 0; i < holon_yaml_length(routes) && holon_spend(loader, 1, routes->origin); i++) {
        holon_yaml_t *route = (holon_yaml_t *)holon_yaml_item(routes, i);
        holon_yaml_entry_t entry = {holon_yaml_new_text(loader->scratch, "route", route->origin),
                                    route};
        holon_route_t *added = HOLON_PUSH(loader, times->routes, times->route_count);
        added->from = read_site(loader, sites, holon_require(loader, &entry, "from"));
        added->to = read_site(loader, sites, holon_require(loader, &entry, "to"));
        added->takes = holon_duration(scope, holon_require(loader, &entry, "takes"), 0);
    }
}
