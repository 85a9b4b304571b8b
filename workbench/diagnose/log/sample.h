/* The first rows of a log: its separator, its header, and what each column holds. */
#pragma once

#include "workbench/diagnose/log/cells.h"
#include "workbench/diagnose/log/lines.h"

/* The counts are of rows. */
typedef struct {
    const char *name;  /* "" without one */
    holon_cell_t unit; /* from a row of units */
    int filled;
    int numbers;
    int words;
    int dates;
    int clocks;
    int rises;
    int falls;
    int steps; /* rises by 1 */
    int changes;
    double first;
    double last;
    double highest;
    holon_cell_t latest;
} holon_column_t;

typedef struct {
    char separator;
    char grouping;
    bool decimal_commas;
    bool guessed_commas; /* every number with a comma could also be thousands */
    holon_line_t header; /* its text is NULL without one */
    holon_line_t body;   /* the first line after the header and its units */
    int rows;
    int width;
    holon_column_t *columns;
} holon_sample_t;

/* Reports and returns false if the file holds no table. */
bool holon_sample_take(holon_arena_t *arena, holon_lines_t *lines, holon_sample_t *sample);

bool holon_is_comment(holon_cell_t line);

/* True if a heading, without case, spaces and punctuation, is one of the words. */
bool holon_heading_among(holon_cell_t heading, const char *words);

/* Returns 2 for a heading such as "Time (ms)", 1 for one such as "PLC time", otherwise 0. */
int holon_heading_tells_time(holon_cell_t heading);

/* Returns the seconds in the unit that a heading such as "time_ms" ends in, or 0. */
double holon_heading_time_unit(holon_cell_t heading);
