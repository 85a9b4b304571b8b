/* A table of variables, with the rungs that write and read each. */
#pragma once

#include <stdio.h>

#include "workbench/export/ladder/layout.h"

/* Lists the variables of `count` blocks together, each global once. It links to a block as
 * NAME-body and to its rung 3 as NAME-3. */
void holon_ladder_write_symbols(FILE *out, const char *id, const holon_ladder_t *ladders,
                                int count);
