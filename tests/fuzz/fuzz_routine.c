/* The reader of learned models, and a watcher on whatever it accepts. */
#include "fuzz.h"

#include "units/supervisor/watcher.h"

static void describe(void *routine, const holon_deviation_t *deviation) {
    char text[200] = "";
    holon_deviation_describe(routine, deviation, text, sizeof text);
    promise(text[0] != '\0', "a deviation has words");
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    holon_arena_t *arena = holon_arena_new();
    holon_diagnostics_t *diagnostics = holon_diagnostics_new();
    holon_source_t source = {"model.yaml", (const char *)data, size};
    const holon_routine_t *routine = holon_routine_read(arena, &source, diagnostics);
    promise((routine != NULL) == (holon_diagnostics_count(diagnostics) == 0),
            "a refusal has a reason");
    holon_watcher_t *watcher =
        routine != NULL ? holon_watcher_new(routine, describe, (void *)routine) : NULL;
    for (size_t i = 0; watcher != NULL && i < size && i < 200; i++) {
        holon_watcher_step(watcher, (holon_time_t)(i * i) * HOLON_SECOND / 8,
                           routine->states[data[i] % routine->state_count].levels);
    }
    holon_watcher_destroy(&watcher);
    holon_diagnostics_destroy(&diagnostics);
    holon_arena_destroy(&arena);
    return 0;
}
