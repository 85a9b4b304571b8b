/* What the parts of `holon synth` share. */
#pragma once

#include "cli/arguments.h"
#include "model/pnml.h"
#include "workbench/synth/synth.h"

typedef struct {
    const holon_arguments_t *arguments;
    holon_arena_t *arena;
    holon_scenario_t *scenario; /* NULL for a PNML file */
    const holon_unit_def_t *unit;
    holon_pnml_t pnml;
    holon_nets_t nets;
    holon_synth_request_t request;
    holon_synthesis_t result;
} holon_synth_t;

/* Writes the file that -o names. Complains if it fails, and returns the exit status. */
int holon_synth_save(const holon_synth_t *synth, const char *path);

/* Prints the result, as text or as JSON. */
void holon_synth_print(const holon_synth_t *synth, bool json);
