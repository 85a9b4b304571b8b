#include "workbench/export/plc/identifier.h"

#include <ctype.h>
#include <string.h>

#include "workbench/export/plc/reserved.h"

enum { LONGEST_STEM = 120 };

const char *holon_plc_stem(holon_arena_t *arena, const char *wanted) {
    char ascii[4 * LONGEST_STEM] = "";
    holon_plc_transliterate(wanted, ascii, sizeof ascii);
    char stem[LONGEST_STEM + 2] = "";
    int length = 0;
    for (int i = 0; ascii[i] != '\0' && length < LONGEST_STEM; i++) {
        if (isalnum((unsigned char)ascii[i])) {
            if (length > 0 && !isalnum((unsigned char)ascii[i - 1])) {
                stem[length++] = '_';
            }
            stem[length++] = ascii[i];
        }
    }
    return holon_arena_format(arena, "%s%s", isalpha((unsigned char)stem[0]) ? "" : "n", stem);
}

static const char *in_upper_case(holon_arena_t *arena, const char *name) {
    char *upper = holon_arena_text(arena, name, strlen(name));
    for (char *letter = upper; *letter != '\0'; letter++) {
        *letter = (char)toupper((unsigned char)*letter);
    }
    return upper;
}

const char *holon_plc_identifier(holon_arena_t *arena, holon_names_t *taken, const char *wanted) {
    const char *stem = holon_plc_stem(arena, wanted);
    if (holon_plc_is_reserved(in_upper_case(arena, stem))) {
        stem = holon_arena_format(arena, "%s_x", stem);
    }
    const char *name = stem;
    for (int number = 2;; number++) {
        const char *key = in_upper_case(arena, name);
        if (!holon_plc_is_reserved(key) && holon_names_add(taken, key, NULL)) {
            return name;
        }
        name = holon_arena_format(arena, "%s_%d", stem, number);
    }
}
