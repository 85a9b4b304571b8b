/* The units of a simulation as its clock sees them: in this process, or one process each. */
#pragma once

#include "coordinator/node/node.h"

typedef struct {
    void *self;
    void (*order)(void *self, int unit, const Holon__Order *order);
    /* Returns the answer to the unit's last order, good until its next; NULL if it or any other
     * unit has died. */
    const Holon__Report *(*collect)(void *self, int unit);
    void (*destroy)(void *self);
} holon_crew_t;

/* Returns a crew in this process, on a transport in memory. */
holon_crew_t holon_local_crew_new(const holon_scenario_t *scenario, uint64_t seed,
                                  bool log_messages);

/* Returns one unit of such a crew. */
holon_node_t *holon_local_crew_node(const holon_crew_t *crew, int unit);
