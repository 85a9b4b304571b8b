/* Signals and the commands that write them. All that a unit knows is one array of doubles; the
 * rest of its definition refers to that array by index. */
#pragma once

#include "model/expr.h"

enum { HOLON_NO_SIGNAL = -1 };

/* Enough for any full name. */
enum { HOLON_NAME_BYTES = 1024 };

typedef struct {
    const char *name;        /* local to its unit; NULL for a slot that users never see */
    const char *unit;        /* of measurement, or "" */
    const char *description; /* of an input, an output, an actuator's coil or a place; or NULL */
    holon_type_t type;
    double initial;
    bool listed;   /* in traces and results */
    bool lasting;  /* keeps its value when the unit's control restarts, as a parameter does */
    bool constant; /* only a command or another parameter changes it */
    bool settable; /* by the operator, who then writes `set_through` */
    int set_through;
} holon_signal_def_t;

/* Every command is a write. `pump.start` writes 1 to a slot that the actuator reads and clears. */
typedef struct {
    int signal;
    const holon_expr_t *value;
    const char *text;
} holon_command_t;

typedef struct {
    holon_command_t *items;
    int count;
} holon_commands_t;

/* A signal that follows an expression. If `override` is a slot and holds a number, that number
 * counts instead; NaN means that no command has set one. */
typedef struct {
    int signal;
    int override;
    const holon_expr_t *expr; /* NULL keeps the signal as it is */
} holon_formula_t;

typedef struct {
    holon_formula_t *items;
    int count;
} holon_formulas_t;

typedef struct {
    int *items;
    int count;
} holon_indices_t;

/* Appends to a list that is not in an arena. Its owner frees `items`. */
void holon_indices_add(holon_indices_t *list, int index);

/* Appends a signal's value as its type shows it. */
void holon_value_describe(const holon_signal_def_t *signal, double value, char *text, size_t size);
