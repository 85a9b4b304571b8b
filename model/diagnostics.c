#include "model/diagnostics.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_MESSAGE = 600 };

struct holon_diagnostics {
    holon_arena_t *arena;
    holon_diagnostic_t items[HOLON_MAX_DIAGNOSTICS];
    int count;
};

holon_diagnostics_t *holon_diagnostics_new(void) {
    holon_diagnostics_t *diagnostics = holon_alloc(1, sizeof *diagnostics);
    diagnostics->arena = holon_arena_new();
    return diagnostics;
}

void holon_diagnostics_destroy(holon_diagnostics_t **diagnostics) {
    if (*diagnostics != NULL) {
        holon_arena_destroy(&(*diagnostics)->arena);
        free(*diagnostics);
        *diagnostics = NULL;
    }
}

static int compare_origins(holon_origin_t a, holon_origin_t b) {
    int by_file = strcmp(a.file, b.file);
    if (by_file != 0) {
        return by_file;
    }
    return a.line != b.line ? a.line - b.line : a.column - b.column;
}

/* A message quotes the user's text, which must not break the line or steer the terminal. */
static void blank_control_characters(char *text) {
    for (; *text != '\0'; text++) {
        if ((unsigned char)*text < ' ' || *text == '\x7f') {
            *text = ' ';
        }
    }
}

void holon_vreport(holon_diagnostics_t *diagnostics, holon_origin_t origin, const char *format,
                   va_list arguments) {
    if (holon_diagnostics_full(diagnostics)) {
        return;
    }
    char whole[LONGEST_MESSAGE + 1];
    char message[LONGEST_MESSAGE] = "";
    (void)vsnprintf(whole, sizeof whole, format, arguments);
    holon_append(message, sizeof message, "%s", whole);
    blank_control_characters(message);

    holon_diagnostic_t *items = diagnostics->items;
    int at = 0;
    for (; at < diagnostics->count && compare_origins(items[at].origin, origin) <= 0; at++) {
        if (compare_origins(items[at].origin, origin) == 0 &&
            strcmp(items[at].message, message) == 0) {
            return;
        }
    }
    memmove(&items[at + 1], &items[at], (size_t)(diagnostics->count++ - at) * sizeof *items);
    origin.file = holon_arena_format(diagnostics->arena, "%s", origin.file);
    items[at] = (holon_diagnostic_t){origin, holon_arena_format(diagnostics->arena, "%s", message)};
}

void holon_report(holon_diagnostics_t *diagnostics, holon_origin_t origin, const char *format,
                  ...) {
    va_list arguments;
    va_start(arguments, format);
    holon_vreport(diagnostics, origin, format, arguments);
    va_end(arguments);
}

int holon_diagnostics_count(const holon_diagnostics_t *diagnostics) {
    return diagnostics->count;
}

const holon_diagnostic_t *holon_diagnostics_at(const holon_diagnostics_t *diagnostics, int index) {
    return &diagnostics->items[index];
}

bool holon_diagnostics_cover(const holon_diagnostics_t *diagnostics, holon_origin_t origin) {
    bool covered = holon_diagnostics_full(diagnostics);
    for (int i = 0; i < diagnostics->count && !covered; i++) {
        holon_origin_t other = diagnostics->items[i].origin;
        covered = other.line == origin.line && other.column == origin.column &&
                  strcmp(other.file, origin.file) == 0;
    }
    return covered;
}

bool holon_diagnostics_full(const holon_diagnostics_t *diagnostics) {
    return diagnostics->count == HOLON_MAX_DIAGNOSTICS;
}

void holon_diagnostic_describe(const holon_diagnostic_t *diagnostic, char *text, size_t size) {
    holon_origin_t origin = diagnostic->origin;
    if (origin.line > 0) {
        holon_append(text, size, "%s:%d:%d: %s", origin.file, origin.line, origin.column,
                     diagnostic->message);
    } else {
        holon_append(text, size, "%s: %s", origin.file, diagnostic->message);
    }
}
