#include "agents/memory.h"

#include <stdlib.h>

void holon_agent_memory_add_goal(holon_agent_memory_t *memory, const Holon__Goal *goal) {
    memory->goals = holon_grow(memory->goals, memory->goal_count, sizeof(Holon__Goal *));
    memory->goals[memory->goal_count++] = holon_message_copy(&goal->base);
}

void holon_agent_memory_copy(holon_agent_memory_t *memory, const holon_agent_memory_t *from) {
    *memory = (holon_agent_memory_t){.epoch = from->epoch, .in_force_until = from->in_force_until};
    for (size_t i = 0; i < from->rates.count; i++) {
        holon_amounts_add(&memory->rates, from->rates.items[i]->commodity,
                          from->rates.items[i]->value);
    }
    for (int i = 0; i < from->goal_count; i++) {
        holon_agent_memory_add_goal(memory, from->goals[i]);
    }
}

void holon_agent_memory_clear(holon_agent_memory_t *memory) {
    for (int i = 0; i < memory->goal_count; i++) {
        holon_message_free(memory->goals[i]);
    }
    free(memory->goals);
    holon_amounts_clear(&memory->rates);
    *memory = (holon_agent_memory_t){0};
}
