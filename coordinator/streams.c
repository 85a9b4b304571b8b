#include "coordinator/streams.h"

struct holon_streams {
    holon_arena_t *arena;
    const holon_scenario_t *scenario;
    Holon__Write *writes;   /* one per stream */
    Holon__Write ***inlets; /* per unit, in the order of its inlets */
};

holon_streams_t *holon_streams_new(const holon_scenario_t *scenario) {
    holon_arena_t *arena = holon_arena_new();
    holon_streams_t *streams = holon_arena_alloc(arena, 1, sizeof *streams);
    *streams = (holon_streams_t){
        arena, scenario, holon_arena_alloc(arena, scenario->stream_count, sizeof(Holon__Write)),
        holon_arena_alloc(arena, scenario->unit_count, sizeof(Holon__Write **))};
    for (int i = 0; i < scenario->unit_count; i++) {
        streams->inlets[i] =
            holon_arena_alloc(arena, scenario->units[i]->plant.inlet_count, sizeof(Holon__Write *));
    }
    for (int i = 0; i < scenario->stream_count; i++) {
        const holon_stream_t *stream = &scenario->streams[i];
        holon__write__init(&streams->writes[i]);
        streams->writes[i].signal =
            (uint32_t)scenario->units[stream->target]->plant.inlets[stream->inlet].supplied;
        streams->inlets[stream->target][stream->inlet] = &streams->writes[i];
    }
    return streams;
}

void holon_streams_destroy(holon_streams_t **streams) {
    if (*streams != NULL) {
        holon_arena_t *arena = (*streams)->arena;
        holon_arena_destroy(&arena);
        *streams = NULL;
    }
}

void holon_streams_set(holon_streams_t *streams, int stream, double sent) {
    streams->writes[stream].value = sent;
}

void holon_streams_attach(const holon_streams_t *streams, int unit, Holon__Order *order) {
    order->writes = streams->inlets[unit];
    order->n_writes = (size_t)streams->scenario->units[unit]->plant.inlet_count;
}
