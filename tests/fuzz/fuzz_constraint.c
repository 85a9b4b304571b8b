/* The reader of constraints, and the monitors that are made of them. */
#include "fuzz.h"

#include <string.h>

#include "model/monitor.h"

static void supervise(holon_arena_t *arena, const char *text, holon_diagnostics_t *diagnostics) {
    holon_arc_t arcs[] = {{0, 1}, {1, 1}, {2, 2}};
    holon_place_t places[] = {{.name = "a", .tokens = 2}, {.name = "b"}, {.name = "c"}};
    holon_transition_t transitions[] = {
        {.name = "t", .from = {&arcs[0], 1}, .to = {&arcs[1], 1}, .controllable = true},
        {.name = "u", .from = {&arcs[1], 1}, .to = {&arcs[2], 1}},
        {.name = "v", .from = {&arcs[2], 1}, .to = {&arcs[0], 1}, .controllable = true}};
    holon_net_t net = {.name = "n", .place_count = 3, .transition_count = 3};
    holon_nets_t nets = {&net, 1, places, 3, transitions, 3};
    holon_constraints_t parts = {0};
    holon_yaml_t *node = holon_yaml_new_text(arena, text, (holon_origin_t){"fuzz", 1, 1});
    bool read = holon_constraints_read(arena, &(holon_vocabulary_t){.nets = &nets}, node, &parts,
                                       diagnostics);
    promise(holon_diagnostics_count(diagnostics) == !read, "a refusal has one reason");
    for (int i = 0; i < parts.count; i++) {
        holon_supervise(&(holon_supervision_t){.arena = arena, .nets = &nets}, &parts.items[i]);
    }
    for (int i = 0; i < nets.place_count; i++) {
        promise(nets.places[i].tokens >= 0, "a monitor starts with its slack");
    }
    promise(transitions[1].from.count == 1 && transitions[1].needs.count == 0 &&
                transitions[1].unless.count == 0,
            "nothing blocks an uncontrollable transition");
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    holon_arena_t *arena = holon_arena_new();
    holon_diagnostics_t *diagnostics = holon_diagnostics_new();
    supervise(arena, memcpy(holon_arena_alloc(arena, size + 1, 1), data, size), diagnostics);
    holon_diagnostics_destroy(&diagnostics);
    holon_arena_destroy(&arena);
    return 0;
}
