/* The numbers in a shop file, without its titles and comments. */
#pragma once

#include "model/text.h"

typedef struct {
    double value;
    holon_origin_t origin;
    bool starts_line;
} holon_shop_numeral_t;

typedef struct {
    holon_shop_numeral_t *items;
    int count;
    /* The number that follows each of Taillard's headings, or 0 without that heading. */
    int times_at;
    int machines_at;
} holon_numerals_t;

/* Reports and returns false if the file is not text, or has words among its numbers. */
bool holon_numerals_read(holon_arena_t *arena, const holon_source_t *source,
                         holon_numerals_t *numerals, holon_diagnostics_t *diagnostics);
