/* The large arrays of a search. They come straight from the system, so growing one makes no second
 * copy, and each is charged to an allowance before it is taken. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    size_t limit;
    size_t used;
    size_t peak;
} holon_allowance_t;

typedef struct {
    void *data;
    size_t size;
} holon_region_t;

/* With 0 for `max_bytes`, the limit is three quarters of the machine's memory. */
holon_allowance_t holon_allowance(size_t max_bytes);

/* Returns false, and charges nothing, if that much is not left. */
bool holon_allowance_take(holon_allowance_t *allowance, size_t bytes);

/* Makes a region at least that large; new bytes are zero. Returns false if there is no room. */
bool holon_region_fit(holon_region_t *region, size_t size, holon_allowance_t *allowance);

void holon_region_free(holon_region_t *region, holon_allowance_t *allowance);
