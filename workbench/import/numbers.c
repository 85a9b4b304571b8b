#include "workbench/import/numbers.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { MAX_NUMERALS = 250000, MAX_QUOTED_BYTES = 40 };

static const char blanks[] = " \t\f\v";
static const char digits[] = "0123456789";

typedef struct {
    holon_arena_t *arena;
    holon_diagnostics_t *diagnostics;
    holon_numerals_t *numerals;
    holon_origin_t origin;
    /* Text after the first numbers. It closes the file, or is a mistake if more numbers follow. */
    const char *stray;
    holon_origin_t stray_origin;
} scanner_t;

/* Returns the length of the number that the text starts with, or 0. */
static size_t number_length(const char *text, const char *decimal_marks) {
    size_t length = *text == '-' ? 1 : 0;
    size_t whole = strspn(text + length, digits);
    length += whole;
    if (strspn(text + length, decimal_marks) == 1) {
        length += 1 + strspn(text + length + 1, digits);
    }
    return whole > 0 && length == strcspn(text, blanks) ? length : 0;
}

/* Returns the first word that is not a number, or NULL. The first line's third number is an average
 * that nothing reads, so it may have a decimal comma. */
static const char *find_word(const char *line, bool is_first) {
    for (int i = 0; *(line += strspn(line, blanks)) != '\0'; i++) {
        size_t length = number_length(line, is_first && i == 2 ? ".," : ".");
        if (length == 0) {
            return line;
        }
        line += length;
    }
    return NULL;
}

static bool is_heading(const char *line, const char *heading) {
    size_t length = strlen(heading);
    return strncasecmp(line, heading, length) == 0 &&
           line[length + strspn(line + length, ": \t")] == '\0';
}

static void cut_comment(char *line) {
    line[strcspn(line, "#%\x1a")] = '\0';
    char *slashes = strstr(line, "//");
    if (slashes != NULL) {
        *slashes = '\0';
    }
}

static bool refuse_stray(const scanner_t *scanner) {
    size_t length = strcspn(scanner->stray, blanks);
    if (length > MAX_QUOTED_BYTES) {
        length = MAX_QUOTED_BYTES;
        while (length > 0 && (scanner->stray[length] & 0xc0) == 0x80) {
            length--;
        }
    }
    holon_report(scanner->diagnostics, scanner->stray_origin,
                 "expected a number such as 12 or 2.5, not '%.*s'; a comment starts with '#', and "
                 "a file holds one shop",
                 (int)length, scanner->stray);
    return false;
}

static bool add_numbers(scanner_t *scanner, const char *line) {
    holon_numerals_t *all = scanner->numerals;
    int first = all->count;
    for (const char *at = line; *(at += strspn(at, blanks)) != '\0'; at += strcspn(at, blanks)) {
        scanner->origin.column = (int)(at - line) + 1;
        if (scanner->stray != NULL) {
            return refuse_stray(scanner);
        }
        if (all->count == MAX_NUMERALS) {
            holon_report(scanner->diagnostics, scanner->origin,
                         "a file may hold at most %d numbers", MAX_NUMERALS);
            return false;
        }
        all->items =
            holon_arena_grow(scanner->arena, all->items, (size_t)all->count, sizeof *all->items);
        all->items[all->count] =
            (holon_shop_numeral_t){strtod(at, NULL), scanner->origin, all->count == first};
        all->count++;
    }
    return true;
}

static bool scan_line(scanner_t *scanner, const char *line) {
    holon_numerals_t *all = scanner->numerals;
    const char *word = find_word(line, all->count == 0);
    if (word == NULL) {
        return add_numbers(scanner, line);
    }
    if (all->count == 0) {
        return true;
    }
    bool is_text = word == line + strspn(line, blanks);
    if (is_text && all->times_at == 0 && is_heading(word, "times")) {
        all->times_at = all->count;
    } else if (is_text && all->machines_at == 0 && is_heading(word, "machines")) {
        all->machines_at = all->count;
    } else if (scanner->stray == NULL) {
        scanner->stray = word;
        scanner->stray_origin = scanner->origin;
        scanner->stray_origin.column = (int)(word - line) + 1;
        return (is_text && strspn(word, digits) == 0) || refuse_stray(scanner);
    }
    return true;
}

bool holon_numerals_read(holon_arena_t *arena, const holon_source_t *source,
                         holon_numerals_t *numerals, holon_diagnostics_t *diagnostics) {
    *numerals = (holon_numerals_t){0};
    scanner_t scanner = {.arena = arena,
                         .diagnostics = diagnostics,
                         .numerals = numerals,
                         .origin = {.file = source->path}};
    char *rest = holon_source_decode(arena, source, diagnostics);
    bool sound = rest != NULL;
    while (sound && rest != NULL) {
        char *line = strsep(&rest, "\n");
        scanner.origin.line++;
        cut_comment(line);
        sound = scan_line(&scanner, line);
    }
    return sound;
}
