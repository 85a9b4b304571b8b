#include "model/scenario.h"

#include <stdio.h>
#include <string.h>

#include "model/blocks.h"

holon_scenario_t *holon_scenario_load_with(const char *path, const char *const *settings,
                                           holon_diagnostics_t *diagnostics) {
    holon_arena_t *arena = holon_arena_new();
    holon_override_t *overrides = NULL;
    int count = 0;
    for (; settings != NULL && *settings != NULL; settings++) {
        size_t length = strcspn(*settings, "=");
        if ((*settings)[length] == '\0') {
            holon_report(diagnostics, (holon_origin_t){"--set", 0, 0},
                         "'%s' needs a value, as in north.size=60", *settings);
            continue;
        }
        overrides = holon_arena_grow(arena, overrides, count, sizeof *overrides);
        overrides[count++] =
            (holon_override_t){holon_arena_text(arena, *settings, length), *settings + length + 1};
    }
    holon_scenario_t *scenario = holon_scenario_load(
        path, &(holon_load_options_t){.overrides = overrides, .override_count = count},
        diagnostics);
    holon_arena_destroy(&arena);
    return scenario;
}

void holon_scenario_destroy(holon_scenario_t **scenario) {
    if (*scenario != NULL) {
        holon_arena_t *arena = (*scenario)->arena;
        holon_arena_destroy(&arena);
        *scenario = NULL;
    }
}

bool holon_scenario_has_goals(const holon_scenario_t *scenario, bool orders) {
    for (int i = 0; i < scenario->goal_count; i++) {
        if (scenario->goals[i].is_order == orders) {
            return true;
        }
    }
    return false;
}

const holon_unit_def_t *holon_scenario_unit(const holon_scenario_t *scenario, const char *name) {
    return holon_names_get(scenario->unit_names, name);
}

const holon_unit_def_t *holon_scenario_parent(const holon_scenario_t *scenario,
                                              const holon_unit_def_t *unit) {
    return unit->parent < 0 ? scenario->top : scenario->units[unit->parent];
}

const holon_unit_def_t *holon_scenario_owner(const holon_scenario_t *scenario, int signal) {
    if (signal >= scenario->top->offset) {
        return scenario->top;
    }
    int low = 0;
    int high = scenario->unit_count - 1;
    while (low < high) {
        int middle = (low + high + 1) / 2;
        if (scenario->units[middle]->offset <= signal) {
            low = middle;
        } else {
            high = middle - 1;
        }
    }
    return scenario->units[low];
}

static int find_local(const holon_unit_def_t *unit, const char *name) {
    for (int i = 0; i < unit->signal_count; i++) {
        if (unit->signals[i].name != NULL && strcmp(unit->signals[i].name, name) == 0) {
            return unit->offset + i;
        }
    }
    return HOLON_NO_SIGNAL;
}

/* Returns the innermost unit that a full name starts with, or `top`, and moves the name past it. */
static const holon_unit_def_t *split_name(const holon_scenario_t *scenario, const char **name) {
    for (int i = scenario->unit_count - 1; i >= 0; i--) {
        const holon_unit_def_t *unit = scenario->units[i];
        size_t length = strlen(unit->name);
        if (strncmp(*name, unit->name, length) == 0 && (*name)[length] == '.') {
            *name += length + 1;
            return unit;
        }
    }
    return scenario->top;
}

int holon_scenario_signal(const holon_scenario_t *scenario, const char *name) {
    const holon_unit_def_t *unit = split_name(scenario, &name);
    return find_local(unit, name);
}

const holon_unit_verb_t *holon_scenario_verb(const holon_scenario_t *scenario, const char *name,
                                             const holon_unit_def_t **unit) {
    *unit = split_name(scenario, &name);
    for (int i = 0; i < (*unit)->verb_count; i++) {
        if (strcmp((*unit)->verbs[i].name, name) == 0) {
            return &(*unit)->verbs[i];
        }
    }
    return NULL;
}

bool holon_scenario_is_time(const holon_scenario_t *scenario, int signal) {
    const holon_unit_def_t *owner = holon_scenario_owner(scenario, signal);
    return signal == owner->offset + owner->status.time;
}

typedef struct {
    const holon_scenario_t *scenario;
    int but;
    bool found;
} time_search_t;

static void look_for_time(void *context, const holon_term_t *term) {
    time_search_t *search = context;
    search->found |= term->op == HOLON_OP_SIGNAL && term->signal != search->but &&
                     holon_scenario_is_time(search->scenario, term->signal);
}

bool holon_scenario_reads_time(const holon_scenario_t *scenario, const holon_expr_t *expr,
                               int but) {
    time_search_t search = {scenario, but, false};
    holon_term_walk(expr->root, look_for_time, &search);
    holon_blocks_walk(expr, look_for_time, &search);
    return search.found;
}

const holon_signal_def_t *holon_scenario_signal_name(const holon_scenario_t *scenario, int signal,
                                                     char *name, size_t size) {
    const holon_unit_def_t *unit = holon_scenario_owner(scenario, signal);
    const holon_signal_def_t *def = &unit->signals[signal - unit->offset];
    name[0] = '\0';
    if (def->name != NULL) {
        holon_append(name, size, "%s%s%s", unit->name, unit == scenario->top ? "" : ".", def->name);
    }
    return def;
}

/* An activity's unit is that of each commodity of which it makes or uses exactly one. */
const char *holon_commodity_unit(const holon_scenario_t *scenario, const char *commodity) {
    for (int i = 0; i < scenario->unit_count; i++) {
        const holon_unit_def_t *unit = scenario->units[i];
        for (int j = 0; j < unit->activity_count; j++) {
            const holon_activity_t *activity = &unit->activities[j];
            const char *measure = unit->signals[activity->rate].unit;
            for (int k = 0; k < activity->yield_count && measure[0] != '\0'; k++) {
                if (strcmp(activity->yields[k].commodity, commodity) == 0 &&
                    unit->signals[activity->yields[k].amount].initial == 1) {
                    return measure;
                }
            }
        }
    }
    return "";
}
