/* One scan of a unit as one step of a circuit: nets, rules, actuators, alarms and outputs, in the
 * order and with the meaning that units/ gives them. Inputs, the moments at which timers run out
 * and the speed of devices are the circuit's to choose, so every run of the unit is one of its. */
#pragma once

#include "workbench/verify/loop/setting.h"
#include "workbench/verify/loop/value.h"

enum { HOLON_MAX_GATES = 2000000, HOLON_MAX_RULE_PAIRS = 2000 };

typedef struct {
    const holon_setting_t *setting;
    const int *bounds; /* per place; negative where none is known */
    int rounds;        /* that the nets get to settle in */
    bool disturbed;    /* devices may fail, and the operator do anything */
    /* On all the scenario's signals. They are judged after a scan, and those on places alone also
     * after each firing. */
    const holon_expr_t *const *conditions;
    int condition_count;
} holon_model_plan_t;

typedef enum { HOLON_SIGHT_GIVEN, HOLON_SIGHT_FIRING, HOLON_SIGHT_RESULT } holon_sight_kind_t;

/* Something for a trace to tell. */
typedef struct {
    holon_sight_kind_t kind;
    holon_bit_t bit;
    holon_bit_t before; /* its value a scan earlier; FALSE for an event, which is told each time */
    bool follows;       /* there is no such bit, so it is compared with its own last value */
    const char *rises;
    const char *falls; /* may be NULL */
} holon_sight_t;

/* A command, and when it is given. */
typedef struct {
    const holon_command_t *command;
    holon_origin_t origin;
    int rule; /* its number, or -1 for a transition's */
    holon_bit_t when;
} holon_given_command_t;

typedef struct {
    holon_algebra_t algebra;
    holon_bit_t *conditions;
    holon_bit_t *fired;    /* per transition */
    holon_bit_t *driven;   /* per actuator: its output is on */
    holon_bit_t sane;      /* true in every reachable state; the others lead back to the start */
    holon_bit_t at_home;   /* the scan starts in the first marking, with every output off */
    holon_bit_t unsettled; /* the nets need more rounds than they got */
    holon_bit_t guessed;   /* it had to guess how many tokens a place with no bound holds */
    holon_given_command_t *commands;
    int command_count;
    holon_sight_t *sights;
    int sight_count;
} holon_model_t;

/* Returns NULL if it would pass HOLON_MAX_GATES. */
holon_model_t *holon_model_new(const holon_model_plan_t *plan);
void holon_model_destroy(holon_model_t **model);
