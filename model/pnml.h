/* Place/transition nets from PNML files, as editors save them. */
#pragma once

#include "model/net.h"
#include "model/text.h"

typedef struct {
    /* One net. Places and transitions have the names that the user gave them, with no net in front;
     * one whose name is missing or repeated has its id. A place's signal is its number. */
    holon_nets_t nets;
    const char **place_ids;
    const char **transition_ids;
} holon_pnml_t;

/* True if a file's content is XML rather than a scenario. */
bool holon_is_pnml(const holon_source_t *source);

/* Reads a file into the arena. Returns false if it reported any error. */
bool holon_pnml_read(holon_arena_t *arena, const holon_source_t *source, holon_pnml_t *pnml,
                     holon_diagnostics_t *diagnostics);

/* Returns the number of the place, or of the transition, that a name in an expression or a scenario
 * stands for, or -1. */
int holon_pnml_place(const holon_pnml_t *pnml, const char *name);
int holon_pnml_transition(const holon_pnml_t *pnml, const char *name);

/* Compiles a condition on the places. Reports a mistake at `origin` and returns NULL. */
const holon_expr_t *holon_pnml_condition(holon_arena_t *arena, const holon_pnml_t *pnml,
                                         const char *text, holon_origin_t origin,
                                         holon_diagnostics_t *diagnostics);
