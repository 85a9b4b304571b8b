/* The goals as one top-level unit knows them. Every such unit keeps a copy, so whichever comes to
 * lead already holds them. Copies converge on the highest revision of each goal. */
#pragma once

#include "agents/post.h"
#include "model/goal.h"

enum { HOLON_MAX_GOALS = 10000 };

typedef struct {
    Holon__Goal **items; /* in order of arrival */
    int count;
    uint64_t digest;
    uint64_t rate_changes; /* rises when a rate goal comes or changes */
    uint64_t order_changes;
    bool orders_keep_coming; /* some came or changed after the start */
    uint64_t tasks;          /* in all the orders */
} holon_goals_t;

static inline bool holon_goal_is_rate(const Holon__Goal *goal) {
    return goal->n_make == 0;
}

Holon__Goal *holon_goal_message(holon_arena_t *arena, const holon_goal_def_t *def);

void holon_goals_init(holon_goals_t *goals, const holon_goal_def_t *defs, int count);
void holon_goals_free(holon_goals_t *goals);

/* Takes a goal from a message, if it is new or newer. */
void holon_goals_merge(holon_goals_t *goals, const Holon__Goal *goal);

/* Changes one amount. Units that are all told of a change give it the same `revision`. */
void holon_goals_set(holon_goals_t *goals, const char *name, const char *commodity, double amount,
                     uint64_t revision);

/* Takes an operator's new goal or change; amounts that it leaves out stay, and its due time counts
 * from `now`. The result gets at least that revision. Returns NULL, or why it cannot. */
const char *holon_goals_change(holon_goals_t *goals, const Holon__Goal *change, bool sets_priority,
                               uint64_t revision, holon_time_t now);

void holon_goals_send(const holon_goals_t *goals, holon_post_t *post, holon_addressee_t to);

/* Tells people how a goal stands. */
void holon_goal_report(holon_post_t *post, const char *name, Holon__Note__GoalStatus__State state,
                       double shortfall, const char *reason);

/* Appends "town: water = 90". */
void holon_goal_amounts_describe(const Holon__Goal *goal, char *text, size_t size);
