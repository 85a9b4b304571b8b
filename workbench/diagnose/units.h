/* Finds the units of a log, by the signals that say when each is active, and ranks them. */
#pragma once

#include "workbench/diagnose/diagnosis.h"
#include "workbench/diagnose/ranking.h"

typedef struct {
    holon_unit_rank_t *ranks; /* in the diagnosis's arena */
    int count;                /* 0 if the log shows no units */
    const char *unmatched;    /* a pattern that fits no signal, or NULL */
} holon_ranked_units_t;

/* `patterns` are "PATTERN" or "UNIT=PATTERN", and end with NULL. With none, it takes a trace's
 * utilisations, or else signals named like `press.busy`, if there are several. Reads the log of the
 * diagnosis once more if it has units, and returns false if that fails or a pattern is unmatched.
 */
bool holon_rank_units(holon_log_t *log, const holon_diagnosis_t *diagnosis,
                      const char *const *patterns, holon_ranked_units_t *ranked);
