/* A metric's means and intervals against the factor with the most values, with a line for each
 * combination of the other factors. */
#pragma once

#include <stdio.h>

#include "workbench/study/study.h"

/* Rings the setting `marked`, unless that is -1. Returns false if some lines were too many. */
bool holon_study_plots_write(FILE *out, const holon_study_t *study, int metric, int marked);
