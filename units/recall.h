/* A unit's state by name, so that it can be stored, or handed to the same unit with other logic. */
#pragma once

#include "units/unit.h"

/* Each level includes those before it. */
typedef enum {
    HOLON_KEEP_COLD, /* what the operator has set, and latched faults */
    HOLON_KEEP_WARM, /* markings, timers, integrals, requests */
    HOLON_KEEP_LIVE  /* all that makes the next scan follow on without a bump */
} holon_keep_t;

/* The kinds are part of the stored format:
 *
 *   value     a signal, or a setting given in place of its formula
 *   place     its tokens
 *   after     the seconds left on a transition's timer
 *   pending   the seconds until `extra` tokens of a place, or firings of a transition, are due
 *   integral  a loop's, with its output in `extra`
 *   timer     the seconds since an edge or timer function last changed, with its bits in `extra`
 */
typedef struct {
    const char *kind;
    const char *name;
    double value;
    double extra;
    holon_keep_t level;
} holon_kept_t;

typedef struct holon_recall holon_recall_t;

holon_recall_t *holon_recall_new(holon_unit_t *unit);
void holon_recall_destroy(holon_recall_t **recall);

/* Notes the state between two scans, without allocating. The items last until the next capture. */
void holon_recall_capture(holon_recall_t *recall);
const holon_kept_t *holon_recall_items(const holon_recall_t *recall, int *count);

/* Returns false, and says why, if the marking among `items` does not fit the unit's nets. */
bool holon_recall_fits(const holon_recall_t *recall, const holon_kept_t *items, int count,
                       char *why, size_t size);

/* Gives a unit that has not scanned yet the items up to `level` that it has names for. Timers go on
 * from its first scan, at `next_scan`. */
void holon_recall_restore(holon_recall_t *recall, const holon_kept_t *items, int count,
                          holon_keep_t level, holon_time_t next_scan);

/* As that, for a reload: takes everything from a unit whose capture is current. */
void holon_recall_take_over(holon_recall_t *recall, const holon_recall_t *old,
                            holon_time_t next_scan);
