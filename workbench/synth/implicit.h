/* Implicit places: those that are never alone in holding a transition back, so that the net fires
 * the same without them. The test is structural (Colom and Silva) and may miss some. */
#pragma once

#include "model/net.h"

/* True if `place` is implicit in the nets without the places that are `gone`. */
bool holon_is_implicit(const holon_nets_t *nets, const bool *gone, int place);
