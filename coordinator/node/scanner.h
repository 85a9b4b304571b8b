/* The thread that runs a controller in real time. It shares no lock that it would wait for: it only
 * tries the one that guards its orders, and its results go into a ring that the agents' thread
 * empties. Deadlines come from the start time, so they never drift. */
#pragma once

#include "coordinator/node/controller.h"
#include "coordinator/node/pace.h"
#include "coordinator/node/timing.h"
#include "units/recall.h"

typedef struct holon_scanner holon_scanner_t;

/* The signals after one scan. */
typedef struct {
    holon_time_t time;
    uint64_t life;
    double *signals;
} holon_snapshot_t;

typedef struct {
    holon_time_t end; /* the last scan is at or before this */
    bool lossless;    /* scans wait for room in the ring: for a simulated plant that is sped up */
    bool skips;       /* scans that it is too late for are left out, not made up for */
    int priority;
    holon_scan_timing_t *timing;
    holon_recall_t *recall;
} holon_scanner_options_t;

/* Starts scanning, under a watchdog if the driver can trip. The controller is the thread's until it
 * is held or destroyed. Returns NULL and sets errno on failure. */
holon_scanner_t *holon_scanner_start(holon_controller_t *controller, holon_pace_t pace,
                                     const holon_scanner_options_t *options);

/* Ends the thread, and leaves the outputs as they are. */
void holon_scanner_destroy(holon_scanner_t **scanner);

/* Waits for the next scan to end, for a second at most, and keeps the thread from the controller.
 */
void holon_scanner_hold(holon_scanner_t *scanner);

/* Goes on. The controller may be another by now, and the ring must be empty if it is. */
void holon_scanner_resume(holon_scanner_t *scanner, holon_recall_t *recall);

/* Has the state captured after the first scan that sees the writes made so far. The recall is the
 * thread's until holon_scanner_has_captured() is true. */
void holon_scanner_capture(holon_scanner_t *scanner);
bool holon_scanner_has_captured(const holon_scanner_t *scanner);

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
