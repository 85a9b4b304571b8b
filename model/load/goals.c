/* `goals`. */
#include "model/load/loader.h"

#include <math.h>

#include "model/suggest.h"

static holon_names_t *list_commodities(holon_loader_t *loader) {
    holon_names_t *commodities = holon_names_new(loader->scratch);
    for (int i = 0; i < loader->scenario->unit_count; i++) {
        const holon_unit_def_t *unit = loader->scenario->units[i];
        for (int j = 0; j < unit->activity_count; j++) {
            for (int k = 0; k < unit->activities[j].yield_count; k++) {
                holon_names_add(commodities, unit->activities[j].yields[k].commodity, NULL);
            }
        }
    }
    return commodities;
}

/* A commodity that no unit of the file makes may come from one that joins later, so only a near
 * miss of a known one is an error. */
static void check_commodity(holon_loader_t *loader, const holon_names_t *commodities,
                            const holon_yaml_t *key) {
    holon_suggestion_t suggestion = {.wanted = key->text};
    if (holon_names_find(commodities, key->text) < 0) {
        holon_suggestion_consider_all(&suggestion, commodities);
        loader->steps += suggestion.effort;
    }
    if (suggestion.best != NULL || !holon_is_name(key->text)) {
        holon_fail(loader, key->origin, "no activity makes '%s'%s", key->text,
                   holon_suggestion_text(&suggestion));
    }
}

static void load_demand(holon_loader_t *loader, const holon_symbol_t *group, holon_goal_def_t *goal,
                        const holon_yaml_entry_t *entry) {
    holon_symbol_t *symbol = holon_declare_member(group, entry->key->text, HOLON_TYPE_REAL, 0);
    const holon_yaml_t *amount = holon_overridden(loader->top, symbol->name, entry->value);
    symbol->role = HOLON_ROLE_DEMAND;
    symbol->number = group->number;
    if (amount->kind == HOLON_YAML_EMPTY) {
        holon_fail(loader, entry->key->origin, "'%s' needs an amount", entry->key->text);
        amount = NULL;
    }
    holon_demand_t demand = {holon_keep(loader, entry->key->text),
                             holon_goal_amount(loader, amount), symbol->signal};
    holon_signal_of(symbol)->initial = demand.amount;
    *HOLON_PUSH(loader, goal->demands, goal->demand_count) = demand;
}

double holon_goal_amount(holon_loader_t *loader, const holon_yaml_t *node) {
    return holon_number_within(holon_control_scope(loader->top->pieces[0]), node, 0, 1e15, 0);
}

void holon_load_goals(holon_loader_t *loader, const holon_yaml_t *goals) {
    holon_scenario_t *scenario = loader->scenario;
    holon_scope_t scope = holon_control_scope(loader->top->pieces[0]);
    const holon_names_t *commodities = list_commodities(loader);
    for (int i = 0; holon_has_next(loader, goals, i); i++) {
        const holon_yaml_entry_t *entry = &goals->entries[i];
        const holon_yaml_t *deliver = holon_require(loader, entry, "deliver");
        holon_symbol_t *group = holon_declare(loader->top, holon_keep(loader, entry->key->text),
                                              entry->key->origin, HOLON_SYMBOL_GROUP);
        group->role = HOLON_ROLE_DEMAND;
        group->number = scenario->goal_count;
        holon_goal_def_t *goal = HOLON_PUSH(loader, scenario->goals, scenario->goal_count);
        goal->name = group->name;
        goal->origin = group->origin;
        goal->priority =
            holon_integer(scope, holon_yaml_get(entry->value, "priority"), -1000000, 1000000, 0);
        goal->met = holon_declare_member(group, "met", HOLON_TYPE_BOOL, 0)->signal;
        goal->shortfall = holon_declare_member(group, "shortfall", HOLON_TYPE_REAL, 0)->signal;
        for (int j = 0; holon_has_next(loader, deliver, j); j++) {
            check_commodity(loader, commodities, deliver->entries[j].key);
            load_demand(loader, group, goal, &deliver->entries[j]);
        }
    }
}
