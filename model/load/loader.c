/* The order in which a scenario is loaded, and the errors and limits that all its parts share. */
#include "model/load/sections.h"

#include <string.h>

#include "model/suggest.h"

enum { MOST_WARNINGS = 100 };

/* A step is a few nanoseconds. */
enum { MAX_STEPS = 100000000 };

bool holon_is_news(const holon_loader_t *loader, holon_origin_t origin) {
    return !loader->exhausted && !holon_diagnostics_cover(loader->diagnostics, origin);
}

void holon_fail(holon_loader_t *loader, holon_origin_t origin, const char *format, ...) {
    if (!holon_is_news(loader, origin)) {
        return;
    }
    va_list arguments;
    va_start(arguments, format);
    holon_vreport(loader->diagnostics, origin, format, arguments);
    va_end(arguments);
}

void holon_warn(holon_loader_t *loader, holon_origin_t origin, const char *message) {
    holon_scenario_t *scenario = loader->scenario;
    for (int i = 0; i < scenario->warning_count; i++) {
        holon_origin_t known = scenario->warnings[i].origin;
        if (i == MOST_WARNINGS - 1 || (known.line == origin.line && known.column == origin.column &&
                                       strcmp(known.file, origin.file) == 0)) {
            return;
        }
    }
    origin.file = holon_arena_format(scenario->arena, "%s", origin.file);
    *HOLON_PUSH(loader, scenario->warnings, scenario->warning_count) =
        (holon_diagnostic_t){origin, message};
}

void holon_fail_unknown(holon_loader_t *loader, const holon_yaml_t *name,
                        const holon_names_t *known, const char *complaint) {
    if (holon_is_news(loader, name->origin)) {
        holon_suggestion_t suggestion = {.wanted = name->text};
        holon_suggestion_consider_all(&suggestion, known);
        holon_fail(loader, name->origin, "%s '%s'%s", complaint, name->text,
                   holon_suggestion_text(&suggestion));
    }
}

bool holon_spend(holon_loader_t *loader, long steps, holon_origin_t origin) {
    size_t bytes = holon_arena_size(loader->arena) + holon_arena_size(loader->scratch);
    bool too_large = bytes > (size_t)HOLON_MAX_LOAD_MIB * 1024 * 1024;
    loader->steps += steps;
    if (too_large) {
        holon_fail(
            loader, origin,
            "with every type, count and value written out, the scenario passes the limit of %d MiB",
            HOLON_MAX_LOAD_MIB);
    } else if (loader->steps > MAX_STEPS) {
        holon_fail(loader, origin,
                   "the scenario passes the limit on the work of loading it; split this unit, or "
                   "shorten its lists and chains of values");
    }
    loader->exhausted |=
        too_large || loader->steps > MAX_STEPS || holon_diagnostics_full(loader->diagnostics);
    return !loader->exhausted;
}

bool holon_has_next(holon_loader_t *loader, const holon_yaml_t *map, int index) {
    return index < holon_yaml_size(map) && holon_spend(loader, 1, map->entries[index].key->origin);
}

const char *holon_keep(holon_loader_t *loader, const char *text) {
    return holon_arena_text(loader->arena, text, strlen(text));
}

const holon_yaml_t *holon_require(holon_loader_t *loader, const holon_yaml_entry_t *entry,
                                  const char *key) {
    const holon_yaml_t *value = holon_yaml_get(entry->value, key);
    if (value == NULL && !entry->value->damaged && !loader->exhausted) { /* it may lack several */
        holon_report(loader->diagnostics, entry->key->origin, "'%s' needs '%s'", entry->key->text,
                     key);
    }
    return value;
}

/* The units' signals are complete by now; the scenario's own, which come last, still grow. */
static void lay_out_signals(holon_scenario_t *scenario) {
    int offset = 0;
    for (int i = 0; i < scenario->unit_count; i++) {
        scenario->units[i]->offset = offset;
        scenario->units[i]->layout = holon_unit_layout(scenario->units[i]);
        offset += scenario->units[i]->signal_count;
    }
    scenario->top->offset = offset;
}

static void check_whole(holon_loader_t *loader) {
    holon_check_assignments(loader->top);
    for (int i = 0; i < holon_names_count(loader->units); i++) {
        holon_builder_t *unit = holon_names_value(loader->units, i);
        if (unit->outline) {
            continue;
        }
        holon_spread_fixed(unit);
        holon_check_assignments(unit);
        holon_publish_controls(unit);
        holon_load_serve(unit);
        holon_load_mqtt(unit);
        for (int j = 0; j < unit->piece_count && !holon_is_partial(loader); j++) {
            holon_check_params_used(unit->pieces[j]);
        }
    }
    holon_check_deploy(loader);
    if (!holon_is_partial(loader)) {
        holon_check_overrides_used(loader);
    }
}

static void load(holon_loader_t *loader, const holon_yaml_t *root) {
    holon_scenario_t *scenario = loader->scenario;
    holon_read_overrides(loader);
    holon_declare_units(loader, root);
    if (!loader->exhausted) {
        holon_load_settings(loader, root);
        holon_declare_streams(loader, holon_yaml_get(root, "streams"));
    }
    if (!loader->exhausted) {
        holon_compile_units(loader);
    }
    if (!loader->exhausted) {
        holon_compile_streams(loader, holon_yaml_get(root, "streams"));
        holon_load_products(loader, holon_yaml_get(root, "products"));
        holon_load_transport(loader, holon_yaml_get(root, "transport"));
        holon_load_goals(loader, holon_yaml_get(root, "goals"));
        holon_load_events(loader, holon_yaml_get(root, "events"));
        holon_check_order_sizes(loader);
        lay_out_signals(scenario);
        if (!holon_is_partial(loader)) {
            holon_load_expectations(loader, holon_yaml_get(root, "expect"));
            holon_load_study(loader, root);
        }
        scenario->signal_count = scenario->top->offset + scenario->top->signal_count;
    }
    if (!loader->exhausted) {
        check_whole(loader);
    }
}

holon_scenario_t *holon_scenario_load(const char *path, const holon_load_options_t *options,
                                      holon_diagnostics_t *diagnostics) {
    static const holon_load_options_t no_options = {0};
    holon_arena_t *arena = holon_arena_new();
    holon_arena_t *scratch = holon_arena_new();
    holon_loader_t loader = {.scenario = holon_arena_alloc(arena, 1, sizeof(holon_scenario_t)),
                             .arena = arena,
                             .scratch = scratch,
                             .diagnostics = diagnostics,
                             .options = options != NULL ? options : &no_options,
                             .types = holon_names_new(scratch),
                             .units = holon_names_new(scratch),
                             .overrides = holon_names_new(scratch),
                             .settable = holon_names_new(scratch)};
    loader.scenario->arena = arena;
    loader.scenario->unit_names = holon_names_new(arena);
    loader.scenario->products = holon_names_new(arena);
    loader.scenario->path = holon_keep(&loader, path);
    const holon_yaml_t *root = holon_load_tree(&loader, path);
    if (root != NULL) {
        load(&loader, root);
    }
    holon_arena_destroy(&scratch);
    if (holon_diagnostics_count(diagnostics) > 0) {
        holon_scenario_destroy(&loader.scenario);
    }
    return loader.scenario;
}
