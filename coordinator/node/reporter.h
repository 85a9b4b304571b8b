/* Gathers what a unit has to tell those who watch it, as one Report. Frames hold only the signals
 * that changed. */
#pragma once

#include "proto/harness.pb-c.h"
#include "units/state.h"

typedef struct holon_reporter holon_reporter_t;

/* `known` is what the watcher takes the signals to be. */
holon_reporter_t *holon_reporter_new(const holon_unit_def_t *def, const double *known);
void holon_reporter_destroy(holon_reporter_t **reporter);

/* Returns how many signals have changed. */
int holon_reporter_add_frame(holon_reporter_t *reporter, holon_time_t time, const double *signals);

/* As that, if only those in a set can have changed. It empties the set. */
void holon_reporter_add_some(holon_reporter_t *reporter, holon_time_t time, const double *signals,
                             uint64_t *set);

void holon_reporter_add_scan_note(holon_reporter_t *reporter, const holon_scan_note_t *note);

/* Takes a packed Note. */
void holon_reporter_add_note(holon_reporter_t *reporter, const uint8_t *bytes, size_t size);

/* A message that will reach another unit at that moment. */
void holon_reporter_add_sent(holon_reporter_t *reporter, int unit, holon_time_t time,
                             uint32_t wave);
void holon_reporter_add_arrival(holon_reporter_t *reporter);

/* Counts a message, and keeps a copy if `bytes` is not NULL. */
void holon_reporter_add_message(holon_reporter_t *reporter, holon_time_t time, bool lost,
                                const uint8_t *bytes, size_t size);

/* Returns all that was added since the last clear. It points into the reporter. */
Holon__Report *holon_reporter_view(holon_reporter_t *reporter, holon_time_t next);
void holon_reporter_clear(holon_reporter_t *reporter);
