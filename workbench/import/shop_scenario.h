/* A job shop written out as a scenario file, with one unit per machine. */
#pragma once

#include "workbench/import/job_shop.h"

/* Returns the scenario's text, to be released with free(). Reports and returns NULL if the text
 * would pass a limit of the loader. */
char *holon_shop_scenario(const holon_job_shop_t *shop, holon_diagnostics_t *diagnostics);
