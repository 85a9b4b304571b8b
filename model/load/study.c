/* `metrics`, `warmup` and `sweep`. */
#include "model/load/sections.h"

#include <string.h>

#include "model/range.h"
#include "model/suggest.h"

/* A transition stands for the number of its firings. */
static void read_counter(holon_loader_t *loader, const holon_yaml_t *node, holon_metric_t *metric) {
    holon_scope_t scope = holon_outside_scope(loader);
    const char *firings = holon_arena_format(loader->scratch, "%s.firings", node->text);
    if (holon_lookup(scope, firings) != NULL) {
        node = holon_yaml_new_text(loader->scratch, firings, node->origin);
    }
    metric->expr = holon_compile(scope, node, HOLON_WANT_NUMBER);
}

static void read_expression(holon_loader_t *loader, const holon_yaml_t *node,
                            holon_metric_t *metric) {
    metric->expr = holon_compile(holon_outside_scope(loader), node, HOLON_WANT_ANY);
}

static void read_cost(holon_loader_t *loader, const holon_yaml_t *node, holon_metric_t *metric) {
    metric->of_cost = true;
    metric->kind = strcmp(node->text, "total") == 0 ? HOLON_METRIC_INTEGRAL : HOLON_METRIC_AVERAGE;
    if (!holon_scenario_has_goals(loader->scenario, false)) {
        holon_fail(loader, node->origin,
                   "a cost is agreed only for a goal with 'deliver'; for a cost of your own use "
                   "'average' or 'integral'");
    }
}

static void add_orders(holon_loader_t *loader, const holon_yaml_t *name, bool *chosen) {
    const holon_scenario_t *scenario = loader->scenario;
    holon_suggestion_t suggestion = {.wanted = name->text};
    bool all = strcmp(name->text, "all") == 0;
    bool found = false;
    for (int i = 0; i < scenario->goal_count; i++) {
        const holon_goal_def_t *goal = &scenario->goals[i];
        if (goal->is_order && (all || strcmp(goal->name, name->text) == 0)) {
            chosen[i] = true;
            found = true;
        } else if (goal->is_order) {
            holon_suggestion_consider(&suggestion, goal->name);
        }
    }
    if (!found && all) {
        holon_fail(loader, name->origin, "the scenario has no goal with 'make'");
    } else if (!found) {
        holon_fail(loader, name->origin, "'%s' is not a goal with 'make'%s", name->text,
                   holon_suggestion_text(&suggestion));
    }
}

static void read_orders(holon_loader_t *loader, const holon_yaml_t *list, holon_metric_t *metric) {
    int goals = loader->scenario->goal_count;
    bool *chosen = holon_arena_alloc(loader->scratch, goals, sizeof *chosen);
    for (int i = 0; i < holon_yaml_length(list) && holon_spend(loader, 10L * goals, list->origin);
         i++) {
        add_orders(loader, holon_yaml_item(list, i), chosen);
    }
    for (int i = 0; i < goals; i++) {
        if (chosen[i]) {
            *HOLON_PUSH(loader, metric->orders.items, metric->orders.count) = i;
        }
    }
    metric->unit = "s";
}

static const struct {
    const char *key;
    holon_metric_kind_t kind;
    void (*read)(holon_loader_t *loader, const holon_yaml_t *node, holon_metric_t *metric);
} forms[] = {
    {"throughput", HOLON_METRIC_THROUGHPUT, read_counter},
    {"average", HOLON_METRIC_AVERAGE, read_expression},
    {"integral", HOLON_METRIC_INTEGRAL, read_expression},
    {"min", HOLON_METRIC_MIN, read_expression},
    {"max", HOLON_METRIC_MAX, read_expression},
    {"final", HOLON_METRIC_FINAL, read_expression},
    {"cost", HOLON_METRIC_AVERAGE, read_cost},
    {"lateness", HOLON_METRIC_LATENESS, read_orders},
    {"makespan", HOLON_METRIC_MAKESPAN, read_orders},
};

static holon_time_t read_warmup(holon_loader_t *loader, const holon_yaml_t *node,
                                holon_time_t absent) {
    holon_time_t warmup = holon_duration(holon_top_scope(loader), node, absent);
    if (node != NULL && warmup > 0 && warmup >= loader->scenario->duration) {
        holon_fail(loader, node->origin, "the warm-up must end before the scenario's 'duration'");
    }
    return warmup;
}

static void read_units(holon_loader_t *loader, const holon_yaml_t *node, holon_metric_t *metric) {
    const holon_yaml_t *per = holon_yaml_get(node, "per");
    double named = per != NULL ? holon_duration_unit(per->text, strlen(per->text)) : 0;
    metric->per = named > 0
                      ? holon_time_from_seconds(named)
                      : holon_period(holon_top_scope(loader), per, HOLON_MILLISECOND, HOLON_SECOND);
    if (metric->kind == HOLON_METRIC_THROUGHPUT) {
        const char *span = per != NULL ? per->text : "s";
        bool one = span[0] == '1' && holon_duration_unit(span + 1, strlen(span + 1)) > 0;
        metric->unit = holon_arena_format(loader->scratch, "per %s", span + one);
    } else if (per != NULL && metric->kind != HOLON_METRIC_INTEGRAL) {
        holon_fail(loader, per->origin,
                   "'per' belongs to a throughput, an integral or a total cost");
    }
    metric->unit = holon_keep(loader, holon_yaml_get_text(node, "unit", metric->unit));
}

static void load_metric(holon_loader_t *loader, const holon_yaml_entry_t *entry,
                        holon_time_t warmup) {
    holon_metric_t metric = {
        .name = holon_keep(loader, entry->key->text),
        .unit = "",
        .warmup = read_warmup(loader, holon_yaml_get(entry->value, "warmup"), warmup)};
    int kinds = 0;
    for (int i = 0; i < HOLON_COUNT(forms); i++) {
        const holon_yaml_t *node = holon_yaml_get(entry->value, forms[i].key);
        if (node != NULL) {
            metric.kind = forms[i].kind;
            forms[i].read(loader, node, &metric);
            kinds++;
        }
    }
    if (kinds != 1 && !entry->value->damaged) {
        holon_fail(loader, entry->key->origin,
                   "a metric has exactly one of throughput, average, integral, min, max, final, "
                   "cost, lateness and makespan");
    }
    read_units(loader, entry->value, &metric);
    *HOLON_PUSH(loader, loader->scenario->metrics, loader->scenario->metric_count) = metric;
}

static bool accept(holon_loader_t *loader, const holon_yaml_t *node, const char *problem) {
    if (problem != NULL) {
        holon_fail(loader, node->origin, "%s", problem);
    }
    return problem == NULL;
}

static bool read_values(holon_loader_t *loader, const holon_yaml_t *list, holon_values_t *values) {
    bool good = true;
    for (int i = 0; good && i < holon_yaml_length(list); i++) {
        const holon_yaml_t *item = holon_yaml_item(list, i);
        good = accept(loader, item, holon_values_read(loader->arena, item->text, values));
    }
    return good && accept(loader, list, holon_values_check(loader->scratch, values));
}

static void load_seeds(holon_loader_t *loader, const holon_yaml_t *node) {
    holon_values_t *seeds = &loader->scenario->sweep.seeds;
    if (read_values(loader, node, seeds)) {
        const holon_yaml_t *item = holon_yaml_item(node, 0);
        bool bare = item->origin.column == node->origin.column; /* no bracket or dash before it */
        bool is_count = bare && strcmp(item->text, seeds->items[0]) == 0;
        accept(loader, node,
               is_count ? holon_seeds_count_out(loader->arena, loader->scenario->seed, seeds)
                        : holon_seeds_check(loader->scratch, seeds));
    }
}

static void load_sweep(holon_loader_t *loader, const holon_yaml_t *node) {
    holon_sweep_def_t *sweep = &loader->scenario->sweep;
    const holon_yaml_t *vary = holon_yaml_get(node, "vary");
    const holon_yaml_t *best = holon_yaml_get(node, "best");
    for (int i = 0; holon_has_next(loader, vary, i); i++) {
        holon_factor_t *factor = HOLON_PUSH(loader, sweep->factors, sweep->factor_count);
        factor->name = holon_keep(loader, vary->entries[i].key->text);
        read_values(loader, vary->entries[i].value, &factor->values);
    }
    if (holon_yaml_get(node, "seeds") != NULL) {
        load_seeds(loader, holon_yaml_get(node, "seeds"));
    }
    if (best != NULL) {
        sweep->best = holon_keep(loader, best->text);
        accept(loader, best,
               holon_aim_read(loader->scratch, loader->scenario, best->text, &(holon_aim_t){0}));
    }
}

void holon_load_study(holon_loader_t *loader, const holon_yaml_t *root) {
    const holon_yaml_t *metrics = holon_yaml_get(root, "metrics");
    holon_time_t warmup = read_warmup(
        loader, holon_overridden(loader->top, "warmup", holon_yaml_get(root, "warmup")), 0);
    for (int i = 0; holon_has_next(loader, metrics, i); i++) {
        if (i == HOLON_MAX_METRICS) {
            holon_fail(loader, metrics->entries[i].key->origin,
                       "this passes the limit of %d metrics", HOLON_MAX_METRICS);
            return;
        }
        load_metric(loader, &metrics->entries[i], warmup);
    }
    load_sweep(loader, holon_yaml_get(root, "sweep"));
}
