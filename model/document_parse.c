/* Builds the tree from libyaml's events, adding what libyaml leaves out: limits, duplicate keys,
 * merge keys, and messages for the mistakes that people make in YAML. */
#include "model/document.h"

#include <ctype.h>
#include <string.h>
#include <yaml.h>

#include "model/text.h"

typedef struct {
    yaml_parser_t parser;
    yaml_event_t event;
    holon_arena_t *arena;
    holon_arena_t *tables; /* of keys and anchors; freed when parsing ends */
    holon_diagnostics_t *diagnostics;
    const char *path;
    const char *text;
    holon_names_t *anchors;
    int nodes;
    int depth;
} reader_t;

static holon_yaml_t *read_node(reader_t *reader);

static holon_origin_t origin_of(const reader_t *reader, yaml_mark_t mark) {
    return (holon_origin_t){reader->path, (int)mark.line + 1, (int)mark.column + 1};
}

static const char *line_start(const char *text, size_t line) {
    for (; line > 0 && strchr(text, '\n') != NULL; line--) {
        text = strchr(text, '\n') + 1;
    }
    return text;
}

static const char *syntax_advice(const char *problem) {
    static const struct {
        const char *problem;
        const char *advice;
    } table[] = {
        {"mapping values are not allowed",
         "; check the indentation, or quote a text with ': ' in it"},
        {"expected ',' or '}'", "; close the '{', or quote a text with brackets or ': ' in it"},
        {"expected ',' or ']'", "; close the '[', or quote a text with brackets or ': ' in it"},
        {"expected key", "; check the indentation"},
        {"expected '-'", "; check the indentation"},
        {"expected ':'", "; a key needs a colon and a space after it"},
        {"cannot start any token", "; put quotes around a text that starts with %, @ or `"},
        {"end of stream", "; close the quote"},
    };
    for (int i = 0; i < HOLON_COUNT(table); i++) {
        if (strstr(problem, table[i].problem) != NULL) {
            return table[i].advice;
        }
    }
    return "";
}

static void report_syntax_error(const reader_t *reader) {
    const yaml_parser_t *parser = &reader->parser;
    holon_origin_t origin = origin_of(reader, parser->problem_mark);
    if (parser->error == YAML_READER_ERROR) { /* it has a byte offset and no mark */
        for (size_t i = 0; i < parser->problem_offset && reader->text[i] != '\0'; i++) {
            origin.line += reader->text[i] == '\n';
        }
    }
    const char *line = line_start(reader->text, (size_t)origin.line - 1);
    const char *tab = memchr(line, '\t', strspn(line, " \t-"));
    if (tab != NULL) {
        origin.column = (int)(tab - line) + 1;
        holon_report(reader->diagnostics, origin, "a tab is used for indentation; use spaces");
        return;
    }
    if (strncmp(line, "```", 3) == 0) {
        holon_report(reader->diagnostics, origin, "this is a Markdown fence; remove the ``` lines");
        return;
    }
    const char *problem = parser->problem != NULL ? parser->problem : "it cannot be read";
    char context[120] = "";
    if (parser->context != NULL && parser->context_mark.line != parser->problem_mark.line) {
        holon_append(context, sizeof context, " (%s that starts on line %d)", parser->context,
                     (int)parser->context_mark.line + 1);
    }
    holon_report(reader->diagnostics, origin, "not valid YAML: %s%s%s", problem, context,
                 syntax_advice(problem));
}

static bool advance(reader_t *reader) {
    yaml_event_delete(&reader->event);
    if (!yaml_parser_parse(&reader->parser, &reader->event)) {
        report_syntax_error(reader);
        return false;
    }
    return true;
}

static bool within_limits(reader_t *reader, int nodes, int height) {
    holon_origin_t origin = origin_of(reader, reader->event.start_mark);
    reader->nodes += nodes;
    if (holon_diagnostics_full(reader->diagnostics)) {
        return false;
    }
    if (reader->nodes > HOLON_MAX_NODES) {
        holon_report(reader->diagnostics, origin,
                     "the scenario passes the limit of %d values, with each alias at its full size",
                     HOLON_MAX_NODES);
        return false;
    }
    if (reader->depth + height > HOLON_MAX_NESTING) {
        holon_report(reader->diagnostics, origin, "the nesting passes the limit of %d levels",
                     HOLON_MAX_NESTING);
        return false;
    }
    return true;
}

static holon_yaml_t *read_scalar(reader_t *reader) {
    const yaml_event_t *event = &reader->event;
    const char *text = (const char *)event->data.scalar.value;
    yaml_scalar_style_t style = event->data.scalar.style;
    holon_origin_t origin = origin_of(reader, event->start_mark);
    bool plain = style == YAML_PLAIN_SCALAR_STYLE;
    if (plain && (text[0] == '\0' || strcmp(text, "~") == 0 || strcmp(text, "null") == 0)) {
        return holon_yaml_new(reader->arena, HOLON_YAML_EMPTY, origin);
    }
    origin.column +=
        style == YAML_SINGLE_QUOTED_SCALAR_STYLE || style == YAML_DOUBLE_QUOTED_SCALAR_STYLE;
    holon_yaml_t *node = holon_yaml_new_text(
        reader->arena, holon_arena_text(reader->arena, text, strlen(text)), origin);
    node->plain = plain;
    node->one_line = event->start_mark.line == event->end_mark.line;
    if (plain && node->one_line) { /* the event starts at the anchor, if there is one */
        node->origin.column =
            (int)event->end_mark.column + 1 - holon_text_width(text, strlen(text));
    }
    if (strlen(text) != event->data.scalar.length) {
        holon_report(reader->diagnostics, origin, "a text cannot hold the character \\0");
    }
    return within_limits(reader, node->weight - 1, 0) ? node : NULL;
}

static holon_yaml_t *read_alias(reader_t *reader) {
    const char *name = (const char *)reader->event.data.alias.anchor;
    holon_yaml_t **anchored = holon_names_get(reader->anchors, name);
    if (anchored == NULL) {
        holon_report(reader->diagnostics, origin_of(reader, reader->event.start_mark),
                     "the alias '*%s' has no finished anchor '&%s' above it", name, name);
        return NULL;
    }
    return within_limits(reader, (*anchored)->weight, (*anchored)->height) ? *anchored : NULL;
}

static int open_brackets(const char *text) {
    int open = 0;
    for (; *text != '\0'; text++) {
        open += (*text == '(') - (*text == ')');
    }
    return open;
}

/* Inside {...} and [...] a comma ends an unquoted value, so `kp: 1,5` and `f(x, 3s)` fall apart.
 * Returns true if `piece` is such a fragment, after joining it to the value that it belongs to so
 * that one mistake gives one message. */
static bool mend_comma(reader_t *reader, holon_yaml_t *parent, const holon_yaml_t *piece) {
    holon_yaml_t *last = parent->count > 0 ? parent->entries[parent->count - 1].value : NULL;
    if (!parent->flow || last == NULL || !last->plain || !piece->plain) {
        return false;
    }
    enum { LONGEST_MENDED = 1000 };
    size_t length = strnlen(last->text, LONGEST_MENDED);
    if (length == LONGEST_MENDED) {
        return false;
    }
    bool in_call = open_brackets(last->text) > 0;
    bool decimal = parent->kind == HOLON_YAML_MAP && isdigit((unsigned char)piece->text[0]) &&
                   isdigit((unsigned char)last->text[length - 1]);
    if (!in_call && !decimal) {
        return false;
    }
    if (in_call) {
        holon_report(reader->diagnostics, last->origin,
                     "a comma inside %s ends the value; put quotes around the whole expression",
                     parent->kind == HOLON_YAML_MAP ? "{...}" : "[...]");
    } else {
        holon_report(reader->diagnostics, last->origin, "'%s,%s' has a decimal comma; write %s.%s",
                     last->text, piece->text, last->text, piece->text);
    }
    last->text =
        holon_arena_format(reader->arena, "%s%s%s", last->text, in_call ? ", " : ".", piece->text);
    return true;
}

static holon_yaml_t *read_list(reader_t *reader, holon_yaml_t *list) {
    while (advance(reader)) {
        if (reader->event.type == YAML_SEQUENCE_END_EVENT) {
            return list;
        }
        holon_yaml_t *item = read_node(reader);
        if (item == NULL) {
            return NULL;
        }
        if (!mend_comma(reader, list, item)) {
            holon_yaml_add(reader->arena, list, (holon_yaml_entry_t){NULL, item});
        }
    }
    return NULL;
}

/* `<<: *other` gives a map the entries of others, unless it has its own. */
static void merge_into(reader_t *reader, holon_yaml_t *map, holon_names_t *keys,
                       const holon_yaml_t *others) {
    for (int i = 0; i < holon_yaml_length(others); i++) {
        const holon_yaml_t *other = holon_yaml_item(others, i);
        if (other->kind != HOLON_YAML_MAP) {
            holon_report(reader->diagnostics, other->origin, "'<<' takes a map or a list of maps");
        }
        for (int j = 0; j < holon_yaml_size(other); j++) {
            if (holon_names_add(keys, other->entries[j].key->text, other->entries[j].key)) {
                holon_yaml_add(reader->arena, map, other->entries[j]);
            }
        }
    }
}

static void add_entry(reader_t *reader, holon_yaml_t *map, holon_names_t *keys,
                      holon_yaml_entry_t entry) {
    if (entry.key->kind != HOLON_YAML_TEXT) {
        holon_report(reader->diagnostics, entry.key->origin, "a key must be a word");
    } else if (entry.value->kind == HOLON_YAML_EMPTY && mend_comma(reader, map, entry.key)) {
        return;
    } else if (!holon_names_add(keys, entry.key->text, entry.key)) {
        const holon_yaml_t *first = holon_names_get(keys, entry.key->text);
        holon_report(reader->diagnostics, entry.key->origin,
                     "duplicate key '%s'; it is already on line %d", entry.key->text,
                     first->origin.line);
    } else if (strcmp(entry.key->text, "<<") != 0) {
        holon_yaml_add(reader->arena, map, entry);
    }
}

static holon_yaml_t *read_map(reader_t *reader, holon_yaml_t *map) {
    holon_names_t *keys = holon_names_new(reader->tables);
    const holon_yaml_t *merged = NULL;
    while (advance(reader)) {
        if (reader->event.type == YAML_MAPPING_END_EVENT) {
            merge_into(reader, map, keys, merged);
            return map;
        }
        holon_yaml_t *key = read_node(reader);
        holon_yaml_t *value = key != NULL && advance(reader) ? read_node(reader) : NULL;
        if (value == NULL) {
            return NULL;
        }
        merged = strcmp(key->text, "<<") == 0 ? value : merged;
        add_entry(reader, map, keys, (holon_yaml_entry_t){key, value});
    }
    return NULL;
}

static holon_yaml_t *read_collection(reader_t *reader) {
    const yaml_event_t *event = &reader->event;
    bool is_map = event->type == YAML_MAPPING_START_EVENT;
    holon_yaml_t *node = holon_yaml_new(reader->arena, is_map ? HOLON_YAML_MAP : HOLON_YAML_LIST,
                                        origin_of(reader, event->start_mark));
    node->flow = is_map ? event->data.mapping_start.style == YAML_FLOW_MAPPING_STYLE
                        : event->data.sequence_start.style == YAML_FLOW_SEQUENCE_STYLE;
    reader->depth++;
    node = is_map ? read_map(reader, node) : read_list(reader, node);
    reader->depth--;
    return node;
}

static holon_yaml_t *read_node(reader_t *reader) {
    const yaml_event_t *event = &reader->event;
    if (event->type == YAML_ALIAS_EVENT) {
        return read_alias(reader);
    }
    if (!within_limits(reader, 1, 0)) {
        return NULL;
    }
    /* Scalars, lists and maps all start with their anchor and tag. */
    const char *anchor = (const char *)event->data.scalar.anchor;
    const char *tag = (const char *)event->data.scalar.tag;
    if (tag != NULL && tag[0] == '!') { /* YAML would drop the '!' of `when: !running` */
        holon_report(reader->diagnostics, origin_of(reader, event->start_mark),
                     "'%s' is a YAML tag; write 'not' to negate a condition", tag);
    }
    anchor = anchor != NULL ? holon_arena_text(reader->arena, anchor, strlen(anchor)) : NULL;
    holon_yaml_t *node =
        event->type == YAML_SCALAR_EVENT ? read_scalar(reader) : read_collection(reader);
    if (node != NULL && anchor != NULL) {
        holon_names_add(reader->anchors, anchor,
                        holon_arena_alloc(reader->arena, 1, sizeof(void *)));
        *(holon_yaml_t **)holon_names_get(reader->anchors, anchor) = node;
    }
    return node;
}

static bool advance_twice(reader_t *reader) {
    bool first = advance(reader);
    return first && advance(reader);
}

static holon_yaml_t *read_stream(reader_t *reader) {
    if (!advance_twice(reader)) {
        return NULL;
    }
    if (reader->event.type == YAML_STREAM_END_EVENT) {
        return holon_yaml_new(reader->arena, HOLON_YAML_EMPTY,
                              (holon_origin_t){reader->path, 1, 1});
    }
    holon_yaml_t *root = advance(reader) ? read_node(reader) : NULL;
    if (root == NULL || !advance_twice(reader)) {
        return NULL;
    }
    if (reader->event.type != YAML_STREAM_END_EVENT) {
        holon_report(reader->diagnostics, origin_of(reader, reader->event.start_mark),
                     "a second document starts here; remove the '---'");
    }
    return root;
}

/* libyaml compares each tag directive with all before it, and gives no event until the last. */
static bool check_directives(const char *path, const char *text, holon_diagnostics_t *diagnostics) {
    enum { MOST_DIRECTIVES = 100 };
    int count = 0;
    for (const char *at = strchr(text, '%'); at != NULL; at = strchr(at + 1, '%')) {
        count += strncmp(at, "%TAG", 4) == 0;
    }
    if (count > MOST_DIRECTIVES) {
        holon_report(diagnostics, (holon_origin_t){path, 1, 1},
                     "the file passes the limit of %d %%TAG directives", MOST_DIRECTIVES);
    }
    return count <= MOST_DIRECTIVES;
}

holon_yaml_t *holon_yaml_parse(holon_arena_t *arena, const char *path, const char *text, int *nodes,
                               holon_diagnostics_t *diagnostics) {
    if (!check_directives(path, text, diagnostics)) {
        return NULL;
    }
    holon_arena_t *tables = holon_arena_new();
    reader_t reader = {.arena = arena,
                       .tables = tables,
                       .diagnostics = diagnostics,
                       .path = path,
                       .text = text,
                       .nodes = *nodes,
                       .anchors = holon_names_new(tables)};
    yaml_parser_initialize(&reader.parser);
    yaml_parser_set_input_string(&reader.parser, (const unsigned char *)text, strlen(text));
    holon_yaml_t *root = read_stream(&reader);
    yaml_event_delete(&reader.event);
    yaml_parser_delete(&reader.parser);
    holon_arena_destroy(&tables);
    *nodes = reader.nodes;
    return root;
}
