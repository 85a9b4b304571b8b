/* The parser of expressions. */
#include "fuzz.h"

#include <string.h>

#include "model/syntax.h"

static void check_tree(const holon_syntax_t *syntax, int length) {
    promise(syntax != NULL, "a parsed expression has no gap");
    promise(syntax->offset >= 0 && syntax->offset < length, "a term lies within the text");
    for (int i = 0; i < syntax->count; i++) {
        check_tree(syntax->operands[i], length);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    holon_arena_t *arena = holon_arena_new();
    holon_diagnostics_t *diagnostics = holon_diagnostics_new();
    char *text = memcpy(holon_alloc(size + 1, 1), data, size);
    holon_yaml_t *node = holon_yaml_new_text(arena, text, (holon_origin_t){"fuzz", 1, 1});
    node->one_line = true;
    const holon_syntax_t *syntax = holon_syntax_parse(arena, node, diagnostics);
    promise(holon_diagnostics_count(diagnostics) == (syntax == NULL), "a refusal has one reason");
    if (syntax != NULL) {
        check_tree(syntax, (int)strlen(text));
    }
    free(text);
    holon_diagnostics_destroy(&diagnostics);
    holon_arena_destroy(&arena);
    return 0;
}
