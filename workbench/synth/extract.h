/* Copies of nets to work on. */
#pragma once

#include "model/net.h"

/* Returns a copy that supervision may change, without the places that are `gone`, which may be
 * NULL. None of those may be a monitor's guard. */
holon_nets_t holon_nets_without(holon_arena_t *arena, const holon_nets_t *nets, const bool *gone);

/* Returns a copy in which a read arc beside an input arc is folded into ordinary arcs, wherever
 * that behaves the same. Every editor reads those. */
holon_nets_t holon_nets_plain(holon_arena_t *arena, const holon_nets_t *nets);

/* Returns a copy for exploring, with all the places but only the transitions of `net` and of the
 * nets that arcs or conditions join to it. */
holon_nets_t holon_nets_joined_to(holon_arena_t *arena, const holon_nets_t *nets, int net);
