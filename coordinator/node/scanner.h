/* The thread that runs a controller in real time. It shares no lock that it would wait for: it only
 * tries the one that guards its orders, and its results go into a ring that the agents' thread
 * empties. Deadlines come from the start time, so they never drift. */
#pragma once

#include "coordinator/node/controller.h"
#include "coordinator/node/pace.h"

typedef struct holon_scanner holon_scanner_t;

/* The signals after one scan. */
typedef struct {
    holon_time_t time;
    uint64_t life;
    double *signals;
} holon_snapshot_t;

/* Starts scanning, up to and including `end`. The controller is the thread's until it is stopped.
 * With `lossless`, scans wait for room in the ring: for a simulated plant that is sped up. Returns
 * NULL and sets errno on failure. */
holon_scanner_t *holon_scanner_start(holon_controller_t *controller, holon_pace_t pace,
                                     holon_time_t end, bool lossless);

/* Ends the thread, whose last act is to write safe outputs. */
void holon_scanner_stop(holon_scanner_t *scanner);
void holon_scanner_destroy(holon_scanner_t **scanner);

/* Readable when there are snapshots or notes. */
int holon_scanner_descriptor(const holon_scanner_t *scanner);

typedef struct {
    void *context;
    void (*snapshot)(void *context, const holon_snapshot_t *snapshot);
    void (*note)(void *context, const holon_scan_note_t *note);
} holon_scanner_reader_t;

void holon_scanner_drain(holon_scanner_t *scanner, const holon_scanner_reader_t *reader);

void holon_scanner_pace(holon_scanner_t *scanner, holon_pace_t pace);
void holon_scanner_direct(holon_scanner_t *scanner, const holon_directive_t *directive,
                          uint64_t life);

/* Sets a signal before the next scan. */
void holon_scanner_write(holon_scanner_t *scanner, int signal, double value);
