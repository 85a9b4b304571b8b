#include "coordinator/crew.h"

#include <stdlib.h>

#include "proto/memory_transport.h"

typedef struct {
    holon_arena_t *arena;
    holon_hub_t *hub;
    holon_node_t *nodes;
    const Holon__Report **reports;
    int count;
} local_t;

static void give_order(void *self, int unit, const Holon__Order *order) {
    local_t *crew = self;
    crew->reports[unit] = holon_node_step(&crew->nodes[unit], order);
}

static const Holon__Report *collect(void *self, int unit) {
    return ((local_t *)self)->reports[unit];
}

static void destroy(void *self) {
    local_t *crew = self;
    holon_arena_t *arena = crew->arena;
    for (int i = 0; i < crew->count; i++) {
        holon_node_free(&crew->nodes[i]);
    }
    holon_hub_destroy(&crew->hub);
    holon_arena_destroy(&arena);
}

holon_crew_t holon_local_crew_new(const holon_scenario_t *scenario, uint64_t seed,
                                  bool log_messages) {
    int count = scenario->unit_count;
    holon_arena_t *arena = holon_arena_new();
    local_t *crew = holon_arena_alloc(arena, 1, sizeof *crew);
    const char **addresses = holon_arena_alloc(arena, count, sizeof *addresses);
    *crew = (local_t){arena, holon_checked(holon_hub_new(count)),
                      holon_arena_alloc(arena, count, sizeof(holon_node_t)),
                      holon_arena_alloc(arena, count, sizeof(Holon__Report *)), count};
    for (int i = 0; i < count; i++) {
        addresses[i] = holon_arena_format(arena, "%d", i);
        holon_node_init(&crew->nodes[i],
                        &(holon_node_config_t){.scenario = scenario,
                                               .def = scenario->units[i],
                                               .seed = seed,
                                               .mode = HOLON_LINK_LOCKSTEP,
                                               .transport = holon_hub_transport(crew->hub, i),
                                               .addresses = addresses,
                                               .log_messages = log_messages});
    }
    return (holon_crew_t){crew, give_order, collect, destroy};
}

holon_node_t *holon_local_crew_node(const holon_crew_t *crew, int unit) {
    return &((local_t *)crew->self)->nodes[unit];
}
