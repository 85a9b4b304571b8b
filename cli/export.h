/* What the formats of `holon export` share. */
#pragma once

#include "cli/arguments.h"
#include "model/pnml.h"

/* What is to be written: a unit of a scenario, or a PNML file. */
typedef struct {
    const holon_arguments_t *arguments;
    holon_arena_t *arena;
    holon_scenario_t *scenario;   /* NULL for a PNML file */
    const holon_unit_def_t *unit; /* likewise */
    holon_pnml_t pnml;
} holon_export_t;

/* These return the exit status, and complain if that is not success. */
int holon_export_text(FILE *out, const holon_export_t *subject);
int holon_export_ladder(FILE *out, const holon_export_t *subject);
int holon_export_page(FILE *out, const holon_export_t *subject);
int holon_export_map(FILE *out, const holon_export_t *subject);
int holon_export_agents(FILE *out, const holon_export_t *subject);
