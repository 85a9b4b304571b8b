/* A network of a ladder as inline SVG. */
#pragma once

#include <stdio.h>

#include "workbench/export/ladder/layout.h"

void holon_ladder_draw(FILE *out, const holon_ladder_network_t *network);
