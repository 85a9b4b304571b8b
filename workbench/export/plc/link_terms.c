/* The terms of a unit's offers, which its PLC sends to its agents. */
#include "workbench/export/plc/link.h"

#include <math.h>

const holon_expr_t *holon_link_formula(const holon_unit_def_t *unit, int signal) {
    for (int i = 0; i < unit->derived.count; i++) {
        if (unit->derived.items[i].signal == signal) {
            return unit->derived.items[i].expr;
        }
    }
    return NULL;
}

double holon_link_fixed(const holon_setting_t *setting, int signal) {
    const holon_expr_t *expr = holon_link_formula(setting->unit, signal);
    if (expr != NULL) {
        return holon_setting_value(setting, expr->root);
    }
    for (int i = 0; i < setting->unit->loop_count; i++) {
        if (setting->unit->loops[i].pv == signal) {
            return NAN;
        }
    }
    return setting->unit->signals[signal].initial;
}

typedef struct {
    holon_arena_t *arena;
    void (*visit)(void *context, const holon_link_term_t *term);
    void *context;
} lister_t;

static void list(const lister_t *lister, const char *owner, const char *member,
                 holon_link_term_t term) {
    if (term.signal != HOLON_NO_SIGNAL) {
        term.name = holon_arena_format(lister->arena, "%s.%s", owner, member);
        lister->visit(lister->context, &term);
    }
}

static void list_activity(const lister_t *lister, const holon_activity_t *activity) {
    const char *name = activity->name;
    list(lister, name, "min", (holon_link_term_t){.signal = activity->min});
    list(lister, name, "max", (holon_link_term_t){.signal = activity->max});
    list(lister, name, "cost", (holon_link_term_t){.signal = activity->cost});
    list(lister, name, "cost2", (holon_link_term_t){.signal = activity->cost2});
    list(lister, name, "fallback", (holon_link_term_t){.signal = activity->fallback});
    list(lister, name, "actual",
         (holon_link_term_t){.signal = activity->actual, .doubted = activity});
    for (int i = 0; i < activity->yield_count; i++) {
        const holon_yield_t *yield = &activity->yields[i];
        list(lister, name,
             holon_arena_format(lister->arena, "%s.%s", yield->used ? "uses" : "makes",
                                yield->commodity),
             (holon_link_term_t){.signal = yield->amount});
    }
}

void holon_link_each_term(holon_arena_t *arena, const holon_unit_def_t *unit,
                          void (*visit)(void *context, const holon_link_term_t *term),
                          void *context) {
    lister_t lister = {arena, visit, context};
    for (int i = 0; i < unit->activity_count; i++) {
        list_activity(&lister, &unit->activities[i]);
    }
    for (int i = 0; i < unit->limit_count; i++) {
        const char *name = holon_arena_format(arena, "limit_%d", i + 1);
        for (int j = 0; j < unit->activity_count; j++) {
            list(&lister, name, unit->activities[j].name,
                 (holon_link_term_t){.signal = unit->limits[i].coefficients[j]});
        }
        list(&lister, name, "constant", (holon_link_term_t){.signal = unit->limits[i].constant});
    }
    for (int i = 0; i < unit->operation_count; i++) {
        const holon_operation_t *operation = &unit->operations[i];
        list(&lister, operation->name, "time", (holon_link_term_t){.signal = operation->time});
        list(&lister, operation->name, "when",
             (holon_link_term_t){.signal = operation->available, .flag = true});
        list(&lister, operation->name, "done",
             (holon_link_term_t){.signal = operation->done, .flag = true});
        list(&lister, operation->name, "failed",
             (holon_link_term_t){.signal = operation->failed, .flag = true});
    }
}
