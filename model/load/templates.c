/* `type` and `count`: writes out templates, within the limits on size. */
#include "model/load/compile.h"

#include <string.h>

enum { MAX_TYPE_DEPTH = 16, MAX_INSTANCE_DEPTH = 12 };

static bool adds_to_type(const char *key) {
    return strcmp(key, "rules") == 0 || strcmp(key, "limits") == 0 ||
           strcmp(key, "constraints") == 0 || strcmp(key, "never") == 0;
}

/* Maps merge key by key. Rules, limits, constraints and properties are added to the type's;
 * anything else replaces it. */
static holon_yaml_t *merge(holon_arena_t *arena, holon_yaml_t *base, holon_yaml_t *own,
                           const char *key) {
    bool maps = base->kind == HOLON_YAML_MAP && own->kind == HOLON_YAML_MAP;
    bool lists = base->kind == HOLON_YAML_LIST && own->kind == HOLON_YAML_LIST && adds_to_type(key);
    if (!maps && !lists) {
        return own->kind == HOLON_YAML_EMPTY && base->kind != HOLON_YAML_EMPTY ? base : own;
    }
    holon_yaml_t *merged = holon_yaml_new(arena, own->kind, own->origin);
    merged->damaged = base->damaged || own->damaged;
    merged->lossy = base->lossy || own->lossy;
    holon_names_t *own_keys = holon_names_new(arena);
    bool *taken = holon_arena_alloc(arena, own->count, sizeof *taken);
    for (int i = 0; i < holon_yaml_size(own); i++) {
        holon_names_add(own_keys, own->entries[i].key->text, &own->entries[i]);
    }
    for (int i = 0; i < base->count; i++) {
        holon_yaml_entry_t entry = base->entries[i];
        const holon_yaml_entry_t *over = maps ? holon_names_get(own_keys, entry.key->text) : NULL;
        if (over != NULL) {
            entry.value = merge(arena, entry.value, over->value, entry.key->text);
            taken[over - own->entries] = true;
        }
        holon_yaml_add(arena, merged, entry);
    }
    for (int i = 0; i < own->count; i++) {
        if (!taken[i]) {
            holon_yaml_add(arena, merged, own->entries[i]);
        }
    }
    return merged;
}

static holon_yaml_t *apply_type(holon_loader_t *loader, holon_yaml_t *node, int depth) {
    const holon_yaml_t *name = holon_yaml_get(node, "type");
    if (name == NULL) {
        return node;
    }
    holon_yaml_t *type = holon_names_get(loader->types, name->text);
    if (type == NULL) {
        holon_fail_unknown(loader, name, loader->types, "unknown type");
        type = holon_yaml_new(loader->scratch, HOLON_YAML_MAP, name->origin);
        type->lossy = true;
    }
    if (depth >= MAX_TYPE_DEPTH) {
        holon_fail(loader, name->origin,
                   "type '%s' is built on itself, or on more than the limit of %d others",
                   name->text, MAX_TYPE_DEPTH);
        return node;
    }
    type = apply_type(loader, type, depth + 1);
    return holon_spend(loader, 1, name->origin) ? merge(loader->scratch, type, node, "") : node;
}

const holon_yaml_t *holon_merge(holon_loader_t *loader, const holon_yaml_t *base,
                                const holon_yaml_t *own) {
    return merge(loader->scratch, (holon_yaml_t *)base, (holon_yaml_t *)own, "");
}

static int instance_depth(const holon_piece_t *piece) {
    int depth = 0;
    for (const holon_builder_t *unit = piece->unit; unit->parent != NULL; unit = unit->parent) {
        depth++;
    }
    for (; piece->outer != NULL; piece = piece->outer) {
        depth++;
    }
    return depth;
}

/* Charges all the instances before making the first, so a huge count is refused at once. */
static bool within_limits(const holon_piece_t *outer, const holon_yaml_t *node, int instances,
                          holon_origin_t origin) {
    enum { NODES_PER_INSTANCE = 20 };
    holon_loader_t *loader = holon_loader_of(outer);
    if (loader->exhausted) {
        return false;
    }
    loader->expanded_nodes += (long)instances * (node->weight + NODES_PER_INSTANCE);
    if (instance_depth(outer) >= MAX_INSTANCE_DEPTH) {
        holon_fail(loader, origin,
                   "units and equipment pass the limit of %d levels; does a type contain itself?",
                   MAX_INSTANCE_DEPTH);
        loader->exhausted = true;
    } else if (loader->expanded_nodes > HOLON_MAX_EXPANDED_NODES) {
        holon_fail(
            loader, origin,
            "with every type and count written out, the scenario passes the limit of %d values",
            HOLON_MAX_EXPANDED_NODES);
        loader->exhausted = true;
    }
    return !loader->exhausted;
}

void holon_for_each_instance(holon_piece_t *outer, const char *section,
                             holon_instance_maker_t *make) {
    holon_loader_t *loader = holon_loader_of(outer);
    const holon_yaml_t *map = holon_yaml_get(outer->node, section);
    for (int i = 0; holon_has_next(loader, map, i); i++) {
        const holon_yaml_entry_t *entry = &map->entries[i];
        const holon_yaml_t *node =
            holon_apply_net_files(loader, apply_type(loader, entry->value, 0));
        const holon_yaml_t *count = holon_yaml_get(node, "count");
        if (count != NULL) {
            const char *name =
                holon_arena_format(loader->scratch, "%s%s.count", outer->prefix, entry->key->text);
            count = holon_overridden(outer->unit, name, count);
        }
        int instances = holon_integer(holon_control_scope(outer), count, 0, HOLON_MAX_UNITS, -1);
        if (instances < 0) { /* with a wrong count, nobody knows which names there should be */
            outer->unit->lossy |= count != NULL;
            instances = 1;
        }
        if (!within_limits(outer, node, instances, entry->key->origin)) {
            return;
        }
        for (int index = 1; index <= instances && holon_spend(loader, 1, entry->key->origin);
             index++) {
            const char *name = count == NULL ? entry->key->text
                                             : holon_arena_format(loader->scratch, "%s_%d",
                                                                  entry->key->text, index);
            make(outer, name, count == NULL ? 0 : index, entry, node);
        }
    }
}
