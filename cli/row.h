/* A row of the text of `holon verify` or `holon diagnose`: a label, and pieces that wrap beside it.
 */
#pragma once

#include <stdbool.h>

#include "model/memory.h"

/* The items of a list that the text shows. */
enum { HOLON_ROW_ITEMS = 12 };

typedef struct {
    int column;
    int pieces;
    int items;
} holon_row_t;

holon_row_t holon_row_start(const char *label);

/* Adds a piece, after `separator` unless it is the first. A line breaks only between pieces. */
void holon_row_add(holon_row_t *row, const char *separator, const char *format, ...)
    HOLON_PRINTF(3, 4);

/* Counts an item of a list, and returns true if it is to be added. */
bool holon_row_shows(holon_row_t *row);

/* Adds a name to a list with commas. */
void holon_row_list(holon_row_t *row, const char *name);

/* Tells how many items of the list were left out, and starts a new list. */
void holon_row_end_list(holon_row_t *row);

/* Ends the list, if there is one, and the line. */
void holon_row_end(holon_row_t *row);

/* A whole row, which wraps between words. */
void holon_row_print(const char *label, const char *format, ...) HOLON_PRINTF(2, 3);
