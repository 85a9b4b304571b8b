/* The table of a block's variables, with the rungs that write and read each. */
#pragma once

#include <stdio.h>

#include "workbench/export/ladder/layout.h"

/* The anchor of a rung is the block's name, a hyphen and the rung's number. */
void holon_ladder_write_symbols(FILE *out, const holon_ladder_t *ladder);
