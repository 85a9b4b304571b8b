/* Turns the texts of a scenario into expressions, constants and commands. */
#pragma once

#include "model/load/symbols.h"

/* Of the terms being compiled inside each other. */
enum { HOLON_MAX_TERM_DEPTH = 1000 };

/* What a value must be. */
typedef enum {
    HOLON_WANT_ANY,
    HOLON_WANT_BOOL,
    HOLON_WANT_NUMBER,
    HOLON_WANT_DURATION
} holon_want_t;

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

/* sharing.c */

/* Starts a unit whose terms and expressions may be those of an earlier one. */
void holon_share_with_earlier_units(holon_loader_t *loader);

/* Each returns a copy that outlives loading, an expression's text included. */
const holon_term_t *holon_keep_term(holon_loader_t *loader, holon_term_t term);
const holon_expr_t *holon_keep_expr(holon_loader_t *loader, holon_expr_t expr);
