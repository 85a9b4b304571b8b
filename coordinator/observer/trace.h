/* Writes a run's signals as CSV: `time` in seconds, then one column per signal by its full name,
 * with a row for each instant at which some unit scans. Conditions are 0 and 1. Where several
 * units work, each one's utilisation follows as `UNIT.operator.utilisation`. */
#pragma once

#include <stdio.h>

#include "coordinator/observer/observer.h"

typedef struct holon_trace holon_trace_t;

/* Writes the header. The caller owns the file and checks it for errors. */
holon_trace_t *holon_trace_new(const holon_scenario_t *scenario, FILE *file, bool with_utilisation);
void holon_trace_destroy(holon_trace_t **trace);

void holon_trace_row(holon_trace_t *trace, const holon_observer_t *observer);

/* From now on it leaves out the rows in which nothing has changed, but for the last. */
void holon_trace_thin(holon_trace_t *trace);

/* Writes that last row. It takes NULL too. */
void holon_trace_finish(holon_trace_t *trace);
