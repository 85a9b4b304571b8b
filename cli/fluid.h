/* `holon sim --fluid`. */
#pragma once

#include "cli/progress.h"
#include "cli/report.h"

extern const holon_option_t holon_option_fluid;

/* Runs the session's scenario as a fluid and concludes it. `report` may be NULL. Returns the exit
 * status. */
int holon_fluid_simulate(holon_session_t *session, holon_report_t *report,
                         holon_progress_t *progress);

/* Prints each as `file:line:column: warning: ...` on standard error. */
void holon_fluid_print_warnings(const holon_diagnostics_t *warnings);
