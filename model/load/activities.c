/* A unit's `activities`. */
#include "model/load/sections.h"

#include <math.h>
#include <string.h>

void holon_declare_activities(holon_piece_t *piece) {
    holon_builder_t *unit = piece->unit;
    const holon_yaml_t *map = holon_yaml_get(piece->node, "activities");
    piece->first_activity = unit->def->activity_count;
    for (int i = 0; holon_has_next(holon_loader_of(piece), map, i); i++) {
        const holon_yaml_entry_t *entry = &map->entries[i];
        holon_symbol_t *group =
            holon_declare(unit, holon_qualify(holon_control_scope(piece), entry->key->text),
                          entry->key->origin, HOLON_SYMBOL_GROUP);
        holon_symbol_t *rate = holon_declare_member(group, "rate", HOLON_TYPE_REAL, 0);
        group->role = rate->role = HOLON_ROLE_ACTIVITY;
        group->number = rate->number = unit->def->activity_count;
        rate->readonly = "the agents agree on it";
        holon_signal_of(rate)->unit =
            holon_keep(unit->loader, holon_yaml_get_text(entry->value, "unit", ""));
        holon_activity_t *activity =
            HOLON_PUSH(unit->loader, unit->def->activities, unit->def->activity_count);
        activity->name = group->name;
        activity->rate = rate->signal;
        activity->min = holon_declare_detail(group, "min", HOLON_TYPE_REAL, 0);
        activity->max = holon_declare_detail(group, "max", HOLON_TYPE_REAL, INFINITY);
        activity->cost = holon_declare_detail(group, "cost", HOLON_TYPE_REAL, 0);
        activity->cost2 = holon_declare_detail(group, "cost2", HOLON_TYPE_REAL, 0);
    }
}

/* A commodity that a holon keeps `local` gets that holon's name in front, so that it is another one
 * than that of the same name next door. */
static const char *commodity_name(const holon_builder_t *unit, const char *name) {
    holon_loader_t *loader = unit->loader;
    for (const holon_builder_t *holon = unit; holon != loader->top; holon = holon->parent) {
        const holon_yaml_t *local = holon_yaml_get(holon->pieces[0]->node, "local");
        loader->steps += holon_yaml_length(local);
        for (int i = 0; i < holon_yaml_length(local); i++) {
            if (strcmp(holon_yaml_item(local, i)->text, name) == 0) {
                return holon_arena_format(loader->arena, "%s.%s", holon->def->name, name);
            }
        }
    }
    return holon_keep(loader, name);
}

static void compile_yields(holon_scope_t scope, holon_activity_t *activity, const holon_yaml_t *map,
                           bool used) {
    holon_builder_t *unit = scope.piece->unit;
    for (int i = 0; holon_has_next(unit->loader, map, i); i++) {
        const holon_yaml_entry_t *entry = &map->entries[i];
        if (entry->value->kind == HOLON_YAML_EMPTY) {
            holon_fail(unit->loader, entry->key->origin, "'%s' needs an amount per unit of rate",
                       entry->key->text);
            continue;
        }
        int amount = holon_derive(unit, holon_compile(scope, entry->value, HOLON_WANT_NUMBER),
                                  HOLON_NO_SIGNAL);
        *HOLON_PUSH(unit->loader, activity->yields, activity->yield_count) =
            (holon_yield_t){commodity_name(unit, entry->key->text), amount, used};
    }
}

static void compile_term(holon_scope_t scope, const holon_activity_t *activity,
                         const holon_yaml_t *node, const char *key, int signal) {
    holon_builder_t *unit = scope.piece->unit;
    const holon_yaml_t *text = holon_overridden(
        unit, holon_arena_format(unit->loader->scratch, "%s.%s", activity->name, key),
        holon_yaml_get(node, key));
    if (text == NULL) {
        return;
    }
    const holon_expr_t *expr = holon_compile(scope, text, HOLON_WANT_NUMBER);
    holon_derive(unit, expr, signal);
    if (signal == activity->cost2 && holon_is_constant(scope, text->syntax) &&
        holon_initial_value(unit, expr->root) < 0) {
        holon_fail(
            unit->loader, text->origin,
            "'cost2' cannot be negative: prices find the best plan only if costs are convex");
    }
}

/* With no `actual`, a loop whose set point is the rate measures it. That loop may just be slow, so
 * falling short counts only while its output is at a limit. */
static void compile_delivery(holon_scope_t scope, holon_activity_t *activity,
                             const holon_yaml_t *node) {
    const holon_unit_def_t *def = scope.piece->unit->def;
    activity->actual = holon_derive_text(scope, holon_yaml_get(node, "actual"), HOLON_WANT_NUMBER,
                                         HOLON_NO_SIGNAL);
    activity->straining = HOLON_NO_SIGNAL;
    activity->tolerance = holon_fraction(scope, holon_yaml_get(node, "tolerance"), 0.1);
    activity->patience = holon_period(scope, holon_yaml_get(node, "patience"), def->scan,
                                      holon_later(30 * HOLON_SECOND, 10 * def->scan));
    holon_loader_of(scope.piece)->steps += def->loop_count;
    for (int i = 0; i < def->loop_count && activity->actual == HOLON_NO_SIGNAL; i++) {
        const holon_expr_t *setpoint = def->loops[i].settings[HOLON_LOOP_SP].expr;
        if (setpoint != NULL && setpoint->root->op == HOLON_OP_SIGNAL &&
            setpoint->root->signal == activity->rate) {
            activity->actual = def->loops[i].pv;
            activity->straining = def->loops[i].saturated;
            if (def->signals[activity->rate].unit[0] == '\0' && def->loops[i].measurement != NULL) {
                def->signals[activity->rate].unit =
                    def->signals[holon_loop_measured(&def->loops[i])].unit;
            }
        }
    }
}

static void compile_activity(holon_scope_t scope, holon_activity_t *activity,
                             const holon_yaml_t *node) {
    holon_builder_t *unit = scope.piece->unit;
    const holon_yaml_t *fallback = holon_yaml_get(node, "fallback");
    compile_yields(scope, activity, holon_yaml_get(node, "makes"), false);
    compile_yields(scope, activity, holon_yaml_get(node, "uses"), true);
    compile_term(scope, activity, node, "min", activity->min);
    compile_term(scope, activity, node, "max", activity->max);
    compile_term(scope, activity, node, "cost", activity->cost);
    compile_term(scope, activity, node, "cost2", activity->cost2);
    compile_delivery(scope, activity, node);
    if (fallback == NULL) {
        activity->fallback = holon_add_slot(unit, 0, false);
    } else if (strcmp(fallback->text, "hold") == 0) {
        activity->fallback = HOLON_NO_SIGNAL;
    } else {
        activity->fallback =
            holon_derive(unit, holon_compile(scope, fallback, HOLON_WANT_NUMBER), HOLON_NO_SIGNAL);
    }
}

void holon_compile_activities(const holon_piece_t *piece) {
    const holon_yaml_t *map = holon_yaml_get(piece->node, "activities");
    for (int i = 0; i < holon_yaml_size(map); i++) {
        compile_activity(holon_control_scope(piece),
                         &piece->unit->def->activities[piece->first_activity + i],
                         map->entries[i].value);
    }
}
