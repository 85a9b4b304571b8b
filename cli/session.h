/* What `sim` and `run` share: their options, the story, the trace, and the verdict at the end. */
#pragma once

#include <limits.h>

#include "cli/common.h"
#include "cli/json.h"
#include "cli/output.h"
#include "coordinator/launcher/fleet.h"
#include "coordinator/observer/trace.h"

extern const holon_option_t holon_option_seed;
extern const holon_option_t holon_option_trace;
extern const holon_option_t holon_option_messages;
extern const holon_option_t holon_option_fluid;

typedef struct {
    const holon_arguments_t *arguments;
    holon_scenario_t *scenario;
    holon_observer_t *observer;
    uint64_t seed;
    bool json;
    bool field; /* the units use their field I/O */
    int who_width;
    int lines_left; /* of the story; those past it are only counted */
    int lines_dropped;
    bool *failure_told;
    int failures_told;
    void (*before_printing)(void *context); /* clears whatever else is on the terminal */
    void (*on_line)(void *context, const holon_line_t *line); /* gets each, printed or not */
    void *context;
    holon_output_file_t trace_file;
    holon_output_file_t message_file;
    holon_output_file_t report_file;
    holon_trace_t *trace;
    char unit_program[PATH_MAX];
} holon_session_t;

/* Loads the scenario and opens the output files. Returns false after printing what is wrong; the
 * session must be closed either way. */
bool holon_session_open(holon_session_t *session, const holon_arguments_t *arguments);

/* Starts one process per unit. Returns false after printing what is wrong. */
bool holon_session_launch(holon_session_t *session, holon_fleet_t *fleet, bool lockstep);

/* Stops the fleet. Returns false, and fails the run, if a unit does not stop in order. */
bool holon_session_land(holon_session_t *session, holon_fleet_t *fleet);

/* Prints the verdict, or with --json the result with the members of `extra`, which it releases.
 * Returns the exit status. */
int holon_session_conclude(holon_session_t *session, json_t *extra);

void holon_session_close(holon_session_t *session);
