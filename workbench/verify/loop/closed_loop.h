/* What a unit's nets, rules and actuators can do together, whatever its inputs and timers do. */
#pragma once

#include "workbench/verify/budget.h"
#include "workbench/verify/loop/setbacks.h"
#include "workbench/verify/loop/story.h"

/* Beyond this, nets count as not settling. */
enum { HOLON_MAX_MODEL_ROUNDS = 64 };

typedef struct {
    const holon_setting_t *setting;
    const int *bounds; /* per place; negative where none is known */
    const holon_expr_t *const *conditions;
    int condition_count;
    bool disturbances; /* also ask of each condition whether a disturbance can make it true */
    bool everything;   /* and not only about the conditions */
    holon_setbacks_t *setbacks; /* shared with the questions on other units; or NULL */
} holon_loop_question_t;

typedef struct {
    holon_verdict_t possible;
    holon_story_t story; /* a shortest one, if it is */
    bool roundabout;     /* a limit ended the search for a shorter one */
    bool too_varied;     /* it is unknown, as it depends on a value with too many cases */
} holon_finding_t;

/* Two commands to one target, with different values, in the same scan. The second wins. */
typedef struct {
    holon_given_command_t first;
    holon_given_command_t second;
    holon_verdict_t possible;
} holon_clash_t;

typedef struct {
    holon_limit_met_t limit;
    holon_finding_t unsettled; /* if that is possible, nothing else can be ruled out */
    holon_finding_t *conditions;
    holon_finding_t *disturbed; /* asked where the former is impossible */
    holon_verdict_t *fires;     /* per transition */
    holon_verdict_t *drives;    /* per actuator */
    holon_clash_t *clashes;     /* those that are not ruled out */
    int clash_count;

    /* These hold only with free inputs and timers. */
    double states;            /* 0 if unknown */
    holon_finding_t deadlock; /* no transition can ever fire again */
    holon_finding_t loss;     /* `lost` can never fire, or be switched on or off, again */
    const char *lost;
    holon_finding_t no_return;
} holon_closed_loop_t;

/* The result lives in the arena. */
holon_closed_loop_t holon_closed_loop_find(holon_arena_t *arena,
                                           const holon_loop_question_t *question,
                                           const holon_budget_t *budget);
