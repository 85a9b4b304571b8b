/* What the parts of the loader share. Loading has two passes over every unit: the first declares
 * its names, the second compiles whatever refers to them, so the order in a file never matters. An
 * error is reported and replaced by a harmless value, so that one run finds them all.
 *
 * This header has the loader's state and the files. On it build symbols.h for names, compile.h for
 * expressions and commands, and sections.h for the keys of a scenario. */
#pragma once

#include "model/scenario.h"
#include "model/schema.h"
#include "model/syntax.h"

typedef struct holon_builder holon_builder_t;
typedef struct holon_piece holon_piece_t;
typedef struct holon_sharing holon_sharing_t;

typedef struct {
    holon_scenario_t *scenario;
    holon_arena_t *arena;   /* the scenario's */
    holon_arena_t *scratch; /* freed when loading ends */
    holon_diagnostics_t *diagnostics;
    const holon_load_options_t *options;
    holon_names_t *types;
    holon_names_t *routines;  /* by their files; NULL until there is one */
    holon_names_t *units;     /* full name to builder, in the order of their numbers */
    holon_names_t *overrides; /* name to value */
    holon_names_t *settable;  /* the names that --set could have given */
    holon_names_t *net_files; /* a path to what was read from it; NULL until one is */
    holon_builder_t *top;
    holon_sharing_t *sharing; /* NULL except while units are compiled */
    int file_nodes;
    long expanded_nodes;
    long steps;     /* of searching, which takes time but no memory */
    int depth;      /* of the term being compiled */
    int chain;      /* of the definitions being compiled inside each other */
    bool exhausted; /* a limit on size was passed */
} holon_loader_t;

struct holon_builder {
    holon_loader_t *loader;
    holon_unit_def_t *def;
    holon_builder_t *parent;
    holon_names_t *symbols;
    holon_names_t *verbs;
    holon_names_t *block_texts; /* an expression's text to the number of blocks seen in it */
    holon_piece_t **pieces;     /* the unit itself, then its equipment */
    int piece_count;
    bool lossy;   /* a mistake took declarations away, so an unknown name is no news */
    bool outline; /* its sections are not loaded */
};

/* A unit or a piece of its equipment: one map of the file, and the prefix of its names. */
struct holon_piece {
    holon_builder_t *unit;
    const holon_piece_t *outer;
    const char *prefix; /* "" or "tank1." */
    const holon_yaml_t *node;
    const holon_yaml_t *written; /* the same without what its type gave it */
    /* Where its items start in the unit's arrays. */
    int first_input;
    int first_output;
    int first_actuator;
    int first_loop;
    int first_alarm;
    int first_activity;
    int first_operation;
    int first_state;
    int first_net;
    int first_plant_net;
};

/* Who is reading or writing. The values are bits, so a symbol can list its writers. */
typedef enum {
    HOLON_SIDE_CONTROL = 1,
    HOLON_SIDE_PLANT = 2,
    HOLON_SIDE_OUTSIDE = 4, /* events and expectations */
} holon_side_t;

typedef struct {
    const holon_piece_t *piece;
    holon_side_t side;
} holon_scope_t;

static inline holon_loader_t *holon_loader_of(const holon_piece_t *piece) {
    return piece->unit->loader;
}

/* True if only one unit will run. What needs all the units is then not checked. */
static inline bool holon_is_partial(const holon_loader_t *loader) {
    return loader->options->only_unit != NULL;
}

static inline holon_scope_t holon_control_scope(const holon_piece_t *piece) {
    return (holon_scope_t){piece, HOLON_SIDE_CONTROL};
}

static inline holon_scope_t holon_plant_scope(const holon_piece_t *piece) {
    return (holon_scope_t){piece, HOLON_SIDE_PLANT};
}

/* Where the scenario's own settings are read: it sees the top-level parameters. */
static inline holon_scope_t holon_top_scope(const holon_loader_t *loader) {
    return holon_control_scope(loader->top->pieces[0]);
}

static inline holon_scope_t holon_outside_scope(const holon_loader_t *loader) {
    return (holon_scope_t){loader->top->pieces[0], HOLON_SIDE_OUTSIDE};
}

/* A unit's `never` is on the outside too, but written in the unit's own names. */
static inline bool holon_uses_full_names(holon_scope_t scope) {
    return scope.side == HOLON_SIDE_OUTSIDE && scope.piece->unit->parent == NULL;
}

/* Appends a zeroed item to an array in the scenario's arena and gives its address. */
#define HOLON_PUSH(loader, items, count)                                                           \
    ((items) = holon_arena_grow((loader)->arena, (items), (size_t)(count),                         \
                                sizeof(__typeof__(*(items)))),                                     \
     &(items)[(count)++])

/* Reports an error, unless one stands at that place already or a limit has ended the load. */
void holon_fail(holon_loader_t *loader, holon_origin_t origin, const char *format, ...)
    HOLON_PRINTF(3, 4);

/* Notes something that has no effect. What a release has loaded must go on loading, so a mistake
 * that one let pass is warned of and never refused. The message must be a literal. */
void holon_warn(holon_loader_t *loader, holon_origin_t origin, const char *message);

/* False if holon_fail() would drop an error at that place, so working out advice is wasted. */
bool holon_is_news(const holon_loader_t *loader, holon_origin_t origin);

/* Counts steps of work, and checks them and the memory taken against the limits. Returns false once
 * loading must end. Every loop that a small file can make long or costly asks this. */
bool holon_spend(holon_loader_t *loader, long steps, holon_origin_t origin);

/* True if a map has an entry at `index`, and loading may go on to it. */
bool holon_has_next(holon_loader_t *loader, const holon_yaml_t *map, int index);

/* Returns a copy of a text that outlives loading. */
const char *holon_keep(holon_loader_t *loader, const char *text);

/* Returns the value of a key that `entry` must have, or reports it and returns NULL. */
const holon_yaml_t *holon_require(holon_loader_t *loader, const holon_yaml_entry_t *entry,
                                  const char *key);

/* Reports a name that `known` lacks, as `complaint`, the name and the likely fix. */
void holon_fail_unknown(holon_loader_t *loader, const holon_yaml_t *name,
                        const holon_names_t *known, const char *complaint);

/* sources.c */

/* Returns a file and all that it includes as one checked tree, or NULL after an error. */
const holon_yaml_t *holon_load_tree(holon_loader_t *loader, const char *path);

/* Reads a file that `mention` names, relative to the file that it stands in. */
bool holon_load_source(holon_loader_t *loader, const holon_yaml_t *mention, holon_source_t *source);

/* net_file.c */

/* Returns the map of a unit or a piece of equipment with each net's `file` written out. */
const holon_yaml_t *holon_apply_net_files(holon_loader_t *loader, const holon_yaml_t *node);

/* templates.c */

/* Returns `base` with the keys of `own` merged into it. */
const holon_yaml_t *holon_merge(holon_loader_t *loader, const holon_yaml_t *base,
                                const holon_yaml_t *own);

/* Calls `make` for each instance that a map of units or equipment asks for. `index` is 0 for one
 * with no `count`. */
typedef void holon_instance_maker_t(holon_piece_t *outer, const char *name, int index,
                                    const holon_yaml_entry_t *entry, const holon_yaml_t *node);
void holon_for_each_instance(holon_piece_t *outer, const char *section,
                             holon_instance_maker_t *make);

/* overrides.c */

void holon_read_overrides(holon_loader_t *loader);

/* Returns what --set gave for a name of this unit, or else `node`. */
const holon_yaml_t *holon_overridden(holon_builder_t *unit, const char *name,
                                     const holon_yaml_t *node);
void holon_check_overrides_used(holon_loader_t *loader);

/* outline.c */

/* True if a unit has no bearing on the only one that will run. */
bool holon_may_outline(const holon_loader_t *loader, const char *name, const holon_yaml_t *node);

/* True if a full name belongs to a unit that is an outline. */
bool holon_names_outline(holon_loader_t *loader, const char *name);
