/* What a unit's agents need to know of a PLC that runs its supervisor. Both the PLC's side and the
 * agents' side are made from this list. */
#pragma once

#include "workbench/verify/loop/setting.h"

/* The names in the table of addresses that are no signal's. */
#define HOLON_LINK_CLOCK "agents.clock"
#define HOLON_LINK_WITHDRAWN "operator.withdrawn"
#define HOLON_LINK_CAPACITY "operator.capacity"

typedef struct {
    const char *name; /* "supply.max" */
    int signal;
    bool flag;
    const holon_activity_t *doubted; /* the activity whose actual rate it is, or NULL */
} holon_link_term_t;

/* Calls `visit` for each term of the unit's activities, limits and operations. */
void holon_link_each_term(holon_arena_t *arena, const holon_unit_def_t *unit,
                          void (*visit)(void *context, const holon_link_term_t *term),
                          void *context);

/* Returns the expression that a signal is derived from, or NULL. */
const holon_expr_t *holon_link_formula(const holon_unit_def_t *unit, int signal);

/* Returns the value of such a signal if it never changes, and otherwise NaN. */
double holon_link_fixed(const holon_setting_t *setting, int signal);
