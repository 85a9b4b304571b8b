/* A real unit and its two exported programs, run side by side on the same inputs and compared after
 * every scan.
 *
 * With HOLON_PLC_DUMP set to a folder, each named twin leaves NAME.st, NAME.xml and NAME.csv there,
 * for a run on another PLC. The CSV has a row per scan and a column per address, headed
 * "write|expect ADDRESS TYPE VARIABLE". An empty cell is not written in that scan. */
#pragma once

#include <stdio.h>

#include "model/random.h"
#include "model/scenario.h"
#include "support/plc/plc.h"
#include "units/unit.h"
#include "workbench/export/plc/project.h"

enum { TWIN_TEXT, TWIN_LADDER, TWIN_FORMS };

typedef struct {
    double low;
    double high;
} twin_range_t;

typedef struct {
    holon_arena_t *arena;
    const holon_scenario_t *scenario;
    const holon_unit_def_t *def;
    const holon_plc_project_t *project; /* NULL if it was refused */
    char refusal[400];
    const char *sources[TWIN_FORMS];
    twin_range_t *channels; /* what a recorded run has shown of each input, and of each signal */
    twin_range_t *signals;
} twin_export_t;

twin_export_t twin_export(const holon_scenario_t *scenario, const holon_unit_def_t *def);
void twin_export_free(twin_export_t *export);

typedef enum {
    TWIN_INPUT,
    TWIN_FROM_AGENTS,
    TWIN_SETTING,
    TWIN_COMMAND,
    TWIN_CLOCK, /* of the agents */
    TWIN_OUTPUT,
    TWIN_TO_AGENTS,
    TWIN_STATUS,
    TWIN_INSIDE /* a variable with no address that stands for a signal, such as a place */
} twin_role_t;

typedef struct {
    twin_role_t role;
    const char *name;
    const holon_plc_variable_t *declared;
    plc_variable_t *variables[TWIN_FORMS];
    int index; /* of its channel, verb or signal */
    int code;
    const holon_activity_t *doubted; /* of an actual rate */
    double scale;
    double offset;
    bool due;     /* `value` is to be written before the next scan */
    double value; /* as the unit sees it; after a scan, as the PLC does */
} twin_link_t;

typedef struct {
    twin_export_t *export;
    holon_arena_t *arena;
    holon_unit_t *unit;
    plc_t *plcs[TWIN_FORMS];
    twin_link_t *links;
    int link_count;
    double *inputs; /* per channel, for the next scan */
    double *outputs;
    long scans;
    bool silent;  /* the agents, whose clock then stands */
    long heard;   /* the scans up to the last in which it moved */
    long changes; /* of what is compared */
    FILE *dump;
    char difference[600]; /* the first, or "" */
} twin_t;

/* `name` may be NULL, and then nothing is dumped. */
twin_t *twin_new(twin_export_t *export, const char *name);
void twin_destroy(twin_t **twin);

/* Gives a value to a link for the next scan. Of several commands, one is given in each scan. */
void twin_give(twin_link_t *link, double value);

/* Does nothing once there is a difference. */
void twin_scan(twin_t *twin);

/* Simulates the twins' scenario up to that time. Each is given what its unit was given there. */
void twin_follow(twin_t **twins, int count, double seconds);

/* Runs scans with random inputs, feedback, settings and commands. */
void twin_shake(twin_t *twin, uint64_t seed, int scans);
