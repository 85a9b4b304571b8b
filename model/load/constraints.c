/* `constraints` of nets. They may name the places of any net that settles with theirs, so they come
 * after all of a unit's nets are compiled. */
#include "model/load/sections.h"

#include <string.h>

#include "model/monitor.h"

typedef struct {
    holon_scope_t scope;
    const holon_yaml_t *text;
} source_t;

static bool read_parameter(const void *context, const holon_syntax_t *name, double *value) {
    const source_t *source = context;
    const holon_symbol_t *symbol = holon_lookup(source->scope, name->name);
    if (symbol == NULL || !holon_is_constant(source->scope, name)) {
        return false;
    }
    const holon_expr_t *expr =
        holon_compile_syntax(source->scope, source->text, name, HOLON_WANT_NUMBER);
    holon_fix_params(source->scope, name);
    *value = holon_initial_value(source->scope.piece->unit, expr->root);
    return true;
}

static void compile_constraint(const source_t *source, holon_nets_t *nets, int net) {
    holon_loader_t *loader = holon_loader_of(source->scope.piece);
    holon_origin_t origin = source->text->origin;
    holon_vocabulary_t words = {nets, net, NULL, read_parameter, source};
    holon_constraints_t parts = {0};
    long size = nets->place_count + nets->transition_count;
    if (!holon_spend(loader, size * (long)strlen(source->text->text) / 8, origin) ||
        !holon_constraints_read(loader->scratch, &words, source->text, &parts,
                                loader->diagnostics)) {
        return;
    }
    for (int i = 0; i < parts.count; i++) {
        holon_supervision_t supervision = {.arena = loader->arena, .nets = nets, .net = net};
        const char *problem = holon_supervise(&supervision, &parts.items[i]);
        if (problem != NULL) {
            holon_fail(loader, origin, "%s", problem);
        }
        if (!holon_spend(loader, supervision.steps, origin)) {
            return;
        }
    }
}

/* Returns true if there were any. */
static bool compile_lists(holon_scope_t scope, const holon_yaml_t *map, holon_nets_t *nets,
                          int first) {
    bool any = false;
    for (int i = 0; holon_has_next(holon_loader_of(scope.piece), map, i); i++) {
        const holon_yaml_t *list = holon_yaml_get(map->entries[i].value, "constraints");
        for (int j = 0; j < holon_yaml_length(list); j++) {
            compile_constraint(&(source_t){scope, holon_yaml_item(list, j)}, nets, first + i);
            any = true;
        }
    }
    return any;
}

static void declare_monitors(holon_builder_t *unit, holon_nets_t *nets) {
    holon_monitors_gather(nets);
    for (int i = 0; i < nets->place_count; i++) {
        holon_place_t *place = &nets->places[i];
        holon_symbol_t *symbol = holon_names_get(unit->symbols, place->name);
        if (place->constraint != NULL) {
            symbol = holon_declare_signal(unit, place->name, place->origin, HOLON_TYPE_TOKENS,
                                          place->tokens);
            symbol->role = HOLON_ROLE_PLACE;
            symbol->readonly = "only transitions move tokens";
            place->signal = symbol->signal;
        }
        if (symbol != NULL && symbol->role == HOLON_ROLE_PLACE) {
            symbol->number = i;
        }
    }
}

void holon_compile_constraints(holon_builder_t *unit) {
    holon_unit_def_t *def = unit->def;
    bool control = false;
    bool plant = false;
    for (int i = 0; i < unit->piece_count && !unit->lossy && !unit->loader->exhausted; i++) {
        const holon_piece_t *piece = unit->pieces[i];
        control |= compile_lists(holon_control_scope(piece), holon_yaml_get(piece->node, "nets"),
                                 &def->nets, piece->first_net);
        plant |= compile_lists(holon_plant_scope(piece),
                               holon_yaml_get(holon_yaml_get(piece->node, "plant"), "nets"),
                               &def->plant.nets, piece->first_plant_net);
    }
    if (control) {
        declare_monitors(unit, &def->nets);
    }
    if (plant) {
        declare_monitors(unit, &def->plant.nets);
    }
}
