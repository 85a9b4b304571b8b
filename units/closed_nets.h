/* Tells whether a unit's nets can run with the rest of its scan left out. */
#pragma once

#include "model/unit.h"

/* True if they command nothing, have no blocks, and read only what keeps its value through a scan,
 * and if nothing reads them but values that are only shown. */
bool holon_nets_are_closed(const holon_unit_def_t *def);
