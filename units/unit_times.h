/* When `time` itself next matters to a unit whose last scan changed nothing. No transition fired in
 * such a scan and no delay began, so their commands and lengths do not count, and those of a rule
 * count only if it held. */
#pragma once

#include "units/supervisor/rules.h"
#include "units/time_reads.h"

typedef struct {
    holon_time_reads_t reads;
    holon_indices_t rules; /* those that use the time loosely, or set what it is compared with */
} holon_unit_times_t;

/* Returns false if the time matters in every scan. It must be freed either way. */
bool holon_unit_times_init(holon_unit_times_t *times, const holon_unit_def_t *def);
void holon_unit_times_free(holon_unit_times_t *times);

holon_time_t holon_unit_times_next(const holon_unit_times_t *times, const holon_unit_state_t *state,
                                   const holon_rules_t *rules);
