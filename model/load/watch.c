/* A unit's `watch`: the model that it judges itself by. */
#include "model/load/sections.h"

#include <string.h>

#include "model/suggest.h"

void holon_declare_watch(const holon_piece_t *piece) {
    const holon_yaml_t *node = holon_yaml_get(piece->node, "watch");
    if (node == NULL) {
        return;
    }
    holon_builder_t *unit = piece->unit;
    holon_watch_def_t *watch = &unit->def->watch;
    holon_symbol_t *group = holon_declare(unit, "watch", node->origin, HOLON_SYMBOL_GROUP);
    *watch = (holon_watch_def_t){.origin = node->origin, .alarm = unit->def->alarm_count};
    watch->state = holon_declare_detail(group, "state", HOLON_TYPE_INT, -1);
    watch->stuck = holon_declare_detail(group, "stuck", HOLON_TYPE_BOOL, 0);
    watch->unexpected = holon_declare_detail(group, "unexpected", HOLON_TYPE_BOOL, 0);
    watch->timing = holon_declare_detail(group, "timing", HOLON_TYPE_BOOL, 0);
    holon_declare_alarm(unit, "watch.deviation", node->origin);
}

/* A log has full names, and one model may serve several units, so leading parts are dropped until
 * the rest is a signal here. */
static int find_signal(holon_builder_t *unit, const holon_banded_t *signal) {
    const char *name = signal->name;
    size_t own = strlen(unit->def->name);
    name += strncmp(name, unit->def->name, own) == 0 && name[own] == '.' ? own + 1 : 0;
    for (const char *rest = name; rest != NULL && !holon_is_plant_name(rest);
         rest = strchr(rest, '.') != NULL ? strchr(rest, '.') + 1 : NULL) {
        const holon_symbol_t *symbol = holon_names_get(unit->symbols, rest);
        if (symbol != NULL && symbol->signal != HOLON_NO_SIGNAL) {
            return symbol->signal;
        }
    }
    if (!unit->lossy && holon_is_news(unit->loader, signal->origin)) {
        holon_suggestion_t suggestion = {.wanted = name};
        holon_suggestion_consider_all(&suggestion, unit->symbols);
        holon_fail(unit->loader, signal->origin, "the control of unit '%s' has no signal '%s'%s",
                   unit->def->name, name, holon_suggestion_text(&suggestion));
    }
    return unit->def->status.time;
}

static const holon_routine_t *read_routine(holon_loader_t *loader, const holon_yaml_t *mention) {
    holon_source_t source;
    if (mention == NULL || !holon_load_source(loader, mention, &source)) {
        return NULL;
    }
    loader->routines =
        loader->routines != NULL ? loader->routines : holon_names_new(loader->scratch);
    if (holon_names_find(loader->routines, source.path) < 0) {
        holon_names_add(loader->routines, source.path,
                        (void *)holon_routine_read(loader->arena, &source, loader->diagnostics));
    }
    return holon_names_get(loader->routines, source.path);
}

void holon_compile_watch(const holon_piece_t *piece) {
    const holon_yaml_t *node = holon_yaml_get(piece->node, "watch");
    holon_builder_t *unit = piece->unit;
    holon_loader_t *loader = unit->loader;
    holon_watch_def_t *watch = &unit->def->watch;
    if (node == NULL || loader->exhausted) {
        return;
    }
    holon_scope_t scope = holon_control_scope(piece);
    holon_alarm_t *alarm = &unit->def->alarms[watch->alarm];
    alarm->when = holon_compile(
        scope,
        holon_yaml_new_text(loader->scratch, "watch.stuck or watch.unexpected or watch.timing",
                            node->origin),
        HOLON_WANT_BOOL);
    holon_configure_alarm(scope, alarm, node);
    alarm->message = "the unit does not run as its model says";
    watch->watching =
        holon_derive_text(scope, holon_yaml_get(node, "when"), HOLON_WANT_BOOL, HOLON_NO_SIGNAL);
    holon_yaml_entry_t entry = {holon_yaml_new_text(loader->scratch, "watch", node->origin),
                                (holon_yaml_t *)node};
    watch->routine = read_routine(
        loader, node->kind == HOLON_YAML_TEXT ? node : holon_require(loader, &entry, "model"));
    int count = watch->routine != NULL ? watch->routine->signal_count : 0;
    watch->signals = holon_arena_alloc(loader->arena, count, sizeof(int));
    for (int i = 0; i < count && holon_spend(loader, 10, node->origin); i++) {
        watch->signals[i] = find_signal(unit, &watch->routine->signals[i]);
    }
}
