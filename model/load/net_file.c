/* `file` on a net. What an editor drew becomes the `places` and `transitions` that could have been
 * written by hand, joined with those that were. */
#include "model/load/loader.h"

#include <string.h>

#include "model/pnml.h"
#include "model/suggest.h"

typedef struct {
    holon_loader_t *loader;
    holon_arena_t *arena;
    const holon_pnml_t *pnml;
} context_t;

static const char *const arc_keys[] = {"from", "to", "unless", "needs", NULL};
static const char *const delay_keys[] = {"after", "gate", "takes", NULL};

static holon_yaml_t *new_map(const context_t *context, holon_origin_t origin) {
    return holon_yaml_new(context->arena, HOLON_YAML_MAP, origin);
}

static void put(const context_t *context, holon_yaml_t *map, const char *key, holon_yaml_t *value) {
    holon_yaml_add(
        context->arena, map,
        (holon_yaml_entry_t){holon_yaml_new_text(context->arena, key, value->origin), value});
}

static holon_yaml_t *number_text(const context_t *context, int number, holon_origin_t origin) {
    return holon_yaml_new_text(context->arena, holon_arena_format(context->arena, "%d", number),
                               origin);
}

static bool has_delay(const holon_yaml_t *map) {
    return holon_yaml_get(map, "after") != NULL || holon_yaml_get(map, "gate") != NULL ||
           holon_yaml_get(map, "takes") != NULL;
}

/* Adds what the scenario says of a node, then what an export left in the file and it does not. */
static void put_settings(const context_t *context, holon_yaml_t *map, const holon_yaml_t *written,
                         const holon_yaml_t *saved, const char *const *known) {
    for (int i = 0; written != NULL && i < holon_yaml_size(written); i++) {
        if (holon_choice_index(arc_keys, written->entries[i].key->text) < 0) {
            holon_yaml_add(context->arena, map, written->entries[i]);
        }
    }
    for (int i = 0; i < holon_yaml_size(saved); i++) {
        const holon_yaml_t *key = saved->entries[i].key;
        if (holon_choice_index(known, key->text) < 0) {
            holon_fail(context->loader, key->origin, "<%s> has no meaning here", key->text);
        } else if (holon_yaml_get(map, key->text) == NULL &&
                   !(has_delay(written) && holon_choice_index(delay_keys, key->text) >= 0)) {
            holon_yaml_add(context->arena, map, saved->entries[i]);
        }
    }
}

static holon_yaml_t *place_map(const context_t *context, int number, holon_yaml_t *written) {
    static const char *const known[] = {"capacity", "dwell", NULL};
    const holon_place_t *place = &context->pnml->nets.places[number];
    holon_yaml_t *map = new_map(context, place->origin);
    if (written != NULL && written->kind == HOLON_YAML_TEXT) {
        put(context, map, "tokens", written);
    }
    if (place->capacity > 0 && holon_yaml_get(written, "capacity") == NULL) {
        put(context, map, "capacity", number_text(context, place->capacity, place->origin));
    }
    put_settings(context, map, written, context->pnml->places[number].settings, known);
    if (holon_yaml_get(map, "tokens") == NULL) {
        put(context, map, "tokens", number_text(context, place->tokens, place->origin));
    }
    return map;
}

/* The arcs that were drawn, then those that were written. */
static holon_yaml_t *arc_map(const context_t *context, const holon_arcs_t *drawn,
                             const holon_yaml_t *written, holon_origin_t origin) {
    holon_yaml_t *map = new_map(context, origin);
    for (int i = 0; i < drawn->count; i++) {
        put(context, map, context->pnml->places[drawn->items[i].place].word,
            number_text(context, drawn->items[i].weight, origin));
    }
    for (int i = 0; written != NULL && i < written->count; i++) {
        holon_yaml_entry_t entry = written->entries[i];
        if (entry.key == NULL) {
            entry = (holon_yaml_entry_t){entry.value, number_text(context, 1, entry.value->origin)};
        }
        holon_yaml_add(context->arena, map, entry);
    }
    return map;
}

static holon_yaml_t *transition_map(const context_t *context, int number, holon_yaml_t *written) {
    static const char *const known[] = {"when", "priority", "controllable", "observable", "after",
                                        "gate", "takes",    "do",           NULL};
    const holon_transition_t *transition = &context->pnml->nets.transitions[number];
    const holon_arcs_t *arcs[] = {&transition->from, &transition->to, &transition->unless,
                                  &transition->needs};
    holon_yaml_t *map = new_map(context, transition->origin);
    for (int i = 0; i < HOLON_COUNT(arcs); i++) {
        put(context, map, arc_keys[i],
            arc_map(context, arcs[i], holon_yaml_get(written, arc_keys[i]), transition->origin));
    }
    put_settings(context, map, written, context->pnml->transitions[number].settings, known);
    if (!transition->controllable && holon_yaml_get(map, "controllable") == NULL) {
        put(context, map, "controllable",
            holon_yaml_new_text(context->arena, "false", transition->origin));
    }
    return map;
}

/* The places of a file, or its transitions. */
typedef struct {
    const char *noun;
    const holon_pnml_node_t *nodes;
    int count;
    int (*find)(const holon_pnml_t *pnml, const char *name);
    holon_yaml_t *(*write_out)(const context_t *context, int number, holon_yaml_t *written);
} section_t;

static void report_unknown(const context_t *context, const section_t *section,
                           const holon_yaml_t *key) {
    holon_suggestion_t suggestion = {.wanted = key->text};
    for (int i = 0; i < section->count && holon_is_news(context->loader, key->origin) &&
                    !holon_suggestion_spent(&suggestion);
         i++) {
        holon_suggestion_consider(&suggestion, section->nodes[i].word);
    }
    holon_fail(context->loader, key->origin, "%s has no %s '%s'%s",
               context->pnml->nets.nets[0].origin.file, section->noun, key->text,
               holon_suggestion_text(&suggestion));
}

static holon_yaml_t *section_map(const context_t *context, const section_t *section,
                                 const holon_yaml_t *written) {
    holon_yaml_entry_t *own = holon_arena_alloc(context->arena, section->count, sizeof *own);
    for (int i = 0; written != NULL && i < holon_yaml_size(written); i++) {
        const holon_yaml_t *key = written->entries[i].key;
        int number = section->find(context->pnml, key->text);
        if (number < 0) {
            report_unknown(context, section, key);
        } else if (own[number].key != NULL) {
            holon_fail(context->loader, key->origin, "'%s' and '%s' are the same %s",
                       own[number].key->text, key->text, section->noun);
        } else {
            own[number] = written->entries[i];
        }
    }
    holon_yaml_t *map = new_map(context, context->pnml->nets.nets[0].origin);
    for (int i = 0; i < section->count && holon_spend(context->loader, 1, map->origin); i++) {
        put(context, map, section->nodes[i].word, section->write_out(context, i, own[i].value));
    }
    return map;
}

/* Reads each file once. Returns NULL if it has errors. */
static const holon_pnml_t *read_file(holon_loader_t *loader, const holon_yaml_t *mention) {
    holon_source_t source;
    if (!holon_load_source(loader, mention, &source)) {
        return NULL;
    }
    if (loader->net_files == NULL) {
        loader->net_files = holon_names_new(loader->scratch);
    }
    if (holon_names_find(loader->net_files, source.path) < 0) {
        holon_pnml_t *pnml = holon_arena_alloc(loader->scratch, 1, sizeof *pnml);
        bool read = holon_pnml_read(loader->scratch, &source, pnml, loader->diagnostics);
        holon_names_add(loader->net_files, source.path, read ? pnml : NULL);
        if (read && pnml->unread_timing.line > 0) {
            holon_warn(loader, pnml->unread_timing,
                       "times, rates and priorities set in the editor are not read; give them in "
                       "the scenario");
        }
    }
    return holon_names_get(loader->net_files, source.path);
}

static holon_yaml_t *write_out_net(context_t *context, const holon_yaml_t *net) {
    const holon_pnml_t *pnml = context->pnml =
        read_file(context->loader, holon_yaml_get(net, "file"));
    holon_yaml_t *map = new_map(context, net->origin);
    map->lossy = pnml == NULL || net->lossy;
    if (pnml == NULL) {
        return map;
    }
    const section_t places = {"place", pnml->places, pnml->nets.place_count, holon_pnml_place,
                              place_map};
    const section_t transitions = {"transition", pnml->transitions, pnml->nets.transition_count,
                                   holon_pnml_transition, transition_map};
    put(context, map, "places", section_map(context, &places, holon_yaml_get(net, "places")));
    put(context, map, "transitions",
        section_map(context, &transitions, holon_yaml_get(net, "transitions")));
    for (int i = 0; i < net->count; i++) {
        if (holon_yaml_get(map, net->entries[i].key->text) == NULL) {
            holon_yaml_add(context->arena, map, net->entries[i]);
        }
    }
    if (pnml->nets.nets[0].grafcet && holon_yaml_get(map, "kind") == NULL) {
        put(context, map, "kind", holon_yaml_new_text(context->arena, "grafcet", net->origin));
    }
    return map;
}

static bool names_a_file(const holon_yaml_t *nets) {
    for (int i = 0; i < holon_yaml_size(nets); i++) {
        if (holon_yaml_get(nets->entries[i].value, "file") != NULL) {
            return true;
        }
    }
    return false;
}

/* Copies a unit's map, its plant's or their `nets`, since other units may share them. */
static holon_yaml_t *write_out(context_t *context, const holon_yaml_t *map, bool of_nets) {
    holon_yaml_t *copy = new_map(context, map->origin);
    copy->damaged = map->damaged;
    copy->lossy = map->lossy;
    for (int i = 0; holon_has_next(context->loader, map, i); i++) {
        holon_yaml_entry_t entry = map->entries[i];
        bool nets = strcmp(entry.key->text, "nets") == 0;
        if (of_nets && holon_yaml_get(entry.value, "file") != NULL) {
            entry.value = write_out_net(context, entry.value);
        } else if (!of_nets && entry.value->kind == HOLON_YAML_MAP &&
                   (nets || strcmp(entry.key->text, "plant") == 0)) {
            entry.value = write_out(context, entry.value, nets);
        }
        holon_yaml_add(context->arena, copy, entry);
    }
    return copy;
}

const holon_yaml_t *holon_apply_net_files(holon_loader_t *loader, const holon_yaml_t *node) {
    context_t context = {.loader = loader, .arena = loader->scratch};
    bool needed = names_a_file(holon_yaml_get(node, "nets")) ||
                  names_a_file(holon_yaml_get(holon_yaml_get(node, "plant"), "nets"));
    return needed ? write_out(&context, node, false) : node;
}
