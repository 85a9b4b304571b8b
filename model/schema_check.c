/* Checks a YAML tree against a shape. */
#include "model/schema.h"

#include <string.h>
#include <strings.h>

#include "model/suggest.h"
#include "model/syntax.h"

enum { LONGEST_NAME = 64 };

typedef struct {
    holon_arena_t *arena;
    holon_diagnostics_t *diagnostics;
} checker_t;

static holon_yaml_t *check(const checker_t *checker, const holon_shape_t *shape, holon_yaml_t *node,
                           const char *key);

int holon_choice_index(const char *const *choices, const char *text) {
    for (int i = 0; choices[i] != NULL; i++) {
        if (strcmp(choices[i], text) == 0) {
            return i;
        }
    }
    return -1;
}

bool holon_flag_parse(const char *text, bool *flag) {
    static const char *const words[] = {"false", "true", "no", "yes", "off", "on"};
    for (int i = 0; i < HOLON_COUNT(words); i++) {
        if (strcasecmp(words[i], text) == 0) {
            *flag = i % 2 == 1;
            return true;
        }
    }
    return false;
}

static holon_yaml_t *dropped(const checker_t *checker, const holon_yaml_t *node) {
    holon_yaml_t *gap = holon_yaml_new(checker->arena, HOLON_YAML_EMPTY, node->origin);
    gap->damaged = true;
    return gap;
}

static holon_yaml_t *check_choice(const checker_t *checker, const holon_shape_t *shape,
                                  holon_yaml_t *node, const char *key) {
    if (holon_choice_index(shape->choices, node->text) >= 0) {
        return node;
    }
    holon_suggestion_t suggestion = {.wanted = node->text};
    char listed[200] = "";
    for (const char *const *choice = shape->choices; *choice != NULL; choice++) {
        holon_suggestion_consider(&suggestion, *choice);
        holon_append(listed, sizeof listed, "%s%s", listed[0] != '\0' ? ", " : "", *choice);
    }
    holon_report(checker->diagnostics, node->origin, "'%s' must be one of %s, not '%s'%s", key,
                 listed, node->text, holon_suggestion_text(&suggestion));
    holon_yaml_t *guess = holon_yaml_new_text(
        checker->arena, suggestion.best != NULL ? suggestion.best : shape->choices[0],
        node->origin);
    guess->lossy = suggestion.best == NULL && shape->choices == holon_actuator_kinds;
    return guess;
}

static holon_yaml_t *check_scalar(const checker_t *checker, const holon_shape_t *shape,
                                  holon_yaml_t *node, const char *key) {
    bool flag = false;
    if (node->kind != HOLON_YAML_TEXT) {
        holon_report(checker->diagnostics, node->origin, "'%s' takes a single value, not a %s", key,
                     node->kind == HOLON_YAML_MAP ? "map" : "list");
        return dropped(checker, node);
    }
    if (shape->kind == HOLON_SHAPE_FLAG && !holon_flag_parse(node->text, &flag)) {
        holon_report(checker->diagnostics, node->origin, "'%s' must be true or false", key);
        return dropped(checker, node);
    }
    return shape->kind == HOLON_SHAPE_CHOICE ? check_choice(checker, shape, node, key) : node;
}

static const holon_key_t *find_key(const holon_shape_t *section, const char *name) {
    for (const holon_key_t *key = section->keys; key->name != NULL; key++) {
        if (strcmp(key->name, name) == 0) {
            return key;
        }
    }
    return NULL;
}

/* Reports an unknown key. Returns the key that was probably meant, or NULL. */
static const holon_key_t *unknown_key(const checker_t *checker, const holon_shape_t *section,
                                      const holon_yaml_t *map, int index) {
    const holon_yaml_entry_t *entry = &map->entries[index];
    const char *name = entry->key->text;
    if (map->flow && entry->value->kind == HOLON_YAML_EMPTY && strchr(name, ':') != NULL) {
        holon_report(checker->diagnostics, entry->key->origin, "'%s' needs a space after its colon",
                     name);
        return NULL;
    }
    if (map->flow && index > 0 && entry->value->kind == HOLON_YAML_EMPTY) {
        holon_report(checker->diagnostics, entry->key->origin,
                     "a comma inside {...} ends the value, so '%s' is read as a key; put quotes "
                     "around a text, or [...] around a list",
                     name);
        return NULL;
    }
    holon_suggestion_t suggestion = {.wanted = name};
    char listed[400] = "; it takes ";
    for (const holon_key_t *key = section->keys; key->name != NULL; key++) {
        holon_suggestion_consider(&suggestion, key->name);
        holon_append(listed, sizeof listed, "%s%s", key == section->keys ? "" : ", ", key->name);
    }
    holon_report(checker->diagnostics, entry->key->origin, "unknown key '%s' in %s%s", name,
                 section->title,
                 suggestion.best != NULL ? holon_suggestion_text(&suggestion) : listed);
    bool meant = suggestion.best != NULL && holon_yaml_get(map, suggestion.best) == NULL;
    return meant ? find_key(section, suggestion.best) : NULL;
}

static void check_section_entry(const checker_t *checker, const holon_shape_t *section,
                                const holon_yaml_t *map, int index, holon_yaml_t *clean) {
    holon_yaml_entry_t entry = map->entries[index];
    const holon_key_t *key = find_key(section, entry.key->text);
    if (key == NULL) {
        key = unknown_key(checker, section, map, index);
        clean->damaged = true;
        if (key == NULL) {
            return;
        }
        entry.key = holon_yaml_new_text(checker->arena, key->name, entry.key->origin);
    }
    /* A forgotten condition must not turn into "always". */
    if (entry.value->kind == HOLON_YAML_EMPTY && key->shape->kind <= HOLON_SHAPE_FLAG &&
        strcmp(key->name, "description") != 0) {
        holon_report(checker->diagnostics, entry.key->origin, "'%s' has no value", key->name);
        clean->damaged = true;
    }
    entry.value = check(checker, key->shape, entry.value, key->name);
    clean->damaged |= entry.value->kind == HOLON_YAML_EMPTY && entry.value->damaged;
    holon_yaml_add(checker->arena, clean, entry);
}

/* A badly formed name is reported and kept, so that its uses are no further errors. */
static bool check_name(const checker_t *checker, const holon_yaml_t *key) {
    if (strlen(key->text) > LONGEST_NAME) {
        holon_report(checker->diagnostics, key->origin, "a name passes the limit of %d bytes",
                     LONGEST_NAME);
        return false;
    }
    if (!holon_is_name(key->text)) {
        holon_report(checker->diagnostics, key->origin,
                     "'%s' cannot be a name; use letters, digits and '_', start with a letter, and "
                     "avoid and, or, not, if, then, else, true and false",
                     key->text);
    }
    return true;
}

static holon_yaml_t *check_map(const checker_t *checker, const holon_shape_t *shape,
                               holon_yaml_t *node, const char *key) {
    if (node->kind != HOLON_YAML_MAP) {
        holon_report(checker->diagnostics, node->origin,
                     "'%s' takes a map such as {%s: ...}, not a %s", key,
                     shape->kind == HOLON_SHAPE_SECTION ? shape->keys[0].name : "name",
                     node->kind == HOLON_YAML_LIST ? "list" : "single value");
        holon_yaml_t *gap = dropped(checker, node);
        gap->lossy = shape->kind == HOLON_SHAPE_NAMED;
        return gap;
    }
    holon_yaml_t *clean = holon_yaml_new(checker->arena, HOLON_YAML_MAP, node->origin);
    for (int i = 0; i < node->count && !holon_diagnostics_full(checker->diagnostics); i++) {
        holon_yaml_entry_t entry = node->entries[i];
        if (shape->kind == HOLON_SHAPE_SECTION) {
            check_section_entry(checker, shape, node, i, clean);
        } else if (shape->kind == HOLON_SHAPE_TABLE || check_name(checker, entry.key)) {
            entry.value = check(checker, shape->item, entry.value, entry.key->text);
            holon_yaml_add(checker->arena, clean, entry);
        }
    }
    return clean;
}

static holon_yaml_t *check_list(const checker_t *checker, const holon_shape_t *shape,
                                holon_yaml_t *node, const char *key) {
    holon_yaml_t *clean = holon_yaml_new(checker->arena, HOLON_YAML_LIST, node->origin);
    for (int i = 0; i < holon_yaml_length(node) && !holon_diagnostics_full(checker->diagnostics);
         i++) {
        holon_yaml_t *item = node->kind == HOLON_YAML_LIST ? node->entries[i].value : node;
        if (item->kind == HOLON_YAML_EMPTY) {
            holon_report(checker->diagnostics, item->origin, "an item of '%s' is empty", key);
        }
        item = check(checker, shape->item, item, key);
        if (item->kind != HOLON_YAML_EMPTY) {
            holon_yaml_add(checker->arena, clean, (holon_yaml_entry_t){NULL, item});
        }
    }
    return clean;
}

static holon_yaml_t *check(const checker_t *checker, const holon_shape_t *shape, holon_yaml_t *node,
                           const char *key) {
    if (node->kind == HOLON_YAML_EMPTY) {
        return node;
    }
    switch (shape->kind) {
    case HOLON_SHAPE_SECTION:
    case HOLON_SHAPE_NAMED:
    case HOLON_SHAPE_TABLE:
        return check_map(checker, shape, node, key);
    case HOLON_SHAPE_LIST:
        return check_list(checker, shape, node, key);
    case HOLON_SHAPE_EITHER:
        return check(checker, node->kind == HOLON_YAML_MAP ? shape->item : shape->other, node, key);
    default:
        return check_scalar(checker, shape, node, key);
    }
}

holon_yaml_t *holon_shape_check(holon_arena_t *arena, const holon_shape_t *shape,
                                holon_yaml_t *node, holon_diagnostics_t *diagnostics) {
    checker_t checker = {arena, diagnostics};
    if (node->kind != HOLON_YAML_MAP) {
        holon_report(diagnostics, node->origin, "this is not %s; it should start with '%s: 1'",
                     shape->title, shape->keys[0].name);
        return NULL;
    }
    holon_yaml_t *clean = check(&checker, shape, node, "");
    return holon_diagnostics_full(diagnostics) ? NULL : clean;
}
