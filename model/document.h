/* A YAML file as a tree whose nodes know where they were written. */
#pragma once

#include "model/diagnostics.h"
#include "model/names.h"

enum {
    HOLON_MAX_NESTING = 64,
    HOLON_MAX_NODES = 300000,  /* with aliases counted at their full size */
    HOLON_BYTES_PER_NODE = 32, /* a long text counts as several nodes */
};

typedef enum {
    HOLON_YAML_EMPTY,
    HOLON_YAML_TEXT,
    HOLON_YAML_LIST,
    HOLON_YAML_MAP
} holon_yaml_kind_t;

typedef struct holon_yaml holon_yaml_t;

typedef struct {
    holon_yaml_t *key; /* NULL in a list */
    holon_yaml_t *value;
} holon_yaml_entry_t;

struct holon_yaml {
    holon_yaml_kind_t kind;
    holon_origin_t origin; /* of a text: its first character, past any quote */
    const char *text;      /* "" unless this is a text */
    holon_yaml_entry_t *entries;
    int count;
    int weight;    /* the nodes in this subtree */
    int height;    /* the levels below this node */
    bool plain;    /* a text without quotes */
    bool one_line; /* a text whose offsets are columns of the file */
    bool flow;     /* a list or map written in brackets */
    bool damaged;  /* a mistake in it was reported, which may be why a key is missing */
    bool lossy;    /* a mistake in it or below it took declarations away */
    bool parsed;   /* a text read as an expression; `syntax` is then NULL if it is not one */
    const struct holon_syntax *syntax;
};

/* Parses one document. Reports duplicate keys and values cut by a comma, and leaves them out.
 * Returns NULL after a syntax error or when a limit is passed. `nodes` is the running count
 * against HOLON_MAX_NODES, which the files of one scenario share. */
holon_yaml_t *holon_yaml_parse(holon_arena_t *arena, const char *path, const char *text, int *nodes,
                               holon_diagnostics_t *diagnostics);

holon_yaml_t *holon_yaml_new(holon_arena_t *arena, holon_yaml_kind_t kind, holon_origin_t origin);
holon_yaml_t *holon_yaml_new_text(holon_arena_t *arena, const char *text, holon_origin_t origin);
void holon_yaml_add(holon_arena_t *arena, holon_yaml_t *parent, holon_yaml_entry_t entry);

/* The accessors below take NULL for a node that is absent. */

/* Returns a key's value, or NULL if the key is absent or has no value. */
holon_yaml_t *holon_yaml_get(const holon_yaml_t *map, const char *key);

/* Returns a key's text, or `fallback`. */
const char *holon_yaml_get_text(const holon_yaml_t *map, const char *key, const char *fallback);

/* Returns the number of a map's entries. */
int holon_yaml_size(const holon_yaml_t *map);

/* These read a list, and any other value as a list of one. */
int holon_yaml_length(const holon_yaml_t *list);
const holon_yaml_t *holon_yaml_item(const holon_yaml_t *list, int index);

/* Returns where the byte at `offset` of a text stands in its file. */
holon_origin_t holon_yaml_origin_at(const holon_yaml_t *text, int offset);
