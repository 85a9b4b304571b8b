/* The cells of a line, and the numbers in them. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "model/memory.h"

/* Part of a line, without its quotes and padding. */
typedef struct {
    const char *text;
    int length;
} holon_cell_t;

/* A number as it is written: digits times ten to the exponent. */
typedef struct {
    uint64_t digits;
    int exponent;
    bool negative;
    char decimal_mark; /* '.' or ',' if the text leaves no doubt */
    bool doubtful;     /* such as 1,234 */
    holon_cell_t unit; /* what follows, such as "bar" */
} holon_numeral_t;

static inline bool holon_is_digit(char byte) {
    return byte >= '0' && byte <= '9';
}

/* Takes the cell that starts at `at`. Returns the start of the next, which is past `end` after the
 * last. */
const char *holon_cell_take(const char *at, const char *end, char separator, holon_cell_t *cell);

/* Returns how many cells were taken, at most `limit`. */
int holon_cells_split(holon_cell_t line, char separator, holon_cell_t *cells, int limit);

/* True if the cell is, in any case, one of the lower-case words, which spaces separate. */
bool holon_cell_among(holon_cell_t cell, const char *words);

/* Returns the cell as one line of UTF-8, cut to about 250 bytes. */
char *holon_cell_text(holon_arena_t *arena, holon_cell_t cell);

/* `grouping` is the mark that stands for thousands in a doubtful number, or 0. */
bool holon_cell_numeral(holon_cell_t cell, char grouping, holon_numeral_t *numeral);
double holon_numeral_value(const holon_numeral_t *numeral);

/* Reads a number, a truth value, or a mark of a bad value as NaN. Returns false for other words. */
bool holon_cell_value(holon_cell_t cell, char grouping, double *value);

/* The common case of that, at speed: reads up to the separator, which must come, and returns where
 * it stands. Returns NULL if the cell is more than a sign, digits and the decimal mark. */
static inline const char *holon_plain_number(const char *at, char separator, char mark,
                                             double *value) {
    static const double tens[] = {1,    1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,
                                  1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19};
    bool negative = *at == '-';
    at += negative;
    const char *first = at;
    uint64_t digits = 0;
    for (; holon_is_digit(*at); at++) {
        digits = digits * 10 + (uint64_t)(*at - '0');
    }
    const char *point = at;
    if (*at == mark) {
        for (point = ++at; holon_is_digit(*at); at++) {
            digits = digits * 10 + (uint64_t)(*at - '0');
        }
    }
    if (*at != separator || !holon_is_digit(*first) || at - first > 19) {
        return NULL;
    }
    double size = (double)digits / tens[at - point];
    *value = negative ? 0 - size : size;
    return at;
}
