/* The inside of a unit, for the files that make it up: its life, the scan, its memory, its rest. */
#pragma once

#include "units/io/input.h"
#include "units/lookout.h"
#include "units/regulation/loop.h"
#include "units/shadow/model_check.h"
#include "units/shadow/shadow.h"
#include "units/supervisor/actuator.h"
#include "units/supervisor/marking.h"
#include "units/supervisor/rules.h"
#include "units/supervisor/watch.h"
#include "units/unit.h"

struct holon_unit {
    const holon_unit_def_t *def;
    double *signals;
    holon_driver_t driver;
    double *input_channels;
    double *output_channels;
    double *safe_channels;
    holon_marking_t *marking;
    holon_rules_t *rules;
    holon_indices_t followers;       /* the outputs that follow an expression */
    holon_lookout_t channel_lookout; /* over the inputs */
    holon_watch_t *watch;            /* or NULL */
    holon_input_state_t *inputs;
    holon_loop_state_t *loops;
    holon_actuator_state_t *actuators;
    holon_block_memory_t *alarms;
    holon_shadow_t shadow;
    bool *awaited; /* per actuator: both controllers have waited for its feedback */
    holon_model_check_t *model_check; /* or NULL */
    bool simulated;                   /* the driver is its own plant */
    holon_runtime_mode_t runtime;     /* as of the last scan */
    const atomic_bool *tripped;       /* or NULL */
    bool stop_seen;                   /* in this scan */
    holon_unit_state_t state;         /* last, as its notes are large and seldom touched */
};

/* Has the driver start from outputs and a time that another unit left. */
void holon_unit_carry_on(holon_unit_t *unit, holon_time_t last_scan);

/* Has the next scan evaluate everything, as its memory has been changed from outside. */
void holon_unit_forget(holon_unit_t *unit);

/* Goes to the safe state, because the nets cannot settle. */
void holon_unit_halt_nets(holon_unit_t *unit, const char *problem);
