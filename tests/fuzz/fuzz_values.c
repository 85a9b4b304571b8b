/* The ranges and lists of a sweep. */
#include "fuzz.h"

#include "model/range.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    holon_arena_t *arena = holon_arena_new();
    holon_values_t values = {0};
    if (holon_values_read(arena, holon_arena_text(arena, (const char *)data, size), &values) ==
        NULL) {
        promise(values.count >= 1 && values.count <= HOLON_MAX_VALUES, "the limit holds");
        for (int i = 0; i < values.count; i++) {
            promise(values.items[i][0] != '\0', "no value is empty");
        }
        (void)holon_seeds_check(arena, &values);
    }
    holon_arena_destroy(&arena);
    return 0;
}
