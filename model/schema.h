/* The keys of the scenario format, as one table. The loader checks files against it and the JSON
 * Schema for editors is written from it, so the two cannot differ. */
#pragma once

#include "model/document.h"

typedef enum {
    HOLON_SHAPE_TEXT,    /* any single value, an expression included */
    HOLON_SHAPE_CHOICE,  /* one of `choices` */
    HOLON_SHAPE_FLAG,    /* true or false */
    HOLON_SHAPE_SECTION, /* a map with fixed `keys` */
    HOLON_SHAPE_NAMED,   /* a map from names that the user chooses to `item` */
    HOLON_SHAPE_TABLE,   /* a map from any text to `item` */
    HOLON_SHAPE_LIST,    /* a list of `item`, or one alone */
    HOLON_SHAPE_EITHER   /* `item` if it is a map, else `other` */
} holon_shape_kind_t;

typedef struct holon_shape holon_shape_t;

typedef struct {
    const char *name;
    const holon_shape_t *shape;
    const char *help;
} holon_key_t;

struct holon_shape {
    holon_shape_kind_t kind;
    const char *title;          /* of a section: "a loop" */
    const holon_key_t *keys;    /* ends with a NULL name */
    const char *const *choices; /* ends with NULL */
    const holon_shape_t *item;
    const holon_shape_t *other;
};

const holon_shape_t *holon_scenario_shape(void);

/* Reports every unknown key and every value of the wrong shape. Returns the tree without them, so
 * the loader can trust shapes and go on to find the other errors. A key that is clearly misspelt is
 * read as the key that was meant. */
holon_yaml_t *holon_shape_check(holon_arena_t *arena, const holon_shape_t *shape,
                                holon_yaml_t *node, holon_diagnostics_t *diagnostics);

/* Returns the position of a text among `choices`, which end with NULL; or -1. */
int holon_choice_index(const char *const *choices, const char *text);

/* Reads true, false, yes, no, on or off, in any case. Returns false for anything else. */
bool holon_flag_parse(const char *text, bool *flag);

/* The choices that the loader turns into enums, in the enums' order. */
extern const char *const holon_signal_types[];
extern const char *const holon_actuator_kinds[];
extern const char *const holon_loop_modes[];
extern const char *const holon_priorities[];
