/* A scenario as checked data, and the one way to load it. It does not change after loading. */
#pragma once

#include "model/goal.h"
#include "model/study.h"
#include "model/text.h"
#include "model/unit.h"

enum {
    HOLON_FORMAT_VERSION = 1,
    HOLON_MAX_UNITS = 10000,
    HOLON_MAX_FILES = 256,
    HOLON_MAX_INCLUDE_DEPTH = 16,
    HOLON_MAX_LOAD_MIB = 88,            /* of memory, to load one scenario */
    HOLON_MAX_EXPANDED_NODES = 1000000, /* once every type and count is written out */
};

typedef enum {
    HOLON_EVENT_COMMAND,
    HOLON_EVENT_GOAL,
    HOLON_EVENT_KILL,
    HOLON_EVENT_RESTART,
    HOLON_EVENT_CUT,
    HOLON_EVENT_HEAL
} holon_event_kind_t;

/* One action. An event that lists several gives several, in order. */
typedef struct {
    holon_time_t at;
    int order; /* in the file */
    holon_origin_t origin;
    holon_event_kind_t kind;
    const char *text;
    int unit; /* COMMAND, KILL, RESTART */
    holon_command_t command;
    int goal; /* GOAL */
    int demand;
    double amount;
    /* CUT, HEAL: the links between these units and those. With no `those` they are all other
     * units, and with no `these` it is every link. */
    const bool *these;
    const bool *those;
} holon_event_t;

typedef enum {
    HOLON_EXPECT_ALWAYS,
    HOLON_EXPECT_AT,
    HOLON_EXPECT_FINALLY,
    HOLON_EXPECT_NEVER /* a property, which the verifier proves */
} holon_expect_kind_t;

typedef struct {
    holon_expect_kind_t kind;
    holon_time_t at;
    const char *name;              /* or NULL */
    const holon_expr_t *condition; /* over all the scenario's signals */
} holon_expectation_t;

typedef struct {
    const char *name;
    int source; /* a unit's number */
    int sent;   /* the running total, a signal of the source */
    int target;
    int inlet;      /* among the target plant's inlets */
    int shown_sent; /* the two totals among the scenario's own signals */
    int shown_received;
} holon_stream_t;

typedef struct {
    holon_time_t latency;
    holon_time_t jitter;
    double loss;
    double duplicates;
} holon_network_t;

/* `--set name=value`. */
typedef struct {
    const char *name;
    const char *value;
} holon_override_t;

/* Returns the short form of such a name: `north.size` for `units.north.params.size`. */
const char *holon_override_name(holon_arena_t *arena, const char *name);

typedef struct {
    const holon_override_t *overrides;
    int override_count;
    /* With sources given, the loader reads no file: a unit process gets its launcher's. */
    const holon_source_t *sources;
    int source_count;
    /* A condition to compile as the scenario's `question`, or NULL. It may use the local names of
     * `question_unit`, or with NULL there those of the only unit. */
    const char *question;
    const char *question_unit;
    /* For a scenario that has been checked already: the only unit that will run, or NULL. Others
     * may then lack all but their names and places, and there are no expectations. */
    const char *only_unit;
} holon_load_options_t;

typedef struct holon_scenario {
    holon_arena_t *arena;
    const char *path;
    const char *name;
    const char *description;
    holon_load_options_t inputs; /* loads the same scenario again */
    holon_time_t duration;       /* or HOLON_NEVER: until every goal is settled */
    uint64_t seed;

    holon_unit_def_t **units; /* in file order, a holon before the units inside it */
    int unit_count;
    holon_names_t *unit_names;
    /* Stands for the scenario itself: its children are the top-level units, and its signals, which
     * come last, are those of the goals, streams and expectations. */
    holon_unit_def_t *top;
    int signal_count;

    holon_goal_def_t *goals;
    int goal_count;
    holon_stream_t *streams;
    int stream_count;
    holon_event_t *events; /* in order of time */
    int event_count;
    holon_expectation_t *expectations;
    int expectation_count;
    holon_metric_t *metrics;
    int metric_count;
    holon_sweep_def_t sweep;
    const holon_expr_t *question; /* over all the scenario's signals, or NULL */
    holon_names_t *products;      /* to a holon_product_t */
    holon_transport_times_t transport;
    holon_network_t network;
    holon_negotiation_t negotiation;
    holon_diagnostic_t *warnings; /* of what the files say to no effect */
    int warning_count;
} holon_scenario_t;

/* Loads and checks a file; `options` may be NULL. Returns NULL if it reported any error. */
holon_scenario_t *holon_scenario_load(const char *path, const holon_load_options_t *options,
                                      holon_diagnostics_t *diagnostics);

/* As that, with a NULL-ended list of "name=value" settings, or NULL. */
holon_scenario_t *holon_scenario_load_with(const char *path, const char *const *settings,
                                           holon_diagnostics_t *diagnostics);
void holon_scenario_destroy(holon_scenario_t **scenario);

/* True if it has any order goal, or with `orders` false any rate goal. */
bool holon_scenario_has_goals(const holon_scenario_t *scenario, bool orders);

/* Returns the operator's command of that full name and sets its unit, or returns NULL. */
const holon_unit_verb_t *holon_scenario_verb(const holon_scenario_t *scenario, const char *name,
                                             const holon_unit_def_t **unit);

/* Returns the unit of that full name, or NULL. */
const holon_unit_def_t *holon_scenario_unit(const holon_scenario_t *scenario, const char *name);

/* Returns the unit's holon, or the scenario's `top`. */
const holon_unit_def_t *holon_scenario_parent(const holon_scenario_t *scenario,
                                              const holon_unit_def_t *unit);

/* Returns the unit, or `top`, that a signal among all the scenario's belongs to. */
const holon_unit_def_t *holon_scenario_owner(const holon_scenario_t *scenario, int signal);

/* True for the `time` of the scenario or of a unit. */
bool holon_scenario_is_time(const holon_scenario_t *scenario, int signal);

/* True if an expression reads such a signal, other than `but`. */
bool holon_scenario_reads_time(const holon_scenario_t *scenario, const holon_expr_t *expr, int but);

/* Returns the index of a signal among all the scenario's, by its full name, or HOLON_NO_SIGNAL. */
int holon_scenario_signal(const holon_scenario_t *scenario, const char *name);

/* Writes a signal's full name, "" if it has none, and returns its definition. */
const holon_signal_def_t *holon_scenario_signal_name(const holon_scenario_t *scenario, int signal,
                                                     char *name, size_t size);

/* Returns the unit of measurement of a commodity's rate, or "". */
const char *holon_commodity_unit(const holon_scenario_t *scenario, const char *commodity);
