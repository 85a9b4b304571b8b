/* The report of a diagnosis: one page that stands alone. */
#pragma once

#include <stdio.h>

#include "workbench/diagnose/units.h"

/* The diagnosis must have been made for drawing. A failure to write shows in ferror(). */
void holon_log_report_write(FILE *out, const char *path, const holon_diagnosis_t *diagnosis,
                            const holon_ranked_units_t *units);
