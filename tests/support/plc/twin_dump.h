/* Writes a twin's programs, inputs and expected outputs to the folder HOLON_PLC_DUMP. */
#pragma once

#include "support/plc/twin.h"

void twin_dump_start(twin_t *twin, const char *name);

/* `command` is the one that was given in this scan, or NULL. */
void twin_dump_scan(const twin_t *twin, const twin_link_t *command);
