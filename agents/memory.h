/* What a unit's agents must not forget over a restart or a reload, besides the ledger. It is all by
 * name, so it fits a changed definition. */
#pragma once

#include "agents/post.h"

/* Start with all zero. */
typedef struct {
    uint64_t epoch;              /* of its last commitment */
    holon_amounts_t rates;       /* by activity */
    holon_time_t in_force_until; /* 0 if it is not; a restart never keeps this */
    Holon__Goal **goals;
    int goal_count;
    uint64_t goals_digest;
} holon_agent_memory_t;

/* Both make their own copies, for holon_agent_memory_clear() to free. */
void holon_agent_memory_add_goal(holon_agent_memory_t *memory, const Holon__Goal *goal);
void holon_agent_memory_copy(holon_agent_memory_t *memory, const holon_agent_memory_t *from);
void holon_agent_memory_clear(holon_agent_memory_t *memory);
