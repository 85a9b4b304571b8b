/* Structured Text for the blocks whose bodies are put together as text. */
#pragma once

#include <stdio.h>

#include "workbench/export/plc/project.h"

/* Writes an expression that starts in that column. */
void holon_plc_write_expr(FILE *out, const holon_plc_expr_t *expr, int column);
