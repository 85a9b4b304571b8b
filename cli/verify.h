/* What the parts of `holon verify` share. Each section of its output prints rows unless --json is
 * given, adds members to the subject's object, and merges its status into the subject's. */
#pragma once

#include <jansson.h>

#include "cli/arguments.h"
#include "cli/search_options.h"
#include "workbench/verify/behaviour.h"
#include "workbench/verify/loop/setbacks.h"
#include "workbench/verify/loop/setting.h"

typedef enum {
    HOLON_VERIFY_ALL,
    HOLON_VERIFY_STATES,
    HOLON_VERIFY_DEADLOCK,
    HOLON_VERIFY_STRUCTURE,
    HOLON_VERIFY_PROPERTIES,
    HOLON_VERIFY_REACH
} holon_verify_part_t;

typedef struct {
    const holon_arguments_t *arguments;
    holon_verify_part_t part;
    bool text;         /* no --json */
    const char *reach; /* these three are the options' values, or NULL */
    const char *unit;
    const char *net;
    bool strict;
    holon_indices_t freed; /* the signals of --free, among all the scenario's */
    bool memory_given;
    holon_budget_t budget; /* it draws `progress`, which is to be erased after each search */
    holon_progress_t progress;
    holon_setbacks_t *setbacks;
} holon_verify_t;

/* A PNML file, or one unit of a scenario. */
typedef struct {
    holon_verify_t *verify;
    holon_arena_t *arena;
    const holon_unit_def_t *unit; /* or NULL */
    const holon_nets_t *nets;
    json_t *json;
    int status;
    const holon_setting_t *setting; /* of the unit */
    const int *bounds;              /* of its places, once they are known */
} holon_verify_subject_t;

extern const holon_option_t *const holon_verify_options[];

/* Complains and returns false if an option is wrong. */
bool holon_verify_read_options(const holon_arguments_t *arguments, holon_verify_t *verify);

/* Of two exit statuses, a violation wins over unknown, and unknown over success. */
int holon_verify_merge(int status, int other);

/* Complains that the result is unknown because of a limit, and merges that status. */
void holon_verify_give_up(holon_verify_subject_t *subject, holon_limit_met_t limit);

/* True, false, or null for unknown. */
json_t *holon_verify_json_verdict(holon_verdict_t verdict);

/* Returns the object of a subject. What is not asked stays null. */
json_t *holon_verify_blank_result(void);
void holon_verify_put_verdict(json_t *object, int status);

/* Prints the last line, or the object, which it releases. Returns the status. */
int holon_verify_conclude(const holon_verify_t *verify, json_t *object, int status);

/* The sections on the nets alone. */
void holon_verify_nets(holon_verify_subject_t *subject, holon_question_t question);

/* These two return the exit status. */
int holon_verify_pnml(holon_verify_t *verify, holon_arena_t *arena);
int holon_verify_scenario(holon_verify_t *verify, holon_arena_t *arena);

void holon_verify_behaviour(holon_verify_subject_t *subject, const holon_question_t *question);
void holon_verify_structure(holon_verify_subject_t *subject);

/* Adds NAME_trace and NAME_marking, null if there is no such sequence, and NAME_steps if the names
 * of the transitions do not tell all. */
void holon_verify_put_sequence(const holon_verify_subject_t *subject, const char *name,
                               const holon_sequence_t *sequence);

/* Prints the firings from `first` up to `end` as a row. */
void holon_verify_print_firings(const holon_nets_t *nets, const char *label,
                                const holon_sequence_t *sequence, int first, int end);

/* Prints a sequence, if there is one, and the marking at its end. */
void holon_verify_print_sequence(const holon_nets_t *nets, const holon_sequence_t *sequence);
