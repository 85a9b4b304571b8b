/* Writes what a log shows as a routine, in the form that model/routine.h reads. */
#pragma once

#include <stdio.h>

#include "workbench/diagnose/diagnosis.h"

void holon_learn(FILE *out, const holon_diagnosis_t *diagnosis);
