/* A net's reachable markings, and the sets of them that a supervisor can hold the net in. */
#pragma once

#include "model/net.h"
#include "workbench/synth/points.h"
#include "workbench/verify/budget.h"

typedef struct {
    int state; /* at its other end */
    bool controllable;
} holon_step_t;

/* The steps of state i are `items[first[i]]` up to `items[first[i + 1]]`. */
typedef struct {
    int *first;
    holon_step_t *items;
} holon_steps_t;

typedef struct {
    holon_points_t markings; /* the start is number 0 */
    holon_steps_t out;
    holon_steps_t in;
} holon_states_t;

/* What must stay possible in every state. */
typedef enum { HOLON_AIM_RETURN, HOLON_AIM_GO_ON } holon_synth_aim_t;

/* Lists the states of nets with no GRAFCET, each firing as one step. Returns NULL, or why they
 * cannot be listed. */
const char *holon_states_find(const holon_nets_t *nets, const holon_budget_t *budget,
                              holon_states_t *states);
void holon_states_clear(holon_states_t *states);

/* Shrinks a set to its greatest part that is reached from the start, that no uncontrollable step
 * leaves, and within which the aim can be met. Returns its size. */
int holon_states_confine(const holon_states_t *states, holon_synth_aim_t aim, bool *set,
                         int64_t *effort);

/* True if a state lies outside a set and one step from it. */
bool holon_states_borders(const holon_states_t *states, const bool *set, int state);
