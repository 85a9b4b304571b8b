/* The decoder of text files. */
#include "fuzz.h"

#include <string.h>

#include "model/text.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    holon_arena_t *arena = holon_arena_new();
    holon_diagnostics_t *diagnostics = holon_diagnostics_new();
    const char *text = holon_source_decode(
        arena, &(holon_source_t){"fuzz", (const char *)data, size}, diagnostics);
    promise(holon_diagnostics_count(diagnostics) == (text == NULL), "a refusal has one reason");
    if (text != NULL) {
        const char *again =
            holon_source_decode(arena, &(holon_source_t){"fuzz", text, strlen(text)}, diagnostics);
        promise(strchr(text, '\r') == NULL, "lines end in a line feed");
        promise(again != NULL && strcmp(again, text) == 0, "a decoded text is clean UTF-8");
    }
    holon_diagnostics_destroy(&diagnostics);
    holon_arena_destroy(&arena);
    return 0;
}
