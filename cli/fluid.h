/* `holon sim --fluid`. */
#pragma once

#include "cli/progress.h"
#include "cli/report.h"

/* Runs the session's scenario as a fluid and concludes it. `report` may be NULL. Returns the exit
 * status. */
int holon_fluid_simulate(holon_session_t *session, holon_report_t *report,
                         holon_progress_t *progress);

/* Prints what a fluid run would refuse or warn of at its start. Returns false if it would refuse.
 */
bool holon_fluid_vet(const holon_scenario_t *scenario, holon_time_t end);
