/* The repeating sequences in a run of states. */
#pragma once

#include <stdio.h>

#include "workbench/diagnose/diagnosis.h"

typedef struct {
    int64_t state; /* its position */
    holon_time_t start;
} holon_visit_t;

/* `visits` is a file of them, in order. The diagnosis has its states. */
void holon_find_sequences(holon_diagnosis_t *diagnosis, FILE *visits);
