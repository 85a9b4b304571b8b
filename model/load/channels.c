#include "model/load/channels.h"

#include "model/suggest.h"

static void add_channels(holon_builder_t *unit, holon_names_t *channels, bool output) {
    const holon_unit_def_t *def = unit->def;
    int count = output ? def->output_channels : def->input_channels;
    for (int i = 0; i < count && holon_spend(unit->loader, def->actuator_count / 16, def->origin);
         i++) {
        const holon_signal_def_t *signal = &def->signals[holon_channel_signal(def, i, output)];
        holon_channel_t *channel = holon_arena_alloc(unit->loader->scratch, 1, sizeof *channel);
        *channel = (holon_channel_t){.signal = signal,
                                     .name = signal->name != NULL ? signal->name : "",
                                     .number = i,
                                     .output = output};
        holon_names_add(channels, channel->name, channel);
    }
}

holon_names_t *holon_list_channels(holon_builder_t *unit) {
    holon_names_t *channels = holon_names_new(unit->loader->scratch);
    add_channels(unit, channels, false);
    add_channels(unit, channels, true);
    return channels;
}

static void report_unknown(holon_loader_t *loader, const holon_names_t *channels,
                           const holon_yaml_t *key) {
    holon_suggestion_t suggestion = {.wanted = key->text};
    if (holon_is_news(loader, key->origin)) {
        holon_suggestion_consider_all(&suggestion, channels);
        holon_fail(loader, key->origin,
                   "'%s' is no input, output, or contact or coil of an actuator%s", key->text,
                   holon_suggestion_text(&suggestion));
    }
}

bool holon_visit_channels(const holon_piece_t *piece, const holon_names_t *channels,
                          const holon_yaml_t *map, holon_channel_visitor_t *visit) {
    holon_loader_t *loader = holon_loader_of(piece);
    bool sound = !piece->unit->lossy && (map == NULL || !map->damaged);
    for (int i = 0; map != NULL && holon_has_next(loader, map, i); i++) {
        holon_channel_t *channel = holon_names_get(channels, map->entries[i].key->text);
        if (channel != NULL) {
            channel->mentioned = true;
            visit(piece, channel, map->entries[i].value);
        } else if (!piece->unit->lossy) {
            report_unknown(loader, channels, map->entries[i].key);
            sound = false;
        }
    }
    return sound;
}

void holon_report_left_out(holon_loader_t *loader, const holon_names_t *channels,
                           holon_origin_t origin, const char *complaint) {
    char list[400] = "";
    for (int i = 0; i < holon_names_count(channels); i++) {
        const holon_channel_t *channel = holon_names_value(channels, i);
        if (!channel->mentioned) {
            holon_append(list, sizeof list, "%s%s", list[0] != '\0' ? ", " : "", channel->name);
        }
    }
    if (list[0] != '\0') {
        holon_fail(loader, origin, "%s: %s", complaint, list);
    }
}
