/* What all the parts of a running unit share: its definition, its signals and its notes. */
#pragma once

#include <math.h>

#include "model/blocks.h"
#include "model/unit.h"

enum { HOLON_NOTE_BYTES = 240, HOLON_MAX_NOTES = 32 };

typedef enum {
    HOLON_SEVERITY_INFO,
    HOLON_SEVERITY_WARNING, /* the process misbehaves, and the unit handles it */
    HOLON_SEVERITY_DEFECT,  /* the unit's logic is wrong; it has gone to its safe state */
    HOLON_SEVERITY_FATAL    /* the simulation cannot go on */
} holon_severity_t;

/* Something that people should hear of. */
typedef struct {
    holon_time_t time;
    holon_severity_t severity;
    char text[HOLON_NOTE_BYTES];
} holon_scan_note_t;

typedef struct {
    const holon_unit_def_t *def;
    holon_frame_t frame;
    uint64_t seed;
    bool noiseless;      /* its plant is a model to compare with */
    bool plain;          /* it evaluates everything in every scan, not only what has changed */
    bool stop_commanded; /* since the last scan ended, even if it has been released again */
    int note_count;
    holon_scan_note_t notes[HOLON_MAX_NOTES];
} holon_unit_state_t;

/* Adds a note without allocating. When they are full, the last one says so. */
void holon_scan_note(holon_unit_state_t *state, holon_severity_t severity, const char *format, ...)
    HOLON_PRINTF(3, 4);

/* Puts the unit in its fault mode: safe outputs until it is reset. */
void holon_halt(holon_unit_state_t *state, const char *cause);

/* Reads and clears a slot that a command sets. */
static inline double holon_take(double *signals, int slot, double idle) {
    double value = signals[slot];
    signals[slot] = idle;
    return value;
}

/* Samples the blocks of a rule or a transition. Returns true if any of them will change by
 * itself. */
bool holon_action_sample(const holon_expr_t *when, const holon_commands_t *commands,
                         const holon_frame_t *frame);

/* Every command goes through here, so that a `release` cannot hide an emergency stop from the scan.
 */
void holon_signal_write(holon_unit_state_t *state, int signal, double value);
void holon_command_apply(const holon_command_t *command, holon_unit_state_t *state);
void holon_commands_apply(const holon_commands_t *commands, holon_unit_state_t *state);

static inline void holon_formula_step(const holon_formula_t *formula, const holon_frame_t *frame) {
    double *signals = frame->signals;
    double value = holon_expr_step_or(formula->expr, frame, signals[formula->signal]);
    if (formula->override != HOLON_NO_SIGNAL &&
        __builtin_expect(!isnan(signals[formula->override]), 0)) {
        value = signals[formula->override];
    }
    signals[formula->signal] = value;
}

static inline void holon_formulas_step(const holon_formulas_t *formulas,
                                       const holon_frame_t *frame) {
    for (int i = 0; i < formulas->count; i++) {
        holon_formula_step(&formulas->items[i], frame);
    }
}
