/* A copy of some pieces of memory, to tell whether any of them has changed. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* Start with all zero. */
typedef struct {
    struct holon_snapshot_piece *pieces;
    int count;
} holon_snapshot_t;

/* Adds an array, which must outlive the snapshot. */
void holon_snapshot_add(holon_snapshot_t *snapshot, const void *items, size_t count, size_t size);
void holon_snapshot_free(holon_snapshot_t *snapshot);

/* Brings the copy up to date, and returns true if it was so already. Padding in a struct may show
 * as a change, but no change is missed. */
bool holon_snapshot_renew(holon_snapshot_t *snapshot);
