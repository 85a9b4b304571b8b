#include "model/document.h"

#include <string.h>

#include "model/text.h"

holon_yaml_t *holon_yaml_new(holon_arena_t *arena, holon_yaml_kind_t kind, holon_origin_t origin) {
    holon_yaml_t *node = holon_arena_alloc(arena, 1, sizeof *node);
    *node = (holon_yaml_t){.kind = kind, .origin = origin, .text = "", .weight = 1};
    return node;
}

holon_yaml_t *holon_yaml_new_text(holon_arena_t *arena, const char *text, holon_origin_t origin) {
    holon_yaml_t *node = holon_yaml_new(arena, HOLON_YAML_TEXT, origin);
    node->text = text;
    node->weight += (int)(strlen(text) / HOLON_BYTES_PER_NODE);
    return node;
}

void holon_yaml_add(holon_arena_t *arena, holon_yaml_t *parent, holon_yaml_entry_t entry) {
    parent->entries = holon_arena_grow(arena, parent->entries, parent->count, sizeof entry);
    parent->entries[parent->count++] = entry;
    parent->weight += entry.value->weight + (entry.key != NULL ? entry.key->weight - 1 : 0);
    parent->lossy |= entry.value->lossy;
    if (entry.value->height >= parent->height) {
        parent->height = entry.value->height + 1;
    }
}

holon_yaml_t *holon_yaml_get(const holon_yaml_t *map, const char *key) {
    for (int i = 0; i < holon_yaml_size(map); i++) {
        if (strcmp(map->entries[i].key->text, key) == 0) {
            holon_yaml_t *value = map->entries[i].value;
            return value->kind == HOLON_YAML_EMPTY ? NULL : value;
        }
    }
    return NULL;
}

const char *holon_yaml_get_text(const holon_yaml_t *map, const char *key, const char *fallback) {
    const holon_yaml_t *value = holon_yaml_get(map, key);
    return value != NULL ? value->text : fallback;
}

int holon_yaml_size(const holon_yaml_t *map) {
    return map != NULL && map->kind == HOLON_YAML_MAP ? map->count : 0;
}

int holon_yaml_length(const holon_yaml_t *list) {
    if (list == NULL || list->kind == HOLON_YAML_EMPTY) {
        return 0;
    }
    return list->kind == HOLON_YAML_LIST ? list->count : 1;
}

const holon_yaml_t *holon_yaml_item(const holon_yaml_t *list, int index) {
    return list->kind == HOLON_YAML_LIST ? list->entries[index].value : list;
}

holon_origin_t holon_yaml_origin_at(const holon_yaml_t *text, int offset) {
    holon_origin_t origin = text->origin;
    if (text->one_line) {
        origin.column += holon_text_width(text->text, (size_t)offset);
    }
    return origin;
}
