#include "workbench/synth/amend.h"

#include <string.h>

#include "model/document.h"

typedef struct {
    holon_arena_t *arena;
    const char *text;
    const char *const *constraints;
    int count;
} edit_t;

static const holon_yaml_t *find_value(const holon_yaml_t *node, holon_origin_t key) {
    const holon_yaml_t *found = NULL;
    for (int i = 0; i < node->count && found == NULL; i++) {
        const holon_yaml_entry_t *entry = &node->entries[i];
        bool here = entry->key != NULL && entry->key->origin.line == key.line &&
                    entry->key->origin.column == key.column;
        found = here ? entry->value : find_value(entry->value, key);
    }
    return found;
}

static bool is_quoted(const holon_yaml_t *node) {
    return node->kind == HOLON_YAML_TEXT && !node->plain;
}

static const char *start_of(const edit_t *edit, const holon_yaml_t *node) {
    const char *at = edit->text;
    for (int line = 1; line < node->origin.line && strchr(at, '\n') != NULL; line++) {
        at = strchr(at, '\n') + 1;
    }
    for (int column = 1 + is_quoted(node); column < node->origin.column && *at != '\0'; column++) {
        do {
            at++;
        } while ((*at & 0xC0) == 0x80);
    }
    return at;
}

static const char *end_of(const edit_t *edit, const holon_yaml_t *node) {
    const char *start = start_of(edit, node);
    return start + strnlen(start, strlen(node->text) + (is_quoted(node) ? 2 : 0));
}

/* Returns the constraints, with `first` before the first and `next` before the others. */
static const char *items(const edit_t *edit, const char *first, const char *next) {
    const char *list = "";
    for (int i = 0; i < edit->count; i++) {
        list = holon_arena_format(edit->arena, "%s%s\"%s\"", list, i == 0 ? first : next,
                                  edit->constraints[i]);
    }
    return list;
}

static char *insert(const edit_t *edit, const char *at, const char *addition) {
    return holon_arena_format(edit->arena, "%.*s%s%s", (int)(at - edit->text), edit->text, addition,
                              at);
}

static char *add_key(const edit_t *edit, const holon_yaml_t *net) {
    const holon_yaml_t *key = net->entries[0].key;
    int indent = key->origin.column - 1 - is_quoted(key);
    const char *dash = holon_arena_format(edit->arena, "\n%*s  - ", indent, "");
    return insert(
        edit, start_of(edit, key),
        net->flow ? holon_arena_format(edit->arena, "constraints: [%s], ", items(edit, "", ", "))
                  : holon_arena_format(edit->arena, "constraints:%s\n%*s", items(edit, dash, dash),
                                       indent, ""));
}

static char *extend_list(const edit_t *edit, const holon_yaml_t *list) {
    if (list->count == 0) {
        const char *bracket = strchr(start_of(edit, list), '[');
        return bracket != NULL ? insert(edit, bracket + 1, items(edit, "", ", ")) : NULL;
    }
    const holon_yaml_t *last = list->entries[list->count - 1].value;
    const char *end = end_of(edit, last);
    if (!last->one_line || list->flow) {
        return last->one_line ? insert(edit, end, items(edit, ", ", ", ")) : NULL;
    }
    const char *line = start_of(edit, &(holon_yaml_t){.origin = {.line = last->origin.line}});
    const char *dash = holon_arena_format(edit->arena, "\n%*s- ", (int)strspn(line, " "), "");
    return insert(edit, strchrnul(end, '\n'), items(edit, dash, dash));
}

static char *extend(const edit_t *edit, const holon_yaml_entry_t *entry) {
    const holon_yaml_t *value = entry->value;
    if (value->kind == HOLON_YAML_LIST) {
        return extend_list(edit, value);
    }
    const char *colon = strchr(end_of(edit, entry->key), ':');
    if (value->kind == HOLON_YAML_EMPTY && colon != NULL) {
        return insert(edit, colon + 1,
                      holon_arena_format(edit->arena, " [%s]", items(edit, "", ", ")));
    }
    const char *start = start_of(edit, value);
    const char *end = end_of(edit, value);
    return value->one_line
               ? holon_arena_format(edit->arena, "%.*s[%.*s%s]%s", (int)(start - edit->text),
                                    edit->text, (int)(end - start), start, items(edit, ", ", ", "),
                                    end)
               : NULL;
}

char *holon_amend_net(holon_arena_t *arena, const holon_source_t *source, const holon_net_t *net,
                      const char *const *constraints, int count) {
    holon_diagnostics_t *diagnostics = holon_diagnostics_new();
    char *text = holon_source_decode(arena, source, diagnostics);
    const holon_yaml_t *root =
        text != NULL ? holon_yaml_parse(arena, source->path, text, &(int){0}, diagnostics) : NULL;
    holon_diagnostics_destroy(&diagnostics);
    if (count == 0) {
        return text;
    }
    const holon_yaml_t *node = root != NULL ? find_value(root, net->origin) : NULL;
    /* An alias stands for a map that is written earlier, and shared. */
    if (node == NULL || holon_yaml_size(node) == 0 || node->origin.line < net->origin.line) {
        return NULL;
    }
    edit_t edit = {arena, text, constraints, count};
    for (int i = 0; i < node->count; i++) {
        if (strcmp(node->entries[i].key->text, "constraints") == 0) {
            return extend(&edit, &node->entries[i]);
        }
    }
    return add_key(&edit, node);
}
