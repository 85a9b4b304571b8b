/* The reader of PLC addresses, beside their grammar as a regular expression. */
#include "fuzz.h"

#include <regex.h>
#include <string.h>

#include "model/plc_location.h"

static bool fits_grammar(const char *text) {
    static const char pattern[] = "^%?[IQM](X?[0-9]{1,5}[.]|[WDL])[0-9]{1,5}$";
    static regex_t grammar;
    static bool compiled = false;
    compiled = compiled || regcomp(&grammar, pattern, REG_EXTENDED | REG_ICASE | REG_NOSUB) == 0;
    promise(compiled, "the grammar compiles");
    return regexec(&grammar, text, 0, NULL, 0) == 0;
}

static void read_address(holon_arena_t *arena, const char *text) {
    holon_plc_location_t first;
    holon_plc_location_t again;
    bool read = holon_plc_location_parse(text, &first);
    promise(read == fits_grammar(text), "it takes just what the grammar allows");
    if (read) {
        promise(holon_plc_location_parse(holon_plc_location_text(arena, &first), &again) &&
                    again.area == first.area && again.size == first.size &&
                    again.number == first.number && again.bit == first.bit,
                "an address reads back as itself");
    }
}

/* Each line is an address. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    holon_arena_t *arena = holon_arena_new();
    for (char *rest = holon_arena_text(arena, (const char *)data, size); rest != NULL;) {
        char *line = holon_copy_text(strsep(&rest, "\n")); /* so that a read past its end shows */
        read_address(arena, line);
        free(line);
    }
    holon_arena_destroy(&arena);
    return 0;
}
