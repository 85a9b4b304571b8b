/* The successors of a packed marking. */
#pragma once

#include "workbench/verify/space/packing.h"
#include "workbench/verify/space/stubborn.h"

typedef struct {
    uint64_t *items;
    size_t count; /* of keys */
    size_t room;  /* in words */
} holon_key_list_t;

typedef enum {
    HOLON_EXPANDED,
    HOLON_EXPANSION_SPILLS, /* a successor does not fit the packing */
    HOLON_EXPANSION_TOO_WIDE
} holon_expansion_t;

/* One for each thread. */
typedef struct {
    const holon_system_t *system;
    const holon_packing_t *packing;
    holon_stubborn_t *stubborn; /* NULL to follow every move */
    uint64_t *enabled;          /* a bit for each move that the last expansion followed */
    int *marking;
    int *next;
} holon_expander_t;

holon_expander_t holon_expander(holon_arena_t *arena, const holon_system_t *system,
                                const holon_packing_t *packing, bool stubborn);

/* Appends the successors: those of single moves in order, then those of the GRAFCETs. Appends none
 * if it fails. */
holon_expansion_t holon_expander_run(holon_expander_t *expander, const uint64_t *key,
                                     holon_key_list_t *successors);
