/* The operator's web console. It is a client of the units, in a process of its own, so control goes
 * on whatever happens to it. */
#pragma once

#include "console/http/gate.h"
#include "model/scenario.h"
#include "proto/client.h"

/* One packet between the console and the `holon run` that started it, in either direction. */
typedef struct {
    double speed;
    bool paused;
} holon_run_pace_t;

typedef struct {
    const holon_scenario_t *scenario;
    const holon_client_config_t *units;
    holon_gate_t *gate;
    const char *history; /* a file */
    holon_time_t retention;
    bool scenario_clock;   /* times are the scenario's, not Unix time */
    int launcher;          /* a socket that takes a holon_run_pace_t, or -1 */
    holon_run_pace_t pace; /* at the start */
} holon_console_config_t;

typedef struct holon_console holon_console_t;

/* Opens the history and starts to serve. Returns NULL with the reason in `error`. */
holon_console_t *holon_console_new(const holon_console_config_t *config, char *error, size_t size);

/* Follows the units until `interrupt` is readable. */
void holon_console_run(holon_console_t *console, int interrupt);
void holon_console_destroy(holon_console_t **console);
