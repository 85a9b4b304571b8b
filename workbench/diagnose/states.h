/* Keeps count of the states of a log, visit by visit. */
#pragma once

#include <stdio.h>

#include "units/supervisor/levels.h"
#include "workbench/diagnose/diagnosis.h"

typedef struct {
    holon_diagnosis_t *diagnosis;
    holon_vectors_t vectors;
    holon_vectors_t pairs; /* of a state and its successor */
    FILE *visits;          /* so that memory does not grow with them */
    int current;           /* -1 before the first */
    holon_time_t entered;
} holon_tally_t;

/* Returns false if there is no room for a temporary file. */
bool holon_tally_start(holon_tally_t *tally, holon_diagnosis_t *diagnosis);

/* Returns false if that makes too many states. */
bool holon_tally_visit(holon_tally_t *tally, const double *levels, holon_time_t start);

/* Completes the states, successions and sequences. Returns false if the file could not be written.
 */
bool holon_tally_finish(holon_tally_t *tally);
void holon_tally_free(holon_tally_t *tally);
