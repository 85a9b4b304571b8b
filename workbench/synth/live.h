/* The constraints of a maximally permissive deadlock-free supervisor.
 *
 * The legal states are those from which the start can be reached again, whatever the uncontrollable
 * transitions do. In a net that never returns to its start they are those from which it can go on
 * for ever. The constraints keep them all and exclude the first bad states, one step outside. */
#pragma once

#include "model/monitor_constraint.h"
#include "workbench/synth/states.h"

typedef enum {
    HOLON_SYNTH_DONE,
    HOLON_SYNTH_REFUSED,    /* the request is wrong, or a constraint cannot be kept */
    HOLON_SYNTH_IMPOSSIBLE, /* no supervisor was found that avoids deadlock */
    HOLON_SYNTH_UNFINISHED  /* a limit was met */
} holon_synth_status_t;

typedef struct {
    holon_synth_aim_t aim;
    int states;
    int legal;
    int kept;
    bool proven; /* where some are lost: no linear constraints can keep all the legal states */
    holon_constraints_t constraints; /* without their texts */
    const char *problem;
} holon_live_t;

/* With `strict`, no monitor gets an arc to an uncontrollable transition; otherwise it may have one
 * that never blocks. */
holon_synth_status_t holon_live_find(holon_arena_t *arena, const holon_nets_t *nets, bool strict,
                                     const holon_budget_t *budget, holon_live_t *live);

/* Explores the supervised nets. Returns NULL if they are as `live` says, or what is wrong. Unless
 * they are `whole`, places were removed that may have told states apart. */
const char *holon_live_check(holon_arena_t *arena, const holon_nets_t *nets,
                             const holon_budget_t *budget, const holon_live_t *live, bool whole);
