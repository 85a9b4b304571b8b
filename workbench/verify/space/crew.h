/* The threads of a search, which expand the waiting states in shares. */
#pragma once

#include "workbench/verify/space/space.h"

typedef struct {
    _Alignas(64) uint32_t first;
    uint32_t end; /* brought forward if the share is cut short */
    bool cut;
    holon_expansion_t outcome; /* of the state at `end` */
    uint64_t edges;
    uint32_t deadlock;
    uint32_t target;
    uint64_t *fired;
    holon_key_list_t fresh; /* successors that were not in the store; some may repeat */
} holon_crew_share_t;

holon_crew_t *holon_crew_new(const holon_space_t *space);
void holon_crew_destroy(holon_crew_t **crew);

/* Expands the next waiting states and returns the shares, in order. Those after one that is cut
 * short are of no use. */
const holon_crew_share_t *holon_crew_round(holon_crew_t *crew, int *count);

/* The memory to set aside for the shares. */
size_t holon_crew_bytes(const holon_crew_t *crew);
