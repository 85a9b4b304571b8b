/* `streams`: material from one unit's plant into another's. */
#include "model/load/sections.h"

#include <math.h>
#include <string.h>

/* Splits `mixer.plant.inflow`, or `mixer.inflow`, into the unit and the name in its plant. */
static holon_builder_t *find_end(holon_loader_t *loader, const holon_yaml_t *end,
                                 const char **name) {
    holon_builder_t *unit = holon_split_name(loader, end->text, name);
    if (unit == loader->top) {
        const char *first = holon_arena_text(loader->scratch, end->text, strcspn(end->text, "."));
        if (holon_find_unit(loader, holon_yaml_new_text(loader->scratch, first, end->origin)) !=
            NULL) {
            holon_fail(loader, end->origin,
                       "a stream's end is a name in a plant, such as '%s.plant.flow'", first);
        }
        return NULL;
    }
    *name += holon_is_plant_name(*name) ? strlen(HOLON_PLANT_PREFIX) : 0;
    return unit;
}

/* The stream declares the name, or takes over a plant parameter that stood in for it. */
static int declare_inlet(holon_builder_t *unit, const char *name, holon_origin_t origin) {
    const char *qualified = holon_qualify(holon_plant_scope(unit->pieces[0]), name);
    holon_symbol_t *symbol = holon_names_get(unit->symbols, qualified);
    if (symbol == NULL) {
        symbol = holon_declare(unit, qualified, origin, HOLON_SYMBOL_PARAM);
    }
    if (symbol->kind == HOLON_SYMBOL_PARAM && !symbol->resolved) {
        symbol->kind = HOLON_SYMBOL_SIGNAL;
        symbol->role = HOLON_ROLE_INLET;
        symbol->readonly = "a stream feeds it";
        holon_give_signal(symbol, HOLON_TYPE_REAL, 0);
    }
    if (symbol->role != HOLON_ROLE_INLET) {
        holon_fail(unit->loader, origin,
                   "a stream ends in a new name or a plant parameter, and '%s' is neither", name);
    }
    return symbol->signal;
}

static void declare_stream(holon_loader_t *loader, const holon_yaml_entry_t *entry,
                           holon_stream_t *stream) {
    const holon_yaml_t *from = holon_require(loader, entry, "from");
    const holon_yaml_t *to = holon_require(loader, entry, "to");
    const char *name = NULL;
    holon_builder_t *source = from != NULL ? find_end(loader, from, &name) : NULL;
    holon_builder_t *target = to != NULL ? find_end(loader, to, &name) : NULL;
    *stream = (holon_stream_t){.name = holon_keep(loader, entry->key->text), .source = -1};
    if (source == NULL || target == NULL) {
        return;
    }
    holon_plant_def_t *plant = &target->def->plant;
    holon_symbol_t *group =
        holon_declare(loader->top, stream->name, entry->key->origin, HOLON_SYMBOL_GROUP);
    stream->source = source->def->number;
    stream->target = target->def->number;
    stream->sent = holon_add_slot(source, 0, true);
    stream->inlet = plant->inlet_count;
    stream->shown_sent = holon_declare_member(group, "sent", HOLON_TYPE_REAL, 0)->signal;
    stream->shown_received = holon_declare_member(group, "received", HOLON_TYPE_REAL, 0)->signal;
    holon_inlet_t inlet = {.signal = declare_inlet(target, name, to->origin),
                           .source_scan = source->def->scan};
    inlet.supplied = holon_add_slot(target, 0, true);
    inlet.received = holon_add_slot(target, 0, true);
    *HOLON_PUSH(loader, plant->inlets, plant->inlet_count) = inlet;
}

void holon_declare_streams(holon_loader_t *loader, const holon_yaml_t *streams) {
    holon_scenario_t *scenario = loader->scenario;
    for (int i = 0;
         streams != NULL && i < streams->count && holon_spend(loader, 1, streams->origin); i++) {
        holon_yaml_entry_t entry = streams->entries[i];
        if (entry.key == NULL) {
            entry.key = holon_yaml_new_text(loader->scratch,
                                            holon_arena_format(loader->scratch, "stream_%d", i + 1),
                                            entry.value->origin);
        }
        declare_stream(loader, &entry,
                       HOLON_PUSH(loader, scenario->streams, scenario->stream_count));
    }
}

/* The source integrates what it sends as one more state, by the same steps as the state that the
 * material leaves, so the two agree to rounding. */
void holon_compile_streams(holon_loader_t *loader, const holon_yaml_t *streams) {
    for (int i = 0; i < loader->scenario->stream_count; i++) {
        const holon_stream_t *stream = &loader->scenario->streams[i];
        if (stream->source < 0) {
            continue;
        }
        const holon_yaml_t *from = holon_yaml_get(streams->entries[i].value, "from");
        const char *name = NULL;
        holon_builder_t *source = find_end(loader, from, &name);
        if (source->outline) {
            continue;
        }
        const holon_expr_t *rate = holon_compile(
            holon_plant_scope(source->pieces[0]),
            holon_yaml_new_text(loader->scratch, name, from->origin), HOLON_WANT_NUMBER);
        *HOLON_PUSH(loader, source->def->plant.states, source->def->plant.state_count) =
            (holon_state_t){stream->name, stream->sent, rate, -INFINITY, INFINITY};
    }
}
