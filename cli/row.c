#include "cli/row.h"

#include <string.h>

#include "cli/common.h"

enum { INDENT = 16, WIDTH = 100 };

holon_row_t holon_row_start(const char *label) {
    printf("  %-*s ", INDENT - 3, label);
    return (holon_row_t){.column = INDENT};
}

void holon_row_add(holon_row_t *row, const char *separator, const char *format, ...) {
    holon_arena_t *arena = holon_arena_new();
    va_list values;
    va_start(values, format);
    const char *text = holon_arena_vformat(arena, format, values);
    va_end(values);
    int width = holon_text_length(text);
    int gap = row->pieces++ > 0 ? (int)strlen(separator) : 0;
    if (gap > 0 && row->column + gap + width > WIDTH - 2) {
        printf("%.*s\n%*s", gap - 1, separator, INDENT, "");
        row->column = INDENT + width;
    } else {
        printf("%.*s", gap, separator);
        row->column += gap + width;
    }
    holon_print_text(stdout, text);
    holon_arena_destroy(&arena);
}

bool holon_row_shows(holon_row_t *row) {
    return row->items++ < HOLON_ROW_ITEMS;
}

void holon_row_list(holon_row_t *row, const char *name) {
    if (holon_row_shows(row)) {
        holon_row_add(row, row->items == 1 ? " " : ", ", "%s", name);
    }
}

void holon_row_end_list(holon_row_t *row) {
    if (row->items > HOLON_ROW_ITEMS) {
        holon_row_add(row, " ", "and %d more", row->items - HOLON_ROW_ITEMS);
    }
    row->items = 0;
}

void holon_row_end(holon_row_t *row) {
    holon_row_end_list(row);
    printf("\n");
}

void holon_row_print(const char *label, const char *format, ...) {
    holon_arena_t *arena = holon_arena_new();
    va_list values;
    va_start(values, format);
    const char *text = holon_arena_vformat(arena, format, values);
    va_end(values);
    holon_row_t row = holon_row_start(label);
    while (*text != '\0') {
        int length = (int)strcspn(text, " ");
        holon_row_add(&row, " ", "%.*s", length, text);
        text += length + (text[length] != '\0');
    }
    holon_row_end(&row);
    holon_arena_destroy(&arena);
}
