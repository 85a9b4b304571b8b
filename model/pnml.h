/* Place/transition nets from PNML files, as editors save them. */
#pragma once

#include "model/document.h"
#include "model/net.h"
#include "model/text.h"

enum { HOLON_MAX_PNML_BYTES = 256 * 1024 * 1024 };

/* What a file says of a place or a transition besides its part in the structure. */
typedef struct {
    const char *word; /* its name as expressions and scenarios spell it */
    bool placed;
    double x;
    double y;
    const holon_yaml_t *settings; /* a scenario's keys, from Holon's <toolspecific>; or NULL */
} holon_pnml_node_t;

typedef struct {
    /* One net. Places and transitions have the names that the user gave them, with no net in front;
     * one whose name is missing or repeated has its id. A place's signal is its number. */
    holon_nets_t nets;
    const char **place_ids;
    const char **transition_ids;
    holon_pnml_node_t *places;
    holon_pnml_node_t *transitions;
    holon_names_t *place_names; /* every name, word and id, to its node */
    holon_names_t *transition_names;
    /* Where the file first gives a time or a priority in an editor's own way, which is not read.
     * Its line is 0 if it gives none. */
    holon_origin_t unread_timing;
} holon_pnml_t;

/* Reads a file into the arena. Returns false if it reported any error. */
bool holon_pnml_read(holon_arena_t *arena, const holon_source_t *source, holon_pnml_t *pnml,
                     holon_diagnostics_t *diagnostics);

/* Reads a file of up to HOLON_MAX_PNML_BYTES from disk. */
bool holon_pnml_load(holon_arena_t *arena, const char *path, holon_pnml_t *pnml,
                     holon_diagnostics_t *diagnostics);

/* True if `path` is a regular file that holds XML, or its name ends in ".pnml". */
bool holon_is_pnml_file(const char *path);

/* Returns the number of the place, or of the transition, that a name in an expression or a scenario
 * stands for, or -1. */
int holon_pnml_place(const holon_pnml_t *pnml, const char *name);
int holon_pnml_transition(const holon_pnml_t *pnml, const char *name);

/* Compiles a condition on the places. Reports a mistake at `origin` and returns NULL. */
const holon_expr_t *holon_pnml_condition(holon_arena_t *arena, const holon_pnml_t *pnml,
                                         const char *text, holon_origin_t origin,
                                         holon_diagnostics_t *diagnostics);
