/* Which of a log's signals make its states, and in what bands. */
#pragma once

#include "workbench/diagnose/survey.h"

/* Follows the options, and chooses what they leave open. Reports and returns false if they name
 * nothing, or nothing changes. */
bool holon_choose_signals(holon_diagnosis_t *diagnosis, const holon_survey_t *survey,
                          const char *path, const holon_diagnose_options_t *options,
                          holon_diagnostics_t *diagnostics);
