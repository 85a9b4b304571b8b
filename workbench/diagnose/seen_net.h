/* The net that a log has shown: a place per state, a transition per succession, and one token. */
#pragma once

#include <stdio.h>

#include "workbench/diagnose/diagnosis.h"

/* Writes it as PNML. A failure to write shows in ferror(). */
void holon_seen_net_write(FILE *out, const holon_diagnosis_t *diagnosis);
