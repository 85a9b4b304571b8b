/* `goals`. */
#include "model/load/sections.h"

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

void holon_check_offered(holon_loader_t *loader, const holon_names_t *known,
                         const holon_yaml_t *name, const char *complaint) {
    holon_suggestion_t suggestion = {.wanted = name->text};
    if (holon_names_find(known, name->text) < 0 && !holon_is_partial(loader)) {
        holon_suggestion_consider_all(&suggestion, known);
        loader->steps += suggestion.effort;
    }
    if (suggestion.best != NULL || !holon_is_name(name->text)) {
        holon_fail(loader, name->origin, "%s '%s'%s", complaint, name->text,
                   holon_suggestion_text(&suggestion));
    }
}

double holon_goal_amount(holon_loader_t *loader, const holon_goal_def_t *goal,
                         const holon_yaml_t *node) {
    holon_scope_t scope = holon_top_scope(loader);
    return goal->is_order ? holon_integer(scope, node, 0, HOLON_MAX_TASKS, 0)
                          : holon_number_within(scope, node, 0, HOLON_MAX_AMOUNT, 0);
}

static const holon_product_t *find_product(holon_loader_t *loader, const holon_yaml_t *name) {
    const holon_product_t *product = holon_names_get(loader->scenario->products, name->text);
    if (product == NULL) {
        holon_suggestion_t suggestion = {.wanted = name->text};
        holon_suggestion_consider_all(&suggestion, loader->scenario->products);
        loader->steps += suggestion.effort;
        holon_fail(loader, name->origin, "unknown product '%s'%s", name->text,
                   suggestion.best != NULL ? holon_suggestion_text(&suggestion)
                                           : "; list its steps under 'products'");
    }
    return product;
}

static void load_demand(holon_loader_t *loader, const holon_symbol_t *group, holon_goal_def_t *goal,
                        const holon_yaml_entry_t *entry) {
    holon_symbol_t *symbol = holon_declare_member(
        group, entry->key->text, goal->is_order ? HOLON_TYPE_INT : HOLON_TYPE_REAL, 0);
    const holon_yaml_t *amount = holon_overridden(loader->top, symbol->name, entry->value);
    symbol->role = HOLON_ROLE_DEMAND;
    symbol->number = group->number;
    if (amount->kind == HOLON_YAML_EMPTY) {
        holon_fail(loader, entry->key->origin, "'%s' needs an amount", entry->key->text);
        amount = NULL;
    }
    holon_demand_t demand = {.name = holon_keep(loader, entry->key->text),
                             .product = goal->is_order ? find_product(loader, entry->key) : NULL,
                             .amount = holon_goal_amount(loader, goal, amount),
                             .signal = symbol->signal};
    holon_signal_of(symbol)->initial = demand.amount;
    *HOLON_PUSH(loader, goal->demands, goal->demand_count) = demand;
}

/* Returns the map of what the goal asks for. */
static const holon_yaml_t *read_kind(holon_loader_t *loader, holon_goal_def_t *goal,
                                     const holon_yaml_t *node) {
    holon_scope_t scope = holon_top_scope(loader);
    const holon_yaml_t *deliver = holon_yaml_get(node, "deliver");
    const holon_yaml_t *make = holon_yaml_get(node, "make");
    const holon_yaml_t *release = holon_yaml_get(node, "release");
    const holon_yaml_t *due = holon_yaml_get(node, "due");
    goal->is_order = make != NULL;
    goal->release = holon_duration(scope, release, 0);
    goal->due = holon_duration(scope, due, HOLON_NEVER);
    if (node->damaged) {
        return make != NULL ? make : deliver;
    }
    if ((deliver != NULL) == (make != NULL) || (make != NULL && holon_yaml_size(make) == 0)) {
        holon_fail(loader, goal->origin,
                   "'%s' needs 'deliver' for rates or 'make' for products, and not both",
                   goal->name);
    } else if (deliver != NULL && (release != NULL || due != NULL)) {
        holon_fail(loader, (release != NULL ? release : due)->origin,
                   "only an order, with 'make', has a release and a due time");
    }
    return make != NULL ? make : deliver;
}

static void load_goal(holon_loader_t *loader, const holon_yaml_entry_t *entry,
                      const holon_names_t *commodities) {
    holon_scenario_t *scenario = loader->scenario;
    holon_symbol_t *group = holon_declare(loader->top, holon_keep(loader, entry->key->text),
                                          entry->key->origin, HOLON_SYMBOL_GROUP);
    group->role = HOLON_ROLE_DEMAND;
    group->number = scenario->goal_count;
    holon_goal_def_t *goal = HOLON_PUSH(loader, scenario->goals, scenario->goal_count);
    goal->name = group->name;
    goal->origin = group->origin;
    goal->priority = holon_integer(holon_top_scope(loader),
                                   holon_yaml_get(entry->value, "priority"), -1000000, 1000000, 0);
    const holon_yaml_t *wanted = read_kind(loader, goal, entry->value);
    goal->met =
        holon_declare_member(group, goal->is_order ? "done" : "met", HOLON_TYPE_BOOL, 0)->signal;
    goal->shortfall = holon_declare_member(group, goal->is_order ? "remaining" : "shortfall",
                                           goal->is_order ? HOLON_TYPE_INT : HOLON_TYPE_REAL, 0)
                          ->signal;
    goal->late = goal->is_order
                     ? holon_declare_member(group, "late", HOLON_TYPE_DURATION, 0)->signal
                     : HOLON_NO_SIGNAL;
    for (int i = 0; holon_has_next(loader, wanted, i); i++) {
        if (!goal->is_order) {
            holon_check_offered(loader, commodities, wanted->entries[i].key, "no activity makes");
        }
        load_demand(loader, group, goal, &wanted->entries[i]);
        loader->top->def->signals[goal->shortfall].initial +=
            goal->is_order ? goal->demands[i].amount : 0;
    }
}

void holon_load_goals(holon_loader_t *loader, const holon_yaml_t *goals) {
    const holon_names_t *commodities = list_commodities(loader);
    for (int i = 0; holon_has_next(loader, goals, i); i++) {
        load_goal(loader, &goals->entries[i], commodities);
    }
}

/* Each order is counted at the most that any event makes of it. */
void holon_check_order_sizes(holon_loader_t *loader) {
    const holon_scenario_t *scenario = loader->scenario;
    double *most = holon_arena_alloc(loader->scratch, scenario->top->signal_count, sizeof *most);
    for (int i = 0; i < scenario->event_count; i++) {
        const holon_event_t *event = &scenario->events[i];
        if (event->kind == HOLON_EVENT_GOAL) {
            double *amount = &most[scenario->goals[event->goal].demands[event->demand].signal];
            *amount = fmax(*amount, event->amount);
        }
    }
    double tasks = 0;
    for (int i = 0; i < scenario->goal_count && tasks <= HOLON_MAX_TASKS; i++) {
        const holon_goal_def_t *goal = &scenario->goals[i];
        for (int j = 0; j < goal->demand_count; j++) {
            const holon_demand_t *demand = &goal->demands[j];
            tasks += demand->product != NULL
                         ? fmax(demand->amount, most[demand->signal]) * demand->product->step_count
                         : 0;
        }
        if (tasks > HOLON_MAX_TASKS) {
            holon_fail(loader, goal->origin, "the orders pass the limit of %d operations in all",
                       HOLON_MAX_TASKS);
        }
    }
}
