/* A transition as a condition-action rule. */
#pragma once

#include "model/net.h"

/* Returns "if p2 and p4 then fire t1: p2 -= 1, p1 += 1", in the names of `net`. */
const char *holon_rule_text(holon_arena_t *arena, const holon_nets_t *nets, int net,
                            const holon_transition_t *transition);
