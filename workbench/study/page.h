/* The report of a study: one page with the best setting, plots, means and the runs that failed. */
#pragma once

#include <stdio.h>

#include "workbench/study/study.h"

/* A failure to write shows in ferror(). */
void holon_study_page_write(FILE *out, const holon_study_t *study);
