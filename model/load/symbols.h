/* The names of a unit: declaring them, and finding them from a scope. */
#pragma once

#include "model/load/loader.h"

typedef enum {
    HOLON_SYMBOL_GROUP, /* a net, an actuator: only its members have values */
    HOLON_SYMBOL_SIGNAL,
    HOLON_SYMBOL_PARAM,
    HOLON_SYMBOL_VALUE, /* written out wherever it is used, so it is always current */
    HOLON_SYMBOL_PLANT_VALUE
} holon_symbol_kind_t;

/* What a name is to the sections that refer to it by more than its value. */
typedef enum {
    HOLON_ROLE_NONE,
    HOLON_ROLE_INPUT,
    HOLON_ROLE_OUTPUT,
    HOLON_ROLE_LOOP,
    HOLON_ROLE_PLACE,
    HOLON_ROLE_ACTIVITY,
    HOLON_ROLE_INLET,
    HOLON_ROLE_DEMAND
} holon_role_t;

typedef struct {
    const char *name; /* within its unit; those of the plant start with "plant." */
    holon_origin_t origin;
    holon_symbol_kind_t kind;
    holon_builder_t *owner;
    int signal;
    holon_role_t role;
    int number;                   /* in the array that its role belongs to */
    unsigned writers;             /* the sides that may assign to it */
    int write_signal;             /* where an assignment goes */
    bool takes_number;            /* a switch that is assigned its raw value */
    const holon_yaml_t *assigned; /* some command that assigns to it, or NULL */
    const char *readonly;         /* why it cannot be assigned, or NULL for no special reason */

    const holon_yaml_t *definition; /* of a parameter or a value */
    const char *kept;               /* the text of that, once it outlives loading */
    holon_scope_t scope;
    bool resolving;
    bool resolved;
    bool used;
    bool circular; /* and reported as that */
    bool linked;   /* a parameter that stands for an expression of signals, and so became a value */
    bool fixed;    /* its value went into the structure at load, so nothing may change it */
} holon_symbol_t;

/* A command such as `pump.start`. */
typedef struct {
    int signal;          /* what a rule or the plant writes */
    int operator_signal; /* what an event writes */
    double value;
    unsigned sides;
    int actuator; /* the number of the one that it drives, or -1 */
} holon_verb_t;

/* Returns the name that an item has within its unit, such as "plant.tank1.level". */
const char *holon_qualify(holon_scope_t scope, const char *name);

/* Adds a slot that has no name. */
int holon_add_slot(holon_builder_t *unit, double initial, bool lasting);

/* Declares a qualified name; a clash is reported. */
holon_symbol_t *holon_declare(holon_builder_t *unit, const char *name, holon_origin_t origin,
                              holon_symbol_kind_t kind);

/* Gives a symbol a listed signal. */
void holon_give_signal(holon_symbol_t *symbol, holon_type_t type, double initial);

holon_symbol_t *holon_declare_signal(holon_builder_t *unit, const char *name, holon_origin_t origin,
                                     holon_type_t type, double initial);

/* Declares the signal `parent.member`. */
holon_symbol_t *holon_declare_member(const holon_symbol_t *parent, const char *member,
                                     holon_type_t type, double initial);

/* As that for a signal that stays out of traces, and returns its index. */
int holon_declare_detail(const holon_symbol_t *parent, const char *member, holon_type_t type,
                         double initial);

/* Gives a signal the `description` in a map, if there is one. */
void holon_describe_signal(holon_builder_t *unit, int signal, const holon_yaml_t *node);

holon_signal_def_t *holon_signal_of(const holon_symbol_t *symbol);

/* Declares the command `parent.verb`, or just `verb` if `parent` is NULL. */
holon_verb_t *holon_declare_verb(holon_builder_t *unit, const char *parent, const char *verb,
                                 int signal, double value, unsigned sides);

/* Looks a name up from the innermost piece outwards. Returns NULL if it is unknown. */
holon_symbol_t *holon_lookup(holon_scope_t scope, const char *name);
const holon_verb_t *holon_lookup_verb(holon_scope_t scope, const char *name,
                                      holon_builder_t **unit);

/* Returns the innermost unit that a full name starts with, or the top, and the rest of the name. */
holon_builder_t *holon_split_name(holon_loader_t *loader, const char *name, const char **rest);

/* Reports an unknown signal or command, with the likely fix. */
void holon_report_unknown(holon_scope_t scope, const char *name, holon_origin_t origin, bool verb);

/* Each returns what a text names, or reports it and returns NULL. */
holon_symbol_t *holon_find_symbol(holon_scope_t scope, const holon_yaml_t *name);
holon_builder_t *holon_find_unit(holon_loader_t *loader, const holon_yaml_t *name);
