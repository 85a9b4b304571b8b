/* What the parts of the loader share. Loading has two passes over every unit: the first declares
 * its names, the second compiles whatever refers to them, so the order in a file never matters. An
 * error is reported and replaced by a harmless value, so that one run finds them all. */
#pragma once

#include "model/modbus.h"
#include "model/scenario.h"
#include "model/schema.h"
#include "model/syntax.h"

/* Of the terms being compiled inside each other. */
enum { HOLON_MAX_TERM_DEPTH = 1000 };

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

/* What a value must be. */
typedef enum {
    HOLON_WANT_ANY,
    HOLON_WANT_BOOL,
    HOLON_WANT_NUMBER,
    HOLON_WANT_DURATION
} holon_want_t;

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

/* True if a unit has no bearing on the only one that will run. */
bool holon_may_outline(const holon_loader_t *loader, const char *name, const holon_yaml_t *node);

/* True if a full name belongs to a unit that is an outline. */
bool holon_names_outline(holon_loader_t *loader, const char *name);

/* Starts a unit whose terms and expressions may be those of an earlier one. */
void holon_share_with_earlier_units(holon_loader_t *loader);

/* Each returns a copy that outlives loading, an expression's text included. */
const holon_term_t *holon_keep_term(holon_loader_t *loader, holon_term_t term);
const holon_expr_t *holon_keep_expr(holon_loader_t *loader, holon_expr_t expr);

void holon_compile_address(const holon_piece_t *piece);

/* Reports an error, unless one stands at that place already or a limit has ended the load. */
void holon_fail(holon_loader_t *loader, holon_origin_t origin, const char *format, ...)
    HOLON_PRINTF(3, 4);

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

/* sources.c */

/* Reads a file and all that it includes as one checked tree. Returns NULL if that cannot be done.
 */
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

/* Returns a unit's map with its type's filled in. */
const holon_yaml_t *holon_apply_type(holon_loader_t *loader, const holon_yaml_t *node);

/* Calls `make` for each instance that a map of units or equipment asks for. `index` is 0 for one
 * with no `count`. */
typedef void holon_instance_maker_t(holon_piece_t *outer, const char *name, int index,
                                    const holon_yaml_entry_t *entry, const holon_yaml_t *node);
void holon_for_each_instance(holon_piece_t *outer, const char *section,
                             holon_instance_maker_t *make);

/* overrides.c */

void holon_read_overrides(holon_loader_t *loader);

/* Lets `units.north.params.size` stand for `north.size`. */
const char *holon_short_name(holon_loader_t *loader, const char *name);

/* Returns what --set gave for a name of this unit, or else `node`. */
const holon_yaml_t *holon_overridden(holon_builder_t *unit, const char *name,
                                     const holon_yaml_t *node);
void holon_check_overrides_used(holon_loader_t *loader);

/* symbols.c */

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

/* Returns the unit that a text names, or reports it and returns NULL. */
holon_builder_t *holon_find_unit(holon_loader_t *loader, const holon_yaml_t *name);

/* bind.c */

/* Compiles a text. Returns NULL for a node that is NULL, and a placeholder after an error. */
const holon_expr_t *holon_compile(holon_scope_t scope, const holon_yaml_t *node, holon_want_t want);

/* Compiles a part of a text that is already parsed. */
const holon_expr_t *holon_compile_syntax(holon_scope_t scope, const holon_yaml_t *node,
                                         const holon_syntax_t *syntax, holon_want_t want);

const holon_syntax_t *holon_parse(holon_loader_t *loader, const holon_yaml_t *node);

/* terms.c */

const holon_term_t *holon_constant_term(holon_loader_t *loader, double value, holon_type_t type);
const holon_term_t *holon_signal_term(holon_loader_t *loader, int signal, holon_type_t type);

const holon_expr_t *holon_constant_expr(holon_loader_t *loader, double value, holon_type_t type);

/* Returns an expression made of one term. */
const holon_expr_t *holon_term_expr(holon_loader_t *loader, const holon_term_t *term);

const holon_term_t *holon_either(holon_loader_t *loader, const holon_term_t *a,
                                 const holon_term_t *b);

/* Copies a term into the scenario, folded into a constant if its operands are. */
const holon_term_t *holon_make_term(holon_loader_t *loader, holon_term_t term);

/* Returns why a term is not what is wanted, or NULL if it is. */
const char *holon_type_problem(const holon_term_t *term, holon_want_t want);

/* Returns the type of an operation on numbers. */
holon_type_t holon_result_type(const holon_term_t *term);

holon_want_t holon_want_for(holon_type_t type);

/* params.c */

void holon_declare_params(holon_scope_t scope, const holon_yaml_t *params,
                          const holon_yaml_t *values);
void holon_declare_index(const holon_piece_t *piece, int index, holon_origin_t origin);

/* Compiles a parameter or a plant value, if that is not done. Returns false on a cycle. */
bool holon_resolve(holon_symbol_t *symbol);
void holon_resolve_params(holon_builder_t *unit);
void holon_compile_values(holon_builder_t *unit);
void holon_check_params_used(const holon_piece_t *piece);

/* True if an expression reads parameters only. */
bool holon_is_constant(holon_scope_t scope, const holon_syntax_t *syntax);

/* Returns an expression's value at the start. Its signals must be parameters. */
double holon_initial_value(holon_builder_t *unit, const holon_term_t *term);

/* Marks the parameters in a text as ones that cannot change during a run. */
void holon_fix_params(holon_scope_t scope, const holon_syntax_t *syntax);

/* Passes that mark on to the parameters that the marked ones are made from. */
void holon_spread_fixed(const holon_builder_t *unit);

/* Makes `signal`, or a new slot for HOLON_NO_SIGNAL, hold an expression's value at the end of each
 * scan, and returns it. */
int holon_derive(holon_builder_t *unit, const holon_expr_t *expr, int signal);

/* Derives a new slot from a text, or returns `absent` for a node that is NULL. */
int holon_derive_text(holon_scope_t scope, const holon_yaml_t *node, holon_want_t want, int absent);

/* constants.c. These evaluate a text at load, and give `absent` for a node that is NULL or wrong.
 * All but the first mark the parameters in it as fixed. */

double holon_initial(holon_scope_t scope, const holon_yaml_t *node, holon_want_t want,
                     double absent);
double holon_fixed(holon_scope_t scope, const holon_yaml_t *node, holon_want_t want, double absent);
double holon_number(holon_scope_t scope, const holon_yaml_t *node, double absent);
double holon_number_within(holon_scope_t scope, const holon_yaml_t *node, double low, double high,
                           double absent);
int holon_integer(holon_scope_t scope, const holon_yaml_t *node, int low, int high, int absent);
holon_time_t holon_duration(holon_scope_t scope, const holon_yaml_t *node, holon_time_t absent);
holon_time_t holon_period(holon_scope_t scope, const holon_yaml_t *node, holon_time_t shortest,
                          holon_time_t absent);
/* Reads a number from 0 to 1, written as 0.3 or as 30%. */
double holon_fraction(holon_scope_t scope, const holon_yaml_t *node, double absent);
bool holon_flag(const holon_yaml_t *node, bool absent);

/* Reads `[a, b]`. Returns false if it is absent or wrong. */
bool holon_pair(holon_scope_t scope, const holon_yaml_t *list, double pair[2]);

/* Reads a map's `min` and `max`, infinite where absent. */
void holon_bounds(holon_scope_t scope, const holon_yaml_t *node, double *min, double *max);

/* commands.c */

/* Compiles a `do` or a `set` of a rule or a transition, appending to `commands`. */
void holon_compile_commands(holon_scope_t scope, const holon_yaml_t *list,
                            holon_commands_t *commands);

/* One command as written: `target` alone is a verb. */
typedef struct {
    const holon_yaml_t *target;
    const holon_yaml_t *value;
} holon_written_t;

typedef void holon_written_visitor_t(void *context, holon_written_t written);
void holon_for_each_written(holon_loader_t *loader, const holon_yaml_t *list,
                            holon_written_visitor_t *visit, void *context);

/* Returns the unit that the command goes to, or NULL after an error. */
holon_builder_t *holon_compile_command(holon_scope_t scope, holon_written_t written,
                                       holon_command_t *command);

/* Reports assignments to what turned out to be fixed or to have another writer. */
void holon_check_assignments(const holon_builder_t *unit);

/* One file for each section of a unit. */

void holon_declare_io(holon_piece_t *piece);
void holon_compile_io(const holon_piece_t *piece);
holon_want_t holon_raw_want(const holon_input_t *input);
holon_indices_t holon_bad_flags(holon_builder_t *unit,
                                const holon_expr_t *expr); /* of its inputs */
void holon_compile_emergency_stop(const holon_piece_t *piece);
void holon_declare_actuators(holon_piece_t *piece);
void holon_compile_actuators(const holon_piece_t *piece);
void holon_finish_actuators(const holon_piece_t *piece);
void holon_declare_loops(holon_piece_t *piece);
void holon_compile_loops(const holon_piece_t *piece);
void holon_finish_loops(const holon_piece_t *piece);
void holon_order_loops(holon_builder_t *unit);
void holon_declare_alarms(holon_piece_t *piece);
void holon_compile_alarms(const holon_piece_t *piece);
holon_alarm_t *holon_declare_alarm(holon_builder_t *unit, const char *name, holon_origin_t origin);
void holon_configure_alarm(holon_scope_t scope, holon_alarm_t *alarm, const holon_yaml_t *node);
void holon_declare_nets(holon_scope_t scope, const holon_yaml_t *map, holon_nets_t *nets);
void holon_compile_nets(holon_scope_t scope, const holon_yaml_t *map, holon_nets_t *nets,
                        int first);
void holon_compile_constraints(holon_builder_t *unit);
void holon_declare_plant(holon_piece_t *piece);
void holon_compile_plant(const holon_piece_t *piece);
void holon_declare_activities(holon_piece_t *piece);
void holon_compile_activities(const holon_piece_t *piece);
void holon_compile_limits(const holon_piece_t *piece);

void holon_declare_operations(holon_piece_t *piece);
void holon_compile_operations(const holon_piece_t *piece);
void holon_declare_operator(holon_builder_t *unit);
void holon_compile_operator(const holon_piece_t *piece);

/* Leaves in the unit's definition what can be set and commanded while it runs. */
void holon_publish_controls(const holon_builder_t *unit);
void holon_load_scada(holon_builder_t *unit);

void holon_declare_watch(const holon_piece_t *piece);
void holon_compile_watch(const holon_piece_t *piece);

void holon_declare_runtime(holon_builder_t *unit);
void holon_compile_runtime(const holon_piece_t *piece);
const holon_yaml_t *holon_apply_deploy(holon_loader_t *loader, const char *unit,
                                       const holon_yaml_t *node);
void holon_check_deploy(holon_loader_t *loader);

void holon_declare_devices(const holon_piece_t *piece);
void holon_compile_devices(const holon_piece_t *piece);
void holon_compile_field(const holon_piece_t *piece);
void holon_compile_plc(const holon_piece_t *piece);

void holon_declare_shadow(const holon_piece_t *piece);
void holon_compile_shadow(const holon_piece_t *piece);
void holon_declare_model_check(const holon_piece_t *piece);
void holon_compile_model_check(const holon_piece_t *piece);

/* Returns an item's own value of a key, or else its section's. */
const holon_yaml_t *holon_own_or_common(const holon_yaml_t *own, const holon_yaml_t *common,
                                        const char *key);

/* Gives an alarm the signal that raises it, its priority and its latch. */
void holon_configure_comparison(holon_builder_t *unit, holon_alarm_t *alarm, int condition,
                                const holon_yaml_t *own, const holon_yaml_t *common);

/* binding.c */

/* Reads a map with the schema's BINDING_KEYS. Returns false after an error. */
bool holon_read_binding(holon_scope_t scope, const holon_yaml_t *node, holon_binding_t *binding);

/* Reads a map's `scale` and `offset`. Returns false after an error. */
bool holon_read_scaling(holon_scope_t scope, const holon_yaml_t *node, double *scale,
                        double *offset);

/* units.c */

/* Declares the scenario's own names and every unit's. */
void holon_declare_units(holon_loader_t *loader, const holon_yaml_t *root);
void holon_compile_units(holon_loader_t *loader);

/* One file for each section of a scenario. */

void holon_declare_streams(holon_loader_t *loader, const holon_yaml_t *streams);
void holon_compile_streams(holon_loader_t *loader, const holon_yaml_t *streams);
void holon_load_goals(holon_loader_t *loader, const holon_yaml_t *goals);
double holon_goal_amount(holon_loader_t *loader, const holon_goal_def_t *goal,
                         const holon_yaml_t *node);

/* What no unit of the file offers may come from one that joins later, so only a near miss of a
 * known name is reported. */
void holon_check_offered(holon_loader_t *loader, const holon_names_t *known,
                         const holon_yaml_t *name, const char *complaint);
void holon_check_order_sizes(holon_loader_t *loader);
void holon_load_products(holon_loader_t *loader, const holon_yaml_t *products);
void holon_load_transport(holon_loader_t *loader, const holon_yaml_t *node);
void holon_load_events(holon_loader_t *loader, const holon_yaml_t *events);
holon_time_t holon_read_at(holon_loader_t *loader, const holon_yaml_t *node);
void holon_load_expectations(holon_loader_t *loader, const holon_yaml_t *list);
void holon_load_study(holon_loader_t *loader, const holon_yaml_t *root);
void holon_load_settings(holon_loader_t *loader, const holon_yaml_t *root);
